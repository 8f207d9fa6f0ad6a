"""Markdown tables, the ratios that they imply, and a plot of time against N."""

import math
import os
import platform
import re
from itertools import combinations
from pathlib import Path

from peers import LABELS, Row

TITLES = {"nolips": "NoLips", "iga": "IGA"}
HEADINGS = (
    "| Problem | N | Solver | Wall time (s) | Solver's time (s) | Peak memory (MB) "
    "| Status | Value | Relative error |"
)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{name[1] if name else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GB"


def number(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def label(row: Row) -> str:
    threads = row.job.threads
    suffix = f", {threads} thread{'s' if threads > 1 else ''}" if threads else ""
    return LABELS[row.job.peer] + suffix


def table_line(row: Row) -> str:
    cells = [
        TITLES.get(row.job.case, row.job.case),
        str(row.job.n),
        label(row),
        ("" if row.finished else "> ") + f"{row.seconds:.{3 if row.seconds < 1 else 1}f}",
        number(row.answer.solver_seconds, ".3g"),
        f"{row.megabytes:.0f}",
        row.answer.status,
        number(row.answer.value, ".9g"),
        number(row.error, ".0e"),
    ]
    return f"| {' | '.join(cells)} |"


def comparison(a: Row, b: Row) -> str | None:
    """What two rows of one case show, where the first is one of ours."""
    name = TITLES.get(a.job.case, a.job.case)
    if a.job.n == b.job.n:
        at_least = "" if b.finished else "over "
        text = f"{name}, N = {a.job.n}: {label(b)} takes {at_least}{b.seconds / a.seconds:.3g}"
        text += f" times as long as {label(a)}"
        if a.answer.solver_seconds and b.answer.solver_seconds:
            text += f" ({b.answer.solver_seconds / a.answer.solver_seconds:.3g} in the solver)"
        return text + "."
    if label(a) == label(b) and (a.job.n, b.job.n) == (1000, 10000) and b.finished:
        time, memory = math.log10(b.seconds / a.seconds), math.log10(b.megabytes / a.megabytes)
        return f"{name}, from N = 1000: time grows as N^{time:.1f} and memory as N^{memory:.1f}."
    return None


def table(rows: list[Row]) -> list[str]:
    lines = [HEADINGS, "|---|--:|---|--:|--:|--:|---|--:|--:|", *map(table_line, rows), ""]
    for a, b in combinations(rows, 2):
        ours = a.job.peer.endswith("tightbound") and a.finished and a.job.case == b.job.case
        if ours and (text := comparison(a, b)):
            lines.append(f"- {text}")
    return lines


def plot(rows: list[Row], path: Path) -> None:
    """A panel for each case. A hollow marker is a run that was stopped, or is off by over 1e-4."""
    # Imported last, since a child's peak memory starts from that of this process.
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    cases = list(dict.fromkeys(row.job.case for row in rows))
    colors = {name: f"C{k}" for k, name in enumerate(dict.fromkeys(map(label, rows)))}
    figure = Figure(figsize=(3 + 3.6 * len(cases), 3.8), layout="constrained")
    panels = figure.subplots(1, len(cases), sharey=True, squeeze=False)[0]
    for case, axes in zip(cases, panels, strict=True):
        for name, color in colors.items():
            series = [row for row in rows if row.job.case == case and label(row) == name]
            axes.loglog([r.job.n for r in series], [r.seconds for r in series], color=color)
            for row in series:
                right = row.finished and row.answer.value is not None and (row.error or 0) <= 1e-4
                face = color if right else "white"
                axes.plot(row.job.n, row.seconds, "o", color=color, markerfacecolor=face)
        axes.set(title=TITLES.get(case, case), xlabel="N")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("wall time (s)")
    keys = [Line2D([], [], color=color, marker="o", label=name) for name, color in colors.items()]
    hollow = "stopped, or off by over 1e-4"
    keys.append(Line2D([], [], color="gray", marker="o", mfc="white", ls="", label=hollow))
    figure.legend(handles=keys, loc="outside right center", frameon=False)
    figure.savefig(path, metadata={"Date": None})

"""The largest N at which each method of the catalogue is solved within a time limit."""

import json
import subprocess
import sys
from pathlib import Path

from measure import Limits, run_process
from peers import Job, our_command, read_answer

SIZES = [30, 100, 300, 1000]
# A method is tried at the next size only if linear growth would stay within this many limits.
PATIENCE = 1.5


def methods_with_steps(folder: Path) -> list[str]:
    listing = subprocess.check_output([folder / "pep-run", "--list", "--json"], text=True)
    records = map(json.loads, listing.splitlines())
    return [record["name"] for record in records if record["N"] is not None]


def largest_solved(name: str, sizes: list[int], folder: Path, limits: Limits) -> tuple[int, float]:
    """The size and its seconds, or zeros. The search ends at the first size that fails."""
    best, seconds = 0, 0.0
    for n in sizes:
        if best and seconds * n / best > PATIENCE * limits.seconds:
            break
        process = run_process(our_command(Job(name, n), folder), limits)
        if read_answer("tightbound", process).status not in ("optimal", "unbounded"):
            break
        best, seconds = n, process.seconds
    return best, seconds


def table(
    programs: dict[str, Path], names: list[str] | None, sizes: list[int] | None, limits: Limits
) -> list[str]:
    """With a baseline, the limit is its time for IGA at N = 300."""
    if programs["baseline"]:
        yardstick = run_process(our_command(Job("iga", 300), programs["baseline"]), limits)
        limits = Limits(yardstick.seconds, limits.megabytes)
    groups: dict[int, list[str]] = {}
    for name in names or methods_with_steps(programs["tightbound"]):
        n, seconds = largest_solved(name, sizes or SIZES, programs["tightbound"], limits)
        print(f"{name}: N = {n} in {seconds:.1f} s", file=sys.stderr)
        groups.setdefault(n, []).append(f"{name} ({seconds:.1f})" if n else name)
    lines = [
        f"| Largest N within {limits.seconds:.0f} s | Count | Methods (seconds) |",
        "|--:|--:|---|",
    ]
    for n in sorted(groups, reverse=True):
        lines.append(f"| {n or 'none'} | {len(groups[n])} | {', '.join(groups[n])} |")
    return lines

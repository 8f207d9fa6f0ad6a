"""Progress lines, tables and plots, for terminals and notebooks."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from tightbound import _core

State = TypeVar("State")


def write_whole(path: str | os.PathLike[str], text: str) -> None:
    """Write a file whole or not at all, as the programs do. It keeps its mode and its links."""
    name = os.fsencode(path)
    if b"\0" in name:
        raise ValueError("embedded null byte")
    for stream in sys.stdout, sys.stderr:  # the file may be one of them
        if stream is not None and not stream.closed:
            stream.flush()
    if error := _core.write_file(name, text):
        raise OSError(error, os.strerror(error), os.fspath(path))


@contextmanager
def reporter(
    wanted: bool | None,
    callback: Callable[[State], bool | None] | None,
    text_of: Callable[[State], str],
) -> Iterator[Callable[[State], bool]]:
    """The callback of a solve. It keeps one line on stderr from the first second, and asks the
    user's callback, which does not stop the solve if it returns nothing."""
    if wanted is None:
        wanted = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    due = time.monotonic() + (1 if wanted else math.inf)
    width = 0

    def report(state: State) -> bool:
        nonlocal due, width
        if time.monotonic() >= due:
            due, text = time.monotonic() + 0.1, text_of(state)
            width = max(width, len(text))
            print(f"\r{text:{width}}", end="", file=sys.stderr, flush=True)
        answer = callback(state) if callback else None
        return answer is None or bool(answer)

    try:
        yield report
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


def describe(iteration: _core.Iteration) -> str:
    return (
        f"iteration {iteration.number:3}  value {iteration.dual_value: .8e}  "
        f"gap {iteration.gap:.0e}  {iteration.seconds:.1f} s"
    )


def describe_round(progress: _core.Progress) -> str:
    return f"round {progress.round}  {describe(progress.iteration)}"


def table_text(table: _core.MultiplierTable) -> str:
    rows = [["", *table.points]]
    for name, weights in zip(table.points, table.weights, strict=True):
        rows.append([name, *(f"{weight:.4g}" if weight else "." for weight in weights)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


@dataclass(frozen=True, repr=False)
class Plot:
    """An SVG document. A notebook shows it when it is the value of a cell."""

    svg: str

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it to a file, whose name ends in .svg."""
        if Path(path).suffix.lower() != ".svg":
            raise ValueError(f"a plot is SVG, so its file's name ends in .svg, unlike {path}")
        write_whole(path, self.svg)

    def _repr_svg_(self) -> str:
        return self.svg


def plot_instance(instance: _core.Instance, title: str = "") -> Plot:
    """The functions of a worst case, with their samples."""
    return Plot(_core.plot_instance(instance, title))


def plot_rate(
    N: Sequence[int],
    values: Iterable[float | None],
    theory: Iterable[float | None] = (),
    title: str = "",
    *,
    tight: bool = True,
) -> Plot:
    """Worst cases against N on log-log axes, beside the theory. None is a missing value.

    Unless the theory is `tight`, as a Method tells, the legend calls it a bound.
    """

    def with_gaps(numbers: Iterable[float | None]) -> list[float]:
        return [math.nan if number is None else float(number) for number in numbers]

    return Plot(_core.plot_rate(list(N), with_gaps(values), with_gaps(theory), title, tight))

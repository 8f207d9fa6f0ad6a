"""How long after a time limit or Ctrl-C a program ends, on jobs whose single phases take long."""

import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

from measure import Limits, run_process
from peers import LABELS, Job, our_command, read_answer

JOBS = [
    Job("nolips", 10000),
    Job("iga", 10000),
    Job("gradient-descent-quadratic", 150),
    Job("cyclic-coordinate-descent", 60),
]
HEADINGS = [
    "| Command | Solver | Stopped by | At (s) | Ends later by (s) | Status of its row |",
    "|---|---|---|--:|--:|---|",
]


def table_line(job: Job, folder: Path, by_ctrl_c: bool, moment: int, limits: Limits) -> str:
    words = our_command(job, folder)
    shown = " ".join([Path(words[0]).name, *words[1 : words.index("--json")]])
    limits = replace(limits, seconds=moment + limits.seconds)
    if by_ctrl_c:
        process = run_process(words, limits, interrupt_at=moment)
    else:
        process = run_process([*words, "--time-limit", str(moment)], limits)
    delay = process.seconds - moment
    cells = [
        f"`{shown}`",
        LABELS[job.peer],
        "Ctrl-C" if by_ctrl_c else "`--time-limit`",
        str(moment),
        "-" if delay < 0 else f"{'> ' if process.stopped_by else ''}{delay:.2f}",
        "none" if process.stopped_by else read_answer(job.peer, process).status,
    ]
    return f"| {' | '.join(cells)} |"


def table(
    jobs: list[Job], programs: dict[str, Path], moments: list[int], limits: Limits
) -> list[str]:
    """Each moment finds a job in another phase. The delay counts from the start of the process."""
    lines = list(HEADINGS)
    for job, by_ctrl_c, moment in product(jobs, (False, True), moments):
        lines.append(table_line(job, programs[job.peer], by_ctrl_c, moment, limits))
        print(lines[-1], file=sys.stderr)
    return lines

"""How each solver is started on a case, and how its answer is read."""

import json
import re
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import cases
from measure import Limits, Process, run_process

HERE = Path(__file__).resolve().parent

LABELS = {
    "tightbound": "Tightbound",
    "baseline": "The baseline",
    "pepit-scs": "PEPit + SCS",
    "pepit-clarabel": "PEPit + Clarabel",
    "csdp": "CSDP",
    "sdpa": "SDPA",
    "highs-ipm": "HiGHS, interior point",
    "highs-simplex": "HiGHS, simplex",
    "pepit-tightbound": "PEPit + Tightbound",
    "python": "Tightbound's Python API",
}


@dataclass(frozen=True)
class Job:
    case: str
    n: int
    peer: str = "tightbound"
    threads: int | None = None


@dataclass(frozen=True)
class Answer:
    status: str
    value: float | None = None
    solver_seconds: float | None = None
    tight_theory: float | None = None


@dataclass(frozen=True)
class Row:
    job: Job
    answer: Answer
    seconds: float
    megabytes: float
    finished: bool

    @property
    def error(self) -> float | None:
        right = cases.right_value(self.job.case, self.job.n, self.answer.tight_theory)
        if right is None or self.answer.value is None:
            return None
        return abs(self.answer.value / right - 1)


def script(name: str, *arguments: object) -> list[str]:
    return [sys.executable, str(HERE / name), *map(str, arguments)]


def plain_sdp(job: Job, folder: Path) -> str:
    """Writes the model as an SDPA file, once. This is not timed."""
    path = folder / f"{job.case}-{job.n}.dat-s"
    if not path.exists():
        subprocess.run(script("plain_sdp.py", job.case, job.n, path), check=True)
    return str(path)


def our_command(job: Job, folder: Path) -> list[str]:
    program, *flags = cases.command(job.case)
    threads = ["--threads", str(job.threads)] if job.threads else []
    return [str(folder.resolve() / program), *flags, "-N", str(job.n), "--json", *threads]


def command(job: Job, programs: dict[str, Path], folder: Path) -> list[str]:
    family, _, variant = job.peer.partition("-")
    if family == "pepit":
        return script("with_pepit.py", job.case, job.n, variant)
    if family == "highs":
        return script("with_highs.py", job.n, variant)
    if family == "python":
        return script("with_python_api.py", job.n)
    if family == "csdp":
        return ["csdp", plain_sdp(job, folder)]
    if family == "sdpa":
        return ["sdpa", "-ds", plain_sdp(job, folder), "-o", "result"]
    return our_command(job, programs[job.peer])


def read_answer(peer: str, process: Process) -> Answer:
    if process.stopped_by:
        return Answer(process.stopped_by)
    if peer in ("csdp", "sdpa"):
        # Both values are the upper bound: CSDP's dual, which SDPA calls primal.
        status_pattern, value_pattern = {
            "csdp": (r"^(Success|Partial Success|Failure)", r"^Dual objective value: *(\S+)"),
            "sdpa": (r"^phase.value *= *(\S+)", r"^objValPrimal *= *(\S+)"),
        }[peer]
        status = re.search(status_pattern, process.stdout, re.MULTILINE)
        value = re.search(value_pattern, process.stdout, re.MULTILINE)
        return Answer(status[1] if status else "failed", float(value[1]) if value else None)
    try:
        record = json.loads(process.stdout.splitlines()[-1])
    except (IndexError, ValueError):
        print(process.stderr[-500:], file=sys.stderr)
        return Answer("failed")
    theory = record["theory"] if record.get("tight") else None
    return Answer(record["status"], record["value"], record["seconds"], theory)


def measure(job: Job, programs: dict[str, Path], folder: Path, limits: Limits) -> Row:
    """A run of less than two seconds is made three times, and the median counts."""
    words = command(job, programs, folder)
    runs = [run_process(words, limits)]
    if runs[0].seconds < 2:
        runs += [run_process(words, limits) for _ in range(2)]
    median = statistics.median_low(run.seconds for run in runs)
    process = next(run for run in runs if run.seconds == median)
    answer = read_answer(job.peer, process)
    finished = process.stopped_by is None and answer.status != "failed"
    return Row(job, answer, process.seconds, process.megabytes, finished)

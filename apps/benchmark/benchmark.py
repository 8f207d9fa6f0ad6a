"""Times Tightbound beside its peers, and writes SUITE.md, and for `peers` also peers.svg.

peers    NoLips and IGA against PEPit, CSDP, SDPA and HiGHS
threads  IGA on one thread and on two
methods  large instances of other methods
reach    the largest N at which each method of the catalogue is solved in time
python   our back end for PEPit against SCS and Clarabel, and our Python API against pep-iga
stops    how long after a time limit or Ctrl-C four large jobs end
"""

import argparse
import math
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import reach
import report
import stops
from measure import Limits
from peers import LABELS, Job, Row, measure

ROOT = Path(__file__).resolve().parents[2]
SDP_PEERS = ["pepit-scs", "pepit-clarabel", "csdp", "sdpa"]
LP_PEERS = ["highs-ipm", "highs-simplex"]


def peers_suite(sizes: list[int] | None, peer_sizes: list[int] | None) -> list[Job]:
    jobs = []
    for case in ("nolips", "iga"):
        jobs += [Job(case, n) for n in sizes or [10, 30, 50, 100, 300, 1000, 3000, 10000]]
        jobs += [Job(case, n, p) for p in SDP_PEERS for n in peer_sizes or sizes or [10, 30]]
        if case == "nolips":
            lp_sizes = [n for n in sizes or [10, 30, 50, 100] if n <= 100]
            jobs += [Job(case, n, peer) for peer in LP_PEERS for n in lp_sizes]
    return jobs


def threads_suite(sizes: list[int] | None, _: list[int] | None) -> list[Job]:
    return [Job("iga", n, threads=threads) for n in sizes or [1000] for threads in (2, 1)]


def methods_suite(sizes: list[int] | None, _: list[int] | None) -> list[Job]:
    defaults = {
        "nolips-half-step": 1000,
        "gradient-descent": 10000,
        "proximal-point": 10000,
        "fast-gradient": 1000,
        "optimized-gradient": 1000,
        "fista": 1000,
        "halpern": 1000,
        "nonconvex-gradient-descent": 1000,
        "nolips-constrained": 300,
        "iga-constrained": 300,
    }
    return [Job(case, n) for case, default in defaults.items() for n in sizes or [default]]


def python_suite(sizes: list[int] | None, peer_sizes: list[int] | None) -> list[Job]:
    back_ends = ["pepit-tightbound", "pepit-scs", "pepit-clarabel"]
    jobs = [Job("iga", n, peer) for n in peer_sizes or sizes or [30] for peer in back_ends]
    return jobs + [Job("iga", n, peer) for n in sizes or [100] for peer in ("tightbound", "python")]


def stops_suite(sizes: list[int] | None, _: list[int] | None) -> list[Job]:
    return [replace(job, n=n) for job in stops.JOBS for n in sizes or [job.n]]


SUITES = {
    "peers": peers_suite,
    "threads": threads_suite,
    "methods": methods_suite,
    "python": python_suite,
    "stops": stops_suite,
}


def numbers(text: str) -> list[int]:
    return sorted(int(word) for word in text.split(","))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="apps/benchmark/run",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("suite", nargs="?", choices=[*SUITES, "reach"], default="peers")
    add("--cases", nargs="+", help="only these cases, such as nolips or iga")
    add("--peers", nargs="+", choices=LABELS, metavar="PEER", help=f"only {', '.join(LABELS)}")
    add("--sizes", type=numbers, help="values of N in place of the suite's, such as 50,100")
    add("--peer-sizes", type=numbers, help="the same for PEPit, CSDP and SDPA alone")
    add("--time-limit", type=float, default=120, help="seconds for each run (default 120)")
    add("--max-memory", type=float, default=12, help="gigabytes for each run (default 12)")
    add("--programs", type=Path, default=ROOT / "build/bin", help="default build/bin")
    add("--baseline", type=Path, metavar="BIN", help="also time the programs of another build")
    add("--baseline-up-to", type=int, default=math.inf, metavar="N", help="its largest N")
    add("--moments", type=numbers, default=[1, 4, 15], help="when `stops` stops (default 1,4,15 s)")
    add("--output", type=Path, default=ROOT / "build/benchmark", help="default build/benchmark")
    add("--no-install", action="store_true", help="keep the installed tightbound Python package")
    return parser.parse_args()


def run_jobs(jobs: list[Job], programs: dict[str, Path], limits: Limits) -> list[Row]:
    """A solver that was stopped on a case is not tried on its larger sizes."""
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as folder:
        try:
            for job in jobs:
                stopped = {(r.job.case, r.job.peer, r.job.threads) for r in rows if not r.finished}
                if (job.case, job.peer, job.threads) not in stopped:
                    rows.append(measure(job, programs, Path(folder), limits))
                    print(report.table_line(rows[-1]), file=sys.stderr)
        except KeyboardInterrupt:
            print("Interrupted; reporting the finished runs.", file=sys.stderr)
    return rows


def save(arguments: argparse.Namespace, lines: list[str]) -> None:
    command = shlex.join(["apps/benchmark/run", *sys.argv[1:]])
    text = "\n".join([f"Measured by `{command}` on {report.machine()}.", "", *lines, ""])
    print(text, end="")
    arguments.output.mkdir(parents=True, exist_ok=True)
    (arguments.output / f"{arguments.suite}.md").write_text(text)


def main() -> None:
    arguments = parse_arguments()
    programs = {"tightbound": arguments.programs, "baseline": arguments.baseline}
    limits = Limits(arguments.time_limit, arguments.max_memory * 1024)
    if arguments.suite == "reach":
        save(arguments, reach.table(programs, arguments.cases, arguments.sizes, limits))
        return
    jobs = SUITES[arguments.suite](arguments.sizes, arguments.peer_sizes)
    if arguments.baseline:
        ours = [j for j in jobs if j.peer == "tightbound" and j.n <= arguments.baseline_up_to]
        jobs += [replace(job, peer="baseline") for job in ours]
    jobs = [
        job
        for job in jobs
        if job.case in (arguments.cases or [job.case])
        and job.peer in (arguments.peers or [job.peer])
        and (job.peer != "sdpa" or shutil.which("sdpa"))  # Debian 13 has none
    ]
    if not jobs:
        sys.exit(f"The suite '{arguments.suite}' has no run of those cases and peers.")
    if arguments.suite == "python" and not arguments.no_install:
        subprocess.run([sys.executable, "-m", "pip", "install", "-q", str(ROOT)], check=True)

    if arguments.suite == "stops":
        lines = stops.table(jobs, programs, arguments.moments, limits)
    else:
        rows = run_jobs(jobs, programs, limits)
        if not rows:
            sys.exit(1)
        case_order = [job.case for job in jobs]
        rows.sort(key=lambda row: (case_order.index(row.job.case), row.job.n))
        lines = report.table(rows)

    save(arguments, lines)
    if arguments.suite == "peers":
        report.plot(rows, arguments.output / "peers.svg")


if __name__ == "__main__":
    main()

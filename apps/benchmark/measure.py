"""Runs a process under a time limit and a memory guard."""

import math
import os
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Process:
    seconds: float
    megabytes: float
    stdout: str
    stderr: str
    stopped_by: str | None  # "time limit" or "memory limit"


def resident_megabytes(pid: int) -> float:
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    except OSError:
        return 0.0
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def run_process(command: list[str], limits: Limits, interrupt_at: float = math.inf) -> Process:
    """Wall time is from start to exit, and memory is the peak resident size."""
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryFile("w+") as stdout,
        tempfile.TemporaryFile("w+") as stderr,
    ):
        start = time.perf_counter()
        # An empty folder, since CSDP and SDPA read parameter files from the current one.
        child = subprocess.Popen(command, stdout=stdout, stderr=stderr, cwd=folder)
        stopped_by = None
        try:
            while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
                elapsed = time.perf_counter() - start
                if elapsed > interrupt_at:
                    os.kill(child.pid, signal.SIGINT)
                    interrupt_at = math.inf
                if elapsed > limits.seconds:
                    stopped_by = "time limit"
                elif resident_megabytes(child.pid) > limits.megabytes:
                    stopped_by = "memory limit"
                if stopped_by:
                    os.kill(child.pid, signal.SIGKILL)
                # Polling adds at most 1% to the time, or 0.2 ms.
                time.sleep(min(max(elapsed / 100, 2e-4), 0.05))
        except BaseException:
            child.kill()
            child.wait()
            raise
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(ended[1])
        stdout.seek(0)
        stderr.seek(0)
        return Process(seconds, ended[2].ru_maxrss / 1024, stdout.read(), stderr.read(), stopped_by)

"""Files, limits and forks, as on a cluster."""

import os
import subprocess
import sys

import pytest

import tightbound as tb


def run_python(code, **options):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, text=True, timeout=300, check=True, **options)


def test_save_keeps_a_files_mode_and_links(tmp_path):
    plot, path = tb.plot_rate([1, 2], [1, 0.5]), tmp_path / "rate.svg"
    path.write_text("old")
    path.chmod(0o640)
    plot.save(path)
    assert path.stat().st_mode & 0o777 == 0o640
    os.link(path, tmp_path / "hard.svg")
    (tmp_path / "soft.svg").symlink_to(path)
    path.write_text("old")
    plot.save(tmp_path / "soft.svg")
    assert (tmp_path / "hard.svg").read_text() == plot.svg
    with pytest.raises(FileNotFoundError):
        plot.save(tmp_path / "missing" / "rate.svg")


def test_a_file_on_the_standard_output_follows_what_was_printed(tmp_path):
    code = """
import tightbound as tb
print("first")
tb.sdp.write_sdpa(tb.to_sdp(tb.nolips(1).model), "/dev/stdout")
print("last")
"""
    with open(tmp_path / "out", "w") as out:
        run_python(code, stdout=out)
    sdpa = tb.to_sdp(tb.nolips(1).model).to_sdpa()
    assert (tmp_path / "out").read_text() == f"first\n{sdpa}last\n"


@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.parametrize("megabytes", [50, 150, 250, 330, 600])
def test_a_limit_on_the_address_space_gives_an_answer_or_names_the_memory(megabytes, when):
    code = f"""
import numpy, resource
{"import tightbound" if when == "after" else ""}
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + ({megabytes} << 20),) * 2)
try:
    import tightbound as tb
    print(tb.solve(tb.iga(20), threads=2).status)
except MemoryError:
    print("memory")
"""
    allowed = ["optimal\n"] if megabytes == 600 else ["optimal\n", "memory\n"]
    assert run_python(code, capture_output=True).stdout in allowed


def test_a_child_forked_while_another_thread_solves_can_solve():
    code = """
import os, signal, threading, warnings, tightbound as tb
warnings.simplefilter("ignore", DeprecationWarning)
done = threading.Event()
def solve_on():
    while not done.is_set():
        tb.solve(tb.iga(40), threads=2, callback=lambda _: not done.is_set())
thread = threading.Thread(target=solve_on)
thread.start()
for _ in range(5):
    if (child := os.fork()) == 0:
        signal.alarm(100)
        os._exit(tb.solve(tb.iga(30), threads=2).status != "optimal")
    print(os.waitpid(child, 0)[1], flush=True)
done.set()
thread.join()
"""
    assert run_python(code, capture_output=True).stdout.split() == ["0"] * 5

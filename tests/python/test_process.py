"""How a solve lives with the rest of a Python process."""

import importlib
import io
import itertools
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

import tightbound as tb


def run_script(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_a_model_can_be_read_while_another_thread_starts_to_solve_it():
    code = """
import threading, tightbound as tb
model = tb.Model()
f, x = model.function(tb.quadratic(mu=0.1, L=1)), model.point()
for _ in range(40):
    x = x - f.gradient(x)
model.measure(x**2)
done = threading.Event()
def read():
    while not done.is_set():
        f.gradient(x)
reader = threading.Thread(target=read)
reader.start()
print({str(tb.solve(model, callback=lambda _: False).status) for _ in range(2)}.pop())
done.set()
"""
    assert run_script(code) == ["interrupted"]


def test_a_solve_releases_the_gil():
    # With so long an interval, the other thread runs only when this one lets go of the GIL.
    method, ticks, seen, done = tb.iga(20), [0], set(), threading.Event()

    def tick():
        while not done.wait(1e-4):
            ticks[0] += 1

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    thread = threading.Thread(target=tick)
    thread.start()
    try:
        tb.solve(method, callback=lambda _: seen.add(ticks[0]), progress=False)
    finally:
        done.set()
        thread.join()
        sys.setswitchinterval(interval)
    assert len(seen) > 1


def test_models_are_solved_on_several_threads():
    with ThreadPoolExecutor(3) as pool:
        values = pool.map(lambda n: tb.solve(tb.nolips(n), threads=1).value, range(1, 13))
        assert list(values) == approx([1 / n for n in range(1, 13)])


def test_a_callback_stops_a_solve_or_raises():
    result = tb.solve(tb.iga(5), callback=lambda progress: progress.iteration.number < 3)
    assert result.status == "interrupted"
    with pytest.raises(ZeroDivisionError):
        tb.solve(tb.iga(5), callback=lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        tb.solve(tb.iga(5), disable_if=lambda _: 1 / 0)


def test_ctrl_c_raises_keyboard_interrupt():
    code = """
import os, signal, threading, tightbound as tb
signal.signal(signal.SIGINT, signal.default_int_handler)
started = threading.Event()
threading.Thread(target=lambda: started.wait() and os.kill(os.getpid(), signal.SIGINT)).start()
try:
    tb.solve(tb.iga(100), callback=lambda _: started.set())
except KeyboardInterrupt:
    print("stopped", tb.solve(tb.nolips(2)).status)
"""
    assert run_script(code) == ["stopped", "optimal"]


def test_progress_shows_only_for_a_long_solve_on_a_terminal(monkeypatch):
    def shown(is_terminal, seconds_per_look, **options):
        stream = io.StringIO()
        stream.isatty = lambda: is_terminal
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", stream)
            patch.setattr(time, "monotonic", itertools.count(0, seconds_per_look).__next__)
            tb.solve(tb.iga(3), **options)
        return stream.getvalue()

    assert "iteration" in shown(True, 1)
    assert shown(True, 1).endswith(" \r")
    assert shown(True, 0) == shown(False, 1) == shown(True, 1, progress=False) == ""


@pytest.mark.parametrize(
    "imports", ["numpy, scipy.linalg, tightbound", "tightbound, scipy.linalg, numpy"]
)
def test_beside_the_openblas_of_numpy_and_scipy_and_after_a_fork(imports):
    code = f"""
import {imports}, multiprocessing, warnings
warnings.simplefilter("ignore", DeprecationWarning)
def work(_):
    a = numpy.random.default_rng(0).normal(size=(200, 200))
    problem = tightbound.sdp.from_arrays(a + a.T, [numpy.eye(200)], [1], goal="maximize")
    value = tightbound.sdp.solve(problem, threads=2, tolerance=1e-5).dual_value
    return numpy.allclose(value, scipy.linalg.eigvalsh(a + a.T)[-1], rtol=1e-4)
print(work(0))
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.map(work, [0]), work(0))
"""
    assert run_script(code) == ["True"] * 3


def test_a_missing_library_is_named(monkeypatch):
    def fail(_):
        raise ImportError("liblapacke.so.3: cannot open shared object file")

    monkeypatch.setattr(importlib, "import_module", fail)
    with pytest.raises(ImportError, match="apt install liblapacke"):
        tb._load.load_core()

"""The worst case as a function of a method's parameters: its derivatives, and its least value."""

from __future__ import annotations

import math
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, SupportsFloat

from tightbound import _core
from tightbound._display import reporter
from tightbound._solve import DEFAULT_TOLERANCE, byte_count

Builder = Callable[[list[float]], "_core.Model | _core.Method"]
Numbers = Iterable[SupportsFloat]


class Derivatives(list[float]):
    """The derivative of the worst case in each parameter.

    At a kink it is the mean of the one-sided derivatives, or the one that is finite.

    Attributes:
        left, right: The one-sided derivatives: NaN on a side that is outside the parameter's range
            or could not be solved, and infinite on one that is unbounded.
        kinks: The indices of the parameters in which the two sides differ.
        result: The solve at the given parameters. Unless it is optimal, all are NaN.
    """

    left: list[float]
    right: list[float]
    kinks: list[int]
    result: _core.Result


@dataclass(frozen=True)
class SearchProgress:
    """The state of a search. With a schedule, `length` tells how many parameters it is at."""

    length: int
    starts: int
    best: float | None
    seconds: float


@dataclass(frozen=True, repr=False)
class Design:
    """The best method that a search found. The search is local: a better one may exist.

    Attributes:
        parameters: Short decimals; or the start, if nothing better was found.
        result: The solve of the model at exactly these parameters.
        start_value: The worst case at the start, if that is finite.
        stopped: "limit" or "interrupted", if the search was cut short.
    """

    parameters: list[float]
    result: _core.Result
    start_value: float | None
    stopped: str | None
    starts: int
    seconds: float

    def __repr__(self) -> str:
        ending = f", stopped as {self.stopped}" if self.stopped else ""
        return (
            f"<Design {self.result.status}: value={self.result.value}, from {self.start_value}, "
            f"at {self.parameters}; a local search from {self.starts} starts{ending}>"
        )


def _floats(name: str, numbers: Numbers) -> list[float]:
    if isinstance(numbers, str) or not isinstance(numbers, Iterable):
        raise TypeError(f"{name} must be a list of numbers, not {type(numbers).__name__}")
    return [float(number) for number in numbers]


def _bounds(
    bound: SupportsFloat | Iterable[SupportsFloat | None] | None, none: float
) -> list[float]:
    entries = bound if isinstance(bound, Iterable) else [bound]
    return [none if entry is None else float(entry) for entry in entries]


def _trial_builder(build: Builder, first: list[float]) -> Callable[[Any], _core.Model | None]:
    """`build` for one thread at a time, with None for parameters outside their range.

    What it raises at `first` reaches the caller.
    """
    lock = threading.Lock()

    def trial(numbers: Any) -> _core.Model | None:
        parameters = numbers.tolist()
        is_first = parameters == first
        refusals = (ValueError, ArithmeticError, AssertionError)
        try:
            with lock:
                model = build(parameters)
        except refusals:
            if is_first:
                raise
            return None
        if isinstance(model, _core.Method):
            return model.model
        if not isinstance(model, _core.Model):
            raise TypeError(f"build must return a Model or a Method, not {type(model).__name__}")
        return model

    return trial


@contextmanager
def _first_interrupt() -> Iterator[threading.Event]:
    """An event that Ctrl-C sets. Only a second one raises KeyboardInterrupt."""
    pressed = threading.Event()
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return

    def note(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        pressed.set()

    signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _describe(now: SearchProgress) -> str:
    best = "-" if now.best is None else f"{now.best:.6e}"
    return f"start {now.starts}  {now.length} parameters  best {best}  {now.seconds:.1f} s"


def derivatives(
    build: Builder,
    at: Numbers,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    threads: int = 0,
    time_limit: float = math.inf,
    max_memory: float = 0,
) -> Derivatives:
    """The derivatives of the worst case of build(parameters) at the parameters `at`.

    One solve gives them all, and two more test them. It warns of a kink, and of a derivative that
    it could not find, which is NaN. `build` is as for optimize, and the limits as for solve.
    """
    point = _floats("at", at)
    values, left, right, kinks, result = _core.derivatives(
        _trial_builder(build, point), point, tolerance, threads, time_limit, byte_count(max_memory)
    )
    found = Derivatives(values.tolist())
    found.left, found.right = left.tolist(), right.tolist()
    found.kinks, found.result = kinks, result
    if kinks:
        sides = "; ".join(f"[{k}]: {left[k]:.6g} and {right[k]:.6g}" for k in kinks)
        message = f"the worst case has a kink here, with these left and right derivatives: {sides}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    if any(map(math.isnan, found)):
        cause = "no model nearby was solved" if result.status == "optimal" else result.status
        warnings.warn(f"derivatives are missing: {cause}", RuntimeWarning, stacklevel=2)
    return found


def optimize(
    build: Builder,
    start: Numbers,
    lower: SupportsFloat | Iterable[SupportsFloat | None] | None = None,
    upper: SupportsFloat | Iterable[SupportsFloat | None] | None = None,
    *,
    seed: int = 0,
    starts: int = 0,
    schedule: bool | int = False,
    tolerance: float = DEFAULT_TOLERANCE,
    threads: int = 0,
    time_limit: float = math.inf,
    max_memory: float = 0,
    callback: Callable[[SearchProgress], bool | None] | None = None,
    progress: bool | None = None,
) -> Design:
    """Search for the parameters of least worst case. The search is local.

    Ctrl-C ends it with a warning, and gives the best method so far.

    Args:
        build: Maps a list of floats to a Model. It is called within the bounds only, on any thread
            but never twice at once. It may refuse parameters other than the start by ValueError,
            ArithmeticError or AssertionError.
        start: Where the first local search starts. It sets each parameter's scale.
        lower: One bound for all, or one for each. None is no bound.
        upper: Likewise.
        seed: The same seed gives the same method, on any number of threads.
        starts: How many local searches to make. With 1, only `start` is improved. 0 goes on for as
            long as new starts gain.
        schedule: True if each parameter belongs to one step, and `build` takes shorter lists too.
            Starts are then made from the best shorter methods, which finds better ones. A number
            says this of the first so many parameters.
        tolerance: As in solve, for the method found.
        threads: How many to use; 0 is all cores.
        time_limit: In seconds, for the whole search.
        max_memory: As in solve.
        callback: Called between steps. Returning False stops the search as "interrupted".
        progress: As in solve.
    """
    point = _floats("start", start)
    if not 0 <= seed < 2**64:
        raise ValueError(f"seed must be from 0 to 2**64 - 1, not {seed}")
    with reporter(progress, callback, _describe) as report, _first_interrupt() as pressed:
        parameters, result, start_value, stopped, runs_away, count, seconds = _core.optimize(
            _trial_builder(build, point),
            point,
            _bounds(lower, -math.inf),
            _bounds(upper, math.inf),
            seed,
            starts,
            len(point) if schedule is True else int(schedule),
            tolerance,
            threads,
            time_limit,
            byte_count(max_memory),
            lambda *state: report(SearchProgress(*state)),
            lambda: not pressed.is_set(),
        )
    if pressed.is_set():
        warnings.warn("interrupted: this is the best method so far", RuntimeWarning, stacklevel=2)
    if runs_away:
        message = "the worst case keeps falling as a parameter grows: give it a bound"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return Design(parameters.tolist(), result, start_value, stopped, count, seconds)

"""Keyword arguments for the library's solve and its catalogue."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from tightbound import _core
from tightbound._display import describe_round, reporter

DEFAULT_TOLERANCE = 1e-8


def byte_count(max_memory: float) -> int:
    if not max_memory >= 0:
        raise ValueError(f"max_memory must be a number of bytes, not {max_memory}")
    return math.ceil(min(max_memory, 2**63))


def solve(
    model: _core.Model | _core.Method,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    threads: int = 0,
    time_limit: float = math.inf,
    max_memory: float = 0,
    all_constraints: bool = False,
    disabled: Iterable[str] = (),
    disable_if: Callable[[_core.ConstraintInfo], object] | None = None,
    callback: Callable[[_core.Progress], bool | None] | None = None,
    progress: bool | None = None,
) -> _core.Result:
    """Compute the worst case of a model, or of a ready-made method.

    Other threads run meanwhile, and Ctrl-C raises KeyboardInterrupt. Check the result's status:
    only with "optimal" is its value the worst case.

    Args:
        model: What to solve.
        tolerance: Bounds the residuals, and the value's error relative to the value.
        threads: How many to use; 0 is all cores.
        time_limit: In seconds.
        max_memory: In bytes; 0 is most of the machine's. A larger job raises TooLarge.
        all_constraints: Solve with every pair at once, rather than with a working set.
        disabled: Names of constraints to leave out.
        disable_if: Leaves out each constraint for which it is true.
        callback: Called after each iteration. Returning False stops the solve as "interrupted".
        progress: Whether a long solve shows a line on stderr. By default it does on a terminal
            and in a notebook.
    """
    if isinstance(model, _core.Method):
        model = model.model
    if not isinstance(model, _core.Model):
        raise TypeError(f"solve takes a Model or a Method, not {type(model).__name__}")
    with reporter(progress, callback, describe_round) as report:
        return _core.solve(
            model,
            tolerance,
            threads,
            time_limit,
            byte_count(max_memory),
            all_constraints,
            [disabled] if isinstance(disabled, str) else list(disabled),
            (lambda constraint: bool(disable_if(constraint))) if disable_if else None,
            report,
        )


def _setting_text(value: _core.Number | str | Iterable[_core.Number]) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Iterable):
        return ",".join(map(_setting_text, value))
    return "inf" if value == math.inf else str(_core.to_fraction(value))


def build_method(
    name: str, /, N: int | None = None, **parameters: _core.Number | str | Iterable[_core.Number]
) -> _core.Method:
    """A method of the catalogue, such as build_method("gradient-descent", N=5, gamma=1.5).

    list_methods() has the names, and method_info(name) the parameters with their defaults.
    """
    settings = [f"{key}={_setting_text(value)}" for key, value in parameters.items()]
    return _core.build_method(name, N, settings)

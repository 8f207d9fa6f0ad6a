"""Linear rates of stationary methods."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tightbound import _core
from tightbound._solve import byte_count


@dataclass(frozen=True, eq=False)
class Rate:
    """A linear rate, and the Lyapunov function that proves it.

    For the points p and the scalars s of a state, each in their order,
    V = sum(matrix[i, j] * <p[i], p[j]>) + sum(weights[k] * s[k]).

    Attributes:
        status: "optimal", "infeasible" if no rate below 1 is found, or an inconclusive one.
        rate: Whenever there is one, it is certified.
        lower_bound: No such V has this rate, by a solve in floating point. With "optimal" it is
            within 1e-5 of `rate`, and with "infeasible" of 1.
        matrix: Empty if there is no rate.
        weights: Likewise.
        decrease: The certificate of V(after) - rate V(before) <= 0.
        domination: That of measure - V(before) <= 0. Both hold V exactly.
        reason: With an inconclusive status, what fell short. Else None.
    """

    status: str
    rate: float | None
    lower_bound: float
    matrix: NDArray[np.float64]
    weights: NDArray[np.float64]
    decrease: _core.Certificate = field(repr=False)
    domination: _core.Certificate = field(repr=False)
    reason: str | None


def _state(
    name: str, entries: Iterable[_core.Point | _core.Scalar]
) -> list[_core.Point | _core.Scalar]:
    if not isinstance(entries, Iterable):
        raise TypeError(f"{name} must be a list of points and scalars, such as [x - xs]")
    state = list(entries)
    for k, entry in enumerate(state):
        if not isinstance(entry, _core.Point | _core.Scalar):
            raise TypeError(f"{name}[{k}] must be a Point or a Scalar, not {type(entry).__name__}")
    return state


def find_rate(
    model: _core.Model,
    before: Iterable[_core.Point | _core.Scalar],
    after: Iterable[_core.Point | _core.Scalar],
    *,
    threads: int = 0,
    time_limit: float = math.inf,
    max_memory: float = 0,
) -> Rate:
    """The least rate with V(after) <= rate V(before) and V(before) >= the model's measure.

    V is a quadratic form in the state's points plus a linear form in its scalars. Initial
    conditions, and constraints with a constant term, are ignored.

    Args:
        model: One step of the method from any state, and the measure that is to converge.
        before: What the method remembers, such as [x - xs, f.gradient(x), f(x) - f(xs)].
        after: The same, a step later.
        threads: How many to use; 0 is all cores.
        time_limit: In seconds, for the whole search.
        max_memory: In bytes; 0 is most of the machine's.
    """
    if not isinstance(model, _core.Model):
        raise TypeError(f"find_rate takes a Model, not {type(model).__name__}")
    states = _state("before", before), _state("after", after)
    status, rate, lower_bound, matrix, weights, decrease, domination, reason = _core.find_rate(
        model, *states, threads, time_limit, byte_count(max_memory)
    )
    square = np.array(matrix, dtype=float).reshape(len(matrix), len(matrix))
    return Rate(status, rate, lower_bound, square, np.array(weights), decrease, domination, reason)

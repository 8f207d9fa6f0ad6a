"""Recovers the short form of the conditions that PEPit states on pairs of samples.

PEPit expands each condition into products of leaves, whereas the solver is faster and more accurate
on a few products of the samples and their differences. A class's methods `set_*` on two samples are
therefore called on symbols. Such a rule replaces a constraint only if the two agree at a random
point, so a class that is written in any other way is still solved as it stands.
"""

import inspect
import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import PEPit

from tightbound import _core
from tightbound.pepit._form import Array, Form

Sample = tuple[_core.Point, _core.Point, _core.Scalar]

# Indices into (x_i, x_j, g_i, g_j, x_i - x_j, g_i - g_j).
_POINTS, _GRADIENTS = (0, 1, 4), (2, 3, 5)

# PEPit's own coefficients differ from a rule's by a few hundred roundings at most.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class _Symbol:
    counter: int


class _ValueSymbol(PEPit.Expression):
    """A leaf that PEPit does not register."""

    def __init__(self, counter: int) -> None:
        super().__init__(is_leaf=False, decomposition_dict={})
        self.decomposition_dict = {self: 1}
        self.counter = counter


@contextmanager
def _pepit_state_kept() -> Iterator[None]:
    """PEPit numbers its objects globally, and a rule makes new ones."""
    kinds = (PEPit.Point, PEPit.Expression, PEPit.Constraint, PEPit.PSDMatrix)
    counters = [kind.counter for kind in kinds]
    try:
        yield
    finally:
        for kind, counter in zip(kinds, counters, strict=True):
            kind.counter = counter
        del PEPit.Point.list_of_leaf_points[counters[0] :]
        del PEPit.Expression.list_of_leaf_expressions[counters[1] :]


def _trace(method: Callable[..., Any]) -> Form | None:
    """The method's expression in x_i, x_j, g_i, g_j and f_i, f_j, if it uses nothing else."""
    xi, xj, gi, gj = (
        PEPit.Point(is_leaf=False, decomposition_dict={_Symbol(k): 1}) for k in range(4)
    )
    try:
        inspect.signature(method).bind(*range(6))
        with _pepit_state_kept():
            expression = method(xi, gi, _ValueSymbol(0), xj, gj, _ValueSymbol(1)).expression
    except Exception:  # it is some other method, or needs real samples
        return None
    for key in expression.decomposition_dict:
        for leaf in key if type(key) is tuple else (key,):
            if not isinstance(leaf, _Symbol | _ValueSymbol | int):
                return None
    return Form.of(expression)


def _with_differences(form: Form) -> Form:
    """The same form, with x_i - x_j and g_i - g_j wherever only the difference matters."""
    matrix: Array = np.zeros((4, 4))
    form.add_products_to(matrix, 1)
    matrix = (matrix + matrix.T) / 2
    products = []
    for left, right, factor in (
        (_POINTS, _POINTS, 1),
        (_POINTS, _GRADIENTS, 2),
        (_GRADIENTS, _GRADIENTS, 1),
    ):
        block = matrix[np.ix_(left[:2], right[:2])]
        rounding = 4 * np.finfo(float).eps * abs(block).max()
        rows = [left[2]] if abs(block.sum(axis=0)).max() <= rounding else left[:2]
        columns = [right[2]] if abs(block.sum(axis=1)).max() <= rounding else right[:2]
        products += [
            (row, column, factor * float(block[i, j]))
            for i, row in enumerate(rows)
            for j, column in enumerate(columns)
            if block[i, j]
        ]
    return Form(form.constant, form.values, products)


@dataclass
class Rule:
    """A condition's expression on two samples."""

    form: Form

    def on(self, first: Sample, second: Sample) -> _core.Scalar:
        (xi, gi, fi), (xj, gj, fj) = first, second
        used = {k for product in self.form.products for k in product[:2]}
        vectors = [xi, xj, gi, gj, xi - xj if 4 in used else xi, gi - gj if 5 in used else gi]
        basis = _core.Basis(vectors, [fi, fj])
        return basis.combine(self.form.constant, self.form.values, self.form.products)


class PairRules:
    """The rules of one PEPit function, and its samples at a random point in dimension 1."""

    def __init__(self, function: Any) -> None:
        names = [name for name in dir(type(function)) if name.startswith("set_")]
        forms = (_trace(getattr(function, name)) for name in names)
        self._rules = [Rule(_with_differences(form)) for form in forms if form]

        uniform = random.Random(0).uniform
        self._points = [uniform(1, 2) for _ in range(PEPit.Point.counter)]
        self._values = [uniform(1, 2) for _ in range(PEPit.Expression.counter)]
        self._samples = [
            (self._point_at(x), self._point_at(g), Form.of(value).at(self._points, self._values))
            for x, g, value in function.list_of_points
        ]

    def _point_at(self, point: Any) -> float:
        terms = point.decomposition_dict.items()
        return sum(float(weight) * self._points[leaf.counter] for leaf, weight in terms)

    def match(self, row: Form, i: int, j: int) -> Rule | None:
        """The rule that gives this expression on samples i and j, up to rounding."""
        if not self._rules:
            return None
        (xi, gi, fi), (xj, gj, fj) = self._samples[i], self._samples[j]
        vectors = (xi, xj, gi, gj, xi - xj, gi - gj)
        target = row.at(self._points, self._values)
        errors = [abs(rule.form.at(vectors, (fi, fj)) - target) for rule in self._rules]
        size = abs(row.constant) + sum(abs(term[-1]) for term in (*row.values, *row.products))
        return self._rules[errors.index(min(errors))] if min(errors) <= _ROUNDING * size else None

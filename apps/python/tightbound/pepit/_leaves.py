"""Chooses the vectors that stand for PEPit's leaf points. Any basis gives the same worst case."""

from collections.abc import Sequence
from typing import Any

import PEPit
from PEPit.operators import NonexpansiveOperator

from tightbound import _core


def combine(point: Any, leaves: Sequence[_core.Point]) -> _core.Point:
    """A PEPit point, from the vectors of its leaves."""
    terms = point.decomposition_dict.items()
    return sum((weight * leaves[leaf.counter] for leaf, weight in terms), _core.Point())


class _Displacement:
    """The basis for a nonexpansive T with a displacement vector v: v, and each x - T x - v.

    A worst case may need an infinite v. In this basis |v|^2 occurs in no condition, so the limit is
    solved exactly; in PEPit's, rounding errors are multiplied by |v|^2.
    """

    def __init__(self, model: _core.Model, operator: Any) -> None:
        self._model = model
        self._v = model.direction()
        self._weights = {
            leaf.counter: weight for leaf, weight in operator.v.decomposition_dict.items() if weight
        }
        self._inputs = {
            g.counter: x
            for x, g, _ in operator.list_of_points
            if g.get_is_leaf() and all(leaf.counter < g.counter for leaf in x.decomposition_dict)
        }

    def next_leaf(self, leaves: list[_core.Point]) -> _core.Point | None:
        leaf = len(leaves)
        if leaf == max(self._weights):
            rest = (weight * leaves[k] for k, weight in self._weights.items() if k < leaf)
            return (self._v - sum(rest, _core.Point())) / float(self._weights[leaf])
        if leaf in self._inputs:
            return combine(self._inputs[leaf], leaves) - self._v - self._model.direction()
        return None


def _find_displacement(model: _core.Model) -> _Displacement | None:
    for operator in PEPit.Function.list_of_functions:
        v = operator.v if isinstance(operator, NonexpansiveOperator) else None
        if v is not None and any(v.decomposition_dict.values()):
            return _Displacement(model, operator)
    return None


def leaf_vectors(model: _core.Model) -> list[_core.Point]:
    """Solutions, positions and directions are told apart, which guides the working set."""
    samples = [sample for f in PEPit.Function.list_of_functions for sample in f.list_of_points]
    sampled = {x.counter for x, _, _ in samples}
    solutions = {x.counter for x, g, _ in samples if g is x or not g.decomposition_dict}
    directions = {leaf.counter for _, g, _ in samples for leaf in g.decomposition_dict} - sampled
    unconstrained = model.function(_core.FunctionClass("any", has_values=False), "solutions")
    displacement = _find_displacement(model)

    leaves: list[_core.Point] = []
    for leaf in range(PEPit.Point.counter):
        if displacement and (vector := displacement.next_leaf(leaves)) is not None:
            leaves.append(vector)
        elif leaf in solutions:
            leaves.append(unconstrained.minimizer())
        else:
            leaves.append(model.direction() if leaf in directions else model.point())
    return leaves

"""Restates what PEPit hands to a back end as a Tightbound model, and reads the solution back.

PEPit's leaves become points and free scalars. Each of its functions gets a stand-in with the same
samples, so that a condition on a pair of them takes part in the working set.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import PEPit

from tightbound import _core
from tightbound.pepit._form import Array, Form
from tightbound.pepit._leaves import combine, leaf_vectors
from tightbound.pepit._rules import PairRules


def _pair_conditions(function: Any) -> Iterator[tuple[str, int, int, Any]]:
    """The inequalities that a PEPit function keeps in tables with a row and a column a sample."""
    count = len(function.list_of_points)
    for name, table in function.tables_of_constraints.items():
        if getattr(table, "shape", None) != (count, count):
            continue
        for (i, j), entry in np.ndenumerate(np.asarray(table, dtype=object)):
            if i != j and getattr(entry, "equality_or_inequality", None) == "inequality":
                yield str(name), i, j, entry


class Translation:
    """The model of PEPit's constraints `expression <= 0` or `== 0` and LMIs, with no measure."""

    def __init__(self, constraints: list[Any], lmis: list[Any]) -> None:
        functions = [f for f in PEPit.Function.list_of_functions if f.get_is_leaf()]
        self.model = _core.Model()
        self._points = leaf_vectors(self.model)
        self._values = [self.model.scalar() for _ in range(PEPit.Expression.counter)]
        self._basis = _core.Basis(self._points, self._values)

        self._rows = [Form.of(constraint.expression) for constraint in constraints]
        self._row_of_key: dict[tuple[Any, ...], int] = {}
        unstated = {id(constraint): row for row, constraint in enumerate(constraints)}
        for number, function in enumerate(functions):
            self._state_pairs(function, f"f{number}", unstated)
        for row in unstated.values():
            slack = -self.scalar(self._rows[row])
            is_equality = constraints[row].equality_or_inequality == "equality"
            self.model.require(slack == 0 if is_equality else slack >= 0, f"row {row}")
            self._row_of_key[(f"row {row}",)] = row

        self._lmis = [
            [[Form.of(entry) for entry in line] for line in lmi.matrix_of_expressions]
            for lmi in lmis
        ]
        for number, entries in enumerate(self._lmis):
            self._state_lmi(entries, f"LMI {number}")

    def scalar(self, form: Form) -> _core.Scalar:
        return self._basis.combine(form.constant, form.values, form.products)

    def _state_pairs(self, function: Any, name: str, unstated: dict[int, int]) -> None:
        # The callback must not refer to the model: a cycle through C++ is never collected.
        pairs: list[tuple[str, list[int], _core.Constraint]] = []

        def write(_: _core.Function, conditions: _core.Conditions) -> None:
            for pair in pairs:
                conditions.require(*pair)

        members = _core.FunctionClass("PEPit function", has_values=False)
        members.all_samples(write)
        stand_in = self.model.function(members, name)
        places: list[int | None] = []  # None for a repeat, which the stand-in does not record
        count = 0
        samples = [
            (combine(x, self._points), combine(g, self._points), self.scalar(Form.of(value)))
            for x, g, value in function.list_of_points
        ]
        for x, g, _ in samples:
            stand_in.record(x, g)
            before, count = count, len(stand_in.samples)
            places.append(before if count > before else None)

        rules = PairRules(function)
        for condition, i, j, constraint in _pair_conditions(function):
            first, second = places[i], places[j]
            if first is not None and second is not None and id(constraint) in unstated:
                row = unstated.pop(id(constraint))
                rule = rules.match(self._rows[row], i, j)
                scalar = rule.on(samples[i], samples[j]) if rule else self.scalar(self._rows[row])
                pairs.append((condition, [first, second], scalar <= 0))
                self._row_of_key[name, condition, first, second] = row

    def _state_lmi(self, entries: list[list[Form]], name: str) -> None:
        matrix = [[self.scalar(entry) for entry in line] for line in entries]
        for i, j in combinations(range(len(matrix)), 2):
            if entries[i][j] != entries[j][i]:
                self.model.require(matrix[i][j] == matrix[j][i], f"{name} at {i}, {j}")
                matrix[i][j] = matrix[j][i] = (matrix[i][j] + matrix[j][i]) / 2
        if matrix:
            self.model.require_psd(matrix, name)

    def primal(self, result: _core.Result) -> tuple[Array, Array]:
        """The Gram matrix of the leaf points, and the values of the leaf expressions."""
        vectors = np.array([result.evaluate(point) for point in self._points])
        return vectors @ vectors.T, np.array([result.evaluate(value) for value in self._values])

    def dual(self, result: _core.Result) -> tuple[list[float], list[Array], Array]:
        """The multipliers y of the constraints and W of the LMIs' entries, and the residual S, with

        objective - bound = sum of y expression - sum of <W, matrix> - <S, Gram matrix>.
        """
        size = len(self._points)
        residual = np.zeros((size, size))
        weights = [0.0] * len(self._rows)
        named = {}
        for multiplier in result.multipliers():
            info = multiplier.constraint
            named[info.name] = multiplier.weight
            key = (info.function, info.condition, *info.samples) if info.function else (info.name,)
            if (row := self._row_of_key.get(key)) is not None:
                weights[row] = multiplier.weight
                self._rows[row].add_products_to(residual, multiplier.weight)

        matrices = []
        for number, entries in enumerate(self._lmis):
            name = f"LMI {number}"
            matrix = result.psd_multiplier(name) if entries else np.zeros((0, 0))
            for i, j in combinations(range(len(entries)), 2):
                skew = named.get(f"{name} at {i}, {j}", 0.0)
                matrix[i, j] += skew
                matrix[j, i] -= skew
            for (i, j), weight in np.ndenumerate(matrix):
                entries[i][j].add_products_to(residual, -float(weight))
            matrices.append(matrix)
        return weights, matrices, (residual + residual.T) / 2

"""PEPit's expressions as plain numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import PEPit
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass
class Form:
    """A PEPit expression, by the numbers of its leaves."""

    constant: float = 0.0
    values: list[tuple[int, float]] = field(default_factory=list)
    products: list[tuple[int, int, float]] = field(default_factory=list)

    @classmethod
    def of(cls, expression: Any) -> "Form":
        form = cls()
        for key, weight in expression.decomposition_dict.items():
            if type(key) is tuple:
                form.products.append((key[0].counter, key[1].counter, float(weight)))
            elif isinstance(key, PEPit.Expression):
                form.values.append((key.counter, float(weight)))
            else:
                form.constant = float(weight)
        return form

    def add_products_to(self, matrix: Array, factor: float) -> None:
        for i, j, weight in self.products:
            matrix[i, j] += factor * weight

    def at(self, points: Sequence[float], values: Sequence[float]) -> float:
        """Its value in dimension 1."""
        linear = sum(weight * values[k] for k, weight in self.values)
        return self.constant + linear + sum(w * points[i] * points[j] for i, j, w in self.products)

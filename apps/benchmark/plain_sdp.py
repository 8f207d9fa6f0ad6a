"""plain_sdp.py CASE N FILE: writes PEPit's model in SDPA's format, with no reduction.

Block 1 is the Gram matrix. Block 2 holds each function value as a difference of two nonnegative
numbers, and then a slack for each inequality.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from PEPit import Expression, Point
from PEPit.tools.expressions_to_matrices import expression_to_sparse_matrices
from pepit_models import MODELS


def entries(matrix: int, expression: Expression) -> Iterator[str]:
    rows, columns, products, indices, values, _ = expression_to_sparse_matrices(expression)
    for i, j, product in zip(rows, columns, products, strict=True):
        if product != 0:
            yield f"{matrix} 1 {min(i, j) + 1} {max(i, j) + 1} {product:.17g}"
    for index, value in zip(indices, values, strict=True):
        if value != 0:
            yield f"{matrix} 2 {2 * index + 1} {2 * index + 1} {value:.17g}"
            yield f"{matrix} 2 {2 * index + 2} {2 * index + 2} {-value:.17g}"


def main() -> None:
    case, n, path = sys.argv[1:]
    problem = MODELS[case](int(n))
    problem._prepare_constraints(verbose=0)
    constraints = problem._list_of_prepared_constraints

    diagonal = 2 * Expression.counter
    lines = list(entries(0, problem.objective))
    sides = []
    for row, constraint in enumerate(constraints, 1):
        lines += entries(row, constraint.expression)
        sides.append(f"{-constraint.expression.decomposition_dict.get(1, 0):.17g}")
        if constraint.equality_or_inequality == "inequality":
            diagonal += 1
            lines.append(f"{row} 2 {diagonal} {diagonal} 1")
    header = [str(len(constraints)), "2", f"{Point.counter} {-diagonal}", " ".join(sides)]
    Path(path).write_text("\n".join(header + lines) + "\n")


if __name__ == "__main__":
    main()

"""with_highs.py N ipm|simplex: NoLips's worst case as the LP that facial reduction leaves.

With x* = 0, f(x*) = h(x*) = 0 and h'(x*) = 0, the unknowns are f(x_i), h(x_i) and <s_j, x_i>, where
s_j = h'(x_j) and f'(x_j) = s_j - s_{j+1}. Then h - f has the gradient s_{j+1} at x_j.
"""

import json
import sys
import time
from collections import Counter
from itertools import accumulate, chain

import highspy

Row = dict[int, float]


def reduced_lp(n: int) -> tuple[list[Row], int]:
    """The rows `row <= 0`, after the initial condition `row <= 1`; and the number of unknowns."""
    optimum = n + 1

    def gap(i: int, j: int, values: dict[int, int], gradient: dict[int, int]) -> Row:
        """phi(x_j) + <phi'(x_j), x_i - x_j> - phi(x_i), where phi combines f (0) and h (1)."""
        row: Counter[int] = Counter()
        for point, sign in ((i, 1), (j, -1)):
            if point == optimum:
                continue
            for function, weight in values.items():
                row[function * (n + 1) + point] -= sign * weight
            for shift, weight in gradient.items() if j != optimum else ():
                row[(2 + j + shift) * (n + 1) + point] += sign * weight
        return {column: float(weight) for column, weight in row.items() if weight}

    rows = [{column: -weight for column, weight in gap(optimum, 0, {1: 1}, {0: 1}).items()}]
    for i in range(n + 2):
        for j in range(n + 2):
            if i != j:
                rows += [gap(i, j, {0: 1}, {0: 1, 1: -1}), gap(i, j, {1: 1, 0: -1}, {1: 1})]
    return rows, (n + 1) * (n + 4)


def main() -> None:
    n, method = int(sys.argv[1]), sys.argv[2]
    rows, unknowns = reduced_lp(n)
    infinity = highspy.kHighsInf

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", method)
    highs.setOptionValue("run_crossover", "off")
    highs.addVars(unknowns, [-infinity] * unknowns, [infinity] * unknowns)
    highs.changeColCost(n, -1)
    starts = list(accumulate(map(len, rows), initial=0))
    highs.addRows(
        len(rows),
        [-infinity] * len(rows),
        [1] + [0] * (len(rows) - 1),
        starts[-1],
        starts[:-1],
        list(chain.from_iterable(rows)),
        [weight for row in rows for weight in row.values()],
    )

    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    print(json.dumps({"status": status, "value": -highs.getObjectiveValue(), "seconds": seconds}))


if __name__ == "__main__":
    main()

"""Solves an SDPA file with Clarabel, for sdp-bench. Arguments: the file, and the threads.

The times that it prints leave out starting Python and reading the file.
"""

import re
import sys
import time

import clarabel
import numpy as np
from scipy import sparse

STATUSES = {
    "Solved": "optimal",
    "PrimalInfeasible": "primal_infeasible",
    "DualInfeasible": "dual_infeasible",
    "AlmostSolved": "inaccurate",
}


def main(path: str, threads: int) -> None:
    with open(path) as file:
        lines = [line for line in file if line.strip() and line.lstrip()[0] not in '"*']
    numbers = [re.findall(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?", line) for line in lines]
    m, block_count = int(numbers[0][0]), int(numbers[1][0])
    sizes = np.array(numbers[2][:block_count], dtype=int)
    rest = np.array([word for line in numbers[3:] for word in line], dtype=float)
    costs, entries = rest[:m], rest[m:].reshape(-1, 5)
    matrix, block, i, j = entries[:, :4].astype(int).T

    # Clarabel packs the upper triangle by columns, with the other entries times the root of 2.
    low, high = np.minimum(i, j) - 1, np.maximum(i, j) - 1
    starts = np.cumsum([0, *np.where(sizes > 0, sizes * (sizes + 1) // 2, -sizes)])
    rows = starts[block - 1] + low + np.where(sizes[block - 1] > 0, high * (high + 1) // 2, 0)
    values = -entries[:, 4] * np.where(low == high, 1, np.sqrt(2))
    data = sparse.csc_matrix((values, (rows, matrix)), shape=(starts[-1], m + 1))
    a, b = data[:, 1:], data[:, 0].toarray().ravel()
    cones = [
        clarabel.PSDTriangleConeT(size) if size > 0 else clarabel.NonnegativeConeT(-size)
        for size in sizes.tolist()
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = threads
    no_quadratic = sparse.csc_matrix((m, m))

    # Its first solve loads LAPACK.
    one = sparse.csc_matrix(-np.ones((3, 1)))
    warm_up = (sparse.csc_matrix((1, 1)), np.ones(1), one, np.array([1.0, 0, 1]))
    clarabel.DefaultSolver(*warm_up, [clarabel.PSDTriangleConeT(2)], settings).solve()

    wall, cpu = time.perf_counter(), time.process_time()
    solution = clarabel.DefaultSolver(no_quadratic, costs, a, b, cones, settings).solve()
    print("wall_time", time.perf_counter() - wall, "cpu_time", time.process_time() - cpu)
    print("status", STATUSES.get(str(solution.status), "failed"), "value", solution.obj_val)


main(sys.argv[1], int(sys.argv[2]))

"""The semidefinite solver on its own, for SDPA files and for NumPy and SciPy arrays."""

import math
import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tightbound import _core
from tightbound._core import Iteration, SdpProblem as Problem, SdpResult as Result
from tightbound._display import describe, reporter, write_whole
from tightbound._solve import DEFAULT_TOLERANCE, byte_count

__all__ = ["Iteration", "Problem", "Result", "from_arrays", "read_sdpa", "solve", "write_sdpa"]

# What rounding may leave of a symmetric matrix: a hundredth of the default tolerance.
_ASYMMETRY = 1e-10


def read_sdpa(path: str | os.PathLike[str]) -> Problem:
    """Read a file in SDPA's sparse format, plain or gzipped, as the problem that maximises.

    That is SDPA's (D), so the x of its (P) is the result's `multipliers`. A broken file raises
    ValueError, with the line and the cause.
    """
    os.stat(path)  # raises FileNotFoundError, as Python's own readers do
    return _core.read_sdpa(os.fspath(path))


def write_sdpa(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write an SDPA file with the same optimal value, or the opposite one for a minimisation."""
    write_whole(path, problem.to_sdpa())


def _is_block_list(data: Any) -> bool:
    """A list of arrays is a list of blocks, whereas a list of lists is one matrix."""
    return isinstance(data, list | tuple) and any(
        block is None or getattr(block, "ndim", 0) > 0 for block in data
    )


def _as_blocks(data: Any) -> list[Any]:
    return [
        block if block is None or hasattr(block, "tocoo") else np.asarray(block)
        for block in (data if _is_block_list(data) else [data])
    ]


def _nonzeros(block: Any, name: str) -> tuple[list[list[int]], list[float]]:
    if block.dtype.kind == "c":
        raise ValueError(f"{name} is complex")
    if hasattr(block, "tocoo"):
        sparse = block.tocoo()
        indices, values = (sparse.row, sparse.col)[-block.ndim :], sparse.data
    else:
        indices = np.nonzero(block)
        values = block[indices]
    return [index.tolist() for index in indices], values.astype(float).tolist()


def _check_symmetric(block: Any, name: str) -> None:
    matrix = (block.tocsr() if hasattr(block, "tocoo") else block).astype(float)
    if abs(matrix - matrix.T).max() > _ASYMMETRY * abs(matrix).max():
        raise ValueError(f"{name} is not symmetric: give both triangles, or pass (A + A.T) / 2")


class _Layout:
    """The blocks of a problem, as those of its objective lay them out."""

    def __init__(self, problem: Problem, blocks: list[Any]) -> None:
        self._shapes: list[tuple[int, ...]] = [getattr(block, "shape", ()) for block in blocks]
        self._places: list[int] = []  # a PSD block's index, or a vector's first variable
        for shape in self._shapes:
            if len(shape) == 2 and shape[0] == shape[1]:
                self._places.append(problem.add_block(shape[0]))
            elif len(shape) == 1:
                self._places.append(problem.variable_count)
                for _ in range(shape[0]):
                    problem.add_variable(nonnegative=True)
            else:
                raise ValueError(f"a block of C is a square matrix or a vector, not {shape}")

    def form(self, blocks: list[Any], name: str) -> dict[str, Any]:
        if len(blocks) != len(self._shapes):
            raise ValueError(f"{name} has {len(blocks)} blocks, but C has {len(self._shapes)}")
        variables: list[tuple[int, float]] = []
        products: list[tuple[int, int, int, float]] = []
        for block, shape, place in zip(blocks, self._shapes, self._places, strict=True):
            if block is None:
                continue
            if block.shape != shape:
                raise ValueError(f"{name} has a block of shape {block.shape} where C has {shape}")
            indices, values = _nonzeros(block, name)
            if not all(map(math.isfinite, values)):
                raise ValueError(f"{name} has an entry that is not finite")
            if len(shape) == 1:
                variables += [(place + i, v) for i, v in zip(indices[0], values, strict=True)]
                continue
            _check_symmetric(block, name)
            products += [
                (place, i, j, v if i == j else 2 * v)
                for i, j, v in zip(indices[0], indices[1], values, strict=True)
                if i <= j
            ]
        return {"variables": variables, "products": products}


def from_arrays(
    C: Any,
    A: Sequence[Any],
    b: ArrayLike,
    *,
    goal: str,
    relation: str | Sequence[str] = "==",
) -> Problem:
    """The problem: optimise <C, X> over PSD X, subject to <A[i], X> relation b[i].

    Args:
        C: A symmetric matrix, dense or sparse, or a list of such arrays for a block-diagonal X.
            A one-dimensional array there stands for nonnegative variables.
        A: For each row, the like of C. In a list of blocks, None is a zero block.
        b: The right-hand sides.
        goal: "maximize" or "minimize".
        relation: "==", "<=" or ">=", for all rows or for each.
    """
    if np.iscomplexobj(b):
        raise ValueError("b is complex")
    rhs = np.asarray(b, dtype=float)
    relations = [relation] * len(A) if isinstance(relation, str) else list(relation)
    if rhs.shape != (len(A),) or len(relations) != len(A):
        raise ValueError(
            f"A has {len(A)} rows, but b has shape {rhs.shape} and there are "
            f"{len(relations)} relations"
        )
    problem = Problem()
    objective = _as_blocks(C)
    layout = _Layout(problem, objective)
    problem.set_objective(goal, **layout.form(objective, "C"))
    for i, row in enumerate(A):
        problem.add_row(relations[i], float(rhs[i]), **layout.form(_as_blocks(row), f"A[{i}]"))
    return problem


def solve(
    problem: Problem | str | os.PathLike[str],
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    threads: int = 0,
    time_limit: float = math.inf,
    max_memory: float = 0,
    max_iterations: int = 1000,
    presolve: bool = True,
    extended_precision: bool = True,
    callback: Callable[[Iteration], bool | None] | None = None,
    progress: bool | None = None,
) -> Result:
    """Solve a problem, or the one in an SDPA file. The options are as for tightbound.solve.

    With `extended_precision`, a small problem that double precision leaves inaccurate is solved
    again in double-double arithmetic.
    """
    if not isinstance(problem, Problem):
        problem = read_sdpa(problem)
    with reporter(progress, callback, describe) as report:
        return _core.solve_sdp(
            problem,
            tolerance,
            threads,
            time_limit,
            byte_count(max_memory),
            max_iterations,
            presolve,
            extended_precision,
            report,
        )

import numpy as np
import pytest
import scipy.sparse
from pytest import approx

from tightbound import sdp


def symmetric(size, seed=0):
    matrix = np.random.default_rng(seed).normal(size=(size, size))
    return matrix + matrix.T


@pytest.mark.parametrize(
    "kind", [np.array, np.ndarray.tolist, scipy.sparse.csr_array, scipy.sparse.coo_matrix]
)
def test_extreme_eigenvalues(kind):
    cost = symmetric(6)
    spectrum, vectors = np.linalg.eigh(cost)
    for goal, k in (("minimize", 0), ("maximize", -1)):
        result = sdp.solve(sdp.from_arrays(kind(cost), [kind(np.eye(6))], [1], goal=goal))
        assert result.status == "optimal"
        assert result.dual_value == approx(spectrum[k]) == result.multipliers[0]
        assert result.blocks[0] == approx(np.outer(vectors[:, k], vectors[:, k]), abs=1e-4)


def test_blocks_variables_and_inequalities(tmp_path):
    cost = [np.array([[0, 1], [1, 0]]), np.array([3.0, -1.0])]
    rows = [[np.eye(2), np.array([1, 0])], [None, np.array([1, -1])]]
    problem = sdp.from_arrays(cost, rows, [2, 0.5], goal="maximize", relation=["==", "<="])
    sdp.write_sdpa(problem, tmp_path / "p.dat-s")
    assert sdp.solve(problem).variables == approx([2, 1.5], abs=1e-6)
    assert sdp.solve(tmp_path / "p.dat-s").primal_value == approx(4.5)


def test_a_problem_built_term_by_term():
    problem = sdp.Problem()
    block, t = problem.add_block(2), problem.add_variable()
    ones = problem.add_vector(block, [(0, 1), (1, 1)])
    problem.add_row("<=", 1, products=[(block, 0, 0, 1), (block, 1, 1, 1)])
    problem.add_row("==", 0, variables=[(t, -1)], products=[(block, ones, ones, 1)])
    problem.set_objective("maximize", variables=[(t, 1)], constant=1)
    assert sdp.solve(problem).primal_value == approx(3)
    assert sdp.solve(problem, callback=lambda _: False).status == "interrupted"


def test_files(root):
    folder = root / "tests/data/sdpa"
    assert sdp.solve(folder / "fmt_gzip.dat-s.gz").multipliers == approx([5, 1.8])
    with pytest.raises(ValueError, match="line 6"):
        sdp.solve(folder / "duplicate_entry.dat-s")
    with pytest.raises(FileNotFoundError):
        sdp.solve(folder / "absent")


@pytest.mark.parametrize(
    ("row", "rhs", "text"),
    [
        (np.triu(np.ones((2, 2))), [1], "symmetric"),
        (np.eye(3), [1], "shape"),
        (np.eye(2) * 1j, [1], "complex"),
        (np.full((2, 2), np.nan), [1], "finite"),
        ([np.eye(2), np.eye(2)], [1], "blocks"),
        (np.eye(2), [1, 2], "shape"),
        (np.eye(2), [np.inf], "finite"),
    ],
)
def test_bad_arrays_are_refused(row, rhs, text):
    with pytest.raises(ValueError, match=text):
        sdp.from_arrays(np.eye(2), [row], rhs, goal="minimize")

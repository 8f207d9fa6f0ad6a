import pickle
import re

import pytest

import tightbound as tb


def test_the_manual_finds_a_function_that_a_solve_confirms(root):
    example = re.search(r"```python\n(.*?)```", (root / "docs/rates.md").read_text(), re.DOTALL)
    names = {}
    exec(example[1], names)
    found = pickle.loads(pickle.dumps(names["found"]))
    assert found.status == "optimal"
    assert found.reason is None
    assert tb.verify(found.domination.json).bound == 0

    def lyapunov(*iterates):
        *points, gap = names["state"](*iterates)
        products = (
            found.matrix[i, j] * (points[i] * points[j]) for i in range(3) for j in range(3)
        )
        return sum(products) + found.weights[0] * gap

    model, x0, x1, x2 = (names[name] for name in ("model", "x0", "x1", "x2"))
    model.initial_condition(lyapunov(x0, x1) <= 1)
    model.measure(lyapunov(x1, x2) / 1e6)  # far below the first measure, so it is the least
    assert 1e6 * tb.solve(model).value == pytest.approx(found.rate, abs=1e-5)


def test_a_method_that_diverges_has_no_rate():
    model = tb.Model()
    f = model.function(tb.smooth_strongly_convex(0.1, 1))
    xs, x = f.minimizer(), model.point()
    model.measure((x - xs) ** 2)
    found = tb.find_rate(model, (x - xs,), (x - 2.5 * f.gradient(x) - xs,))
    assert (found.status, found.rate, found.matrix.shape) == ("infeasible", None, (0, 0))
    assert not found.decrease

    with pytest.raises(TypeError, match="before must be a list"):
        tb.find_rate(model, x, x)
    with pytest.raises(TypeError, match=r"after\[0\] must be a Point or a Scalar, not Sample"):
        tb.find_rate(model, [x], [f.oracle(x)])
    with pytest.raises(ValueError, match="same length"):
        tb.find_rate(model, [x], [x, x])

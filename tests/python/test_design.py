import _thread
import math
import pickle
import re

import numpy as np
import PEPit
import pytest
from PEPit.functions import SmoothConvexFunction
from pytest import approx

import tightbound as tb


def gradient_steps(steps):
    return tb.build_method("fixed-steps", steps=steps)


def test_pepit_confirms_the_schedule_of_the_manual(root):
    names = {}
    page = (root / "docs/design.md").read_text()
    for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(code, names)
    design = names["design"]
    assert design.result.value < 0.7 * design.start_value
    assert names["certificate"]

    problem = PEPit.PEP()
    f = problem.declare_function(SmoothConvexFunction, L=1)
    star = f.stationary_point()
    x = last = problem.set_initial_point()
    problem.set_initial_condition((x - star) ** 2 <= 1)
    for step in design.parameters:
        x, last = x - step * f.gradient(x) + names["MOMENTUM"] * (x - last), x
    problem.set_performance_metric(f(x) - f(star))
    assert problem.solve(verbose=0, solver="CLARABEL") == approx(design.result.value, rel=1e-5)


def test_derivatives_are_a_list_and_warn_of_a_kink():
    found = tb.derivatives(gradient_steps, np.array([0.25, 0.75]))
    assert isinstance(found, list)
    assert found == approx([-1 / 9, -1 / 9], rel=1e-6)  # of 1 / (4 (h0 + h1) + 2)
    with pytest.warns(RuntimeWarning, match="kink"):
        found = tb.derivatives(gradient_steps, [1.5])
    assert (found.kinks, found.left, found.right) == ([0], approx([-1 / 16]), approx([0.5]))
    with pytest.warns(RuntimeWarning, match="unbounded"):
        assert math.isnan(tb.derivatives(lambda p: tb.nolips(2, step=p[0]), [2])[0])


def test_a_derivative_where_the_terms_of_the_value_cancel():
    def contraction(p):
        return tb.build_method("gradient-descent-contraction", N=1, mu=p[0])

    assert tb.derivatives(contraction, [0.999]) == approx([-0.002], rel=1e-4)


def test_bounds_and_refusals_are_kept():
    assert tb.optimize(gradient_steps, [0.5, 0.5], upper=0.75).parameters == [0.75, 0.75]
    design = tb.optimize(gradient_steps, [0.5, 0.5], [0, None], [0.5, None], starts=1)
    assert design.parameters[0] == 0.5
    assert design.parameters[1] > 1
    assert pickle.loads(pickle.dumps(design)).result.value == design.result.value

    def refusing(steps):
        math.sqrt(1.25 - steps[0])
        return gradient_steps(steps)

    assert tb.optimize(refusing, [1]).parameters == [1.25]
    with pytest.raises(ValueError, match=r"domain|nonnegative"):
        tb.optimize(refusing, [2])


def test_a_bug_in_build_reaches_the_caller():
    with pytest.raises(KeyError):
        tb.optimize(lambda steps: gradient_steps({1.0: [1]}[steps[0]]), [1])
    with pytest.raises(TypeError, match="must return a Model"):
        tb.optimize(lambda steps: None, [1])
    with pytest.raises(TypeError, match="list of numbers"):
        tb.derivatives(gradient_steps, 1.0)


def test_ctrl_c_gives_the_best_method_so_far():
    pressed = []

    def press_once(now):
        if now.best is not None and now.best < 0.02 and not pressed:
            pressed.append(True)
            _thread.interrupt_main()

    with pytest.warns(RuntimeWarning, match="best method so far"):
        design = tb.optimize(gradient_steps, [1] * 9, callback=press_once)
    assert design.stopped == "interrupted"
    assert design.result.value < 0.02
    assert tb.solve(gradient_steps(design.parameters)).value <= design.result.value * (1 + 1e-4)

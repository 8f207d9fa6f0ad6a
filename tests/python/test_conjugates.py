"""Hypoconvex functions and conjugates."""

import math

import pytest

import tightbound as tb


def test_the_proximal_map_of_a_weakly_convex_function_is_lipschitz() -> None:
    model = tb.Model()
    f = model.function(tb.hypoconvex(mu=-1, L=math.inf))
    x, y = model.point("x"), model.point("y")
    model.initial_condition((x - y) ** 2 <= 1)
    model.measure((tb.proximal_step(f, x, 0.5).point - tb.proximal_step(f, y, 0.5).point) ** 2)
    assert tb.solve(model).value == pytest.approx(4)
    with pytest.raises(ValueError, match="hypoconvex"):
        tb.smooth_strongly_convex(-1, 1)


def test_the_conjugate_of_a_strongly_convex_function_is_smooth() -> None:
    model = tb.Model()
    dual = model.function(tb.strongly_convex(2)).conjugate()
    star, y0 = dual.minimizer(), model.point("y0")
    model.initial_condition((y0 - star) ** 2 <= 1)
    model.measure(dual(y0 - 2 * dual.gradient(y0)) - dual(star))
    result = tb.solve(model)
    assert result.value == pytest.approx(1 / 12)
    assert "the convex conjugate of f" in tb.verify(tb.certify(result).json).theorem


def test_a_class_of_ones_own_has_a_conjugate_if_it_says_that_it_is_convex() -> None:
    model = tb.Model()
    assert model.function(tb.FunctionClass("own", convex=True), "f").conjugate().name == "f_conj"
    with pytest.raises(ValueError, match="only a convex function"):
        model.function(tb.FunctionClass("own")).conjugate()

"""Potentials, read back from their formulas and checked by PEPs of a single step."""

import gc
import itertools
import json
import math
from collections import defaultdict

import pytest
from formulas import evaluate

import tightbound as tb


class Symbols(dict):
    """Points by name, and the values and gradients of functions at them."""

    def __init__(self, functions, points):
        super().__init__(points)
        self.functions = functions

    def __missing__(self, symbol):
        name, point = symbol.removesuffix(")").split("(")
        function = self.functions[name.removesuffix("'")]
        return function.gradient(self[point]) if name.endswith("'") else function(self[point])


def nesterov(k):
    t = 1
    for _ in range(k):
        t = (1 + math.sqrt(1 + 4 * t * t)) / 2
    return t


# Each of these takes step k from any state that the method can have there. It returns the symbols,
# the size of the state, and the left side of the initial condition.


def gradient_descent_step(model, k):
    f = model.function(tb.smooth_convex(1))
    xs, x = f.minimizer(), model.point()
    points = {"x*": xs, f"x{k}": x, f"x{k + 1}": x - f.gradient(x)}
    return Symbols({"f": f}, points), (x - xs) ** 2, (x - xs) ** 2


def fast_gradient_step(model, k):
    f = model.function(tb.smooth_convex(1))
    xs, x = f.minimizer(), model.point()
    y = x if k < 2 else model.point()
    new = y - f.gradient(y)
    ahead = new + (nesterov(k) - 1) / nesterov(k + 1) * (new - x)
    points = {"x*": xs, f"x{k}": x, f"y{k}": y, f"x{k + 1}": new, f"y{k + 1}": ahead}
    return Symbols({"f": f}, points), (x - xs) ** 2 + (y - xs) ** 2, (x - xs) ** 2


def nolips_step(model, k):
    f, h = tb.relatively_smooth_convex(model, L=1)
    xs, x = f.minimizer(), model.point()
    new = tb.bregman_gradient_step(h, h.gradient(x), f.gradient(x), 1).point
    symbols = Symbols({"f": f, "h": h}, {"x*": xs, f"x{k}": x, f"x{k + 1}": new})
    distance = tb.bregman_divergence(h, xs, x)
    return symbols, distance, distance


def iga_step(model, k):
    f = model.function(tb.smooth_convex(1))
    h = model.function(tb.differentiable(tb.strongly_convex(1)))
    xs, x = f.minimizer(), model.point()
    z = x if k < 2 else model.point()
    t, later = nesterov(k), nesterov(k + 1)
    y = z + (1 - 1 / t) * (x - z)
    new_z = tb.bregman_gradient_step(h, h.gradient(z), f.gradient(y), t).point
    new_x = new_z + (1 - 1 / t) * (x - new_z)
    new_y = new_z + (1 - 1 / later) * (new_x - new_z)
    points = {"x*": xs, f"x{k}": x, f"y{k}": y, f"z{k}": z}
    points |= {f"x{k + 1}": new_x, f"y{k + 1}": new_y, f"z{k + 1}": new_z}
    distance = tb.bregman_divergence(h, xs, z)
    return Symbols({"f": f, "h": h}, points), distance + (x - xs) ** 2, distance + f(x) - f(xs)


def worst_case(model, measure):
    model.measure(measure)
    result = tb.solve(model, threads=1)
    assert result.status == "optimal", result.reason
    return result.value


@pytest.mark.parametrize(
    ("method", "step", "most_terms"),
    [
        (lambda: tb.build_method("gradient-descent", N=6, L=1), gradient_descent_step, 3),
        (lambda: tb.build_method("fast-gradient", N=6), fast_gradient_step, 4),
        (lambda: tb.nolips(N=6), nolips_step, 2),
        (lambda: tb.iga(N=20), iga_step, 6),
    ],
    ids=["gradient descent", "fast gradient", "NoLips", "IGA"],
)
def test_one_step_confirms_each_inequality(method, step, most_terms):
    method = method()
    result = tb.solve(method)
    formulas = tb.potential(result).formulas
    assert len(formulas) == method.N + 1
    for formula in formulas:
        marks = ("|^2", "<", "D_h", " - f(x*)")
        assert sum(formula.count(mark) for mark in marks) <= most_terms

    model = tb.Model()
    symbols, _, start = step(model, 0)
    model.initial_condition(start <= 1)
    assert worst_case(model, evaluate(formulas[0], symbols)) <= result.value * (1 + 1e-6)
    assert formulas[-1] == f"f(x{method.N}) - f(x*)"
    for k in range(method.N):
        model = tb.Model()
        symbols, size, _ = step(model, k)
        model.initial_condition(size <= 1)
        rise = evaluate(formulas[k + 1], symbols) - evaluate(formulas[k], symbols)
        assert worst_case(model, 1 + rise) < 1 + 1e-6, k


def proximal_gradient(steps, h_class):
    """Adding a linear function to f, and taking it from h, changes the values in a potential."""
    model = tb.Model()
    f, h = model.function(tb.smooth_convex(1)), model.function(h_class)
    xs, x = (f + h).minimizer(), model.point()
    model.initial_condition((x - xs) ** 2 <= 1)
    for step in steps:
        x = tb.proximal_step(h, x - step * f.gradient(x), step).point
    measure = f(x) + h(x) - f(xs) - h(xs)
    model.measure(measure)
    return model, measure


def test_the_scalars_fall_on_every_instance_of_the_model():
    steps = [1, 0.5, 0.75]
    for k in range(len(steps)):
        model, measure = proximal_gradient(steps, tb.convex())
        result = tb.solve(model)
        V = tb.potential(result)
        assert len(V) == len(steps) + 1
        values = [result.value, *map(result.evaluate, V), result.evaluate(measure)]
        assert all(b == pytest.approx(a, rel=1e-5) for a, b in itertools.pairwise(values))
        # The least of two measures is positive only if the potential can rise.
        assert worst_case(model, V[k + 1] - V[k] + 1e-3) < 1e-3 + 1e-7


def test_a_potential_outlives_its_model_and_takes_a_number_of_steps():
    result = tb.solve(tb.build_method("gradient-descent", N=6))
    gc.collect()
    every, thinned = tb.potential(result), tb.potential(result, steps=3)
    assert thinned.formulas == every.formulas[::2]
    assert "V6" in repr(every) and "{V}_{6}" in every.latex


def test_a_model_that_is_no_chain_gets_a_reason():
    with pytest.raises(ValueError, match="no chain"):
        tb.potential(tb.solve(tb.build_method("gradient-descent-quadratic", N=3)))
    with pytest.raises(ValueError, match="unbounded"):
        tb.potential(tb.solve(tb.nolips(N=2, step=2)))


def descent(f_class, steps):
    model = tb.Model()
    f = model.function(f_class)
    xs, x = f.minimizer(), model.point()
    model.initial_condition((x - xs) ** 2 <= 1)
    for step in steps:
        x = x - step * f.gradient(x)
    model.measure((x - xs) ** 2)
    return model


def test_a_last_iterate_that_is_never_sampled_has_a_potential_too():
    assert len(tb.potential(tb.solve(descent(tb.smooth_strongly_convex(0.3, 1), [1] * 4)))) == 5


def test_weights_that_miss_a_sum_of_one_keep_the_solution_in_the_formulas():
    model = tb.Model()
    T = model.function(tb.nonexpansive(), "T")
    xs, start = T.fixed_point(), model.point("x0")
    model.initial_condition((start - xs) ** 2 <= 1)
    x = start
    for k in range(3):
        x = start * (1 / (k + 2)) + (1 - 1 / (k + 2)) * T.gradient(x)
    model.measure((x - T.gradient(x)) ** 2)
    # A run of the identity that rests far from the origin.
    for formula in tb.potential(tb.solve(model)).formulas:
        assert abs(evaluate(formula, defaultdict(lambda: 1000.0))) < 1e-6, formula


def test_a_point_with_a_tiny_weight_keeps_its_solution():
    for formula in tb.potential(tb.solve(tb.iga(N=5, L=1e-8, sigma=1e-8))).formulas:
        at_rest = defaultdict(float, {f"{x}{k}": 1e4 for x in "xyz" for k in "*012345"})
        assert abs(evaluate(formula, at_rest)) < 1e-6, formula


@pytest.mark.parametrize("N", [3, 90])
def test_a_projected_method_has_a_potential_and_a_certificate(N):
    model, _ = proximal_gradient([1] * N, tb.indicator())
    result = tb.solve(model)
    V = tb.potential(result)
    assert len(V) == N + 1
    assert float(tb.certify(result).bound) == pytest.approx(1 / (4 * N), rel=1e-6)
    if N < 10:
        assert worst_case(model, V[2] - V[1] + 1e-3) < 1e-3 + 1e-7


def test_a_projected_method_with_running_averages_is_certified_along_its_chain():
    result = tb.solve(tb.iga(N=100, constrained=True))
    certificate = tb.certify(result)
    assert json.loads(certificate.json)["format"] == 2
    assert float(certificate.bound) == pytest.approx(result.value, rel=1e-6)

"""Reprs, the notation of papers, and what common slips are told."""

import math
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from pytest import approx

import tightbound as tb


@pytest.fixture
def m():
    model = tb.Model()
    f, T = model.function(tb.smooth_convex(L=2)), model.function(tb.nonexpansive(), "T")
    return SimpleNamespace(model=model, f=f, T=T, xs=f.minimizer(), x=model.point("x0"))


def test_reprs_read_as_on_paper(m):
    x1 = m.x - m.f.gradient(m.x) / 2
    assert repr(x1) == "<Point x0 - 1/2 f'(x0)>"
    assert repr(m.f(x1) - m.f(m.xs)) == "<Scalar f(x0 - 1/2 f'(x0)) - f(x*)>"
    assert repr(x1.named("x1")) == "<Point x1 = x0 - 1/2 f'(x0)>"
    assert repr(math.pi * (m.T @ x1) - m.model.point()) == "<Point 3.14159 T(x1) - point#1>"
    assert repr(m.f.oracle(m.xs)) == "<Sample at x*: gradient 0, value f(x*)>"
    assert repr(m.x @ x1 >= 3) == "<Constraint <x0, x1> >= 3>"
    assert repr(m.x == x1) == "<Constraint |1/2 f'(x0)|^2 == 0>"
    m.model.initial_condition((m.x - m.xs) ** 2 <= 1)
    m.model.measure(m.f(x1) - m.f(m.xs))
    assert repr(m.model).splitlines() == [
        "<Model",
        "  maximise   f(x1) - f(x*)",
        "  over       f: smooth_convex(L=2), 3 samples",
        "             T: nonexpansive, 1 sample",
        "  subject to |x0 - x*|^2 <= 1>",
    ]


def test_a_repr_stays_short(m):
    x = m.x
    for _ in range(500):
        x = x - m.f.gradient(x) / math.pi
    assert repr(x).endswith("(501 terms)>")
    assert len(repr(m.f(x) + x**2)) < 600
    assert all(len(repr(tb.build_method(info.name).model)) < 2500 for info in tb.list_methods())


def test_calling_an_operator_warns_and_at_applies_it(m):
    with pytest.warns(UserWarning, match=r"T\.gradient\(x\)") as caught:
        assert repr(m.T(m.x)) == "<Scalar 0>"
    assert caught[0].filename == __file__
    assert (m.T @ m.x).same_as(m.T.gradient(m.x))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        m.T.value(m.x), (m.f + m.T)(m.x), m.model.function(tb.indicator())(m.x)

    M = tb.linear_operator(m.model, L=3)
    m.model.require(m.x**2 <= 1)
    m.model.measure((M.T @ (M @ m.x)) ** 2)
    assert M(m.x).same_as(M.map @ m.x)
    assert tb.solve(m.model).value == approx(81)


def test_points_are_equated_and_still_serve_as_keys(m):
    y = m.model.point()
    m.model.require(y == m.x - m.f.gradient(m.x) / 2)
    m.model.require(m.xs == 0)
    m.model.require(m.x**2 <= 1)
    m.model.measure(m.f(y) - m.f(m.xs))
    assert tb.solve(m.model).value == approx(2 / 6)

    points = [tb.Model().point(), m.x + y - y, m.x, y]
    assert (points.index(m.x), {y: 1}[y], m.x != y, m.x != m.x) == (2, 1, True, False)
    assert m.x not in [None, 0, "x0", m.f(y)]

    identity = tb.FunctionClass("identity", has_values=False)
    identity.each_sample("fixed", lambda i: i.gradient == i.point)
    m.model.measure((m.model.function(identity) @ m.x) ** 2 / 4)
    assert tb.solve(m.model).value == approx(1 / 4)


def test_samples_and_steps_unpack(m):
    x, g, v = tb.proximal_step(m.f, m.x, 2)
    assert (x + 2 * g).same_as(m.x)
    assert repr(v - m.f(x)) == "<Scalar 0>"
    point, direction = tb.inexact_gradient_step(m.f, m.x, 1, 0.5, "absolute")
    assert (point + direction).same_as(m.x)


SLIPS = {
    r"\.point": [
        lambda m: m.f(m.f.oracle(m.x)),
        lambda m: m.f.gradient(x=m.f.oracle(m.x)),
        lambda m: m.x - m.f.oracle(m.x),
        lambda m: m.f.oracle(m.x) - m.x,
        lambda m: np.float64(2) * m.f.oracle(m.x),
        lambda m: m.T @ m.f.oracle(m.x),
        lambda m: tb.proximal_step(m.f, tb.proximal_step(m.f, m.x, 1), 1),
        lambda m: tb.line_search_step(m.f, m.x, [m.f.oracle(m.x)]),
    ],
    "two constraints": [lambda m: m.model.require(m.x == m.xs == m.model.point())],
    "require_psd": [lambda m: m.f(m.x) * m.x**2, lambda m: m.f(m.x) ** 2, lambda m: 1 / m.x**2],
    "<= or >=": [
        lambda m: m.model.require(m.x**2 < 1),
        lambda m: m.model.initial_condition(np.float64(1) > m.x**2),
    ],
    r"x \*\* 2": [
        lambda m: abs(m.x),
        lambda m: m.x <= 1,
        lambda m: m.x**1,
        lambda m: (m.x**2) ** 0.5,
        lambda m: math.sqrt(m.x**2),
        lambda m: np.sqrt(m.x**2),
        lambda m: np.linalg.norm(m.x),
    ],
    "measure each": [lambda m: max(m.f(m.x), m.x**2), lambda m: min(0, m.f(m.x))],
    r"f\.gradient\(x\)": [lambda m: m.x - m.f(m.x), lambda m: m.f(m.x) * m.x, lambda m: m.f @ m.x],
}


def assert_one_sentence(slip, way_out):
    with pytest.raises((TypeError, ValueError), match=way_out) as caught:
        slip()
    assert "\n" not in str(caught.value)
    assert ". " not in str(caught.value)


@pytest.mark.parametrize(("way_out", "slip"), [(k, slip) for k in SLIPS for slip in SLIPS[k]])
def test_a_slip_is_told_the_way_out(m, way_out, slip):
    assert_one_sentence(lambda: slip(m), way_out)


def test_sympy_fractions_are_numbers_and_its_others_are_told_the_way_out(m):
    half, root = sympy.Rational(1, 2), sympy.sqrt(2)
    assert repr(half * m.f(m.x) + sympy.Integer(3)) == "<Scalar 1/2 f(x0) + 3>"
    assert (half * m.x).same_as(m.x / 2)
    for slip in lambda: root * m.x, lambda: root >= m.x**2, lambda: tb.smooth_convex(L=root):
        assert_one_sentence(slip, r"float\(sqrt\(2\)\)")
    assert_one_sentence(lambda: m.x * sympy.Symbol("t"), "substitute")


def test_a_point_as_a_measure_and_a_truth_value_as_a_constraint():
    model = tb.Model()
    x, y = model.point(), model.point()
    with pytest.raises(TypeError, match="a measure is a scalar"):
        model.measure(x)
    with pytest.raises(TypeError, match="is no constraint"):
        model.require(x != y)

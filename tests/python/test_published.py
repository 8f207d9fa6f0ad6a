"""Published problems that are numerically hard."""

import itertools
import math
from fractions import Fraction

import pytest
from PEPit import PEP, Expression, Point
from PEPit.functions import ConvexFunction
from pytest import approx

import tightbound as tb
import tightbound.pepit


def prox_item(N, q=0.1):
    """Prox-ITEM, with its tight rate (arXiv:2605.22929)."""
    m = tb.Model()
    f, h = m.function(tb.smooth_strongly_convex(mu=q, L=1)), m.function(tb.convex())
    xs, A = (f + h).minimizer(), 0.0
    x = z = m.point("x0")
    m.initial_condition((x - xs) ** 2 <= 1)
    for _ in range(N):
        B = ((1 + q) * A + 2 + 2 * math.sqrt((1 + A) * (1 + q * A))) / (1 - q) ** 2
        d = math.sqrt(B / (1 + q * B))
        y = z + A / ((1 - q) * B) * (x - z)
        new = tb.proximal_step(h, z + q * d * (y - z) - d * f.gradient(y), d)
        x, z, A = y - f.gradient(y) - new.gradient, new.point, B
    m.measure((z - xs) ** 2)
    return m, 1 / (1 + q * A)


def strongly_convex_descent(N, q):
    """Steps of 1/L, with the rate of Taylor, Hendrickx and Glineur (arXiv:1502.05666)."""
    m = tb.Model()
    f = m.function(tb.smooth_strongly_convex(mu=q, L=1))
    xs, x = f.minimizer(), m.point("x0")
    m.initial_condition((x - xs) ** 2 <= 1)
    for _ in range(N):
        x = x - f.gradient(x)
    m.measure(f(x) - f(xs))
    return m, q / (q - 1 + (1 - q) ** (-2 * N)) / 2


def chambolle_pock_gap(N, step=1):
    """The gap of the averages (Bousselmi, Hendrickx and Glineur, arXiv:2302.08781)."""
    m = tb.Model()
    f, gc = m.function(tb.convex()), m.function(tb.convex())
    M, Mt = tb.linear_operator(m, 1)
    xr, ur, x, u = m.point("x"), m.point("u"), m.point("x0"), m.point("u0")
    Mxr, Mx = M.gradient(xr), M.gradient(x)
    m.initial_condition(((x - xr) ** 2 + (u - ur) ** 2) / step - 2 * ((u - ur) @ (Mx - Mxr)) <= 1)
    xa = ua = Mxa = 0 * x
    for _ in range(N):
        x = tb.proximal_step(f, x - step * Mt.gradient(u), step).point
        old, Mx = Mx, M.gradient(x)
        u = tb.proximal_step(gc, u + step * (2 * Mx - old), step).point
        xa, ua, Mxa = xa + x / N, ua + u / N, Mxa + Mx / N
    m.measure(f(xa) + ur @ Mxa - gc(ur) - f(xr) - ua @ Mxr + gc(ua))
    return m, 1 / (2 * (N + 1))


def quadratic_chebyshev(N, mu=0.01):
    """The Chebyshev iteration (d'Aspremont, Scieur and Taylor, Acceleration Methods, chapter 2)."""
    m = tb.Model()
    f = m.function(tb.quadratic(mu=mu, L=1))
    xs, old = f.minimizer(), m.point("x0")
    m.initial_condition((old - xs) ** 2 <= 1)
    s = (1 + mu) / (1 - mu)
    x, d = old - 2 / (1 + mu) * f.gradient(old), 1 / s
    for _ in range(N - 1):
        d = 1 / (2 * s - d)
        old, x = x, x - 4 * d / (1 - mu) * f.gradient(x) + (1 - 2 * d * s) * (old - x)
    m.measure((x - xs) ** 2)
    return m, 1 / math.cosh(N * math.acosh(s)) ** 2


def diging(K, n=2, lam=0.9, varying=False):
    """Gradient tracking, as set up by Colla and Hendrickx (arXiv:2203.05963)."""
    m = tb.Model()
    fs = [m.function(tb.smooth_strongly_convex(mu=0.1, L=1)) for _ in range(n)]
    xs = sum(fs[1:], fs[0]).minimizer()
    x = [m.point() for _ in range(n)]
    s = g = [f.gradient(p) for f, p in zip(fs, x, strict=True)]
    mean = sum(g[1:], g[0]) / n
    m.initial_condition(sum((p - xs) ** 2 for p in x) <= n)
    m.require(sum((v - mean) ** 2 for v in s) <= n)
    W = tb.MixingMatrix(m, n, -lam, lam, varying)
    step = Fraction(44, 100) * (1 - Fraction(str(lam))) ** 2
    for k in range(K):
        x = [y - step * v for y, v in zip(tb.consensus_step(W, x), s, strict=True)]
        if k < K - 1:
            old, g = g, [f.gradient(p) for f, p in zip(fs, x, strict=True)]
            s = [y + a - b for y, a, b in zip(tb.consensus_step(W, s), g, old, strict=True)]
    m.measure(sum((p - xs) ** 2 for p in x) / n)
    return m


def solved(model, expected):
    result = tb.solve(model, threads=1)
    assert (result.status, result.reason) == ("optimal", None)
    assert result.value == approx(expected, rel=1e-6, abs=0)
    # The coefficients are rounded, which moves the worst case by less than this.
    assert abs(result.value - expected) <= result.error + 1e-9 * expected
    return result


def optista(N):
    """Its proof needs all pairs of h in one order (Jang, Das Gupta and Ryu, arXiv:2305.15704)."""
    t = [1.0]
    for k in range(1, N + 1):
        t.append((1 + math.sqrt(1 + (8 if k == N else 4) * t[-1] ** 2)) / 2)
    m = tb.Model()
    f, h = m.function(tb.smooth_convex(L=1)), m.function(tb.convex())
    xs = (f + h).minimizer()
    x = y = z = m.point("x0")
    m.initial_condition((x - xs) ** 2 <= 1)
    for now, later in itertools.pairwise(t):
        gamma = 2 * now * (1 - (2 * now**2 - now) / t[N] ** 2)
        prox = tb.proximal_step(h, y - gamma * f.gradient(x), gamma)
        new_z = x + (prox.point - y) / gamma
        x = new_z + ((now - 1) * (new_z - z) + now * (new_z - x)) / later
        y, z = prox.point, new_z
    m.measure(f(y) + prox.value - f(xs) - h(xs))
    return m, 1 / (2 * t[N] ** 2 - 2)


def test_rough_rounds_lead_to_a_dense_proof():
    solved(*optista(24))


def test_a_reference_point_is_compared_with_every_sample_from_the_start():
    result = solved(*chambolle_pock_gap(14))
    assert result.rounds <= 2


def test_a_tiny_rate_is_right_and_attained():
    model, expected = prox_item(30)
    instance = tb.find_instance(solved(model, expected), reduce_dimension=False)
    assert instance.value == approx(expected, rel=1e-3, abs=0)


def test_a_tiny_rate_on_quadratics():
    solved(*quadratic_chebyshev(50))


@pytest.mark.parametrize(
    "problem",
    [lambda: strongly_convex_descent(15, 0.5), lambda: chambolle_pock_gap(5)],
    ids=["tiny value", "proof on the boundary of the cone"],
)
def test_the_certificate_is_near_the_value(problem):
    model, expected = problem()
    certificate = tb.certify(solved(model, expected))
    assert certificate, certificate.reason
    assert float(certificate.bound) == approx(expected, rel=1e-3, abs=0)


def test_a_rate_near_one_on_a_network():
    result = tb.solve(diging(30), threads=1)
    assert result.status == "optimal"
    assert result.primal_value == approx(result.value, rel=1e-6)
    assert result.value == approx(0.9744, abs=1e-3)  # extrapolated from 10 and 20 steps


@pytest.mark.filterwarnings("error::tightbound.pepit.SolveWarning")
def test_a_heuristic_leaves_the_worst_case_as_it_is():
    """Proximal steps on a saddle function, with the rate of Gu and Yang."""
    N = 30
    problem = PEP()
    f, g = (problem.declare_function(ConvexFunction, reuse_gradient=True) for _ in range(2))
    xs = (f + g).stationary_point()
    x, y = problem.set_initial_point(), problem.set_initial_point()
    problem.set_initial_condition((x - xs) ** 2 + (y + f.gradient(xs)) ** 2 <= 1)
    for _ in range(N):
        x1, y1 = Point(), Point()
        f.add_point((x1, x - x1 - y1, Expression()))
        g.add_point((y - y1 + x1, y1, Expression()))
        moved, x, y = (x1 - x) ** 2 + (y1 - y) ** 2, x1, y1
    problem.set_performance_metric(moved)
    value = problem.solve(
        wrapper="tightbound", verbose=0, dimension_reduction_heuristic="logdet2", threads=1
    )
    assert problem.wrapper.result.status == "optimal"
    assert value == approx((1 - 1 / N) ** (N - 1) / N, rel=1e-6)


def test_error_and_reason():
    result = tb.solve(tb.nolips(3), tolerance=1e-40)
    assert result.status == "inaccurate"
    assert result.reason
    assert (result.value is None) == (result.error is None)
    assert result.value is None or abs(result.value - 1 / 3) <= result.error
    unbounded = tb.solve(tb.nolips(3, step=2))
    assert (unbounded.value, unbounded.error, unbounded.reason) == (None, None, None)

    problem = tb.to_sdp(tb.nolips(3).model)
    assert tb.sdp.solve(problem).reason is None
    assert tb.sdp.solve(problem, max_iterations=1).reason

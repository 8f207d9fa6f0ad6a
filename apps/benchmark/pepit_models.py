"""NoLips and IGA in PEPit, with the defaults of pep-nolips and pep-iga."""

import math

from PEPit import PEP
from PEPit.functions import ConvexFunction, SmoothConvexFunction, StronglyConvexFunction
from PEPit.primitive_steps import bregman_gradient_step


def nolips(n: int) -> PEP:
    problem = PEP()
    f = problem.declare_function(ConvexFunction, reuse_gradient=True)
    h = f + problem.declare_function(ConvexFunction, reuse_gradient=True)
    optimum = f.stationary_point()
    x = problem.set_initial_point()
    s, h_start = h.oracle(x)
    problem.set_initial_condition(h(optimum) - h_start - s * (optimum - x) <= 1)
    for _ in range(n):
        x, s, _ = bregman_gradient_step(f.gradient(x), s, h, 1)
    problem.set_performance_metric(f(x) - f(optimum))
    return problem


def iga(n: int) -> PEP:
    problem = PEP()
    f = problem.declare_function(SmoothConvexFunction, L=1)
    h = problem.declare_function(StronglyConvexFunction, mu=1, reuse_gradient=True)
    optimum = f.stationary_point()
    x = z = problem.set_initial_point()
    s, h_start = h.oracle(x)
    distance = h(optimum) - h_start - s * (optimum - x)
    problem.set_initial_condition(distance + f(x) - f(optimum) <= 1)
    t = 1.0
    for k in range(n):
        y = (1 - 1 / t) * x + z / t if k > 0 else x
        z, s, _ = bregman_gradient_step(f.gradient(y), s, h, t)
        x = (1 - 1 / t) * x + z / t
        t = (1 + math.sqrt(1 + 4 * t * t)) / 2
    problem.set_performance_metric(f(x) - f(optimum))
    return problem


MODELS = {"nolips": nolips, "iga": iga}

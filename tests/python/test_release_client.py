"""A client written against version 0.1.0. Every later version must pass it unchanged."""

from fractions import Fraction
from pathlib import Path

import numpy as np
from pytest import approx

import tightbound as tb
from tightbound import sdp

STORED = Path(__file__).parents[1] / "package" / "release"
NAMES = """
BregmanProximalStep Certificate Conditions Constraint ConstraintInfo EpsilonSubgradientStep Function
FunctionClass HardInstance InexactGradientStep InexactProximalStep Instance InstanceFunction
Iteration Kernel LinearOperator Method MethodInfo MixingMatrix Model Multiplier MultiplierTable
Partition Plot Point Progress Proof ProofTerm RelativePair Replay Result Sample Scalar TooLarge
Verdict __version__ affine block_smooth_convex block_smooth_convex_lmi boltzmann_shannon_kernel
bregman_divergence bregman_gradient_step bregman_proximal_step build_method burg_kernel certify
cocoercive cocoercive_strongly_monotone cocoercive_strongly_monotone_lmi consensus_step convex
convex_bounded_gradients convex_lipschitz convex_qg differentiable dot epsilon_subgradient_step
euclidean_kernel find_instance from_strictly_convex_function gradient_step iga indicator
inexact_gradient_step inexact_proximal_step interpolate line_search_step linear_minimization_step
linear_operator lipschitz lipschitz_strongly_monotone lipschitz_strongly_monotone_lmi list_methods
method_info monotone negatively_comonotone nolips nonexpansive plot_instance plot_rate
projection_step prove proximal_step quadratic quartic_kernel relatively_smooth
relatively_smooth_convex replay_nolips rsi_eb run_iga run_nolips sdp shifted_minimization_step
skew_symmetric_linear smooth smooth_convex smooth_convex_bounded_gradients smooth_convex_lipschitz
smooth_lojasiewicz smooth_lojasiewicz_lmi smooth_pair smooth_strongly_convex solve squared_norm
strongly_convex strongly_convex_bounded_domain strongly_monotone support_function symmetric_linear
to_fraction to_sdp verify
"""


def test_every_public_name_is_there():
    assert set(NAMES.split()) <= set(tb.__all__) <= set(dir(tb))


def test_a_model_and_its_result():
    model = tb.Model()
    f = model.function(tb.smooth_strongly_convex(mu=0, L=1), name="f")
    optimum, x = f.minimizer(), model.point("x0")
    model.require((x - optimum) ** 2 <= 1, "radius")
    for _ in range(2):
        x = tb.gradient_step(f, x, Fraction(1))
    model.measure(f(x) - f(optimum))
    rounds = []
    result = tb.solve(
        model,
        tolerance=1e-8,
        threads=1,
        time_limit=600,
        max_memory=1e9,
        all_constraints=True,
        disable_if=lambda constraint: constraint.name == "none",
        callback=lambda now: rounds.append(now.round),
        progress=False,
    )
    assert (result.status, result.upper_bound_only, rounds[0]) == ("optimal", False, 1)
    assert [result.value, result.primal_value, result.evaluate(f(x) - f(optimum))] == approx(
        [0.1] * 3
    )
    assert result.multiplier("radius") == approx(0.1, rel=1e-3)
    assert len(result.multiplier_table(f).points) == 4
    assert tb.solve(model, disabled=["radius"]).status == "unbounded"
    assert sdp.solve(tb.to_sdp(model)).primal_value == approx(0.1)


def test_methods_proofs_and_instances(tmp_path):
    method = tb.nolips(3, L=1, metric="value", constrained=False)
    result = tb.solve(method)
    assert result.value == approx(method.theory) == tb.prove(result).bound
    assert tb.verify(tb.certify(result).json).bound == Fraction(1, 3)
    tb.plot_instance(tb.find_instance(result), "title").save(tmp_path / "plot.svg")
    assert "<svg" in (tmp_path / "plot.svg").read_text()
    assert tb.solve(tb.iga(5, function_class="smooth")).value == approx(0.0667408059)
    assert tb.solve(tb.build_method("gradient-descent", N=3, L=1)).value == approx(1 / 14)
    hard = tb.HardInstance(4, 0.01)
    assert hard.ratio(tb.run_iga(hard.objective, hard.kernel, hard.start, 1, 4)[-1]) >= hard.bound


def test_the_solver(tmp_path):
    problem = sdp.from_arrays(np.array([[2, 1], [1, 2]]), [np.eye(2)], [1], goal="maximize")
    sdp.write_sdpa(problem, tmp_path / "p.dat-s")
    result = sdp.solve(sdp.read_sdpa(tmp_path / "p.dat-s"), presolve=False, max_iterations=100)
    assert [result.primal_value, result.dual_value, *result.multipliers] == approx([3] * 3)
    assert result.blocks[0] == approx(np.full((2, 2), 0.5), abs=1e-4)


def test_stored_files():
    assert tb.verify((STORED / "certificate.json").read_text()).bound == Fraction(1, 3)
    instance = tb.Instance.from_json((STORED / "instance.json").read_text())
    assert instance.function("f").x.shape == (5, 1)
    assert tb.replay_nolips(instance, 1, 3).value_ratio > 0.33

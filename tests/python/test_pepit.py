import re
import runpy
import warnings
from pathlib import Path

import numpy as np
import PEPit
import pytest
from PEPit.functions import SmoothConvexFunction
from PEPit.operators import SymmetricLinearOperator
from pytest import approx

from tightbound.pepit import SolveWarning

pytestmark = pytest.mark.filterwarnings("error::tightbound.pepit.SolveWarning")

# The folders of PEPit's examples, by the prefix that their problems have in the reference data.
FAMILIES = {
    "adaptive": "adaptive_methods",
    "composite": "composite_convex_minimization",
    "continuous": "continuous_time_models",
    "convex": "unconstrained_convex_minimization",
    "fixedpoint": "fixed_point_problems",
    "inexactprox": "inexact_proximal_methods",
    "lowdim": "low_dimensional_worst_cases_scenarios",
    "monotone": "monotone_inclusions_variational_inequalities",
    "nonconvex": "nonconvex_optimization",
    "online": "online_learning",
    "potential": "potential_functions",
    "stochastic": "stochastic_and_randomized_convex_minimization",
    "tutorial": "tutorials",
}
EXAMPLES = {
    f"{prefix}_{path.stem}": path
    for prefix, folder in FAMILIES.items()
    for path in sorted((Path(PEPit.__file__).parent / "examples" / folder).glob("[a-z]*.py"))
}


def gradient_descent(steps, radius=1):
    problem = PEPit.PEP()
    f = problem.declare_function(SmoothConvexFunction, L=1)
    xs = f.stationary_point()
    x = x0 = problem.set_initial_point()
    start = (x0 - xs) ** 2 <= radius
    problem.set_initial_condition(start)
    for _ in range(steps):
        x = x - f.gradient(x)
    problem.set_performance_metric(f(x) - f(xs))
    return problem, f, start


def solve(problem, **options):
    return problem.solve(wrapper="tightbound", **{"verbose": 0} | options)


def proof_error(log):
    """What PEPit finds when it rebuilds the proof from our multipliers."""
    found = re.search(r"reconstituted(?: up to an error of (\S+))?", log)
    return float(found[1] or 0)


@pytest.mark.parametrize("steps", [2, 20])
def test_value_instance_and_multipliers(steps, capsys):
    problem, f, start = gradient_descent(steps)
    value = solve(problem, verbose=1)
    assert problem.wrapper_name == "tightbound"
    assert value == approx(1 / (4 * steps + 2), rel=1e-7) == start.eval_dual()
    assert max(c.eval() for c in f.list_of_class_constraints) < 1e-7
    assert f.get_class_constraints_duals()["smoothness_convexity"].min(axis=None) >= 0
    assert np.linalg.eigvalsh(problem.residual)[0] > -1e-7
    assert proof_error(capsys.readouterr().out) < 1e-6


def test_large_problems_use_the_working_set():
    problem, _, _ = gradient_descent(30)
    assert solve(problem) == approx(1 / 122, rel=1e-7)
    assert problem.wrapper.result.constraints_used < problem.wrapper.result.constraints / 2


def test_a_class_that_departs_from_its_rule_is_solved_as_it_stands():
    class Halved(SmoothConvexFunction):
        def add_class_constraints(self):
            self.L = 0.5
            super().add_class_constraints()
            self.L = 1

    problem = PEPit.PEP()
    f = problem.declare_function(Halved, L=1)
    xs, x0 = f.stationary_point(), problem.set_initial_point()
    problem.set_initial_condition((x0 - xs) ** 2 <= 1)
    problem.set_performance_metric(f(x0) - f(xs))
    assert solve(problem) == approx(1 / 4)


def test_lmi_and_equality_multipliers(capsys):
    problem = PEPit.PEP()
    x, t = problem.set_initial_point(), PEPit.Expression()
    norm = x**2 == 4
    problem.add_constraint(norm)
    lmi = problem.add_psd_matrix([[x**2, t], [t, 1]])
    problem.set_performance_metric(t)
    assert solve(problem, verbose=1) == approx(2)
    assert norm.eval_dual() == approx(1 / 4, abs=1e-4)
    assert lmi.eval_dual() == approx(np.array([[1 / 4, -1 / 2], [-1 / 2, 1]]), abs=1e-4)
    assert proof_error(capsys.readouterr().out) < 1e-6


def test_an_lmi_makes_its_entries_symmetric():
    problem = PEPit.PEP()
    x, t = problem.set_initial_point(), PEPit.Expression()
    problem.add_psd_matrix([[4, t], [x**2 * -1 + 1, 4]])
    problem.set_performance_metric(t)
    assert solve(problem) == approx(1)

    problem = PEPit.PEP()
    matrix = problem.declare_function(SymmetricLinearOperator, mu=0.5, L=2)
    x = problem.set_initial_point()
    problem.set_initial_condition(x**2 <= 1)
    problem.set_performance_metric(x * matrix.gradient(matrix.gradient(x)))
    assert solve(problem) == approx(4)
    assert np.linalg.eigvalsh(problem.residual)[0] > -1e-6


def test_repeated_and_deactivated_constraints():
    problem, _, start = gradient_descent(1)
    problem.add_constraint(start)
    assert solve(problem) == approx(1 / 6)
    start.deactivate()
    assert solve(problem) is None
    assert problem.wrapper.result.status == "unbounded"


@pytest.mark.parametrize("heuristic", ["trace", "logdet2"])
def test_dimension_reduction(heuristic):
    problem, _, _ = gradient_descent(3)
    value = solve(problem, dimension_reduction_heuristic=heuristic, return_primal_or_dual="primal")
    assert value == approx(1 / 14, abs=1.01e-4)
    assert np.linalg.matrix_rank(problem.G_value, tol=1e-5) == 1


def test_a_failed_heuristic_changes_neither_status_nor_value(capsys):
    problem, _, _ = gradient_descent(3)

    def during_the_first_solve(_):
        return problem.wrapper.result is None

    with pytest.warns(UserWarning, match="not affected"):
        value = solve(
            problem,
            verbose=1,
            dimension_reduction_heuristic="trace",
            callback=during_the_first_solve,
        )
    assert value == approx(1 / 14, rel=1e-7)
    assert set(re.findall(r"Solver status: (\w+)", capsys.readouterr().out)) == {"optimal"}


def test_every_inconclusive_solve_warns():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for _ in range(2):
            solve(gradient_descent(3)[0], callback=lambda progress: progress.iteration.number < 6)
    assert [(w.category, w.filename) for w in caught] == [(SolveWarning, __file__)] * 2
    with pytest.warns(SolveWarning, match="limit"):
        solve(gradient_descent(3)[0], time_limit=1e-9)
    problem = gradient_descent(3)[0]
    with pytest.warns(SolveWarning, match="inaccurate") as caught:
        solve(problem, tolerance=1e-40)
    assert problem.wrapper.result.reason in str(caught[0].message)
    with pytest.warns(SolveWarning, match="infeasible"):
        assert solve(gradient_descent(1, radius=-1)[0]) is None


def test_options_of_other_solvers_are_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="MOSEK"):
        assert solve(gradient_descent(1)[0], solver="MOSEK") == approx(1 / 6)
    with pytest.raises(TypeError, match="eps_abs"):
        solve(gradient_descent(1)[0], eps_abs=1e-9)


@pytest.mark.reference
def test_no_example_is_left_out(expected_values):
    assert EXAMPLES.keys() == expected_values.keys()


@pytest.mark.reference
@pytest.mark.parametrize("name", EXAMPLES)
def test_example(name, expected_values, monkeypatch):
    original, solved = PEPit.PEP.solve, []

    def solve_with_tightbound(problem, **options):
        solved.append((problem, original(problem, **options | {"wrapper": "tightbound"})))
        return solved[-1][1]

    monkeypatch.setattr(PEPit.PEP, "solve", solve_with_tightbound)
    runpy.run_path(str(EXAMPLES[name]), run_name="__main__")
    problem, value = solved[0]
    expected = expected_values[name]
    assert problem.wrapper.result.status == "optimal"
    assert value == approx(expected, rel=1e-6, abs=0 if expected else 1e-6)
    assert problem.objective.eval() == approx(expected, abs=1.01e-4)

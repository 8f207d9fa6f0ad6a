"""A back end for PEPit 0.5. Importing this module registers it:

    import tightbound.pepit
    problem.solve(wrapper="tightbound")

Further arguments of `solve` are those of tightbound.solve, such as `tolerance` and `time_limit`.
Afterwards `problem.wrapper.result` is the tightbound.Result of the worst-case solve.
"""

import sys
import warnings
from collections import defaultdict
from typing import Any

import numpy as np

try:
    from PEPit.wrapper import Wrapper
    from PEPit.wrappers import WRAPPERS
except ImportError as error:
    raise ImportError("tightbound.pepit needs PEPit: pip install 'PEPit>=0.5,<0.6'") from error

from tightbound import _core
from tightbound._display import describe_round
from tightbound._solve import DEFAULT_TOLERANCE, solve
from tightbound.pepit._form import Array, Form
from tightbound.pepit._translation import Translation

__all__ = ["SolveWarning", "TightboundWrapper"]

# Up to this many, one solve with all constraints is quicker than a few with a working set.
_FEW_CONSTRAINTS = 600


class SolveWarning(UserWarning):
    """What PEPit returns is not a worst case that was solved to the tolerance."""


def _warn(message: str, category: type[Warning] = SolveWarning) -> None:
    """Warn at the user's call of solve, every time: in a sweep each solve needs its own warning."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__") in (__name__, "PEPit.pep"):
        frame = frame.f_back
    warnings.warn_explicit(message, category, frame.f_code.co_filename, frame.f_lineno)


def _shared_among_repeats(constraints: list[Any], duals: list[Any]) -> list[Any]:
    """PEPit counts a constraint as often as it was added, but keeps one multiplier for it."""
    groups = defaultdict(list)
    for constraint, dual in zip(constraints, duals, strict=True):
        groups[id(constraint)].append(dual)
    return [sum(group) / len(group) for group in (groups[id(c)] for c in constraints)]


class TightboundWrapper(Wrapper):
    """PEPit's `Wrapper` for Tightbound. PEPit makes one for each solve.

    Attributes:
        result: The outcome of the worst-case solve, before any dimension reduction.
    """

    def __init__(self, verbose: int = 1) -> None:
        super().__init__(verbose=verbose)
        self.solver_name = "Tightbound"
        self.result: _core.Result | None = None
        self._constraints: list[Any] = []
        self._lmis: list[Any] = []
        self._least_value = 0.0
        self._gram_weight: Array | None = None

    def check_license(self) -> bool:
        """There is none to check, so PEPit never turns to another solver."""
        return True

    def set_main_variables(self) -> None:
        """The variables are made with the model, once all constraints are known."""

    def send_constraint_to_solver(self, constraint: Any) -> None:
        self._constraints.append(constraint)

    def send_lmi_constraint_to_solver(self, psd_matrix: Any) -> None:
        self._lmis.append(psd_matrix)

    def generate_problem(self, objective: Any) -> _core.Model:
        self._list_of_constraints_sent_to_solver = self._constraints + self._lmis
        self.objective = objective
        self._translation = Translation(self._constraints, self._lmis)
        self.prob = model = self._translation.model
        model.measure(self._translation.scalar(Form.of(objective)))
        return model

    def prepare_heuristic(self, wc_value: float, tol_dimension_reduction: float) -> None:
        self._least_value = wc_value - tol_dimension_reduction

    def heuristic(self, weight: Array) -> None:
        self._gram_weight = weight

    def solve(self, solver: str | None = None, **options: Any) -> tuple[str, str, float | None]:
        """Returns the worst case's status, the solver's name, and what the instance attains."""
        if self.result is None and solver is not None and str(solver).lower() != "tightbound":
            _warn(
                f"solver={solver!r} is ignored: this back end always runs Tightbound", UserWarning
            )
        options.setdefault("tolerance", DEFAULT_TOLERANCE)
        options.setdefault("all_constraints", len(self._constraints) <= _FEW_CONSTRAINTS)
        if self.verbose > 1:
            options.setdefault(
                "callback", lambda state: print("(Tightbound)", describe_round(state))
            )
        if self._gram_weight is None:
            self._solve_worst_case(options)
        else:
            self._reduce_dimension(self._gram_weight, options)
        assert self.result is not None
        value = None if self.optimal_F is None else float(self.optimal_F[self.objective.counter])
        return self.result.status, self.solver_name, value

    def _solve_worst_case(self, options: dict[str, Any]) -> None:
        self.result = result = solve(self._translation.model, **options)
        has_numbers = result.value is not None and result.primal_value is not None
        if has_numbers:
            self.optimal_G, self.optimal_F = self._translation.primal(result)
        if result.status == "infeasible":
            _warn("Tightbound found the problem infeasible: no instance meets its constraints")
        elif result.status not in ("optimal", "unbounded"):
            outcome = (
                f"The number returned may be wrong by {result.error:.2g}"
                if has_numbers
                else "None is returned, which does not show that the problem is unbounded"
            )
            _warn(
                f"Tightbound ended with the inconclusive status '{result.status}': "
                f"{result.reason}. {outcome}"
            )

    def _reduce_dimension(self, weight: Array, options: dict[str, Any]) -> None:
        """Minimise <weight, Gram matrix> among the instances that are nearly the worst."""
        translation = Translation(self._constraints, self._lmis)
        model = translation.model
        model.require(translation.scalar(Form.of(self.objective)) >= self._least_value)
        products = [(i, j, -float(entry)) for (i, j), entry in np.ndenumerate(weight) if entry]
        model.measure(translation.scalar(Form(products=products)))
        result = solve(model, **options)
        # The weight is only a heuristic, so any instance that meets the constraints will do.
        violation = np.inf if result.max_violation is None else result.max_violation
        is_feasible = violation <= options["tolerance"] * abs(self._least_value)
        if result.status == "optimal" or (result.primal_value is not None and is_feasible):
            self.optimal_G, self.optimal_F = translation.primal(result)
        else:
            _warn(
                f"a dimension-reduction solve ended with the status '{result.status}', so the "
                "instance from before it is kept; the worst-case value is not affected",
                UserWarning,
            )

    def _recover_dual_values(self) -> tuple[list[Any], Array]:
        assert self.result is not None
        weights, matrices, residual = self._translation.dual(self.result)
        duals: list[Any] = list(weights)
        for lmi, matrix in zip(self._lmis, matrices, strict=True):
            lmi.entries_dual_variable_value = matrix
            # PEPit sums its bound from these, so the skew part stays if it weighs on a constant.
            constants = np.vectorize(lambda e: Form.of(e).constant)(lmi.matrix_of_expressions)
            is_symmetric = np.array_equal(constants, constants.T)
            duals.append((matrix + matrix.T) / 2 if is_symmetric else matrix)
        return [
            residual,
            *_shared_among_repeats(self._list_of_constraints_sent_to_solver, duals),
        ], residual


WRAPPERS["tightbound"] = TightboundWrapper

"""with_pepit.py CASE N scs|clarabel|tightbound: solves with that solver's default settings."""

import importlib
import json
import sys
import time
from typing import Any

from PEPit import PEP
from PEPit.wrappers import WRAPPERS
from pepit_models import MODELS


def solve_with_cvxpy(problem: PEP, solver: str) -> dict[str, Any]:
    """The solver's time is its own figure, without CVXPY's compilation."""
    value = problem.solve(verbose=0, solver=solver.upper())
    compiled = problem.wrapper.prob
    times = compiled.solver_stats
    seconds = times.solve_time + (times.setup_time or 0)
    return {"status": compiled.status, "value": value, "seconds": seconds}


def solve_with_tightbound(problem: PEP) -> dict[str, Any]:
    """The solver's time is that of the back end's whole solve call."""
    importlib.import_module("tightbound.pepit")
    back_end = WRAPPERS["tightbound"]
    untimed = back_end.solve
    record: dict[str, Any] = {}

    def timed(wrapper: object, **options: object) -> object:
        start = time.perf_counter()
        outcome = untimed(wrapper, **options)
        record.update(status=outcome[0], seconds=time.perf_counter() - start)
        return outcome

    back_end.solve = timed
    record["value"] = problem.solve(verbose=0, wrapper="tightbound")
    return record


def main() -> None:
    case, n, solver = sys.argv[1:]
    problem = MODELS[case](int(n))
    if solver == "tightbound":
        print(json.dumps(solve_with_tightbound(problem)))
    else:
        print(json.dumps(solve_with_cvxpy(problem, solver)))


if __name__ == "__main__":
    main()

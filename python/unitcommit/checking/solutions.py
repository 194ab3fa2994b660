"""The public check."""

from __future__ import annotations

import math
from collections.abc import Mapping
from os import PathLike
from typing import Any

from unitcommit.checking.audit import Audit, Schedule, Violation, check_claims
from unitcommit.errors import InputError
from unitcommit.io.solution_json import load_solution
from unitcommit.model.problem import Problem, require_problem
from unitcommit.result import Result


def check(
    problem: Problem, solution: Result | Mapping[str, Any] | str | PathLike[str]
) -> list[Violation]:
    """Every rule that a result, a solution file or its contents breaks. Empty if none."""
    require_problem(problem)
    return audit_solution(problem, solution)[1]


def audit_solution(
    problem: Problem, solution: Result | Mapping[str, Any] | str | PathLike[str]
) -> tuple[float, list[Violation]]:
    """The true cost, and the violations."""
    cost: float | None
    if isinstance(solution, Result):
        schedule = Schedule(
            solution.commitment, solution.power, solution.renewable_power, solution.shed
        )
        shapes = ((len(problem.units), problem.periods), (len(problem.renewables), problem.periods))
        if (schedule.power.shape, schedule.renewable_power.shape) != shapes:
            raise InputError("belongs to a problem of another size", "solution")
        cost = solution.total_cost if math.isfinite(solution.total_cost) else None
        bound, faults = solution.lower_bound, list[Violation]()
    else:
        schedule, cost, bound, faults = load_solution(problem, solution)
    if faults:
        return math.nan, faults
    audit = Audit(problem, schedule)
    claims = check_claims(audit.total_cost, not audit.violations, cost, bound)
    return audit.total_cost, audit.violations + claims

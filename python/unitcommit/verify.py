"""The public check."""

from __future__ import annotations

import math
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from unitcommit.checking.audit import Audit, check_claims
from unitcommit.checking.findings import RELATIVE_TOLERANCE, TOLERANCE_MW, Violation
from unitcommit.errors import InputError
from unitcommit.io.solution_json import load_solution, solution_document
from unitcommit.model.problem import Problem, require_problem
from unitcommit.model.problem_data import load_by_bus
from unitcommit.result import Result
from unitcommit.result_data import schedule_of


def check(
    problem: Problem, solution: Result | Mapping[str, Any] | str | PathLike[str]
) -> list[Violation]:
    """Every rule that a result, a solution file or its contents breaks. Empty if none."""
    require_problem(problem)
    return audit_solution(problem, solution)[1]


def _shape(problem: Problem) -> list[int]:
    """Buses count only where the solution must say what each sheds."""
    parts = (problem.units, problem.renewables, problem.storage, problem.links)
    return [
        problem.periods,
        *map(len, parts),
        len(problem.buses) if problem.shed_price is not None else 0,
    ]


def _is_in_another_order(solved: Problem, problem: Problem) -> bool:
    for field in ("units", "renewables", "storage", "links", "lines", "buses"):
        one, other = (
            [getattr(item, "name", item) for item in getattr(own, field)]
            for own in (solved, problem)
        )
        if one != other and sorted(one) == sorted(other):
            return True
    return False


def audit_solution(
    problem: Problem, solution: Result | Mapping[str, Any] | str | PathLike[str]
) -> tuple[float, list[Violation]]:
    """The true cost, and the violations."""
    cost: float | None
    if isinstance(solution, Result) and _is_in_another_order(solution.problem, problem):
        solution = solution_document(solution)
    if isinstance(solution, Result):
        schedule, flows = schedule_of(solution), solution.line_flows
        if _shape(solution.problem) != _shape(problem):
            raise InputError("belongs to a problem of another size", "solution")
        cost = solution.total_cost if math.isfinite(solution.total_cost) else None
        bound, faults = solution.lower_bound, list[Violation]()
    else:
        schedule, cost, bound, faults, flows = load_solution(problem, solution)
    if faults:
        return math.nan, faults
    audit = Audit(problem, schedule)
    if flows.shape == audit.line_flows.shape and flows.size:
        slack = TOLERANCE_MW + RELATIVE_TOLERANCE * np.abs(load_by_bus(problem)).sum(axis=0)
        names = [line.name for line in problem.lines]
        audit.limit(
            "the stated flow differs from the true one",
            np.abs(flows - audit.line_flows),
            names,
            10 * slack,
        )
    claims = check_claims(audit.total_cost, not audit.violations, cost, bound)
    return audit.total_cost, audit.violations + claims

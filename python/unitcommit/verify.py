"""The public check."""

from __future__ import annotations

import math
from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from unitcommit.checking.audit import Audit, check_claims
from unitcommit.checking.findings import RELATIVE_TOLERANCE, TOLERANCE_MW, Schedule, Violation
from unitcommit.checking.sharing import check_sharing, placed_in
from unitcommit.errors import InputError, in_scenario, located
from unitcommit.io.json_text import mapping
from unitcommit.io.solution_json import load_document, load_shared, load_solution, solution_document
from unitcommit.model.problem import Problem, require_problem
from unitcommit.model.problem_data import load_by_bus, probabilities_of
from unitcommit.model.risk import objective
from unitcommit.model.values import Floats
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


def _audit_scenarios(
    problem: Problem, solution: Result | Mapping[str, Any] | str | PathLike[str]
) -> tuple[float, list[Violation]]:
    if isinstance(solution, Result):
        solution = solution_document(solution)
    is_file = not isinstance(solution, Mapping)
    document = dict(solution) if isinstance(solution, Mapping) else load_document(solution)
    with located(file=str(solution) if is_file else ""):
        shared, cost, bound, faults = load_shared(problem, document)
        parts, costs = mapping(document.get("scenarios"), "scenarios"), []
        for name in sorted(parts.keys() ^ problem.scenarios.keys()):
            faults.append(Violation("is in only one of the case and the solution", scenario=name))
        for name, (_, own) in problem.scenarios.items() if not faults else ():
            with in_scenario(name):
                part = mapping(parts[name], "") | {"lower_bound": None}
                stored = load_solution(own, part)
            true_cost, found = _audit(own, *stored)
            found += [] if stored.faults else check_sharing(own, shared, stored.schedule.commitment)
            costs.append(true_cost)
            faults += placed_in(name, found)
    if not costs or any(map(math.isnan, costs)):
        return math.nan, faults
    true_cost = objective(costs, probabilities_of(problem), problem.risk)
    return true_cost, faults + check_claims(true_cost, not faults, cost, bound)


def audit_solution(
    problem: Problem, solution: Result | Mapping[str, Any] | str | PathLike[str]
) -> tuple[float, list[Violation]]:
    """The true cost, and the violations."""
    if problem.scenarios:
        return _audit_scenarios(problem, solution)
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
    return _audit(problem, schedule, cost, bound, faults, flows)


def _audit(
    problem: Problem,
    schedule: Schedule,
    cost: float | None,
    bound: float | None,
    faults: list[Violation],
    flows: Floats,
) -> tuple[float, list[Violation]]:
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

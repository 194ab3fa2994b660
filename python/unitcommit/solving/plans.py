"""What a given commitment of the slow units costs over scenarios."""

from __future__ import annotations

import dataclasses
import math
import time
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from unitcommit.checking.sharing import check_sharing
from unitcommit.errors import InputError, in_scenario
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem, require_problem
from unitcommit.model.problem_data import (
    SharedUnits,
    fixed_status,
    fleet_of,
    grid_of,
    shared_units,
    unit_matrix,
)
from unitcommit.result import Result
from unitcommit.solving.joint_result import combined
from unitcommit.solving.many import solve_many
from unitcommit.solving.results import Failure

if TYPE_CHECKING:
    from concurrent.futures import Executor


def plan_matrix(problem: Problem, plan: Any) -> Any:
    if isinstance(plan, Result):
        plan = dict(zip(fleet_of(plan.problem).names, plan.commitment, strict=True))
    return unit_matrix(problem, plan, "plan")


def committed(problem: Problem, plan: Any) -> Problem:
    """Its slow units follow the plan, wherever the case leaves them free."""
    fixed = fixed_status(problem)
    rows = np.where(np.isin(fixed, (0, 1)), fixed, plan).tolist()
    units = [
        amended(unit, fixed_status=tuple(row)) if is_shared else unit
        for unit, row, is_shared in zip(problem.units, rows, shared_units(problem), strict=True)
    ]
    return problem.replace(units=units, reserve=problem.reserve, hourly=False)


def evaluate_plan(
    plan: Result | ArrayLike,
    problem: Problem,
    *,
    seed: int = 1,
    threads: int | None = None,
    executor: Executor | None = None,
) -> Result:
    """Keep the plan's commitment of the slow units, and decide all else in each scenario.

    `plan` is a result, or units by periods. The result is like that of `solve`, with no bound.
    """
    began = time.perf_counter()
    require_problem(problem)
    if not problem.scenarios:
        raise InputError("has no scenarios; add them by with_scenarios", "problem")
    plan = plan_matrix(problem, plan)
    scenarios = {name: own.problem for name, own in problem.scenarios.items()}
    fleets: dict[int, SharedUnits] = {}  # scenarios with the same units go on sharing them

    def following(own: Problem) -> Problem:
        if (key := id(fleet_of(own))) not in fleets:
            fleets[key] = SharedUnits(fleet_of(committed(own, plan)), grid_of(own))
        return own.replace(units=fleets[key], reserve=own.reserve, hourly=False)

    solved = solve_many(
        [*map(following, scenarios.values())], seed=seed, threads=threads, executor=executor
    )
    results = {}
    for (name, own), result in zip(scenarios.items(), solved, strict=True):
        if isinstance(result, Failure):
            with in_scenario(name):
                raise InputError(result.error)
        strays = check_sharing(own, plan, result.commitment)
        kept = result.feasible and not strays
        results[name] = dataclasses.replace(
            result,
            problem=own,
            status="feasible" if kept else "unknown",
            total_cost=result.total_cost if kept else math.inf,
            lower_bound=None,
            bound_history=[],
            violations=(*result.violations, *strays),
        )
    return combined(problem, results, _UNSEARCHED, began)


_UNSEARCHED: dict[str, Any] = {
    **dict.fromkeys(("proved_infeasible", "limited_by_rounding", "feasible"), False),
    "bound": -math.inf,
    "history": [],
    "stop_reason": "complete",
    "generations": 0,
}

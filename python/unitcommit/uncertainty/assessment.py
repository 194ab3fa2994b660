"""Was it worth planning for the scenarios?"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from unitcommit.errors import InputError
from unitcommit.model.changes import Changes, as_arguments, differences
from unitcommit.model.problem import Problem, without_scenarios
from unitcommit.model.problem_data import probabilities_of
from unitcommit.model.risk import objective
from unitcommit.result import Result
from unitcommit.solving.many import solve_many
from unitcommit.solving.plans import evaluate_plan
from unitcommit.solving.results import Results
from unitcommit.solving.single import solve

if TYPE_CHECKING:
    from concurrent.futures import Executor

# A mean of these would be no valid value, so the case's own stands.
_NOT_AVERAGED = ("forced_outages", "fixed_status", "cost_curve", "startup_cost", "terms", "offers")


@dataclass(frozen=True)
class Assessment:
    """Both figures compare searched schedules, so each is as exact as their gaps.

    `saving` is what the plan for the mean costs more, and is infinite if that plan fails in some
    scenario. `foresight` is what knowing the scenario beforehand would save.
    """

    saving: float
    foresight: float
    mean_plan: Result | None = field(repr=False)  # over the scenarios; None if the mean has none
    foreseen: Results = field(repr=False)  # each scenario, solved alone


def assess(
    result: Result, *, threads: int | None = None, executor: Executor | None = None
) -> Assessment:
    """Set a result with scenarios beside a plan for their mean, and beside perfect foresight."""
    if not isinstance(result, Result) or not result.scenarios or not result.feasible:
        raise InputError("must be a feasible result with scenarios", "result")
    problem = result.problem
    where: dict[str, Any] = {"seed": result.seed, "threads": threads, "executor": executor}
    planned = solve(mean_problem(problem), seed=result.seed, threads=threads)
    mean_plan = evaluate_plan(planned, problem, **where) if planned.feasible else None
    foreseen = solve_many(problem, **where)
    # A scenario's part of the result is a schedule for it alone, too.
    least = np.minimum(foreseen.total_cost, [own.total_cost for own in result.scenarios.values()])
    return Assessment(
        (mean_plan.total_cost if mean_plan else math.inf) - result.total_cost,
        max(
            0.0, result.total_cost - objective(list(least), probabilities_of(problem), problem.risk)
        ),
        mean_plan,
        foreseen,
    )


def mean_problem(problem: Problem) -> Problem:
    base, chances = without_scenarios(problem), probabilities_of(problem)
    changes = [differences(base, own.problem) for own in problem.scenarios.values()]
    usual: Changes = {}
    for own, scenario in zip(changes, problem.scenarios.values(), strict=True):
        if own.keys() - usual.keys():
            usual |= differences(scenario.problem, base)
    means: Changes = {}
    for key, value in usual.items():
        given: list[Any] = [own.get(key, value) for own in changes]
        if key[2] not in _NOT_AVERAGED and all(map(_is_figures, given)):
            mean = np.average(np.broadcast_arrays(*given), axis=0, weights=chances)
            means[key] = mean.tolist()
    return base.replace(hourly=False, **as_arguments(base, means))


def _is_figures(value: Any) -> bool:
    figures = value if isinstance(value, tuple) else (value,)
    return bool(figures) and all(isinstance(own, float) for own in figures)

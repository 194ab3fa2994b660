"""A few scenarios that stand for many, by the forward selection of Heitsch and Römisch (2003)."""

from __future__ import annotations

import numpy as np

from unitcommit.errors import InputError
from unitcommit.model import values
from unitcommit.model.items import stacked
from unitcommit.model.problem import Problem, require_problem
from unitcommit.model.problem_data import (
    fixed_status,
    probabilities_of,
    renewable_series,
    total_load,
)
from unitcommit.model.values import Floats

MOST_CANDIDATES = 1000


def reduce_scenarios(problem: Problem, count: int) -> Problem:
    """Keep `count` scenarios, each with the probability of those that it is nearest to.

    Scenarios are compared by what they leave for the units in service to meet: load and reserve,
    less renewables and inflows, plus the capacity that is out. The one with the highest peak of
    that is kept, and from four on, so is the one with the lowest trough.
    """
    require_problem(problem)
    count = values.whole(count, "count", 1)
    if not problem.scenarios:
        raise InputError("has no scenarios; add them by with_scenarios", "problem")
    names, chances = list(problem.scenarios), np.array(probabilities_of(problem))
    if count >= len(names):
        return problem.replace()
    needs = np.array([_need(own.problem) for own in problem.scenarios.values()])
    tails = [int(needs.max(axis=1).argmax()), int(needs.min(axis=1).argmin())]
    tails = tails[: (count > 1) + (count > 3)]
    spaced = np.linspace(0, len(names) - 1, max(count, min(len(names), MOST_CANDIDATES)))
    candidates = np.union1d(spaced.astype(int), tails).astype(int)
    distances = np.array([np.linalg.norm(needs - needs[at], axis=1) for at in candidates])
    kept = list(dict.fromkeys(np.searchsorted(candidates, tails).tolist()))
    nearest = distances[kept].min(axis=0, initial=np.inf)
    while len(kept) < count:
        left = np.minimum(distances, nearest) @ chances
        left[kept] = np.inf
        kept.append(int(left.argmin()))
        nearest = np.minimum(nearest, distances[kept[-1]])
    kept.sort()
    owners = distances[kept].argmin(axis=0)
    owners[candidates[kept]] = range(count)
    shares = np.bincount(owners, chances)
    return problem.with_scenarios(
        {names[at]: problem.scenarios[names[at]].problem for at in candidates[kept]},
        probabilities=shares / shares.sum(),
    )


def _need(problem: Problem) -> Floats:
    out = stacked(problem.units, "p_max", problem.periods) * (fixed_status(problem) == 0)
    free = renewable_series(problem, "p_max"), stacked(problem.storage, "inflow", problem.periods)
    need = total_load(problem) + problem.reserve + out.sum(axis=0)
    return np.asarray(need - sum(own.sum(axis=0) for own in free))

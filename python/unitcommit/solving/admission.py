"""What a solve refuses, and what it warns of."""

from __future__ import annotations

import warnings

import numpy as np

from unitcommit.checking.suspects import suspect_data
from unitcommit.errors import DataWarning, InputError, listed, shown
from unitcommit.model.limits import check_solvable
from unitcommit.model.problem import Problem, require_problem
from unitcommit.model.problem_data import extensions
from unitcommit.model.unit import Unit
from unitcommit.solving.request import Request

MOST_WARNINGS = 10


def warn_of_suspects(problem: Problem) -> None:
    suspects = suspect_data(problem)
    if len(suspects) > MOST_WARNINGS:
        rest = len(suspects) - MOST_WARNINGS
        suspects[MOST_WARNINGS:] = [
            f"{rest} more things look suspect; `unitcommit inspect` lists them"
        ]
    for suspect in suspects:
        warnings.warn(suspect, DataWarning, stacklevel=4)


def admit(problem: Problem, request: Request, warn: bool = True) -> None:
    """Refuse what the method cannot honour, and warn of suspect data."""
    require_problem(problem)
    check_solvable(problem.periods)
    if warn:
        warn_of_suspects(problem)
    if request.method in ("ide", "bb"):
        return
    refusal = f"method {request.method} cannot honour {{}}; use ide or bb"
    if request.start is not None:
        raise InputError(refusal.format("a warm start"), "start")
    if problem.crew_limits:
        raise InputError(refusal.format("crew limits"), "crew_limits")
    if used := [
        field for field in extensions(problem) if field not in ("quick_start", "hours_to_failure")
    ]:
        named = ["a network" if field == "buses" else field.replace("_", " ") for field in used]
        if problem.constraints:
            named[used.index("constraints")] += (
                f" ({listed([own.name for own in problem.constraints])})"
            )
        raise InputError(refusal.format(" or ".join(named)), ", ".join(used))
    for unit in problem.units:
        if _has_binding_ramps(unit):
            raise InputError(refusal.format("ramp limits"), item=f"unit {shown(unit.name)}")


def _has_binding_ramps(unit: Unit) -> bool:
    low, high = float(np.min(unit.p_min)), float(np.max(unit.p_max))
    limits = (
        (unit.ramp_up, high - low),
        (unit.ramp_down, high - low),
        (unit.startup_limit, high),
        (unit.shutdown_limit, high),
    )
    return max(unit.startup_floor, unit.shutdown_floor) > low or any(
        limit is not None and limit < needed - 1e-6 for limit, needed in limits
    )

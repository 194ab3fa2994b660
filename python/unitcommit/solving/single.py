"""Solving one problem."""

from __future__ import annotations

import dataclasses
import time
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from unitcommit import _core
from unitcommit.checking.suspects import stuck_units
from unitcommit.errors import DataWarning, InputError, Interrupted, shown
from unitcommit.model.problem import Problem, fleet_of, require_problem
from unitcommit.model.unit import Unit
from unitcommit.result import Result
from unitcommit.solving.options import Options
from unitcommit.solving.outcome import finish
from unitcommit.solving.packing import pack_case
from unitcommit.solving.request import DISPATCH_ONLY, Progress, Request
from unitcommit.solving.threads import choose_threads

if TYPE_CHECKING:
    from unitcommit._core import Outcome


def solve(
    problem: Problem,
    method: str = "ide",
    seed: int = 1,
    threads: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    *,
    stall: int | None = None,
    target_gap: float | None = None,
    start: Result | ArrayLike | None = None,
    callback: Callable[[Progress], object] | None = None,
    options: Options | None = None,
) -> Result:
    """Find a cheap schedule, bound the optimum, and check the answer.

    With no limit, the search stops by itself. `time_limit` and `generations` are budgets that it
    uses up, unless the gap falls to `target_gap` or `stall` generations bring nothing. `start` is
    a result or commitment to begin from. `callback` cancels by returning True. Ctrl-C raises
    `Interrupted`, which carries the best schedule.
    """
    began = time.perf_counter()
    request = Request(
        method,
        seed,
        choose_threads(threads),
        time_limit,
        generations,
        stall,
        target_gap,
        options,
        callback,
        start,
    )
    result = run(problem, request, began)
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    return result


def run(problem: Problem, request: Request, began: float) -> Result:
    admit(problem, request)
    if request.method == "bb":
        from unitcommit.milp.branch import branch_and_bound

        outcome = branch_and_bound(problem, request, began)
    else:
        outcome = _core.solve(pack_case(problem), request.core_settings(problem, began))
    return finish(problem, outcome, request, began)


def admit(problem: Problem, request: Request) -> None:
    """Refuse what the method cannot honour, and warn of units that are stuck."""
    require_problem(problem)
    for warning in fleet_of(problem).prepared(stuck_units):
        warnings.warn(warning, DataWarning, stacklevel=4)
    if request.method in ("ide", "bb"):
        return
    refusal = f"method {request.method} cannot honour {{}}; use ide or bb"
    if request.start is not None:
        raise InputError(refusal.format("a warm start"), "start")
    if problem.crew_limits:
        raise InputError(refusal.format("crew limits"), "crew_limits")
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


def dispatch(problem: Problem, commitment: ArrayLike, request: Request, began: float) -> Outcome:
    """The optimal dispatch and prices of a given commitment."""
    plain = dataclasses.replace(
        request, method="ide", options=None, callback=None, start=commitment
    )
    settings = plain.core_settings(problem, began)
    settings.method = DISPATCH_ONLY
    return _core.solve(pack_case(problem), settings)

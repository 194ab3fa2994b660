"""From what the core found to a checked result."""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING

import numpy as np

from unitcommit.checking.audit import Audit, Schedule
from unitcommit.checking.reasons import explain, explain_unit
from unitcommit.model.problem import Problem
from unitcommit.result import Result, Status, relative_gap
from unitcommit.solving.packing import split_sources
from unitcommit.solving.request import Request

if TYPE_CHECKING:
    from unitcommit._core import Outcome

PROVED_GAP = 1e-6  # at or under this, a schedule is called optimal
AGREEMENT = 1e-6  # relative: between the core's costs and bounds, and the check's cost


def finish(problem: Problem, outcome: Outcome, request: Request, began: float) -> Result:
    renewable_power, shed = split_sources(problem, outcome["source_power"])
    commitment = outcome["commitment"].view(np.int8)
    audit = Audit(problem, Schedule(commitment, outcome["power"], renewable_power, shed))
    feasible = outcome["found"] and not audit.violations
    cost = audit.total_cost if feasible else math.inf
    bound = outcome["bound"] if math.isfinite(outcome["bound"]) else None

    status: Status
    reasons: tuple[str, ...] = ()
    history: list[tuple[float, float]] = []
    if feasible:
        if bound is not None and outcome["feasible"]:
            if bound > cost + AGREEMENT * (1 + abs(cost)):
                raise RuntimeError(f"a bug in unitcommit: bound {bound} is above cost {cost}")
            bound = min(bound, cost)
        elif bound is not None and bound > cost:
            bound = None  # the schedule passes only by the check's tolerance
        gap = relative_gap(cost, bound)
        status = "optimal" if gap is not None and gap <= PROVED_GAP else "feasible"
        history = _history(outcome["history"], cost, time.perf_counter() - began)
    else:
        status = "infeasible" if outcome["proved_infeasible"] else "unknown"
        bound = None if outcome["proved_infeasible"] else bound
        if outcome["impossible_unit"] >= 0:
            reasons = explain_unit(problem, outcome["impossible_unit"])
        elif outcome["found"]:
            reasons = explain(problem, audit.violations)
        else:
            reasons = ("the search stopped before it had any schedule",)

    priced = feasible and outcome["hull_prices"].size > 0
    return Result(
        problem=problem,
        status=status,
        total_cost=cost,
        lower_bound=bound,
        costs=audit.costs,
        commitment=commitment,
        power=outcome["power"],
        renewable_power=renewable_power,
        shed=shed,
        surplus=audit.surplus,
        reserve=audit.reserve,
        reserve_shortfall=audit.reserve_shortfall,
        prices=outcome["prices"],
        reserve_prices=outcome["reserve_prices"],
        hull_prices=outcome["hull_prices"] if priced else None,
        hull_reserve_prices=outcome["hull_reserve_prices"] if priced else None,
        history=history,
        violations=tuple(audit.violations),
        reasons=reasons,
        notes=problem.notes + _method_notes(request.method, outcome),
        stop_reason=outcome["stop_reason"],
        generations=outcome["generations"],
        seconds=time.perf_counter() - began,
        method=request.method,
        seed=request.seed,
    )


def _history(
    found: list[tuple[float, float]], cost: float, now: float
) -> list[tuple[float, float]]:
    """Ends on the checked cost: when it was found, or now if the last dispatch lowered it."""
    noise = 1e-7 * abs(cost)
    dearer = [entry for entry in found if entry[1] > cost + noise]
    return [*dearer, (found[len(dearer)][0] if len(dearer) < len(found) else now, cost)]


def _method_notes(method: str, outcome: Outcome) -> tuple[str, ...]:
    if method != "dp":
        return ()
    if outcome["exact"]:
        return ("dp was exact: every unit combination and state was kept",)
    return ("dp was limited by its priority window or its states, so its answer is not proved",)

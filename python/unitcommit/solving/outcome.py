"""From what the core found to a checked result."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from unitcommit import _core
from unitcommit.checking.audit import Audit
from unitcommit.checking.findings import TOLERANCE_MW, Schedule
from unitcommit.checking.oddities import oddities
from unitcommit.checking.suspects import island_notes
from unitcommit.model.constraint import BudgetRule, bounds_of
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import grid_of
from unitcommit.model.values import Floats
from unitcommit.packing.case import Packed
from unitcommit.result import Result
from unitcommit.result_data import relative_gap
from unitcommit.solving.prices import result_prices
from unitcommit.solving.reasons import explain, explain_unit
from unitcommit.solving.request import Request

if TYPE_CHECKING:
    from unitcommit._core import Outcome

PROVED_GAP = _core.PROOF_GAP  # at or under this, a schedule is called optimal
NO_BOUND = (
    "no bound is given: the schedule costs less than the one that was proved, by using the "
    "tolerance on MW at very high prices"
)
NO_PROOF = "the case's figures span too many orders for rounding to allow a proof"


_FINDINGS = (
    *("costs", "surplus", "reserve", "reserve_shortfall", "budget_used", "product_shortfall"),
    *("line_flows", "line_overload", "trajectory_power", "headroom", "constraint_values"),
)


def finish(
    problem: Problem, packed: Packed, outcome: Outcome, request: Request, began: float
) -> Result:
    schedule = schedule_from(packed, outcome)
    # Where nothing was found, the seconds that a large network's outages take would be wasted.
    audit = Audit(problem, schedule, with_limits=outcome["found"])
    # In gigawatts the check's tolerance is wide, so the core's own measure must agree.
    feasible = outcome["found"] and not audit.violations and outcome["violation"] <= TOLERANCE_MW
    stated = claims(outcome, audit.total_cost if feasible else math.inf, began)
    reasons: tuple[str, ...] = ()
    if not feasible and outcome["impossible_unit"] >= 0:
        reasons = explain_unit(problem, outcome["impossible_unit"])
    elif not feasible and outcome["found"]:
        reasons = explain(problem, packed, audit.violations)
    elif not feasible:
        reasons = ("the search stopped before it had any schedule",)
    grid = grid_of(problem)
    stated["notes"] = (
        *problem.notes,
        *(grid.notes if grid else ()),
        *(packed.buses.notes() if packed.buses else ()),
        *island_notes(problem),
        *_method_notes(request.method, outcome),
        *stated["notes"],
        *(oddities(problem, schedule) if feasible else ()),
    )
    prices = result_prices(packed, outcome, audit, feasible)
    for rule in (own for own in problem.constraints if isinstance(own, BudgetRule)):
        totals = audit.constraint_values[rule.name]
        bounded = np.isfinite(bounds_of(rule, len(totals))).any(axis=0)
        audit.budget_used[rule.name] = float(totals[bounded].sum())
        rows = packed.constraint_rows[rule.name]
        prices["budget_prices"][rule.name] = 0.0 - float(rows.prices(outcome["side_prices"]).sum())
    return Result(
        problem=problem,
        **stated,
        **audited_fields(schedule, audit),
        **prices,
        violations=tuple(audit.violations),
        reasons=reasons,
        seconds=time.perf_counter() - began,
        method=request.method,
        seed=request.seed,
    )


def claims(outcome: Mapping[str, Any], cost: float, began: float) -> dict[str, Any]:
    """A result's status, bound and history, given the checked cost: infinite if there is none."""
    feasible = math.isfinite(cost)
    bound = outcome["bound"] if math.isfinite(outcome["bound"]) else None
    notes: tuple[str, ...] = ()
    if not feasible:
        status = "infeasible" if outcome["proved_infeasible"] else "unknown"
        bound = None if outcome["proved_infeasible"] else bound
    else:
        if bound is not None and bound > cost + PROVED_GAP * abs(cost):
            bound, notes = None, (NO_BOUND,)
        elif bound is not None:
            bound = min(bound, cost)
        gap = relative_gap(cost, bound)
        status = "optimal" if gap is not None and gap <= PROVED_GAP else "feasible"

    limited = outcome["limited_by_rounding"] or (outcome["feasible"] and not feasible)
    if limited and not notes and status in ("feasible", "unknown"):
        notes = (NO_PROOF,)
    now = time.perf_counter() - began
    return {
        "status": status,
        "total_cost": cost,
        "lower_bound": bound,
        "history": _history(outcome["history"], cost, now) if feasible else [],
        "bound_history": []
        if bound is None
        else _bound_history(outcome["bound_history"], bound, began),
        "notes": notes,
        "stop_reason": outcome["stop_reason"],
        "generations": outcome["generations"],
    }


def schedule_from(packed: Packed, outcome: Outcome) -> Schedule:
    return packed.schedule(
        outcome["commitment"].view(np.int8),
        outcome["power"],
        outcome["source_power"],
        outcome.get("columns"),
        outcome.get("awards"),
    )


def audited_fields(schedule: Schedule, audit: Audit) -> dict[str, Any]:
    """A result's decisions, and what the check has worked out from them."""
    findings = {field: getattr(audit, field) for field in _FINDINGS}
    return schedule._asdict() | {"reserve_awards": _awarded(schedule)} | findings


def _awarded(schedule: Schedule) -> dict[str, dict[str, Floats]]:
    return {
        product: {giver: mw for giver, mw in awards.items() if mw.any()}
        for product, awards in (schedule.reserve_awards or {}).items()
    }


def _history(
    found: list[tuple[float, float]], cost: float, now: float
) -> list[tuple[float, float]]:
    """Ends on the checked cost: when it was found, or now if the last dispatch lowered it."""
    noise = 1e-7 * abs(cost)
    dearer = [entry for entry in found if entry[1] > cost + noise]
    return [*dearer, (found[len(dearer)][0] if len(dearer) < len(found) else now, cost)]


def _bound_history(
    found: list[tuple[float, float]], bound: float, began: float
) -> list[tuple[float, float]]:
    lower = [entry for entry in found if entry[1] < bound - 1e-7 * abs(bound)]
    return [
        *lower,
        (found[len(lower)][0] if len(lower) < len(found) else time.perf_counter() - began, bound),
    ]


def _method_notes(method: str, outcome: Outcome) -> tuple[str, ...]:
    if method != "dp":
        return ()
    if outcome["exact"]:
        return ("dp was exact: every unit combination and state was kept",)
    return ("dp was limited by its priority window or its states, so its answer is not proved",)

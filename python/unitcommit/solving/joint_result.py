"""From each scenario's result to that of the whole."""

from __future__ import annotations

import dataclasses
import math
import time
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from unitcommit.checking.sharing import check_sharing, placed_in
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import probabilities_of
from unitcommit.model.risk import objective
from unitcommit.result import Result
from unitcommit.solving.joint import PackedScenarios
from unitcommit.solving.outcome import claims, finish
from unitcommit.solving.request import Request

if TYPE_CHECKING:
    from unitcommit._core import Outcome

MOST_SCENARIOS_TOLD = 3
_AVERAGED = (
    *("costs", "power", "renewable_power", "shed", "surplus", "reserve", "reserve_shortfall"),
    *("prices", "reserve_prices", "charge", "discharge", "energy", "reserve_awards"),
    *("product_shortfall", "product_prices", "budget_used", "budget_prices", "line_flows"),
    *("line_overload", "link_flows", "bus_shed", "bus_prices", "bus_surplus", "trajectory_power"),
    *("constraint_values", "constraint_prices", "energy_values", "headroom"),
)


def finish_scenarios(
    packed: PackedScenarios, outcome: Outcome, request: Request, began: float
) -> Result:
    parts = outcome["parts"]
    if not parts:
        parts = packed.dispatch(0, request, began)["parts"]
        for part in parts:
            part["found"], part["impossible_unit"] = False, -1
    # What is proved under a shared commitment says nothing of the scenario's own problem.
    unproved: Any = {"bound": -math.inf, "proved_infeasible": False, "history": []}
    unproved |= {"stop_reason": outcome["stop_reason"], "limited_by_rounding": False}
    results = [
        finish(cast(Problem, case.problem), case, part | unproved, request, began)
        for case, part in zip(packed.cases, parts, strict=True)
    ]
    named = {name: results[at] for name, at in packed.case_of.items()}
    whole = combined(packed.problem, named, outcome, began)
    if outcome["impossible_unit"] < 0:
        return whole
    unit = packed.problem.units[outcome["impossible_unit"]].name
    reason = f"unit {unit} has no pattern that keeps its own rules in every scenario"
    return dataclasses.replace(whole, reasons=(reason,))


def combined(
    problem: Problem, results: Mapping[str, Result], outcome: Mapping[str, Any], began: float
) -> Result:
    parts, chances = list(results.values()), probabilities_of(problem)
    commitment = np.max([own.commitment for own in parts], axis=0)
    violations = [
        fault
        for name, own in results.items()
        for fault in placed_in(
            name, [*own.violations, *check_sharing(own.problem, commitment, own.commitment)]
        )
    ]
    costs = [own.total_cost for own in parts]
    cost = math.inf if violations else objective(costs, chances, problem.risk)
    means = {field: _mean([getattr(own, field) for own in parts], chances) for field in _AVERAGED}
    if problem.risk and problem.risk.weight and math.isfinite(cost):
        means["costs"]["risk"] = cost - objective(costs, chances, None)
    failed = {name: own for name, own in results.items() if not own.feasible}
    reasons = [
        f"scenario {name}: {reason}"
        for name, own in list(failed.items())[:MOST_SCENARIOS_TOLD]
        for reason in own.reasons
    ]
    if len(failed) > MOST_SCENARIOS_TOLD:
        reasons.append(f"{len(failed) - MOST_SCENARIOS_TOLD} more scenarios fail too")
    stated = claims(outcome, cost, began)
    stated["notes"] = (
        *dict.fromkeys(note for own in parts for note in own.notes),
        *stated["notes"],
    )
    return Result(
        problem=problem,
        commitment=commitment,
        **means,
        **stated,
        hull_prices=None,
        hull_reserve_prices=None,
        violations=tuple(violations),
        reasons=tuple(reasons),
        seconds=time.perf_counter() - began,
        method=parts[0].method,
        seed=parts[0].seed,
        scenarios=dict(results),
    )


def _mean(parts: Sequence[Any], chances: Sequence[float]) -> Any:
    """What a scenario leaves out is 0 there."""
    pairs = [pair for pair in zip(parts, chances, strict=True) if pair[0] is not None]
    if not isinstance(pairs[0][0], dict):
        weighed = [chance * own for own, chance in pairs if np.size(own)]
        return sum(weighed) if weighed else pairs[0][0]
    return {
        key: _mean([(own or {}).get(key) for own in parts], chances)
        for key in dict.fromkeys(key for own, _ in pairs for key in own)
    }

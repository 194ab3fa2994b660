"""Data that is legal but probably not what was meant."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from unitcommit.checking.columns import Columns
from unitcommit.model.fleet import Fleet
from unitcommit.model.problem import Problem, fleet_of, renewable_series, total_load
from unitcommit.model.unit import Unit, startup_tiers

NOISE_MW = 1e-6


def stuck_units(fleet: Fleet) -> list[str]:
    """Units that can never start or stop. A solve warns of these, as they change its answer."""
    warnings = []
    for unit in fleet.units:
        for kind, verb, limit in (
            ("start-up", "start", unit.startup_limit),
            ("shut-down", "stop", unit.shutdown_limit),
        ):
            if limit is not None and limit < (least := float(np.min(unit.p_min))) - NOISE_MW:
                warnings.append(
                    f"unit {unit.name}: its {kind} limit, {limit:g} "
                    "MW, is below its minimum output, "
                    f"{least:g} MW, so it can never {verb}"
                )
    return warnings


def suspect_data(problem: Problem) -> list[str]:
    warnings = stuck_units(fleet_of(problem))
    for unit in problem.units:
        warnings += [f"unit {unit.name}: {text}" for text in _unit_warnings(unit, problem.periods)]
    return warnings + list(_system_warnings(problem))


def _unit_warnings(unit: Unit, periods: int) -> Iterator[str]:
    low, high = float(np.min(unit.p_min)), float(np.max(unit.p_max))
    if high == 0:
        yield "its maximum output is 0"
    costs = (unit.cost_quadratic, unit.cost_linear, unit.cost_constant)
    if unit.cost_curve is None and not any(np.any(cost) for cost in costs):
        yield "it costs nothing to run"
    if np.min(unit.cost_linear) < 0:
        yield f"its linear cost, {np.min(unit.cost_linear):g}, is negative"
    if 0 < 100 * np.max(unit.cost_linear) < np.max(unit.cost_quadratic) * high:
        yield "its quadratic cost dwarfs its linear cost; are the coefficients swapped?"
    if any(colder[1] < hotter[1] for hotter, colder in pairwise(startup_tiers(unit))):
        yield "a colder start costs less than a hotter one"
    if max(unit.min_up, unit.min_down) > periods:
        yield f"a minimum time of {max(unit.min_up, unit.min_down)} outlasts the {periods} periods"
    if high > low and 0 in (unit.ramp_up, unit.ramp_down):
        yield "a ramp limit of 0 freezes its output; leave it out for no limit"
    power = unit.initial_power
    if not unit.initially_on and power:
        yield f"it is initially off, so its initial output of {power:g} MW is ignored"
    elif unit.initially_on and power is not None and not low - NOISE_MW <= power <= high + NOISE_MW:
        yield f"its initial output, {power:g} MW, is outside its limits, {low:g} to {high:g}"
    elif (
        unit.initially_on and power is None and unit.ramp_up is not None and unit.ramps_at_switches
    ):
        yield "it has ramps but no initial output, so it starts from its minimum"


def _system_warnings(problem: Problem) -> Iterator[str]:
    load = total_load(problem)
    capacity = fleet_of(problem).prepared(Columns).p_max.sum(axis=0) + renewable_series(
        problem, "p_max"
    ).sum(axis=0)
    missing = load + problem.reserve - capacity
    if missing.max() > NOISE_MW:
        t = int(missing.argmax())
        yield f"period {t + 1}: demand and reserve exceed all capacity by {missing[t]:,.6g} MW"
    if load.max() < 0.01 * capacity.max():
        yield f"peak demand, {load.max():g} MW, is under 1% of capacity; are both in MW?"
    if load.min() < 0:
        yield f"period {int(load.argmin()) + 1}: demand is negative, {load.min():g} MW"
    if 0 < problem.reserve.max() < 1 and load.max() > 100:
        yield f"reserve is only {problem.reserve.max():g} MW; for a share, write it as a percentage"

"""Data that is legal but probably not what was meant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from unitcommit.checking.columns import Columns
from unitcommit.model.fleet import Fleet
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import (
    fleet_of,
    grid_of,
    load_by_bus,
    renewable_series,
    total_load,
)
from unitcommit.model.product import offers_of
from unitcommit.model.unit import Unit, startup_tiers

NOISE_MW = 1e-6


def _fleet_warnings(fleet: Fleet) -> list[str]:
    """Units with the same fault share a line."""
    names: dict[str, list[str]] = defaultdict(list)
    for unit in fleet.units:
        for text in _unit_warnings(unit, fleet.periods):
            names[text].append(unit.name)
    return [
        f"unit {own[0]}{f' and {len(own) - 1} more' if own[1:] else ''}: {text}"
        for text, own in names.items()
    ]


def suspect_data(problem: Problem) -> list[str]:
    return [
        *_system_warnings(problem),
        *_line_warnings(problem),
        *island_notes(problem),
        *fleet_of(problem).prepared(_fleet_warnings),
    ]


def _line_warnings(problem: Problem) -> Iterator[str]:
    shut = [line.name for line in problem.lines if _extremes(line.limit)[0] == 0]
    if shut:
        yield (
            f"line {shut[0]}{f' and {len(shut) - 1} more' if shut[1:] else ''}: a limit of 0 holds "
            "its two buses at one angle, which blocks the paths beside it too; to take a line out "
            "of service, leave it out of that window"
        )


def island_notes(problem: Problem) -> Iterator[str]:
    """Of reserve that is counted across parts of the network that nothing joins."""
    grid = grid_of(problem)
    if grid is None or not grid.island.any():
        return
    part = grid.island.copy()
    for link in problem.links:
        part[part == part[grid.index[link.to_bus]]] = part[grid.index[link.from_bus]]
    givers = (*problem.units, *problem.storage)
    part_of = dict(zip((own.name for own in givers), part[grid.buses_of(givers)], strict=True))
    pools = {
        f"reserve product {product.name}": {part_of[name] for name in offers_of(product)}
        for product in problem.reserve_products
    }
    if problem.reserve.any():
        loaded = set(part[(load_by_bus(problem) > 0).any(axis=1)])
        able = (own for own in givers if getattr(own, "gives_reserve", False))
        pools["the reserve"] = loaded | {part_of[own.name] for own in able}
    for pool in (name for name, parts in pools.items() if len(parts) > 1):
        yield (
            f"{pool} is counted over islands that no line or link joins, so one cannot help "
            "another; give each island a reserve product of its own"
        )


def _extremes(value: Any) -> tuple[float, float]:
    return (min(value), max(value)) if isinstance(value, tuple) else (value, value)


def _unit_warnings(unit: Unit, periods: int) -> Iterator[str]:
    low, high = _extremes(unit.p_min)[0], _extremes(unit.p_max)[1]
    for kind, verb, limit in (
        ("start-up", "start", unit.startup_limit),
        ("shut-down", "stop", unit.shutdown_limit),
    ):
        if limit is not None and limit < low - NOISE_MW:
            yield (
                f"its {kind} limit, {limit:g} MW, is below its minimum output, "
                f"{low:g} MW, so it can never {verb}"
            )
    if 0 < low < 1 and high > 100:
        yield f"its minimum output is only {low:g} MW of {high:g}; is that a share?"
    if any(
        ramp is not None and 0 < ramp <= 1 and ramp < (high - low) / 200
        for ramp in (unit.ramp_up, unit.ramp_down)
    ):
        yield (
            f"a ramp limit of 1 MW or less is very slow for {high:g} MW; "
            "is that a share, or per minute?"
        )
    if high == 0 and not unit.must_run:
        yield "its maximum output is 0"
    cheapest, dearest = _extremes(unit.cost_linear)
    curvature = _extremes(unit.cost_quadratic)[1]
    if unit.cost_curve is None and not any(
        (cheapest, dearest, curvature, *_extremes(unit.cost_constant))
    ):
        yield "it costs nothing to run"
    if cheapest < 0:
        yield f"its linear cost, {cheapest:g}, is negative"
    if 0 < 100 * dearest < curvature * high:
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
    available = renewable_series(problem, "p_max")
    capacity = fleet_of(problem).prepared(Columns).p_max.sum(axis=0) + available.sum(axis=0)
    for store in problem.storage:
        capacity = capacity + store.p_max
        if (
            store.initial_energy is not None
            and store.initial_energy > 1.1 * _extremes(store.energy_max)[1]
        ):
            yield (
                f"store {store.name}: its initial energy, "
                f"{store.initial_energy:g} MWh, is above its maximum"
            )
    missing = load + problem.reserve - capacity
    if missing.max() > NOISE_MW:
        t = int(missing.argmax())
        yield f"period {t + 1}: demand and reserve exceed all capacity by {missing[t]:,.6g} MW"
    # A stand-in for unlimited supply is not capacity to compare with.
    if load.max() < 0.01 * capacity.max() and (
        available.size == 0 or available.max() < 0.5 * capacity.max()
    ):
        yield f"peak demand, {load.max():g} MW, is under 1% of capacity; are both in MW?"
    if load.min() < 0:
        yield f"period {int(load.argmin()) + 1}: demand is negative, {load.min():g} MW"
    if problem.renewables and 0 < available.max() <= 1 and load.max() > 100:
        name = problem.renewables[available.max(axis=1).argmax()].name
        yield f"renewable {name}: at most {available.max():g} MW is available; are those shares?"
    if 0 < problem.reserve.max() < 1 and load.max() > 20:
        yield f"reserve is only {problem.reserve.max():g} MW; for a share, write it as a percentage"

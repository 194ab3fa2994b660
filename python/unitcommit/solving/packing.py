"""A problem in the form that the core takes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from unitcommit import _core
from unitcommit.model import curves, values
from unitcommit.model.fleet import Fleet
from unitcommit.model.problem import Problem, fixed_status, fleet_of, renewable_series, total_load
from unitcommit.model.unit import (
    Unit,
    output_before_horizon,
    series_fields,
    startup_tiers,
    time_in_initial_state,
)
from unitcommit.model.values import Floats


class CoreCurve(NamedTuple):
    p_min: float
    base_cost: float
    segments: tuple[tuple[float, float, float], ...]  # width, marginal cost, quadratic coefficient


class CoreUnit(NamedTuple):
    curves: tuple[CoreCurve, ...]
    tiers: tuple[tuple[int, float], ...]
    shutdown_cost: float
    min_up: int
    min_down: int
    initially_on: bool
    initial_periods: int
    initial_power: float | None
    ramp_up: float
    ramp_down: float
    ramps_at_switches: bool
    startup_floor: float
    startup_limit: float
    shutdown_floor: float
    shutdown_limit: float
    gives_reserve: bool
    plant: int


def curve_in_period(unit: Unit, period: int) -> CoreCurve:
    low, high = values.at(unit.p_min, period), values.at(unit.p_max, period)
    if unit.cost_curve is not None:
        base, pieces = curves.segments(curves.points_at(unit.cost_curve, period), low, high)
        return CoreCurve(low, base, tuple((width, slope, 0.0) for width, slope in pieces))
    quadratic, linear = values.at(unit.cost_quadratic, period), values.at(unit.cost_linear, period)
    base = (quadratic * low + linear) * low + values.at(unit.cost_constant, period)
    segment = (high - low, linear + 2 * quadratic * low, quadratic)
    return CoreCurve(low, base, (segment,) if high > low else ())


def pack_unit(unit: Unit, periods: int, plant: int = -1) -> CoreUnit:
    def limit(value: float | None) -> float:
        return math.inf if value is None else value

    varies = any(field != "fixed_status" for field, _ in series_fields(unit))
    ramped = (unit.ramp_up, unit.ramp_down, unit.shutdown_limit) != (
        None,
    ) * 3 or unit.shutdown_floor
    tiers = startup_tiers(unit)
    # Longer histories change nothing, and would keep like units apart.
    spent = min(time_in_initial_state(unit), int(max(unit.min_up, unit.min_down, tiers[-1][0], 1)))
    return CoreUnit(
        tuple(curve_in_period(unit, period) for period in range(periods if varies else 1)),
        tiers,
        unit.shutdown_cost,
        int(unit.min_up),
        int(unit.min_down),
        unit.initially_on,
        spent,
        output_before_horizon(unit) if ramped else None,
        limit(unit.ramp_up),
        limit(unit.ramp_down),
        unit.ramps_at_switches,
        unit.startup_floor,
        limit(unit.startup_limit),
        unit.shutdown_floor,
        limit(unit.shutdown_limit),
        unit.gives_reserve,
        plant,
    )


def _pack_fleet(fleet: Fleet, plants: tuple[str, ...] = ()) -> _core.Fleet:
    index: dict[str | None, int] = {plant: number for number, plant in enumerate(plants)}
    units = [pack_unit(unit, fleet.periods, index.get(unit.plant, -1)) for unit in fleet.units]
    kinds: dict[CoreUnit, int] = {}
    return _core.Fleet(units, [kinds.setdefault(unit, len(kinds)) for unit in units])


def sources(problem: Problem) -> tuple[Floats, Floats, Floats]:
    """Low, high and price, by period: renewables, then shed load and dumped surplus, if allowed."""
    series = [renewable_series(problem, field) for field in ("p_min", "p_max", "price")]
    load = total_load(problem)
    extra: list[tuple[Floats | float, Floats | float, float]] = []
    if problem.shed_price is not None:
        extra.append((0.0, np.maximum(load, 0), problem.shed_price))
    if problem.allow_surplus:
        capacity = sum(float(np.max(unit.p_max)) for unit in problem.units) + series[1].sum(axis=0)
        extra.append((np.minimum(load - capacity, 0), 0.0, 0.0))
    for source in extra:
        series = [
            np.vstack((rows, np.broadcast_to(row, problem.periods)))
            for rows, row in zip(series, source, strict=True)
        ]
    return series[0], series[1], series[2]


def pack_case(problem: Problem) -> _core.Case:
    fleet, crews = fleet_of(problem), problem.crew_limits
    return _core.Case(
        _pack_fleet(fleet, tuple(crews)) if crews else fleet.prepared(_pack_fleet),
        fixed_status(problem),
        total_load(problem),
        problem.reserve,
        *sources(problem),
        math.inf if problem.shortfall_price is None else problem.shortfall_price,
        list(crews.values()),
        None,
    )


def split_sources(problem: Problem, source_power: Floats) -> tuple[Floats, Floats]:
    """Renewable output and shed load, from the core's last two axes of sources and periods."""
    plants = len(problem.renewables)
    if problem.shed_price is None:
        shed = np.zeros((*source_power.shape[:-2], problem.periods))
    else:
        shed = source_power[..., plants, :]
    return source_power[..., :plants, :], shed

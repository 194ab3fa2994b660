"""Thermal units for the core."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from unitcommit import _core
from unitcommit.model import curves, values
from unitcommit.model.fleet import Fleet
from unitcommit.model.items import series_fields
from unitcommit.model.unit import (
    COST_FIELDS,
    Unit,
    output_before_horizon,
    startup_tiers,
    time_in_initial_state,
)

CURVE_FIELDS = ("p_min", "p_max", "cost_curve", *COST_FIELDS)


class Scale(NamedTuple):
    """The case's figures for what the core, after scaling it, calls 1."""

    power: float = 1.0
    money: float = 1.0

    @property
    def price(self) -> float:
        return self.money / self.power


CANCELLED = 1e-3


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
    startup_factors: tuple[float, ...]  # these two are by period, or empty
    trips: tuple[int, ...]


def curve_in_period(unit: Unit, period: int) -> CoreCurve:
    low, high = values.at(unit.p_min, period), values.at(unit.p_max, period)
    if unit.cost_curve is not None:
        base, pieces = curves.segments(curves.points_at(unit.cost_curve, period), low, high)
        return CoreCurve(low, base, tuple((width, slope, 0.0) for width, slope in pieces))
    quadratic, linear = values.at(unit.cost_quadratic, period), values.at(unit.cost_linear, period)
    constant = values.at(unit.cost_constant, period)
    base = (quadratic * low + linear) * low + constant
    if abs(base) < CANCELLED * abs(constant):  # rounding would be much of what is left
        mw = Fraction(low)
        base = float((Fraction(quadratic) * mw + Fraction(linear)) * mw + Fraction(constant))
    segment = (high - low, linear + 2 * quadratic * low, quadratic)
    return CoreCurve(low, base, (segment,) if high > low else ())


def pack_unit(unit: Unit, periods: int) -> CoreUnit:
    def limit(value: float | None) -> float:
        return math.inf if value is None else value

    varies = any(field in CURVE_FIELDS for field, _ in series_fields(unit))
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
        ()
        if unit.startup_cost_factor == 1
        else tuple(values.at(unit.startup_cost_factor, t) for t in range(periods)),
        tuple(unit.forced_outages) if unit.forced_outages and any(unit.forced_outages) else (),
    )


def scaled(unit: CoreUnit, scale: Scale) -> CoreUnit:
    if scale == Scale():
        return unit
    power, price = scale.power, scale.price
    in_mw = (
        "initial_power",
        "ramp_up",
        "ramp_down",
        "startup_floor",
        "startup_limit",
        "shutdown_floor",
        "shutdown_limit",
    )
    return unit._replace(
        curves=tuple(
            CoreCurve(
                curve.p_min / power,
                curve.base_cost / scale.money,
                tuple(
                    (width / power, slope / price, bend * power / price)
                    for width, slope, bend in curve.segments
                ),
            )
            for curve in unit.curves
        ),
        tiers=tuple((lag, cost / scale.money) for lag, cost in unit.tiers),
        shutdown_cost=unit.shutdown_cost / scale.money,
        **{field: values.mapped(getattr(unit, field), lambda mw: mw / power) for field in in_mw},
    )


def pack_fleet(fleet: Fleet) -> _core.Fleet:
    units = [pack_unit(unit, fleet.periods) for unit in fleet.units]
    kinds: dict[CoreUnit, int] = {}
    return _core.Fleet(units, [kinds.setdefault(unit, len(kinds)) for unit in units])

"""The one place where hours become periods."""

from __future__ import annotations

import math
from typing import Any

from unitcommit.model import curves
from unitcommit.model.unit import COST_FIELDS, Renewable, Unit, amended
from unitcommit.model.values import LONGEST_TIME


def periods_needed(hours: float, step_hours: float) -> int:
    """Rounds up, so that a minimum time is never cut short."""
    return min(LONGEST_TIME, math.ceil(hours / step_hours - 1e-9))


def periods_spent(hours: float, step_hours: float) -> int:
    return min(LONGEST_TIME, math.floor(hours / step_hours + 1e-9))


def per_period(rate: Any, step_hours: float) -> Any:
    if isinstance(rate, tuple):
        return tuple(value * step_hours for value in rate)
    return None if rate is None else rate * step_hours


def unit_in_periods(unit: Unit, step_hours: float, *, rates_too: bool = True) -> Unit:
    changes: dict[str, Any] = {
        "min_up": periods_needed(unit.min_up, step_hours),
        "min_down": periods_needed(unit.min_down, step_hours),
    }
    if unit.initial_periods is not None:
        changes["initial_periods"] = periods_spent(unit.initial_periods, step_hours)
    if isinstance(unit.startup_cost, tuple):
        changes["startup_cost"] = tuple(
            (periods_needed(lag, step_hours), cost) for lag, cost in unit.startup_cost
        )
    if rates_too and step_hours != 1:
        for field in (*COST_FIELDS, "ramp_up", "ramp_down"):
            changes[field] = per_period(getattr(unit, field), step_hours)
        if unit.cost_curve is not None:
            varies = curves.varies(unit.cost_curve)
            scaled = tuple(
                tuple((mw, cost * step_hours) for mw, cost in points)
                for points in (unit.cost_curve if varies else (unit.cost_curve,))
            )
            changes["cost_curve"] = scaled if varies else scaled[0]
    if all(getattr(unit, field) == value for field, value in changes.items()):
        return unit
    return amended(unit, **changes)


def renewable_in_periods(plant: Renewable, step_hours: float) -> Renewable:
    return plant if step_hours == 1 else amended(plant, price=per_period(plant.price, step_hours))

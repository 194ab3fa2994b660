"""The one place where hours become periods."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, cast

from unitcommit.model import curves, values
from unitcommit.model.budget import Budget
from unitcommit.model.items import Item, SomeItem, amended, series_fields
from unitcommit.model.product import Offer, ReserveProduct, offers_of
from unitcommit.model.store import Store
from unitcommit.model.unit import TRAJECTORY_FIELDS, OnePeriod, Unit
from unitcommit.model.values import LONGEST_TIME


def periods_needed(hours: float, step_hours: float) -> int:
    """Rounds up, so that a minimum time is never cut short."""
    if isinstance(hours, OnePeriod):
        return 1
    return min(LONGEST_TIME, math.ceil(hours / step_hours - 1e-9))


def periods_spent(hours: float, step_hours: float) -> int:
    return min(LONGEST_TIME, math.floor(hours / step_hours + 1e-9))


def _rates(item: Item, step_hours: float) -> dict[str, Any]:
    return {
        field: values.mapped(getattr(item, field), lambda rate: rate * step_hours)
        for field in item.RATES
    }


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
        changes |= _rates(unit, step_hours)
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


def in_periods(item: SomeItem, step_hours: float) -> SomeItem:
    if isinstance(item, Unit):
        return cast(SomeItem, unit_in_periods(item, step_hours))
    if step_hours == 1:
        return item
    changes = _rates(item, step_hours)
    if isinstance(item, Store):
        changes["standing_loss"] = values.mapped(
            item.standing_loss, lambda loss: 1 - (1 - loss) ** step_hours
        )
    if isinstance(item, ReserveProduct):
        changes["offers"] = values.ReadOnlyDict(
            (giver, Offer(offer.maximum, offer.price * step_hours, offer.while_off))
            for giver, offer in offers_of(item).items()
        )
    return amended(item, **changes)


def depends_on_step(item: Item) -> bool:
    return in_periods(item, 0.5) != item


def repeated(series: Sequence[Any], times: int) -> tuple[Any, ...]:
    return tuple(value for value in series for _ in range(times))


def refined(item: SomeItem, times: int) -> SomeItem:
    """The same item, with each period split into that many."""
    if times == 1:
        return item
    changes: dict[str, Any] = {field: repeated(own, times) for field, own in series_fields(item)}
    if isinstance(item, Unit):
        changes |= {field: repeated(getattr(item, field), times) for field in TRAJECTORY_FIELDS}
    if isinstance(item, Budget):
        changes["first_period"] = (item.first_period - 1) * times + 1
        changes["last_period"] = item.last_period and item.last_period * times
    return in_periods(amended(item, **changes), 1 / times)

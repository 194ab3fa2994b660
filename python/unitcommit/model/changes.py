"""How a scenario differs from its case, and which differences are allowed."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from unitcommit.errors import InputError, listed, located, shown
from unitcommit.model.items import Item
from unitcommit.model.problem_data import ProblemData, as_demand, demand_by_bus
from unitcommit.model.unit import Unit, startup_tiers

PARTS = (
    *("units", "renewables", "storage", "budgets", "reserve_products"),
    *("lines", "links", "constraints"),
)
FIGURES = (
    "losses",
    "allow_surplus",
    "crew_limits",
    "shed_price",
    "shortfall_price",
    "surplus_price",
)
_FIXED = (
    *("min_up", "min_down", "initially_on", "initial_periods", "quick_start", "plant", "bus"),
    *("from_bus", "to_bus", "direction", "first_period", "last_period", "block", "elapsed"),
)
NOT_ALLOWED = "cannot differ between scenarios"

# By part of the problem, name within it, and field; the last two are empty where there is none.
Changes = dict[tuple[str, str, str], Any]


def differences(base: ProblemData, other: ProblemData) -> Changes:
    for field in ("periods", "step_hours", "buses", "contingencies"):
        if getattr(other, field) != getattr(base, field):
            raise InputError(NOT_ALLOWED, field)
    changes: Changes = {
        (field, "", ""): getattr(other, field)
        for field in FIGURES
        if getattr(other, field) != getattr(base, field)
    }
    if not np.array_equal(base.reserve, other.reserve):
        changes["reserve", "", ""] = tuple(other.reserve.tolist())
    loads = demand_by_bus(other)
    for at in np.flatnonzero((loads != demand_by_bus(base)).any(axis=1)):
        changes["demand", (base.buses or ("",))[at], ""] = tuple(loads[at].tolist())
    for part in PARTS:
        before, after = getattr(base, part), getattr(other, part)
        if before is after:
            continue
        names, own = ([item.name for item in items] for items in (before, after))
        if names != own:
            strays = sorted(set(names) ^ set(own))
            fault = (
                f"only it or the case has {listed(strays)}" if strays else "are in another order"
            )
            raise InputError(fault, part)
        for one, changed in zip(before, after, strict=True):
            if one is not changed:
                changes |= {
                    (part, one.name, field): value for field, value in _fields(one, changed)
                }
    return changes


def _fields(item: Item, changed: Item) -> Iterator[tuple[str, Any]]:
    for field, value in vars(changed).items():
        before = getattr(item, field)
        if value is before or value == before:
            continue
        if field in _FIXED or (isinstance(value, dict) and value.keys() != before.keys()):
            raise InputError(f"{shown(value)} {NOT_ALLOWED}", field, item.label)
        yield field, value
    if isinstance(item, Unit) and isinstance(changed, Unit) and not item.quick_start:
        with located(item=item.label):
            _check_shared(item, changed)


def _check_shared(unit: Unit, changed: Unit) -> None:
    if [lag for lag, _ in startup_tiers(unit)] != [lag for lag, _ in startup_tiers(changed)]:
        raise InputError(f"its lags {NOT_ALLOWED}", "startup_cost")
    periods = len(changed.forced_outages or unit.forced_outages or ())
    usual, own = (np.array(one.forced_outages or [0] * periods, int) for one in (unit, changed))
    # Each is alike to the other until it is out for good.
    gone = np.minimum.accumulate(own[::-1])[::-1] | np.minimum.accumulate(usual[::-1])[::-1]
    if (strays := np.flatnonzero((own != usual) & (gone == 0))).size:
        raise InputError(
            f"it differs from the case in period {strays[0] + 1}, but a unit that shares its "
            "commitment must then stay out to the end",
            "forced_outages",
        )


def as_arguments(base: ProblemData, changes: Changes) -> dict[str, Any]:
    """Those with which `replace` makes the changes."""
    arguments: dict[str, Any] = {}
    by_item: dict[str, dict[str, dict[str, Any]]] = {}
    for (part, name, field), value in changes.items():
        if part in PARTS or part == "demand":
            by_item.setdefault(part, {}).setdefault(name, {})[field] = value
        else:
            arguments[part] = value
    for part, own in by_item.items():
        if part == "demand":
            buses = base.buses or ("",)
            for bus in own.keys() - set(buses):
                raise InputError(f"changes bus {shown(bus)}, which the case no longer has", part)
            rows = zip(buses, demand_by_bus(base), strict=True)
            loads = [own[bus][""] if bus in own else row for bus, row in rows]
            arguments[part] = as_demand(base, np.array(loads))
        else:
            arguments[part] = [
                dataclasses.replace(item, **own[item.name]) if item.name in own else item
                for item in getattr(base, part)
            ]
    return arguments

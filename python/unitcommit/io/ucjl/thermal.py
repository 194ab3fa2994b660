"""Thermal generators, with the repairs that the tool makes as it reads them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from unitcommit.errors import InputError
from unitcommit.io.json_text import check_keys
from unitcommit.io.ucjl.fields import series
from unitcommit.model import steps, values
from unitcommit.model.items import amended
from unitcommit.model.unit import Unit, time_in_initial_state

SLOPE_NOISE = 1e-5
_MW, _COST = "Production cost curve (MW)", "Production cost curve ($)"
_PLAIN = {
    "Ramp up limit (MW)": "ramp_up",
    "Ramp down limit (MW)": "ramp_down",
    "Startup limit (MW)": "startup_limit",
    "Shutdown limit (MW)": "shutdown_limit",
    "Initial power (MW)": "initial_power",
    "Minimum uptime (h)": "min_up",
    "Minimum downtime (h)": "min_down",
}
_OPTIONAL = (
    *("Bus", "Type", "Startup costs ($)", "Startup delays (h)", "Must run?", "Commitment status"),
    *("Reserve eligibility", "Provides spinning reserves?", *_PLAIN),
)
KEY_OF_FIELD = {
    **{field: key for key, field in _PLAIN.items()},
    "cost_curve": _COST,
    "startup_cost": "Startup costs ($)",
    "fixed_status": "Commitment status",
}

Remark = Callable[[str], None]


def read_thermal(
    name: str, entry: dict[str, Any], periods: int, step_hours: float, remark: Remark, **fields: Any
) -> Unit:
    check_keys(entry, (_MW, _COST, "Initial status (h)"), _OPTIONAL)
    status = values.number(entry["Initial status (h)"], "Initial status (h)")
    if status == 0:
        raise InputError("0 says neither on nor off", "Initial status (h)")
    fields |= {"min_up": 1, "min_down": 1}  # hours, as in that tool
    fields |= {field: entry[key] for key, field in _PLAIN.items() if key in entry}
    fields |= _curve(entry, periods, remark) | _status(entry, periods)
    least = float(np.max(fields["p_min"]))
    if values.number(fields.get("startup_limit", least), "startup_limit") < least:
        remark("a start-up limit below the minimum output is raised to it, as that tool does")
        fields["startup_limit"] = least
    unit = Unit(
        name,
        initially_on=status > 0,
        initial_periods=min(abs(status), values.LONGEST_TIME),
        **fields,
    )
    unit = steps.unit_in_periods(unit, step_hours, rates_too=False)
    tiers = tuple(_tiers(entry, step_hours, remark))
    if len(tiers) > 1 and tiers[0][0] > max(1, unit.min_down):
        tiers = ((0, tiers[-1][1]), *tiers)  # a start before the first delay is a cold one there
    return amended(unit, startup_cost=tiers)


def _tiers(entry: dict[str, Any], step_hours: float, remark: Remark) -> Iterator[tuple[int, float]]:
    delays = values.items(entry.get("Startup delays (h)", [1]), "Startup delays (h)")
    costs = values.items(entry.get("Startup costs ($)", [0.0]), "Startup costs ($)")
    if not costs or len(delays) != len(costs):
        raise InputError(
            f"has {len(costs)} values, but there are {len(delays)} delays", "startup_cost"
        )
    last_lag, last_cost = -1, 0.0
    for delay, given in zip(delays, costs, strict=True):
        lag = steps.periods_needed(values.number(delay, "Startup delays (h)", 0), step_hours)
        cost = values.number(given, "startup_cost", 0)
        if lag <= last_lag or cost < last_cost:
            remark("a start-up cost or delay that does not rise is raised, as that tool does")
        last_lag, last_cost = max(lag, last_lag + 1), max(cost, last_cost)
        yield last_lag, last_cost


def _status(entry: dict[str, Any], periods: int) -> dict[str, Any]:
    must_run, fixed = entry.get("Must run?", False), entry.get("Commitment status")
    if not values.is_sequence(must_run):
        return {"must_run": must_run, "fixed_status": fixed}
    values.check_length(must_run, periods, "Must run?")
    own = [None] * periods if fixed is None else values.items(fixed, "Commitment status")
    values.check_length(own, periods, "Commitment status")
    pairs = zip(must_run, own, strict=True)
    return {
        "fixed_status": [
            1 if values.flag(must, "Must run?") and set_ is None else set_ for must, set_ in pairs
        ]
    }


def _curve(entry: dict[str, Any], periods: int, remark: Remark) -> dict[str, Any]:
    """Each point may hold one value, or one a period."""
    given = [values.items(entry[key], key) for key in (_MW, _COST)]
    if not given[0] or len(given[0]) != len(given[1]):
        raise InputError(f"has {len(given[1])} points, but the MW curve has {len(given[0])}", _COST)
    varies = any(values.is_sequence(point) for points in given for point in points)
    mw, cost = (
        np.array([series(point, key, periods if varies else 1) for point in points])
        for key, points in zip((_MW, _COST), given, strict=True)
    )
    width = np.diff(mw, axis=0)
    slope = np.divide(
        np.diff(cost, axis=0), width, out=np.full_like(width, -math.inf), where=width > 0
    )
    steepest = np.maximum.accumulate(slope)
    if (slope < steepest - SLOPE_NOISE)[width > 0].any():
        remark("a cost slope that falls is raised to the one before, as that tool does")
        cost[1:] = cost[0] + np.cumsum(np.where(width > 0, steepest, 0) * width, axis=0)
    fields = {
        "p_min": mw[0].tolist(),
        "p_max": mw[-1].tolist(),
        "cost_curve": np.stack((mw.T, cost.T), axis=-1).tolist(),
    }
    return fields if varies else {field: value[0] for field, value in fields.items()}


def differing_rules(unit: Unit, holds_reserve: bool) -> Iterator[str]:
    """Where that tool's rules and ours could give this unit different schedules."""
    low, high = np.asarray(unit.p_min), np.asarray(unit.p_max)
    ramps = [
        ramp for ramp in (unit.ramp_up, unit.ramp_down) if ramp is not None and ramp < high.max()
    ]
    if ramps and np.ptp(low) > 0:
        yield (
            "ramps limit the output above a minimum that varies; that tool's limit the total output"
        )
    first_top = min(high.flat[0], math.inf if unit.startup_limit is None else unit.startup_limit)
    may_start = not unit.initially_on and time_in_initial_state(unit) >= unit.min_down
    if may_start and unit.ramp_up is not None and low.flat[0] + unit.ramp_up < first_top - 1e-6:
        yield "the ramp limit holds for a start in period 1 too; in that tool it does not"
    if holds_reserve and unit.ramp_down is not None and unit.ramp_down < (high - low).max():
        yield "that tool counts reserve against the down ramp; we do not, so it may hold more"
    if holds_reserve and unit.shutdown_limit is not None and unit.shutdown_limit < high.max():
        yield (
            "reserve counts against the shut-down limit; "
            "in that tool it counts against the down ramp"
        )

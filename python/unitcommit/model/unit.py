"""Generating units and renewable plants."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, InitVar, dataclass
from itertools import pairwise, permutations
from typing import Any

from unitcommit.errors import InputError, shown
from unitcommit.model import curves, labels, values
from unitcommit.model.items import Item, check_order, clean_names, clean_series
from unitcommit.model.values import LARGEST_COST, LARGEST_MW, LONGEST_TIME, Series

COST_FIELDS = ("cost_quadratic", "cost_linear", "cost_constant")
RAMP_FIELDS = ("ramp_up", "ramp_down", "startup_limit", "shutdown_limit")
TRAJECTORY_FIELDS = ("startup_power", "shutdown_power")
FAILURE_FIELDS = ("hours_to_failure", "hours_to_repair")
MOST_TIERS = 100
LONGEST_TRAJECTORY = 1000  # periods


class OnePeriod(int):
    """The default minimum time, which is one period at any step."""


ONE_PERIOD = OnePeriod(1)


@dataclass(frozen=True)
class Unit(Item):
    """A thermal unit. Power is in MW; times and costs are per hour, or period (see `Problem`).

    Fuel costs `cost_quadratic` P² + `cost_linear` P + `cost_constant` (Eq. 1), or follows
    `cost_curve`, a convex list of (MW, total cost). Limits and costs may have one value a period.
    `startup_cost` is one cost, or (time off, cost) tiers. Minimum times default to one period.
    `initial_periods=None` means long
    enough to impose nothing. `fixed_status` holds 1, 0 or None for each period. `fuel` and
    `emission_rate` (for each MWh) describe the unit, and change no schedule.

    `startup_power` and `shutdown_power` are the MW that it gives, while it counts as off, in the
    periods before a start and from a stop on. `startup_cost_factor` multiplies a start's cost.
    `forced_outages` is 1 in each period in which it has tripped. The status of a `quick_start`
    unit may be decided late: in each scenario, or in real time. A simulation can draw trips from
    the mean `hours_to_failure` and `hours_to_repair`.
    """

    KIND = "unit"
    SERIES = (
        *("p_min", "p_max", *COST_FIELDS, "fixed_status", "cost_curve"),
        *("startup_cost_factor", "forced_outages"),
    )
    RATES = (*COST_FIELDS, "ramp_up", "ramp_down")

    name: str
    p_min: Series
    p_max: Series
    _: KW_ONLY
    cost_quadratic: Series = 0.0
    cost_linear: Series = 0.0
    cost_constant: Series = 0.0
    cost_curve: Sequence[Any] | None = None
    min_up: float = ONE_PERIOD
    min_down: float = ONE_PERIOD
    startup_cost: float | Sequence[tuple[float, float]] = 0.0
    shutdown_cost: float = 0.0
    initially_on: bool = False
    initial_periods: float | None = None
    initial_power: float | None = None
    must_run: bool = False
    ramp_up: float | None = None
    ramp_down: float | None = None
    startup_limit: float | None = None
    shutdown_limit: float | None = None
    startup_floor: float = 0.0
    shutdown_floor: float = 0.0
    ramps_at_switches: bool = True
    fixed_status: Sequence[int | None] | None = None
    gives_reserve: bool = True
    plant: str | None = None
    bus: str | None = None
    fuel: str | None = None
    emission_rate: float = 0.0
    startup_power: Sequence[float] = ()
    shutdown_power: Sequence[float] = ()
    startup_cost_factor: Series = 1.0
    forced_outages: Sequence[int] | None = None
    quick_start: bool = False
    hours_to_failure: float | None = None
    hours_to_repair: float | None = None
    start_cost: InitVar[Any] = None  # another spelling of the keyword `startup_cost`

    def __post_init__(self, start_cost: Any) -> None:
        if start_cost is not None:
            if not (isinstance(self.startup_cost, float) and self.startup_cost == 0):
                raise InputError("is the same as startup_cost; give one", "start_cost", self.label)
            vars(self)["startup_cost"] = start_cost
        super().__post_init__()

    def _clean(self, own: dict[str, Any]) -> None:
        _clean_unit(own)
        _clean_description(own)

    def _check(self) -> None:
        check_order(self, "p_min", "p_max")
        curve = self.cost_curve
        for t in range(
            values.length(self.p_min, self.p_max, curve if curves.varies(curve) else None)
            if curve
            else 0
        ):
            curves.check_covers(
                curves.points_at(curve, t), values.at(self.p_min, t), values.at(self.p_max, t)
            )


@dataclass(frozen=True)
class Renewable(Item):
    """A curtailable plant that needs no commitment and gives no reserve. `price` is per MWh."""

    KIND = "renewable"
    SERIES = ("p_min", "p_max", "price")
    RATES = ("price",)

    name: str
    p_max: Series
    p_min: Series = 0.0
    price: Series = 0.0
    _: KW_ONLY
    bus: str | None = None
    fuel: str | None = None
    emission_rate: float = 0.0

    def _clean(self, own: dict[str, Any]) -> None:
        clean_series(own, ("p_min", "p_max"), -LARGEST_MW, LARGEST_MW)
        clean_series(own, ("price",), -LARGEST_COST, LARGEST_COST)
        _clean_description(own)

    def _check(self) -> None:
        check_order(self, "p_min", "p_max")


def startup_tiers(unit: Unit) -> tuple[tuple[int, float], ...]:
    """(Periods off, cost), by rising time off. For a unit of a problem, whose times are whole."""
    if isinstance(unit.startup_cost, tuple):
        return tuple((int(lag), cost) for lag, cost in unit.startup_cost)
    return ((max(1, int(unit.min_down)), values.at(unit.startup_cost, 0)),)


def time_in_initial_state(unit: Unit) -> int:
    return LONGEST_TIME if unit.initial_periods is None else int(unit.initial_periods)


def output_before_horizon(unit: Unit) -> float | None:
    """The output that the first period ramps from; None if it is off, or free of that ramp."""
    if not unit.initially_on:
        return None
    if unit.initial_power is None and unit.ramps_at_switches:
        return float(values.at(unit.p_min, 0))
    return unit.initial_power


def _clean_description(own: dict[str, Any]) -> None:
    clean_names(own, "bus", "fuel")
    own["emission_rate"] = values.number(own["emission_rate"], "emission_rate")


def _clean_unit(own: dict[str, Any]) -> None:
    clean_series(own, ("p_min", "p_max"), 0, LARGEST_MW)
    clean_series(own, COST_FIELDS, -LARGEST_COST, LARGEST_COST)
    quadratic = own["cost_quadratic"]
    if (least := min(quadratic) if isinstance(quadratic, tuple) else quadratic) < 0:
        raise InputError(f"{shown(least)} is negative, so the cost is concave", "cost_quadratic")
    if own["cost_curve"] is not None:
        own["cost_curve"] = curves.read_curve(own["cost_curve"])
        if any(own[field] != 0 for field in COST_FIELDS):
            raise InputError("cannot be given together with cost coefficients", "cost_curve")
    for field in ("min_up", "min_down", "initial_periods"):
        if own[field] is not None or field != "initial_periods":
            own[field] = _time(own[field], field)
    own["startup_cost"] = _clean_tiers(own["startup_cost"])
    own["shutdown_cost"] = values.number(own["shutdown_cost"], "shutdown_cost", 0)
    for field in RAMP_FIELDS:
        if own[field] is not None:
            unlimited = isinstance(own[field], float) and own[field] == math.inf
            own[field] = None if unlimited else values.number(own[field], field, 0, 1e300)
    for field in ("startup_floor", "shutdown_floor"):
        own[field] = values.number(own[field], field, 0, LARGEST_MW)
    for field in ("initially_on", "must_run", "gives_reserve", "ramps_at_switches", "quick_start"):
        own[field] = values.flag(own[field], field)
    if own["initial_power"] is not None:
        own["initial_power"] = values.number(own["initial_power"], "initial_power", 0, LARGEST_MW)
    if own["plant"] is not None:
        own["plant"] = values.text(own["plant"], "plant")
    if own["fixed_status"] is not None:
        own["fixed_status"] = _flags(own["fixed_status"], "fixed_status", optional=True)
    if own["forced_outages"] is not None:
        own["forced_outages"] = _flags(own["forced_outages"], "forced_outages")
    clean_series(own, ("startup_cost_factor",), 0, 1e9)
    for field, other in permutations(FAILURE_FIELDS):
        if own[field] is not None:
            own[field] = values.number(own[field], field, 1e-3, 1e12)
        elif own[other] is not None:
            raise InputError(f"is needed with {other}", field)
    for field in TRAJECTORY_FIELDS:
        steps = values.items(own[field], field)
        if len(steps) > LONGEST_TRAJECTORY:
            raise InputError(
                f"{len(steps):,} periods are above the limit, {LONGEST_TRAJECTORY:,}", field
            )
        own[field] = tuple(values.number(mw, field, -LARGEST_MW, LARGEST_MW) for mw in steps)


def _flags(given: Any, field: str, optional: bool = False) -> tuple[int | None, ...]:
    flags = [
        None if flag is None and optional else int(values.flag(flag, field))
        for flag in values.items(given, field)
    ]
    return labels.like(given, flags)


def _time(value: object, field: str) -> float:
    if isinstance(value, OnePeriod):
        return value
    time = values.number(value, field, 0, LONGEST_TIME)
    return int(time) if time.is_integer() else time


def _clean_tiers(given: Any) -> float | tuple[tuple[float, float], ...]:
    field = "startup_cost"
    if not values.is_sequence(given):
        return values.number(given, field, 0)
    tiers = []
    for tier in values.items(given, field):
        if not values.is_sequence(tier) or len(tier) != 2:
            raise InputError(f"{shown(tier)} is not a pair of time off and cost", field)
        tiers.append((_time(tier[0], field), values.number(tier[1], field, 0)))
    if not 1 <= len(tiers) <= MOST_TIERS:
        raise InputError(f"has {len(tiers)} tiers; 1 to {MOST_TIERS} are allowed", field)
    for (lag, _), (next_lag, _) in pairwise(tiers):
        if next_lag < lag:
            raise InputError(f"lags must rise, but {next_lag} follows {lag}", field)
    return tuple(tiers)

"""Reads the case format: pglib-uc's, with optional keys more."""

from __future__ import annotations

from typing import Any

from unitcommit.errors import InputError, located, shown
from unitcommit.io.json_text import check_keys, check_version, mapping
from unitcommit.model import values
from unitcommit.model.fleet import check_size
from unitcommit.model.problem import Problem
from unitcommit.model.unit import Renewable, Unit

# The file's keys that hold a field as it is.
LIMIT_KEYS = {"power_output_minimum": "p_min", "power_output_maximum": "p_max"}
TIME_KEYS = {"time_up_minimum": "min_up", "time_down_minimum": "min_down"}
OPTIONAL_UNIT_KEYS = {
    "shutdown_cost": "shutdown_cost",
    "power_output_t0": "initial_power",
    "must_run": "must_run",
    "ramp_up_limit": "ramp_up",
    "ramp_down_limit": "ramp_down",
    "ramp_startup_limit": "startup_limit",
    "ramp_shutdown_limit": "shutdown_limit",
    "startup_floor": "startup_floor",
    "shutdown_floor": "shutdown_floor",
    "ramps_at_switches": "ramps_at_switches",
    "fixed_status": "fixed_status",
    "gives_reserve": "gives_reserve",
    "plant": "plant",
}
OPTIONAL_CASE_KEYS = (
    *("losses", "allow_surplus", "crew_limits", "shed_price", "shortfall_price", "step_hours"),
    *("timestamps", "name", "notes"),
)
COEFFICIENTS = ("quadratic", "linear", "constant")

_PLAIN_KEYS = LIMIT_KEYS | TIME_KEYS | OPTIONAL_UNIT_KEYS
_KEY_OF_FIELD = {
    **{field: key for key, field in _PLAIN_KEYS.items()},
    **{f"cost_{term}": f"quadratic_production.{term}" for term in COEFFICIENTS},
    "cost_curve": "piecewise_production",
    "startup_cost": "startup",
    "initially_on": "unit_on_t0",
    "reserve": "reserves",
    "units": "thermal_generators",
}


def read_case(document: dict[str, Any], name: str = "") -> Problem:
    check_version(document)
    if "commitment" in document and "demand" not in document:
        raise InputError("is a solution file, not a case")
    optional = ("format_version", "reserves", "renewable_generators", *OPTIONAL_CASE_KEYS)
    check_keys(document, ("time_periods", "demand", "thermal_generators"), optional)
    periods = values.whole(document["time_periods"], "time_periods", 1, values.MOST_PERIODS)
    for key in ("demand", "reserves"):
        if key in document:
            values.check_length(values.items(document[key], key), periods, key)
    thermal = mapping(document["thermal_generators"], "thermal_generators")
    renewable = mapping(document.get("renewable_generators", {}), "renewable_generators")
    with located(names=_KEY_OF_FIELD):
        check_size(len(thermal) + len(renewable), periods)
        settings: dict[str, Any] = {"name": name} | {
            key: document[key] for key in OPTIONAL_CASE_KEYS if key in document
        }
        return Problem(
            [_read_unit(*entry) for entry in thermal.items()],
            document["demand"],
            document.get("reserves", 0.0),
            renewables=[_read_renewable(*entry) for entry in renewable.items()],
            hourly=False,
            **settings,
        )


def _read_unit(name: str, given: Any) -> Unit:
    with located(item=f"unit {shown(name)}"):
        entry = mapping(given, "")
        costs = ("piecewise_production", "quadratic_production")
        state = ("time_up_t0", "time_down_t0")
        required = (*LIMIT_KEYS, *TIME_KEYS, "startup", "unit_on_t0")
        check_keys(entry, required, (*OPTIONAL_UNIT_KEYS, *costs, *state, "name"))
        fields = {field: entry[key] for key, field in _PLAIN_KEYS.items() if key in entry}
        for key, field in TIME_KEYS.items():
            fields[field] = values.whole(entry[key], key)

        on = values.flag(entry["unit_on_t0"], "unit_on_t0")
        spent = {key: values.whole(entry[key], key, 0, 2**62) for key in state if key in entry}
        own, other = state if on else state[::-1]
        if own not in spent:
            raise InputError("is missing", own)
        if spent[own] == 0 and spent.get(other):
            raise InputError(f"is {spent[other]}, but unit_on_t0 is {int(on)}", other)

        if sum(key in entry for key in costs) != 1:
            raise InputError("needs exactly one of piecewise_production and quadratic_production")
        if "piecewise_production" in entry:
            fields["cost_curve"] = _read_curve(entry["piecewise_production"])
        else:
            terms = _record(entry["quadratic_production"], COEFFICIENTS, "quadratic_production")
            fields |= {
                f"cost_{term}": value for term, value in zip(COEFFICIENTS, terms, strict=True)
            }
        tiers = [
            _record(tier, ("lag", "cost"), "startup")
            for tier in values.items(entry["startup"], "startup")
        ]
        return Unit(
            name,
            startup_cost=[(values.whole(lag, "startup.lag"), cost) for lag, cost in tiers],
            initially_on=on,
            initial_periods=min(spent[own], values.LONGEST_TIME),
            **fields,
        )


def _record(given: Any, keys: tuple[str, ...], field: str) -> tuple[Any, ...]:
    entry = mapping(given, field)
    check_keys(entry, keys, (), field)
    return tuple(entry[key] for key in keys)


def _read_curve(given: Any) -> list[Any]:
    field = "piecewise_production"
    entries = values.items(given, field)
    if entries and all(isinstance(entry, list) for entry in entries):
        return [[_record(point, ("mw", "cost"), field) for point in curve] for curve in entries]
    return [_record(point, ("mw", "cost"), field) for point in entries]


def _read_renewable(name: str, given: Any) -> Renewable:
    with located(item=f"renewable {shown(name)}"):
        entry = mapping(given, "")
        check_keys(entry, LIMIT_KEYS, ("price", "name"))
        return Renewable(
            name,
            entry["power_output_maximum"],
            entry["power_output_minimum"],
            entry.get("price", 0.0),
        )

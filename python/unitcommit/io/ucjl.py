"""Reads UnitCommitment.jl's JSON, versions 0.2 to 0.4."""

from __future__ import annotations

from typing import Any

import numpy as np

from unitcommit.errors import InputError, located, shown
from unitcommit.io.json_text import check_keys, mapping
from unitcommit.model import steps, values
from unitcommit.model.limits import check_count
from unitcommit.model.problem import Problem
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import Floats

NETWORK_IGNORED = "the network was ignored: all buses are taken as one"

_NETWORK = ("Transmission lines", "Contingencies")
_STORAGE, _FLEXIBLE = "Storage units", "Price-sensitive loads"
_PARAMETERS = (
    *("Version", "Time (h)", "Time horizon (h)", "Time horizon (min)", "Time step (min)"),
    *(
        "Power balance penalty ($/MW)",
        "Reserve shortfall penalty ($/MW)",
        "Scenario name",
        "Scenario weight",
    ),
)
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
_THERMAL = (
    *("Bus", "Type", "Startup costs ($)", "Startup delays (h)", "Must run?", "Commitment status"),
    *("Reserve eligibility", "Provides spinning reserves?", *_PLAIN),
)
_KEY_OF_FIELD = {
    **{field: key for key, field in _PLAIN.items()},
    "cost_curve": _COST,
    "startup_cost": "Startup costs ($)",
    "fixed_status": "Commitment status",
    "price": "Cost ($/MW)",
    "shed_price": "Power balance penalty ($/MW)",
    "units": "Generators",
}


def is_ucjl(document: dict[str, Any]) -> bool:
    return "Parameters" in document or "Generators" in document


def read_ucjl(document: dict[str, Any], name: str, ignore_network: bool) -> Problem:
    check_keys(
        document,
        ("Parameters", "Generators", "Buses"),
        ("Reserves", "LICENSE", "SOURCE", *_NETWORK, _STORAGE, _FLEXIBLE),
    )
    if document.get(_STORAGE):
        raise InputError(f"are not modelled ({_first(document[_STORAGE])})", _STORAGE)
    network = [key for key in _NETWORK if document.get(key)]
    if network and not ignore_network:
        raise InputError(
            f"are not modelled ({_first(document[network[0]])}); to take all buses as one, "
            "use --ignore-network or ignore_network=True",
            network[0],
        )
    parameters = _entries(document["Parameters"], "Parameters")
    check_keys(parameters, (), _PARAMETERS, "Parameters")
    version = str(parameters.get("Version", "0.2"))
    if version[:3] not in ("0.2", "0.3", "0.4") or version[3:4].isdigit():
        raise InputError(f"{shown(version)} is not supported; 0.2 to 0.4 are", "Version")
    periods, step_hours = _horizon(parameters)
    generators = mapping(document["Generators"], "Generators")
    check_count("units", len(generators), periods)
    reserve_name, reserve, shortfall_price = _reserve(
        document.get("Reserves") or {}, parameters, periods
    )

    units, renewables = [], []
    with located(names=_KEY_OF_FIELD):
        for label, given in generators.items():
            with located(item=f"generator {shown(label)}"):
                entry = _entries(given, "")
                kind = str(entry.get("Type", "Thermal")).lower()
                if kind == "profiled":
                    renewables.append(_profiled(label, entry))
                elif kind == "thermal":
                    unit = _thermal(label, entry, periods, reserve_name, version.startswith("0.2"))
                    units.append(steps.unit_in_periods(unit, step_hours, rates_too=False))
                else:
                    raise InputError(f"{shown(entry['Type'])} is not Thermal or Profiled", "Type")
        for label, given in mapping(document.get(_FLEXIBLE) or {}, _FLEXIBLE).items():
            with located(item=f"price-sensitive load {shown(label)}"):
                renewables.append(_flexible_load(label, _entries(given, ""), periods))
        penalty = parameters.get("Power balance penalty ($/MW)", 1000.0)
        return Problem(
            units,
            _demand(document["Buses"], periods),
            reserve,
            renewables=renewables,
            shed_price=_constant(penalty, "Power balance penalty ($/MW)"),
            shortfall_price=shortfall_price,
            step_hours=step_hours,
            hourly=False,
            name=name,
            notes=[NETWORK_IGNORED] if network else [],
        )


def _first(section: Any) -> str:
    return (
        f"the first is {shown(next(iter(section)))}"
        if isinstance(section, (dict, list))
        else shown(section)
    )


def _entries(given: Any, field: str) -> dict[str, Any]:
    """Null stands for the default."""
    return {key: value for key, value in mapping(given, field).items() if value is not None}


def _series(value: Any, field: str, periods: int) -> Floats:
    if not values.is_sequence(value):
        return np.full(periods, values.number(value, field))
    values.check_length(value, periods, field)
    return values.vector(value, field, -values.LARGEST_COST, values.LARGEST_COST)


def _constant(value: Any, field: str) -> Any:
    entries = values.items(value, field) if values.is_sequence(value) else [value]
    if not entries or any(entry != entries[0] for entry in entries):
        raise InputError("values that vary by period are not modelled here", field)
    return entries[0]


def _horizon(parameters: dict[str, Any]) -> tuple[int, float]:
    step = values.number(parameters.get("Time step (min)", 60), "Time step (min)", 1, 60)
    for key, minutes in (("Time horizon (min)", 1), ("Time horizon (h)", 60), ("Time (h)", 60)):
        if key in parameters:
            periods = round(values.number(parameters[key], key, 0) * minutes / step, 9)
            return values.whole(periods, f"{key} in steps", 1, values.MOST_PERIODS), step / 60
    raise InputError("is missing", "Parameters.Time horizon (h)")


def _demand(buses: Any, periods: int) -> Floats:
    demand = np.zeros(periods)
    for label, bus in mapping(buses, "Buses").items():
        with located(item=f"bus {shown(label)}"):
            check_keys(mapping(bus, ""), ("Load (MW)",), ())
            demand += _series(bus["Load (MW)"], "Load (MW)", periods)
    return demand


def _reserve(
    section: Any, parameters: dict[str, Any], periods: int
) -> tuple[str, Floats, float | None]:
    """The name that units must be eligible for, the MW, and the price of a shortfall."""
    reserves = _entries(section, "Reserves")
    if not reserves:
        return "", np.zeros(periods), None
    if len(reserves) > 1:
        raise InputError(f"only one reserve is modelled, not {', '.join(reserves)}", "Reserves")
    [(label, entry)] = reserves.items()
    if label == "Spinning (MW)":
        entry = {
            "Amount (MW)": entry,
            "Shortfall penalty ($/MW)": parameters.get("Reserve shortfall penalty ($/MW)"),
        }
    with located(item=f"reserve {shown(label)}"):
        entry = _entries(entry, "")
        key = "Shortfall penalty ($/MW)"
        check_keys(entry, ("Amount (MW)",), ("Type", key))
        if str(entry.get("Type", "spinning")).lower() != "spinning":
            raise InputError(f"{shown(entry['Type'])} is not modelled; only spinning is", "Type")
        # A negative penalty makes the reserve a hard requirement.
        penalty = values.number(_constant(entry.get(key, -1), key), key)
        return (
            label,
            _series(entry["Amount (MW)"], "Amount (MW)", periods),
            penalty if penalty >= 0 else None,
        )


def _profiled(label: str, entry: dict[str, Any]) -> Renewable:
    low, high = "Minimum power (MW)", "Maximum power (MW)"
    check_keys(entry, (high, "Cost ($/MW)"), (low, "Bus", "Type"))
    with located(names={"p_min": low, "p_max": high}):
        return Renewable(label, entry[high], entry.get(low, 0.0), entry["Cost ($/MW)"])


def _flexible_load(label: str, entry: dict[str, Any], periods: int) -> Renewable:
    """A plant whose output is negative, so that its price is earned rather than paid."""
    keys = ("Demand (MW)", "Revenue ($/MW)")
    check_keys(entry, keys, ("Bus",))
    demand, revenue = (_series(entry[key], key, periods) for key in keys)
    return Renewable(label, 0.0, -demand, revenue)


def _thermal(
    label: str, entry: dict[str, Any], periods: int, reserve: str, all_eligible: bool
) -> Unit:
    check_keys(entry, (_MW, _COST, "Initial status (h)"), _THERMAL)
    status = values.number(entry["Initial status (h)"], "Initial status (h)")
    if status == 0:
        raise InputError("0 says neither on nor off", "Initial status (h)")
    delays = values.items(entry.get("Startup delays (h)", [1]), "Startup delays (h)")
    costs = values.items(entry.get("Startup costs ($)", [0.0]), "Startup costs ($)")
    if len(delays) != len(costs):
        raise InputError(
            f"has {len(costs)} values, but there are {len(delays)} delays", "startup_cost"
        )
    if all_eligible:
        eligible = _constant(
            entry.get("Provides spinning reserves?", True), "Provides spinning reserves?"
        )
    else:
        eligible = not reserve or reserve in values.items(
            entry.get("Reserve eligibility", []), "Reserve eligibility"
        )

    fields = {field: entry[key] for key, field in _PLAIN.items() if key in entry}
    fields |= _curve(entry, periods)
    must_run, fixed = entry.get("Must run?", False), entry.get("Commitment status")
    if values.is_sequence(must_run):
        values.check_length(must_run, periods, "Must run?")
        own = [None] * periods if fixed is None else values.items(fixed, "Commitment status")
        values.check_length(own, periods, "Commitment status")
        fixed = [
            1 if values.flag(must, "Must run?") and set_ is None else set_
            for must, set_ in zip(must_run, own, strict=True)
        ]
        must_run = False
    return Unit(
        label,
        startup_cost=list(zip(delays, costs, strict=True)),
        initially_on=status > 0,
        initial_periods=min(abs(status), values.LONGEST_TIME),
        must_run=must_run,
        fixed_status=fixed,
        gives_reserve=eligible,
        **fields,
    )


def _curve(entry: dict[str, Any], periods: int) -> dict[str, Any]:
    """Each point may hold one value, or one a period."""
    mw, cost = (values.items(entry[key], key) for key in (_MW, _COST))
    if not mw or len(mw) != len(cost):
        raise InputError(f"has {len(cost)} points, but the MW curve has {len(mw)}", _COST)
    varies = any(values.is_sequence(point) for point in (*mw, *cost))
    mw_by_point, cost_by_point = (
        np.array([_series(point, key, periods if varies else 1) for point in points])
        for key, points in ((_MW, mw), (_COST, cost))
    )
    fields = {
        "p_min": mw_by_point[0].tolist(),
        "p_max": mw_by_point[-1].tolist(),
        "cost_curve": np.stack((mw_by_point.T, cost_by_point.T), axis=-1).tolist(),
    }
    return fields if varies else {field: value[0] for field, value in fields.items()}

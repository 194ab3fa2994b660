"""Lines, contingencies and storage."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from unitcommit.errors import InputError, located, shown
from unitcommit.io.json_text import check_keys
from unitcommit.io.ucjl.fields import constant, section, series
from unitcommit.model import values
from unitcommit.model.branches import Line
from unitcommit.model.store import Store

LINES, CONTINGENCIES, STORAGE = "Transmission lines", "Contingencies", "Storage units"
DEFAULT_OVERLOAD_PRICE = 5000.0
_LINE_KEYS = {
    "from_bus": "Source bus",
    "to_bus": "Target bus",
    "reactance": "Susceptance (S)",
    "limit": "Normal flow limit (MW)",
    "emergency_limit": "Emergency flow limit (MW)",
    "overload_price": "Flow limit penalty ($/MW)",
}
_STORE_KEYS = {
    "energy_max": "Maximum level (MWh)",
    "charge_max": "Maximum charge rate (MW)",
    "p_max": "Maximum discharge rate (MW)",
    "charge_price": "Charge cost ($/MW)",
    "discharge_price": "Discharge cost ($/MW)",
    "energy_min": "Minimum level (MWh)",
    "initial_energy": "Initial level (MWh)",
    "standing_loss": "Loss factor",
    "charge_efficiency": "Charge efficiency",
    "discharge_efficiency": "Discharge efficiency",
    "final_energy_min": "Last period minimum level (MWh)",
}
_LAST_MAXIMUM, _AT_ONCE = (
    "Last period maximum level (MWh)",
    "Allow simultaneous charging and discharging",
)
_MINIMUM_RATES = ("Minimum charge rate (MW)", "Minimum discharge rate (MW)")


def read_lines(document: dict[str, Any]) -> Iterator[Line]:
    keys = list(_LINE_KEYS.values())
    for name, label, entry in section(document, LINES, "line"):
        with located(item=label, names=_LINE_KEYS):
            check_keys(entry, keys[:3], (*keys[3:], "Reactance (ohms)"))
            fields = {field: entry[key] for field, key in _LINE_KEYS.items() if key in entry}
            if not (susceptance := values.number(fields["reactance"], "reactance")):
                raise InputError("0 carries no flow; remove the line", "reactance")
            if fields.keys() & {"limit", "emergency_limit"}:
                fields = {
                    "emergency_limit": math.inf,
                    "overload_price": DEFAULT_OVERLOAD_PRICE,
                } | fields
            fields["reactance"] = 1 / susceptance
            yield Line(name, **fields)


def read_contingencies(document: dict[str, Any], notes: list[str]) -> Iterator[str]:
    several = []
    for name, label, entry in section(document, CONTINGENCIES, "contingency"):
        with located(item=label):
            check_keys(entry, (), ("Affected lines", "Affected generators", "Affected units"))
            for key in ("Affected generators", "Affected units"):
                if entry.get(key):
                    raise InputError(
                        f"{shown(entry[key])}: outages of generators are not modelled", key
                    )
            if not (lines := values.items(entry.get("Affected lines", []), "Affected lines")):
                raise InputError("is empty", "Affected lines")
            several += [name] if len(lines) > 1 else []
            yield lines[0]
    if several:
        notes.append(
            f"contingency {several[0]}: only the first of several lines fails, as in that tool"
        )


def read_stores(document: dict[str, Any], periods: int, with_buses: bool) -> Iterator[Store]:
    keys = list(_STORE_KEYS.values())
    for name, label, entry in section(document, STORAGE, "storage unit"):
        with located(item=label, names=_STORE_KEYS):
            check_keys(
                entry, keys[:5], (*keys[5:], "Bus", _LAST_MAXIMUM, _AT_ONCE, *_MINIMUM_RATES)
            )
            for key in _MINIMUM_RATES:
                if (least := series(entry.get(key, 0), key, periods).max()) > 0:
                    raise InputError(f"{shown(float(least))} is not modelled; only 0 is", key)
            fields: dict[str, Any] = {"initial_energy": 0.0} | {
                field: entry[key] for field, key in _STORE_KEYS.items() if key in entry
            }
            if _LAST_MAXIMUM in entry:
                top = np.array(series(fields["energy_max"], "energy_max", periods))
                top[-1] = min(top[-1], values.number(entry[_LAST_MAXIMUM], _LAST_MAXIMUM))
                fields["energy_max"] = top
            exclusive = not values.flag(constant(entry.get(_AT_ONCE, True), _AT_ONCE), _AT_ONCE)
            yield Store(
                name, exclusive=exclusive, bus=entry.get("Bus") if with_buses else None, **fields
            )

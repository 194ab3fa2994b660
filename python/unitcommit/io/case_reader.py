"""Reads the case format: pglib-uc's, with optional keys more."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from unitcommit.errors import InputError, in_scenario, located, shown
from unitcommit.io.json_text import check_keys, check_version, mapping
from unitcommit.model import case_format as keys
from unitcommit.model import limits, values
from unitcommit.model.branches import Line, Link
from unitcommit.model.budget import Budget
from unitcommit.model.case_format import (
    COEFFICIENTS,
    DESCRIPTION_KEYS,
    LIMIT_KEYS,
    OPTIONAL_CASE_KEYS,
    OPTIONAL_UNIT_KEYS,
    TIME_KEYS,
)
from unitcommit.model.changes import FIGURES, NOT_ALLOWED
from unitcommit.model.constraint import Constraint
from unitcommit.model.hints import suggestion
from unitcommit.model.items import SomeItem
from unitcommit.model.problem import Problem, check_scenario_count, without_scenarios
from unitcommit.model.problem_data import demand_by_bus
from unitcommit.model.product import Offer, ReserveProduct
from unitcommit.model.risk import Risk
from unitcommit.model.store import Store
from unitcommit.model.terms import Term
from unitcommit.model.unit import Renewable, Unit

_EXTENSIONS = (
    "storage",
    "budgets",
    "reserve_products",
    "buses",
    "lines",
    "links",
    "contingencies",
    "constraints",
)
_PLAIN_KEYS = LIMIT_KEYS | TIME_KEYS | OPTIONAL_UNIT_KEYS | DESCRIPTION_KEYS
_KEY_OF_FIELD = {
    **{field: key for key, field in _PLAIN_KEYS.items()},
    **{f"cost_{term}": f"quadratic_production.{term}" for term in COEFFICIENTS},
    "cost_curve": "piecewise_production",
    "startup_cost": "startup",
    "initially_on": "unit_on_t0",
    "initial_periods": "time_up_t0 or time_down_t0",
    "from_bus": "from",
    "to_bus": "to",
    "reserve": "reserves",
    "units": "thermal_generators",
}


def read_case(document: dict[str, Any], name: str = "") -> Problem:
    check_version(document)
    plain = {key: own for key, own in document.items() if key not in ("scenarios", "risk")}
    problem = _read_plain_case(plain, name)
    if document.get("risk") is not None:
        risk = Risk(*_record(document["risk"], ("weight", "tail"), "risk"))
        problem = problem.replace(risk=risk)
    entries = mapping(document.get("scenarios") or {}, "scenarios")
    check_scenario_count(problem, len(entries))
    base, scenarios, chances = without_scenarios(problem), {}, []
    for own, entry in entries.items():
        with in_scenario(own), located(names=_KEY_OF_FIELD):
            check_keys(mapping(entry, ""), ("probability",), ("changes", "name"))
            chances.append(entry["probability"])
            scenarios[own] = _read_scenario(
                base, plain, mapping(entry.get("changes") or {}, "changes")
            )
    with located(names=_KEY_OF_FIELD):
        return problem.with_scenarios(scenarios, probabilities=chances) if entries else problem


def _merged(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _merged(base.get(key), own) for key, own in changes.items()}


def _read_scenario(base: Problem, document: dict[str, Any], changes: dict[str, Any]) -> Problem:
    """Only what changes is read again, so the rest stays shared."""
    arguments: dict[str, Any] = {}
    parts = {key: part for part, key in keys.SECTION_KEYS.items()}
    for key, given in changes.items():
        if key in parts or key == "buses":
            known = document.get(key) or {}
            for name in mapping(given, key).keys() - known.keys():
                raise InputError(f"{shown(name)} is not in the case{suggestion(name, known)}", key)
            entries = {name: _merged(known[name], own) for name, own in given.items()}
            if key == "buses":
                loads = dict(zip(base.buses, demand_by_bus(base), strict=False))
                arguments["demand"] = loads | _read_buses(entries, base.periods)
                continue
            items = {own.name: own for own in _read_section(key, entries, base.periods)}
            arguments[parts[key]] = [items.get(own.name, own) for own in getattr(base, parts[key])]
        elif key == "reserves" or (key == "demand" and not base.buses):
            values.check_length(values.items(given, key), base.periods, key)
            arguments["reserve" if key == "reserves" else key] = given
        elif key in FIGURES:
            arguments[key] = _merged(document.get(key), given)
        elif key not in document or given != document[key]:
            raise InputError(NOT_ALLOWED + suggestion(key, [*parts, *FIGURES, "reserves"]), key)
    return base.replace(hourly=False, **arguments)


def _read_section(key: str, entries: dict[str, Any], periods: int) -> list[Any]:
    read = {"thermal_generators": _read_unit, "renewable_generators": _read_renewable}.get(key)
    if read is None:
        return list(_read_extensions({key: entries}, periods)[key])
    return [read(*entry) for entry in entries.items()]


def _read_plain_case(document: dict[str, Any], name: str) -> Problem:
    if "commitment" in document and "demand" not in document:
        raise InputError("is a solution file, not a case")
    optional = (
        "format_version",
        "reserves",
        "renewable_generators",
        *OPTIONAL_CASE_KEYS,
        *_EXTENSIONS,
    )
    if document.get("buses") and "demand" in document:
        raise InputError("cannot be given together with buses, which replace it", "demand")
    load = "buses" if document.get("buses") else "demand"
    check_keys(document, ("time_periods", load, "thermal_generators"), optional)
    periods = values.whole(document["time_periods"], "time_periods", 1, values.MOST_PERIODS)
    for key in ("demand", "reserves"):
        if key in document:
            values.check_length(values.items(document[key], key), periods, key)
    thermal = mapping(document["thermal_generators"], "thermal_generators")
    renewable = mapping(document.get("renewable_generators", {}), "renewable_generators")
    with located(names=_KEY_OF_FIELD):
        limits.check_count("units", len(thermal), periods)
        limits.check_count("renewables", len(renewable), periods)
        settings: dict[str, Any] = {"name": name, "step_hours": 1.0} | {
            key: document[key] for key in OPTIONAL_CASE_KEYS if key in document
        }
        return Problem(
            [_read_unit(*entry) for entry in thermal.items()],
            _read_buses(document["buses"], periods) if load == "buses" else document["demand"],
            document.get("reserves", 0.0),
            renewables=[_read_renewable(*entry) for entry in renewable.items()],
            hourly=False,
            **settings,
            **_read_extensions(document, periods),
        )


def _read_buses(given: Any, periods: int) -> dict[str, Any]:
    buses = mapping(given, "buses")
    limits.check_count("buses", len(buses), periods)
    demand = {}
    for name, entry in buses.items():
        with located(item=f"bus {shown(name)}"):
            check_keys(mapping(entry, ""), (), ("demand", "name"))
            load = entry.get("demand", 0.0)
            if values.is_sequence(load):
                values.check_length(load, periods, "demand")
            demand[name] = (
                load
                if values.is_sequence(load)
                else np.full(periods, values.number(load, "demand"))
            )
    return demand


def _fields(given: Any, names: Mapping[str, str], required: Collection[str]) -> dict[str, Any]:
    """Null stands for the default."""
    entry = {key: value for key, value in mapping(given, "").items() if value is not None}
    check_keys(entry, required, (*names, "name"))
    return {field: entry[key] for key, field in names.items() if key in entry}


def _read_extensions(document: dict[str, Any], periods: int) -> dict[str, Any]:
    def section(
        key: str, kind: type[SomeItem], names: Mapping[str, str], *required: str
    ) -> list[SomeItem]:
        entries = mapping(document.get(key) or {}, key)
        limits.check_count(key, len(entries), periods)
        key_of_field = {field: own for own, field in names.items()}
        items = []
        for name, given in entries.items():
            with located(item=f"{kind.KIND} {shown(name)}", names=key_of_field):
                fields = _fields(given, names, required)
                if kind is Store:
                    fields.setdefault("cyclic", False)
                if kind is Link:
                    fields["linear"] = True
                if kind is ReserveProduct:
                    fields["offers"] = _read_offers(name, fields["offers"])
                if kind is Constraint:
                    fields["terms"] = _read_terms(name, fields["terms"])
                fields["name"] = name
                items.append(kind(**fields))
        return items

    sizes = ("charge_maximum", "discharge_maximum", "energy_maximum")
    return {
        "storage": section("storage", Store, keys.STORE_KEYS, *sizes),
        "budgets": section("budgets", Budget, keys.BUDGET_KEYS, "weights"),
        "reserve_products": section(
            "reserve_products", ReserveProduct, keys.PRODUCT_KEYS, "requirement", "offers"
        ),
        "lines": section("lines", Line, keys.LINE_KEYS, "from", "to", "reactance"),
        "links": section("links", Link, keys.LINK_KEYS, "from", "to", "maximum"),
        "constraints": section("constraints", Constraint, keys.CONSTRAINT_KEYS, "terms"),
        "contingencies": values.items(document.get("contingencies") or [], "contingencies"),
    }


def _read_terms(rule: str, given: Any) -> list[Term]:
    terms = []
    for number, entry in enumerate(values.items(given, "terms"), 1):
        with located(item=f"constraint {shown(rule)}, term {number}"):
            terms.append(Term(**_fields(entry, keys.TERM_KEYS, ("quantity", "weights"))))
    return terms


def _read_offers(product: str, given: Any) -> dict[str, Offer]:
    offers = {}
    for giver, entry in mapping(given, "offers").items():
        with located(item=f"reserve product {shown(product)}, offer of {shown(giver)}"):
            offers[giver] = Offer(**_fields(entry, keys.OFFER_KEYS, ()))
    return offers


def _read_unit(name: str, given: Any) -> Unit:
    with located(item=f"unit {shown(name)}"):
        entry = mapping(given, "")
        costs = ("piecewise_production", "quadratic_production")
        state = ("time_up_t0", "time_down_t0")
        required = (*LIMIT_KEYS, *TIME_KEYS, "startup", "unit_on_t0")
        check_keys(
            entry, required, (*OPTIONAL_UNIT_KEYS, *DESCRIPTION_KEYS, *costs, *state, "name")
        )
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


def _record(given: Any, names: tuple[str, ...], field: str) -> tuple[Any, ...]:
    entry = mapping(given, field)
    check_keys(entry, names, (), field)
    return tuple(entry[key] for key in names)


def _read_curve(given: Any) -> list[Any]:
    field = "piecewise_production"
    entries = values.items(given, field)
    if entries and all(isinstance(entry, list) for entry in entries):
        return [[_record(point, ("mw", "cost"), field) for point in curve] for curve in entries]
    return [_record(point, ("mw", "cost"), field) for point in entries]


def _read_renewable(name: str, given: Any) -> Renewable:
    with located(item=f"renewable {shown(name)}"):
        entry = mapping(given, "")
        check_keys(entry, LIMIT_KEYS, ("price", "name", *DESCRIPTION_KEYS))
        return Renewable(
            name,
            entry["power_output_maximum"],
            entry["power_output_minimum"],
            entry.get("price", 0.0),
            **{field: entry[key] for key, field in DESCRIPTION_KEYS.items() if key in entry},
        )

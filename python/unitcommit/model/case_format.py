"""The keys of the case format, and writing it.

Optional keys appear only where they differ from their defaults.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from unitcommit.model import curves
from unitcommit.model.changes import differences
from unitcommit.model.constraint import BOUNDS, Constraint, largest_lag
from unitcommit.model.items import amended
from unitcommit.model.problem_data import ProblemData, extensions, latest_extensions
from unitcommit.model.product import ReserveProduct, offers_of
from unitcommit.model.store import Store, charge_limit, one_way_efficiency
from unitcommit.model.unit import Renewable, Unit, startup_tiers, time_in_initial_state

FORMAT_VERSION = 3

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
    "startup_power": "startup_power",
    "shutdown_power": "shutdown_power",
    "startup_cost_factor": "startup_cost_factor",
    "forced_outages": "forced_outages",
    "quick_start": "quick_start",
    "hours_to_failure": "hours_to_failure",
    "hours_to_repair": "hours_to_repair",
}
DESCRIPTION_KEYS = {"bus": "bus", "fuel": "fuel", "emission_rate": "emission_rate"}
OPTIONAL_CASE_KEYS = (
    *("losses", "allow_surplus", "crew_limits", "shed_price", "shortfall_price", "step_hours"),
    *("surplus_price", "timestamps", "name", "notes"),
)
COEFFICIENTS = ("quadratic", "linear", "constant")


def _same(*fields: str) -> dict[str, str]:
    return dict(zip(fields, fields, strict=True))


STORE_KEYS = {
    "charge_maximum": "charge_max",
    "discharge_maximum": "p_max",
    "energy_maximum": "energy_max",
    "energy_minimum": "energy_min",
    "energy_t0": "initial_energy",
    "energy_final_minimum": "final_energy_min",
    **_same("cyclic", "charge_efficiency", "discharge_efficiency", "standing_loss", "inflow"),
    **_same("charge_price", "discharge_price", "gives_reserve", "exclusive", "bus"),
}
BUDGET_KEYS = _same("weights", "minimum", "maximum", "first_period", "last_period")
PRODUCT_KEYS = _same("requirement", "direction", "shortfall_price", "offers")
OFFER_KEYS = _same("maximum", "price", "while_off")
CONSTRAINT_KEYS = _same("terms", "minimum", "maximum", "block", "violation_price", "elapsed")
TERM_KEYS = _same("quantity", "weights", "lag", "product")
_ENDS = {"from": "from_bus", "to": "to_bus"}
LINE_KEYS = _ENDS | _same("reactance", "limit", "emergency_limit", "overload_price", "shift_flow")
LINK_KEYS = _ENDS | _same("maximum", "minimum", "efficiency", "price")


def format_version(problem: ProblemData) -> int:
    return 3 if latest_extensions(problem) else 2 if extensions(problem) else 1


def units_with_outages(problem: ProblemData) -> list[Unit]:
    """With the planned outages in their `fixed_status`."""
    units = list(problem.units)
    if problem.outages is not None:
        for i in np.nonzero(problem.outages.any(axis=1))[0]:
            fixed = units[i].fixed_status or (None,) * problem.periods
            merged = tuple(
                0 if out else own for own, out in zip(fixed, problem.outages[i], strict=True)
            )
            units[i] = amended(units[i], fixed_status=merged)
    return units


def case_document(problem: ProblemData) -> dict[str, Any]:
    plain = ProblemData([Unit("unit", 0, 0)], [0])
    units = units_with_outages(problem)
    return {
        "format_version": format_version(problem),
        **{
            key: getattr(problem, key)
            for key in OPTIONAL_CASE_KEYS
            if getattr(problem, key) != getattr(plain, key)
        },
        "time_periods": problem.periods,
        **({} if problem.buses else {"demand": problem.demand.tolist()}),
        "reserves": problem.reserve.tolist(),
        "thermal_generators": {unit.name: _unit_entry(unit, plain.units[0]) for unit in units},
        "renewable_generators": {
            plant.name: _renewable_entry(plant, problem.periods) for plant in problem.renewables
        },
        **{key: section for key, section in _extensions(problem).items() if section},
        **({"risk": dataclasses.asdict(problem.risk)} if problem.risk else {}),
        **({"scenarios": _scenario_entries(problem)} if problem.scenarios else {}),
    }


def _scenario_entries(problem: ProblemData) -> dict[str, Any]:
    return {
        name: {"probability": own.probability, "changes": _changes_entry(problem, own.problem)}
        for name, own in problem.scenarios.items()
    }


def _changes_entry(base: ProblemData, scenario: ProblemData) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for (part, name, field), value in differences(base, scenario).items():
        if part == "demand" and name:
            entry.setdefault("buses", {})[name] = {"demand": value}
        elif not name:
            entry["reserves" if part == "reserve" else part] = value
        else:
            key, fields, write = _SECTIONS[part]
            before, after = (
                write(next(own for own in getattr(one, part) if own.name == name), base.periods)
                for one in (base, scenario)
            )
            # A value that is back at its default has to be stated.
            after = {key: value for key, own in fields.items() if own == field} | after
            entry.setdefault(key, {}).setdefault(name, {}).update(
                {key: own for key, own in after.items() if before.get(key, ...) != own}
            )
    return entry


def _entry(item: Any, keys: Mapping[str, str]) -> dict[str, Any]:
    defaults = {field.name: field.default for field in dataclasses.fields(item)}
    given = {
        key: getattr(item, field)
        for key, field in keys.items()
        if getattr(item, field) != defaults[field]
    }
    return {key: list(value) if isinstance(value, tuple) else value for key, value in given.items()}


def _store_entry(store: Store) -> dict[str, Any]:
    efficiencies = {
        field: one_way_efficiency(store, field)
        for field in ("charge_efficiency", "discharge_efficiency")
    }
    cyclic = store.initial_energy is None or None
    return _entry(
        amended(store, charge_max=charge_limit(store), cyclic=cyclic, **efficiencies), STORE_KEYS
    )


def _constraint_entry(rule: Constraint) -> dict[str, Any]:
    entry = _entry(rule, CONSTRAINT_KEYS)
    entry["terms"] = [_entry(term, TERM_KEYS) for term in rule.terms]
    for term in entry["terms"]:
        term["weights"] = {
            name: list(own) if isinstance(own, tuple) else own
            for name, own in term["weights"].items()
        }
    # Entry k of a list is then the bound of the run that begins in the horizon's k-th block.
    skipped = [None] * (max(0, largest_lag(rule) - rule.elapsed) // rule.block)
    return entry | {
        key: skipped + entry[key]
        for key in BOUNDS
        if isinstance(entry.get(key), list) and entry[key]
    }


def _product_entry(product: ReserveProduct) -> dict[str, Any]:
    offers = {giver: _entry(offer, OFFER_KEYS) for giver, offer in offers_of(product).items()}
    return _entry(product, PRODUCT_KEYS) | {"offers": offers}


def _extensions(problem: ProblemData) -> dict[str, Any]:
    loads = [] if problem.bus_demand is None else problem.bus_demand.tolist()
    return {
        "storage": {store.name: _store_entry(store) for store in problem.storage},
        "budgets": {budget.name: _entry(budget, BUDGET_KEYS) for budget in problem.budgets},
        "reserve_products": {
            product.name: _product_entry(product) for product in problem.reserve_products
        },
        "buses": {
            bus: {"demand": load if len(set(load)) > 1 else load[0]}
            for bus, load in zip(problem.buses, loads, strict=True)
        },
        "lines": {line.name: _entry(line, LINE_KEYS) for line in problem.lines},
        "links": {link.name: _entry(link, LINK_KEYS) for link in problem.links},
        "contingencies": list(problem.contingencies),
        "constraints": {rule.name: _constraint_entry(rule) for rule in problem.constraints},
    }


def _unit_entry(unit: Unit, plain: Unit) -> dict[str, Any]:
    entry = {key: getattr(unit, field) for key, field in (LIMIT_KEYS | TIME_KEYS).items()}
    if unit.cost_curve is None:
        entry["quadratic_production"] = {
            term: getattr(unit, f"cost_{term}") for term in COEFFICIENTS
        }
    elif curves.varies(unit.cost_curve):
        entry["piecewise_production"] = [_points(curve) for curve in unit.cost_curve]
    else:
        entry["piecewise_production"] = _points(unit.cost_curve)
    spent = time_in_initial_state(unit)
    entry |= {
        "startup": [{"lag": lag, "cost": cost} for lag, cost in startup_tiers(unit)],
        "unit_on_t0": int(unit.initially_on),
        "time_up_t0": spent if unit.initially_on else 0,
        "time_down_t0": 0 if unit.initially_on else spent,
    }
    for key, field in OPTIONAL_UNIT_KEYS.items():
        if (value := getattr(unit, field)) != getattr(plain, field):
            value = list(value) if isinstance(value, tuple) else value
            entry[key] = int(value) if isinstance(value, bool) else value
    return entry | _entry(unit, DESCRIPTION_KEYS)


def _points(curve: Any) -> list[dict[str, float]]:
    return [{"mw": mw, "cost": cost} for mw, cost in curve]


def _renewable_entry(plant: Renewable, periods: int) -> dict[str, Any]:
    entry = {
        key: np.broadcast_to(getattr(plant, field), periods).tolist()
        for key, field in LIMIT_KEYS.items()
    }
    return entry | _entry(plant, {"price": "price"} | DESCRIPTION_KEYS)


_PLAIN_UNIT = Unit("unit", 0, 0)
# For each part of a problem: its key, its items' keys, and how an item is written.
_SECTIONS: dict[str, tuple[str, Mapping[str, str], Callable[[Any, int], dict[str, Any]]]] = {
    "units": (
        "thermal_generators",
        OPTIONAL_UNIT_KEYS | DESCRIPTION_KEYS,
        lambda unit, _: _unit_entry(unit, _PLAIN_UNIT),
    ),
    "renewables": ("renewable_generators", {"price": "price"} | DESCRIPTION_KEYS, _renewable_entry),
    "storage": ("storage", STORE_KEYS, lambda store, _: _store_entry(store)),
    "budgets": ("budgets", BUDGET_KEYS, lambda own, _: _entry(own, BUDGET_KEYS)),
    "reserve_products": ("reserve_products", PRODUCT_KEYS, lambda own, _: _product_entry(own)),
    "lines": ("lines", LINE_KEYS, lambda own, _: _entry(own, LINE_KEYS)),
    "links": ("links", LINK_KEYS, lambda own, _: _entry(own, LINK_KEYS)),
    "constraints": ("constraints", CONSTRAINT_KEYS, lambda own, _: _constraint_entry(own)),
}
SECTION_KEYS = {part: key for part, (key, _, _) in _SECTIONS.items()}

"""PyPSA's storage units, stores and global constraints, as stores and budgets."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.io.pypsa.components import Component, Components, distinct_names, steady
from unitcommit.model.budget import Budget
from unitcommit.model.constraint import BudgetRule, Constraint
from unitcommit.model.store import Store
from unitcommit.model.terms import Term

STORES = ("StorageUnit", "Store")
_ATTRIBUTE_OF_FIELD = {
    "p_max": "p_max_pu times p_nom",
    "charge_max": "-p_min_pu times p_nom",
    "charge_efficiency": "efficiency_store",
    "discharge_efficiency": "efficiency_dispatch",
    "discharge_price": "marginal_cost",
}
_ON_INVESTMENT = (
    "transmission_volume_expansion_limit",
    "transmission_expansion_cost_limit",
    "tech_capacity_expansion_limit",
)


def store_names(components: Components) -> list[str]:
    return distinct_names(
        components(*STORES), (generator.name for generator in components("Generator"))
    )


def read_stores(components: Components, bus_of: Mapping[str, str | None]) -> list[Store]:
    stores = []
    for store, name in zip(components(*STORES), store_names(components), strict=True):
        with store.located(_ATTRIBUTE_OF_FIELD):
            hours = steady(components.store_hours)
            if np.ndim(hours):
                raise InputError(
                    "uneven weightings are not modelled for storage", "snapshot_weightings.stores"
                )
            store.refuse(sign=1, p_set=math.nan, marginal_cost_quadratic=0, marginal_cost_storage=0)
            own = _storage_unit if store.kind == "StorageUnit" else _store
            fields = own(store, components)
            loss = 1 - (1 - store["standing_loss"]) ** hours
            if fields["initial_energy"]:  # PyPSA spares it the first snapshot's loss
                kept = 1 - float(np.ravel(loss)[0])
                if kept <= 0:
                    raise InputError("1 is not modelled with an initial level", "standing_loss")
                fields["initial_energy"] /= kept
            price = components.per_period(store["marginal_cost"])
            stores.append(
                Store(
                    name,
                    standing_loss=loss,
                    discharge_price=price,
                    bus=bus_of[store["bus"]],
                    **fields,
                )
            )
    return stores


def _levels(low: Any, high: Any, fixed: Any) -> dict[str, Any]:
    return {"energy_min": np.fmax(low, fixed), "energy_max": np.fmin(high, fixed)}


def _storage_unit(store: Component, components: Components) -> dict[str, Any]:
    store.refuse(p_nom_extendable=False, p_nom_mod=0, p_dispatch_set=math.nan, p_store_set=math.nan)
    if np.any(store["inflow"]):
        store.refuse(spill_cost=0)
    size = float(components.times_size(1.0, store["p_nom"]))
    charge = -store["p_min_pu"] * size + 0.0
    if not np.any(store["efficiency_store"]):
        if np.any(charge):
            components.notes.append(
                f"{store.kind} {store.name} stores nothing, so it takes in no power"
            )
        charge = 0.0
    return {
        "p_max": store["p_max_pu"] * size,
        "charge_max": charge,
        "charge_efficiency": store["efficiency_store"] if np.any(charge) else 1.0,
        "discharge_efficiency": store["efficiency_dispatch"],
        "inflow": store["inflow"],
        "initial_energy": None
        if store["cyclic_state_of_charge"]
        else store["state_of_charge_initial"],
        **_levels(0.0, store["max_hours"] * size, store["state_of_charge_set"]),
    }


def _store(store: Component, components: Components) -> dict[str, Any]:
    """Its power has no limit, and its cost is on the signed power, so charging earns it."""
    store.refuse(e_nom_extendable=False, e_nom_mod=0)
    hours = float(components.store_hours.sum())
    low, high = (
        components.times_size(store[key], store["e_nom"], hours) for key in ("e_min_pu", "e_max_pu")
    )
    initial = None if store["e_cyclic"] else store["e_initial"]
    if math.isinf(store["e_nom"]):
        high = high + abs(initial or 0)
    reach = np.max(np.abs(high)) + np.max(np.abs(low)) + abs(initial or 0)
    return {
        "p_max": 2 * reach / components.store_hours[0],
        "charge_price": components.per_period(-store["marginal_cost"] + 0.0),
        "initial_energy": initial,
        **_levels(low, high, store.get("e_set", math.nan)),
    }


def read_caps(components: Components, step_hours: float) -> Iterator[Budget | Constraint]:
    """A cap that counts a store's level, or whose weights vary, is a constraint."""
    for constraint in components("GlobalConstraint"):
        with constraint.located():
            if constraint["type"] in _ON_INVESTMENT:
                components.notes.append(
                    f"global constraint {constraint.name} is left out: "
                    "it limits investment, and all capacities are fixed"
                )
                continue
            rates, levels, initial = _counted(constraint, components)
            sense, constant = constraint["sense"], constraint["constant"] - initial
            if sense not in ("<=", ">=", "=="):
                raise InputError(f"{shown(sense)} is not <=, >= or ==", "sense")
            if not (rates or levels) or math.isinf(constant):
                components.notes.append(
                    f"global constraint {constraint.name} is left out: it limits no generator"
                )
                continue
            bounds = None if sense == "<=" else constant, None if sense == ">=" else constant
            yield _cap(constraint.name, rates, levels, bounds, components.periods, step_hours)
    for generator in components("Generator"):
        least, most = generator["e_sum_min"], generator["e_sum_max"]
        if math.isfinite(least) or math.isfinite(most):
            with generator.located({"minimum": "e_sum_min", "maximum": "e_sum_max"}):
                bounds = (
                    least if math.isfinite(least) else None,
                    most if math.isfinite(most) else None,
                )
                rates = {generator.name: steady(components.energy_weights / generator["sign"])}
                name = f"energy of {generator.name}"
                yield _cap(name, rates, {}, bounds, components.periods, step_hours)


def _cap(
    name: str,
    rates: dict[str, Any],
    levels: dict[str, Any],
    bounds: tuple[float | None, float | None],
    periods: int,
    step_hours: float,
) -> Budget | Constraint:
    least, most = bounds
    if not levels and not any(np.ndim(rate) for rate in rates.values()):
        weights = {plant: rate / step_hours for plant, rate in rates.items()}
        return Budget(name, weights, most, minimum=least)
    terms = [Term(quantity, own) for quantity, own in (("power", rates), ("energy", levels)) if own]
    return BudgetRule(name, terms, minimum=least, maximum=most, block=periods)


def _counted(
    constraint: Component, components: Components
) -> tuple[dict[str, Any], dict[str, Any], float]:
    """The weights of generators' MW and of stores' levels, and what the first levels count for."""
    attribute = constraint["carrier_attribute"]
    primary = constraint["type"] == "primary_energy"
    if not primary and constraint["type"] != "operational_limit":
        raise InputError(f"{shown(constraint['type'])} is not modelled", "type")
    if primary and attribute not in components.network.carriers.columns:
        raise InputError(f"no carrier has the attribute {shown(attribute)}", "carrier_attribute")
    factors = (
        {carrier.name: carrier[attribute] for carrier in components("Carrier")}
        if primary
        else {attribute: 1.0}
    )
    factors = {name: factor for name, factor in factors.items() if factor == factor}
    rates, levels, initial = {}, {}, 0.0
    for store, name in zip(components(*STORES), store_names(components), strict=True):
        is_unit = store.kind == "StorageUnit"
        cyclic = store["cyclic_state_of_charge" if is_unit else "e_cyclic"]
        if (factor := factors.get(components.carrier(store))) and not cyclic:
            levels[name] = [0.0] * (components.periods - 1) + [-factor]
            initial += factor * store["state_of_charge_initial" if is_unit else "e_initial"]
    for generator in components("Generator"):
        if factor := factors.get(generator["carrier"]):
            efficiency = generator["efficiency"] if primary else 1.0
            if (least := float(np.min(efficiency))) <= 0:
                with generator.located():
                    raise InputError(f"{shown(least)} is not above 0", "efficiency")
            weights = factor * components.energy_weights / efficiency / generator["sign"]
            rates[generator.name] = steady(weights)
    return rates, levels, initial

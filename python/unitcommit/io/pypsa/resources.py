"""PyPSA's storage units, stores and global constraints, as stores and budgets."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.io.pypsa.components import Component, Components, distinct_names, steady
from unitcommit.model.budget import Budget
from unitcommit.model.store import Store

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


def read_budgets(components: Components, step_hours: float, notes: list[str]) -> Iterator[Budget]:
    def per_mwh(generator: Component) -> float:
        weight = steady(components.energy_weights)
        if np.ndim(weight):
            raise InputError(
                "uneven weightings are not modelled in sums of energy",
                "snapshot_weightings.generators",
            )
        return float(weight / step_hours / generator["sign"])

    for constraint in components("GlobalConstraint"):
        with constraint.located():
            if constraint["type"] in _ON_INVESTMENT:
                notes.append(
                    f"global constraint {constraint.name} is left out: "
                    "it limits investment, and all capacities are fixed"
                )
                continue
            weights = {
                generator.name: rate * per_mwh(generator)
                for generator, rate in _rates(constraint, components)
            }
            sense, constant = constraint["sense"], constraint["constant"]
            if sense not in ("<=", ">=", "=="):
                raise InputError(f"{shown(sense)} is not <=, >= or ==", "sense")
            if not weights or math.isinf(constant):
                notes.append(
                    f"global constraint {constraint.name} is left out: it limits no generator"
                )
                continue
            yield Budget(
                constraint.name,
                weights,
                None if sense == ">=" else constant,
                minimum=None if sense == "<=" else constant,
            )
    for generator in components("Generator"):
        least, most = generator["e_sum_min"], generator["e_sum_max"]
        if math.isfinite(least) or math.isfinite(most):
            with generator.located({"minimum": "e_sum_min", "maximum": "e_sum_max"}):
                least, most = (limit if math.isfinite(limit) else None for limit in (least, most))
                yield Budget(
                    f"energy of {generator.name}",
                    {generator.name: per_mwh(generator)},
                    most,
                    minimum=least,
                )


def _rates(constraint: Component, components: Components) -> list[tuple[Component, float]]:
    """What each MWh of a generator counts for."""
    attribute = constraint["carrier_attribute"]
    primary = constraint["type"] == "primary_energy"
    if not primary and constraint["type"] != "operational_limit":
        raise InputError(f"{shown(constraint['type'])} is not modelled", "type")
    factors = (
        {carrier.name: carrier.get(attribute, 0) for carrier in components("Carrier")}
        if primary
        else {attribute: 1.0}
    )
    for store in components(*STORES):
        cyclic = store["cyclic_state_of_charge" if store.kind == "StorageUnit" else "e_cyclic"]
        if factors.get(store["carrier"]) and not cyclic:
            raise InputError(
                f"counts the change in level of {store.kind} "
                f"{shown(store.name)}, which is not modelled"
            )
    rates = []
    for generator in components("Generator"):
        if factor := factors.get(generator["carrier"]):
            with generator.located():
                efficiency = generator.constant("efficiency") if primary else 1.0
                if efficiency <= 0:
                    raise InputError(f"{shown(efficiency)} is not above 0", "efficiency")
                rates.append((generator, factor / efficiency))
    return rates

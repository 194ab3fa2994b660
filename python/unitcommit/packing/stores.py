"""Stores as columns and rows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unitcommit.model.problem_data import ProblemData
from unitcommit.model.product import offers_of
from unitcommit.model.store import StoreSeries
from unitcommit.packing.products import Products
from unitcommit.packing.rows import SPANNING, Indices, SideBuilder

# A store's own rules count for more than the load, so that a shortage is blamed on the system, and
# a final level for less than its balance, so that it is blamed rather than some hour before it.
LEVEL_SEVERITY = 20.0
FINAL_SEVERITY = 5.0


class StoreColumns(NamedTuple):
    charge: Indices
    discharge: Indices
    energy: Indices  # MWh divided by the step's hours, so that every weight is near 1
    level_rows: Indices


def add_stores(side: SideBuilder, problem: ProblemData, products: Products) -> StoreColumns:
    stores, hours = problem.storage, problem.step_hours
    data = StoreSeries(stores, problem.periods)
    charge = side.add_columns(0, data.charge_max, data.charge_price, balance=-1, spans=True)
    discharge = side.add_columns(0, data.discharge_max, data.discharge_price, balance=1, spans=True)
    is_dam = data.inflow.any(axis=1, keepdims=True)
    energy = side.add_columns(
        data.energy_min / hours, data.energy_max / hours, spans=True, is_kept=is_dam
    )

    # What is stored, less what is kept and charged, plus what is drawn, is the inflow not spilled.
    kept = 1 - data.standing_loss
    carried = np.zeros_like(kept)
    carried[:, 0] = kept[:, 0] * [(store.initial_energy or 0) / hours for store in stores]
    level = side.add_rows(
        carried, carried + data.inflow, SPANNING, severity=LEVEL_SEVERITY, is_level=True
    )
    kept[:, 0] *= [store.initial_energy is None for store in stores]
    side.enter(energy, level, 1)
    side.enter(np.roll(energy, 1, axis=1), level, -kept)
    side.enter(charge, level, -data.charge_efficiency)
    side.enter(discharge, level, 1 / data.discharge_efficiency)

    columns = StoreColumns(charge, discharge, energy, level)
    for number, store in enumerate(stores):
        if store.final_energy_min is not None:
            final = side.add_rows(
                store.final_energy_min / hours,
                period=SPANNING,
                severity=FINAL_SEVERITY,
                is_level=True,
            )
            side.enter(energy[number, -1], final, 1)
        if store.exclusive:
            _add_exclusion(side, data, columns, number)
        for direction in ("up", "down"):
            _add_reserve(side, problem, data, columns, number, direction, products)
    return columns


def _add_exclusion(
    side: SideBuilder, data: StoreSeries, columns: StoreColumns, number: int
) -> None:
    """With the convex hull of its two modes, which leaves less to branch on."""
    most_in, most_out = data.charge_max[number], data.discharge_max[number]
    larger = np.maximum(np.maximum(most_in, most_out), 1e-300)
    hull = side.add_rows(-most_in * (most_out / larger), severity=LEVEL_SEVERITY)
    side.enter(columns.charge[number], hull, -most_out / larger)
    side.enter(columns.discharge[number], hull, -most_in / larger)
    side.exclusive.add(columns.charge[number], columns.discharge[number])


def _add_reserve(
    side: SideBuilder,
    problem: ProblemData,
    data: StoreSeries,
    columns: StoreColumns,
    number: int,
    direction: str,
    products: Products,
) -> None:
    """Its awards in one direction share its power, and what its level can sustain for a period."""
    store, up = problem.storage[number], direction == "up"
    swing = data.charge_max[number] + data.discharge_max[number]
    held = []
    if up and store.gives_reserve:
        held.append(side.add_columns(0, swing, reserve=1, spans=True))
    for product, rows in zip(problem.reserve_products, products.rows, strict=True):
        offer = offers_of(product).get(store.name)
        if offer is not None and product.direction == direction:
            most = swing if offer.maximum is None else np.minimum(swing, offer.maximum)
            held.append(side.add_columns(0, most, offer.price, spans=True))
            side.enter(held[-1], rows, 1)
            products.columns[product.name, store.name] = held[-1]
    if not held:
        return
    sign = 1 if up else -1
    power = side.add_rows(
        -(data.discharge_max if up else data.charge_max)[number], severity=LEVEL_SEVERITY
    )
    side.enter(columns.discharge[number], power, -sign)
    side.enter(columns.charge[number], power, sign)
    worth = sign * (data.discharge_efficiency[number] if up else 1 / data.charge_efficiency[number])
    end = (data.energy_min if up else data.energy_max)[number] / problem.step_hours
    backing = side.add_rows(worth * end, severity=LEVEL_SEVERITY)
    side.enter(columns.energy[number], backing, worth)
    for awards in held:
        side.enter(awards, power, -1)
        side.enter(awards, backing, -1)

"""Stores and reserve products from their tables, and the members that a row names."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.io.tables import measures
from unitcommit.io.tables.load import Load
from unitcommit.io.tables.plants import Plant, Register
from unitcommit.io.tables.records import Record, read_labels, read_records
from unitcommit.io.tables.table import Table, as_label
from unitcommit.io.tables.vocabulary import key
from unitcommit.model.hints import suggestion
from unitcommit.model.product import Offer, ReserveProduct
from unitcommit.model.store import Store
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import Floats

STORE_SIZES = (
    "p_max",
    "energy_max",
    "charge_max",
    "energy_min",
    "initial_energy",
    "final_energy_min",
    "inflow",
)
STORE_FIELDS = (
    *STORE_SIZES,
    *("efficiency", "charge_efficiency", "discharge_efficiency", "standing_loss", "charge_price"),
    *("discharge_price", "cyclic", "exclusive", "gives_reserve", "bus"),
)
# A table of units or of stores may have these columns, each headed by a name and the ending.
WEIGHT = "weight"
_OFFER_COLUMNS = {
    "offer": ("", measures.OUTPUT),
    "offer_price": ("price", measures.PRICE),
    "offer_while_off": ("whileoff", measures.OUTPUT),
}

Member = Unit | Renewable | Store


def split_list(cell: str) -> list[str]:
    inner = cell[1:-1] if cell[0] + cell[-1] == "()" else cell
    return [text for text in re.split(r"\s*[;,|]\s*", inner.strip()) if text]


def store_from(record: Record, name: str) -> Store:
    record.require("p_max", "energy_max")
    record.scale_by(measures.PER_CAPACITY, record["p_max"])
    return Store(name, **record.pick(*STORE_FIELDS))


def read_stores(table: Table, register: Register, with_buses: bool) -> list[tuple[Record, Store]]:
    stores = []
    for record in read_records(table, "store "):
        with record.located():
            for plant in register.named(record["name"]):
                if plant.bus is not None and not plant.names:
                    record.setdefault("bus", plant.bus)
                    plant.names = [record["name"]]
            if not with_buses:
                record.pop("bus", None)
            stores.append((record, store_from(record, record["name"])))
    return stores


def claim_resource_columns(tables: Mapping[str, Table]) -> None:
    """Columns that are headed by the name of a budget, a constraint or a product."""
    meanings: dict[str, dict[str, tuple[str, str]]] = {"plants": {}, "demand": {}}
    for record in read_labels(tables["budgets"], "budget ") if "budgets" in tables else ():
        meanings["plants"][key(record["name"])] = WEIGHT, record["name"]
    for record in read_labels(tables["constraints"], "") if "constraints" in tables else ():
        meanings["plants"][key(record["name"])] = WEIGHT, record["name"]
        for bound in ("minimum", "maximum"):
            for ending in (bound, bound[:3]):
                meanings["demand"][key(record["name"]) + ending] = bound, record["name"]
    for record in read_labels(tables["products"], "product ") if "products" in tables else ():
        meanings["demand"][key(record["name"])] = "requirement", record["name"]
        for column, (ending, _) in _OFFER_COLUMNS.items():
            meanings["plants"][key(record["name"]) + ending] = column, record["name"]
    for title in tables.keys() & {"units", "renewables", "storage", "demand"}:
        known = meanings["demand" if title == "demand" else "plants"]
        for heading in tables[title].unknown + tables[title].meaning("requirement"):
            if meaning := known.get(key(heading.subject or heading.text)) or known.get(
                key(heading.stem)
            ):
                heading.column, heading.subject = meaning


class Members:
    """The problem's plants and stores, with the rows that they came from."""

    def __init__(
        self, register: Register, rows: Sequence[tuple[Record, Member]], areas: Mapping[str, str]
    ) -> None:
        self._register, self._areas = register, areas
        self._items = {item.name: item for _, item in rows}
        self.rows = rows
        self.plant_of: dict[str, Plant] = {
            name: plant for plant in register.plants for name in plant.names
        }

    def listed_in(self, record: Record, column: str = "plants") -> list[Member]:
        """By name, type or fuel; all of them if the cell is empty."""
        items, cell = self._items, record.get(column)
        names = list(items) if cell is None else []
        for text in () if cell is None else [cell] if cell in items else split_list(cell):
            plants = self._register.named(text) or self._register.of_kind(text)
            if text in items or plants:
                names += (
                    [text] if text in items else [own for plant in plants for own in plant.names]
                )
            elif str(cell).startswith("("):  # a published list of kinds, made for a larger fleet
                record.table.note(f"{record.place}: no plant is of the kind {shown(text)}")
            else:
                hint = suggestion(text, items)
                raise InputError(f"{shown(text)} is not a plant, a type or a fuel{hint}", column)
        if "areas" in record and not self._areas:
            record.table.note(f"{record.place}: with no areas of buses, plants anywhere may offer")
        elif "areas" in record:
            wanted = {as_label(area) for area in split_list(record["areas"])}
            names = [name for name in names if self._area_of(name) in wanted]
        return [items[name] for name in dict.fromkeys(names)]

    def _area_of(self, name: str) -> str | None:
        bus = self.plant_of[name].bus if name in self.plant_of else self._items[name].bus
        return self._areas.get(bus or "")

    def column(
        self, meaning: str, subject: str, quantity: measures.Quantity
    ) -> dict[str, float] | None:
        """By name, the cells that are not blank; None if no table has such a column."""
        found: dict[str, float] | None = None
        for table in {id(record.table): record.table for record, _ in self.rows}.values():
            for heading in table.meaning(meaning):
                if heading.subject != subject:
                    continue
                found = found or {}
                amounts = dict(
                    zip(
                        (line for line, _ in table.rows),
                        table.amounts(heading, quantity),
                        strict=True,
                    )
                )
                for record, item in self.rows:
                    if record.table is table and (amount := amounts[record.line]) is not None:
                        found[item.name] = amount[0] * (record["p_max"] if amount[1] else 1)
        return found


def read_products(
    table: Table, members: Members, load: Load, total: Floats
) -> list[ReserveProduct]:
    products = []
    series = {heading.subject: heading for heading in load.table.meaning("requirement")}
    for record in read_records(table, "product "):
        name = record["name"]
        with record.located():
            if name in series and "requirement" in record:
                raise InputError("is also a column of the demand table", "requirement")
            if name in series:
                requirement: Any = load.requirement(series[name], total)
            else:
                record.require("requirement")
                requirement = record["requirement"] * (np.maximum(total, 0) if record.bases else 1)
            direction = record.get("direction", "up").lower()
            offers = _offers(record, direction, members)
            products.append(
                ReserveProduct(
                    name, requirement, offers, direction=direction, **record.pick("shortfall_price")
                )
            )
    return products


def _offers(record: Record, direction: str, members: Members) -> dict[str, Offer]:
    most, prices, while_off = (
        members.column(column, record["name"], quantity)
        for column, (_, quantity) in _OFFER_COLUMNS.items()
    )
    offers = {}
    for item in members.listed_in(record):
        quick = (while_off or {}).get(item.name, 0.0)
        if isinstance(item, Renewable) or (
            most is not None and not most.get(item.name) and not quick
        ):
            continue
        limit = np.inf if most is None else most.get(item.name, 0.0)
        ramp = getattr(item, f"ramp_{direction}", None)
        if "response_time" in record and ramp is not None:
            limit = min(limit, ramp * record["response_time"])
        offers[item.name] = Offer(limit, (prices or {}).get(item.name, 0.0), quick)
    return offers

"""Stores, budgets and reserve products from their tables."""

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
from unitcommit.io.tables.table import Table
from unitcommit.io.tables.vocabulary import key
from unitcommit.model.budget import Budget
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
_BUDGETED = ("emissions", "energy", "fuel")

Member = Unit | Renewable | Store


def store_from(record: Record, name: str) -> Store:
    record.require("p_max", "energy_max")
    record.scale_by(measures.PER_CAPACITY, record["p_max"])
    return Store(name, **record.pick(*STORE_FIELDS))


def read_stores(table: Table, with_buses: bool) -> list[tuple[Record, Store]]:
    stores = []
    for record in read_records(table, "store "):
        with record.located():
            if not with_buses:
                record.pop("bus", None)
            stores.append((record, store_from(record, record["name"])))
    return stores


def claim_resource_columns(tables: Mapping[str, Table]) -> None:
    """Columns that are headed by the name of a budget or of a product."""
    meanings: dict[str, dict[str, tuple[str, str]]] = {"plants": {}, "demand": {}}
    for record in read_labels(tables["budgets"], "budget ") if "budgets" in tables else ():
        meanings["plants"][key(record["name"])] = WEIGHT, record["name"]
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

    def __init__(self, register: Register, rows: Sequence[tuple[Record, Member]]) -> None:
        self._register = register
        self.rows = rows
        self.plant_of: dict[str, Plant] = {
            name: plant for plant in register.plants for name in plant.names
        }

    def listed_in(self, record: Record) -> list[Member]:
        """By name, type or fuel; all of them if the cell is empty."""
        items = {item.name: item for _, item in self.rows}
        if "plants" not in record:
            return list(items.values())
        names: list[str] = []
        for text in (
            [record["plants"]]
            if record["plants"] in items
            else re.split(r"\s*[;,|]\s*", record["plants"])
        ):
            plants = self._register.named(text) or self._register.of_kind(text)
            if text not in items and not plants and text:
                raise InputError(
                    f"{shown(text)} is not a plant, a type or a fuel{suggestion(text, items)}",
                    "plants",
                )
            names += [text] if text in items else [name for plant in plants for name in plant.names]
        return [items[name] for name in dict.fromkeys(names)]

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


def read_budgets(table: Table, members: Members) -> list[Budget]:
    budgets = []
    for record in read_records(table, "budget "):
        with record.located():
            weights = members.column(WEIGHT, record["name"], measures.NUMBER)
            if weights is None:
                weights = _weights(record, members)
            elif record.keys() & {"of", "plants"}:
                raise InputError(
                    "has a column of weights among the units, so `of` and `plants` must be empty"
                )
            if not any(weights.values()):
                raise InputError("no plant has any, so the budget would limit nothing", "of")
            bounds = record.pick("maximum", "minimum", "first_period", "last_period")
            budgets.append(
                Budget(
                    record["name"], {name: own for name, own in weights.items() if own}, **bounds
                )
            )
    return budgets


def _weights(record: Record, members: Members) -> dict[str, float]:
    counted = key(record.get("of", ""))
    if counted not in _BUDGETED:
        raise InputError(
            f"{shown(record.get('of', ''))} is not one of {', '.join(_BUDGETED)}", "of"
        )
    return {
        item.name: {
            "emissions": item.emission_rate,
            "energy": 1.0,
            "fuel": members.plant_of[item.name].heat_rate,
        }[counted]
        if item.name in members.plant_of
        else float(counted == "energy")
        for item in members.listed_in(record)
        if not isinstance(item, Store)
    }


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

"""Fuel prices and emissions, from a table of fuels or the column map."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from unitcommit.errors import InputError, located, shown
from unitcommit.io.tables import measures
from unitcommit.io.tables.column_map import FUEL_PRICES, ColumnMap
from unitcommit.io.tables.load import Load
from unitcommit.io.tables.numerals import split_measure, to_number
from unitcommit.io.tables.records import read_records
from unitcommit.io.tables.table import Table, as_label
from unitcommit.io.tables.timeline import Timeline
from unitcommit.io.tables.vocabulary import key
from unitcommit.model import values


@dataclass
class Fuel:
    """For each MMBtu or, where the measure is empty, for each of the heat rate's unit."""

    price: Any = None  # one, or one a period
    price_measure: str = ""
    emissions: float | None = None
    emissions_measure: str = ""


def claim_fuels(table: Table, used: Collection[str]) -> None:
    """A table with no column of names has a column a fuel, and a row a period."""
    if "name" in table.columns:
        return
    keys = {key(fuel) for fuel in used}
    unused = []
    for heading in table.unknown + table.meaning("emission_rate"):
        heading.column = "fuel_price" if {key(heading.text), key(heading.stem)} & keys else "ignore"
        unused += [heading.text] * (heading.column == "ignore")
    if unused:
        table.note("columns of prices that name no plant's fuel have no effect", unused)


def read_fuels(table: Table | None, mapped: ColumnMap, load: Load) -> dict[str, Fuel]:
    """By the key of each name."""
    fuels = (
        {}
        if table is None
        else _by_row(table)
        if "name" in table.columns
        else _by_column(table, load)
    )
    for name, given in mapped.fuel_prices.items():
        with located(item=f"[{FUEL_PRICES}] {shown(name)}", file=mapped.place):
            number, measure = split_measure(given)
            factor = measures.FUEL_PRICE.scale(measure).factor
            fuel = fuels.setdefault(key(name), Fuel())
            fuel.price, fuel.price_measure = (
                values.number(to_number(number, "."), "") * factor,
                measure,
            )
    return fuels


def _measure(table: Table, column: str) -> str:
    return table.columns[column].measure if column in table.columns else ""


def _by_row(table: Table) -> dict[str, Fuel]:
    fuels = {}
    for record in read_records(table, ""):
        if key(record["name"]) in fuels:
            with record.located():
                raise InputError("is listed twice", "name")
        fuels[key(record["name"])] = Fuel(
            record.get("fuel_price"),
            _measure(table, "fuel_price"),
            record.get("emission_rate"),
            _measure(table, "emission_rate"),
        )
    return fuels


def _by_column(table: Table, load: Load) -> dict[str, Fuel]:
    timeline = Timeline(table)
    rows = [[0]] if len(table.rows) == 1 else timeline.rows_for(load.timeline, load.span)
    # GenX puts each fuel's emissions in a row 0, above the prices.
    time = table.columns.get("time")
    has_emissions = (
        time is not None
        and key(time.text) == "timeindex"
        and [0] not in rows
        and as_label(table.cells(time, [0])[0][1]) == "0"
    )
    fuels = {}
    for heading in table.meaning("fuel_price"):
        prices = table.means(heading, measures.FUEL_PRICE, rows, -values.LARGEST_MW)[0]
        name = heading.subject or re.sub(r"\s*[(\[].*", "", heading.stem)
        fuel = fuels[key(name)] = Fuel(
            prices if prices.min() < prices.max() else float(prices[0]), heading.measure
        )
        if has_emissions:
            fuel.emissions = float(
                table.series(heading, measures.NUMBER, [0], -values.LARGEST_MW)[0][0]
            )
    return fuels

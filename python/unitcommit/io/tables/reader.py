"""From tables to a problem."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from unitcommit.errors import InputError, located, shown
from unitcommit.files import FilePath
from unitcommit.io.tables import resources, rules
from unitcommit.io.tables.availability import Availability
from unitcommit.io.tables.costs import Costs
from unitcommit.io.tables.fuels import claim_fuels, read_fuels
from unitcommit.io.tables.load import Load, claim_zones
from unitcommit.io.tables.network import NetworkReader, place_names
from unitcommit.io.tables.plants import Register, identify
from unitcommit.io.tables.records import Record, read_labels
from unitcommit.io.tables.scenarios import has_scenarios, read_scenarios
from unitcommit.io.tables.sheets import is_frame
from unitcommit.io.tables.table_set import TableSet
from unitcommit.io.tables.timeline import Timeline
from unitcommit.io.tables.units import FleetReader, size_plants
from unitcommit.io.tables.vocabulary import DEMAND, FURTHER
from unitcommit.model import values
from unitcommit.model.budget import Budget
from unitcommit.model.one_bus import NETWORK_IGNORED
from unitcommit.model.problem import Problem
from unitcommit.model.store import Store
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import Floats

Between = tuple[Any, Any] | None
_NETWORK = ("buses", "lines", "links")


def from_tables(
    units: Any,
    demand: Any = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, Any] | FilePath | None = None,
    ignore_unknown: bool = False,
    between: Between = None,
    ignore_network: bool = False,
    **settings: Any,
) -> Problem:
    """Build from CSV, TSV or xlsx files, or DataFrames.

    `demand` may be left out if `units` is a workbook with a sheet for each. Further tables go by
    the keywords `renewables`, `availability`, `fuels`, `storage`, `budgets`, `products`, `buses`,
    `lines`, `links`, `constraints` and `terms`; `availability` may list several. `columns` maps
    headings to columns, and `between` picks the first and last date. Other keywords, and lists of
    objects, go to `Problem`.
    """
    tables = TableSet(columns, ignore_unknown, encoding, decimal)
    return read_tables(tables, units, demand, between, ignore_network, settings)


def read_tables(
    tables: TableSet,
    units: Any,
    demand: Any,
    between: Between,
    ignore_network: bool,
    settings: Mapping[str, Any],
) -> Problem:
    settings = {
        key: value for key, value in settings.items() if value is not None or key not in FURTHER
    }
    further = {title: settings.pop(title) for title in FURTHER if _is_table(settings.get(title))}
    several = settings.get("availability")
    if isinstance(several, (list, tuple)) and all(map(_is_table, several)):
        further["availability"] = list(settings.pop("availability"))
    for title in settings.keys() & {"availability", "fuels", "products", "buses", "terms"}:
        raise InputError(f"{shown(settings[title])} is not a file name or a DataFrame", title)
    tables.open(units, demand, further)
    buses = read_labels(tables["buses"], "") if "buses" in tables else ()
    areas = {record["name"]: record["area"] for record in buses if "area" in record}
    if ignore_network and tables.keys() & {*_NETWORK}:
        for title in _NETWORK:
            tables.pop(title, None)
        settings["notes"] = (*settings.get("notes", ()), NETWORK_IGNORED)
        settings.pop("contingencies", None)
    claimed = _claim_columns(tables)
    tables.settle()

    def build(own: TableSet) -> Problem:
        register, profiles = claimed if own is tables else _claim_columns(own)
        return _Builder(own, register, _checked(between), settings).build(profiles, areas)

    return read_scenarios(tables, build) if has_scenarios(tables) else build(tables)


def read_profile(
    tables: TableSet,
    demand: Any,
    between: Between,
    loads: Mapping[str, float],
    areas: Mapping[str, str],
) -> tuple[dict[str, Floats], dict[str, Any]]:
    """A table of demand for a network from elsewhere: each bus's series, and settings."""
    tables.add(demand, DEMAND)
    claim_zones(tables["demand"], {*loads, *areas.values()})
    tables.settle()
    if has_scenarios(tables):
        raise InputError(
            "a profile takes no scenarios; add them in Python", file=tables["demand"].place
        )
    load = Load(tables["demand"], _checked(between))
    by_bus = load.on_buses(loads, areas)
    return by_bus, load.settings(np.sum(list(by_bus.values()), axis=0)) | {"notes": tables.notes()}


def _is_table(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike)) or is_frame(value)


def _checked(between: Any) -> Between:
    if between is not None and (not values.is_sequence(between) or len(between) != 2):
        raise InputError(f"{shown(between)} is not a pair of a first and a last date", "between")
    return None if between is None else tuple(between)


def _claim_columns(tables: TableSet) -> tuple[Register, list[Availability]]:
    """Some headings are names from other tables."""
    register = Register(
        [
            plant
            for title in ("units", "renewables")
            if title in tables
            for plant in identify(tables[title])
        ]
    )
    fuels = [
        name
        for plant in register.plants
        for name in plant.record.pick("fuel", "fuel_contract").values()
    ]
    columns = tables["units"].columns.keys()
    if "fuels" in tables:
        claim_fuels(tables["fuels"], fuels)
    elif columns & {"heat_rate", "efficiency"} and not columns & {"fuel_price", "cost_linear"}:
        burners = (
            plant for plant in register.plants if plant.burns_fuel and "fuel" in plant.record
        )
        tables.fuel_names = list(dict.fromkeys(plant.record["fuel"] for plant in burners))
    resources.claim_resource_columns(tables)
    profiles = [
        Availability(table, register)
        for table in tables.values()
        if table.vocabulary.title in ("demand", "availability")
    ]
    claim_zones(
        tables["demand"],
        place_names(tables) | {plant.record.get("bus", "") for plant in register.plants},
    )
    return register, profiles


class _Builder:
    def __init__(
        self, tables: TableSet, register: Register, between: Between, settings: dict[str, Any]
    ) -> None:
        self._tables, self._register, self._settings = tables, register, settings
        self._load = Load(tables["demand"], between)
        self._step_hours = values.number(
            settings.get("step_hours") or self._load.step_hours, "step_hours", 1e-4
        )
        self._network = NetworkReader(tables) if tables.keys() & {"lines", "links"} else None
        if self._network is None and "buses" in tables:
            tables["buses"].note("with no lines or links, all buses are taken as one")

    def build(self, profiles: list[Availability], areas: Mapping[str, str]) -> Problem:
        tables, load, network = self._tables, self._load, self._network
        demand: Any = (
            load.on_one_bus() if network is None else load.on_buses(network.loads, network.areas)
        )
        total = demand if network is None else np.sum(list(demand.values()), axis=0)
        rows, unlisted = self._read_plants(profiles)
        members = resources.Members(self._register, rows, areas)
        found = load.settings(total) | (network.settings if network else {})
        found["renewables"] = [
            *unlisted,
            *(item for _, item in rows if isinstance(item, Renewable)),
        ]
        found["storage"] = [item for _, item in rows if isinstance(item, Store)]
        caps = []
        if "budgets" in tables:
            caps = rules.read_budgets(tables["budgets"], members, len(load.span), self._step_hours)
            found["budgets"] = [cap for cap in caps if isinstance(cap, Budget)]
        found["constraints"] = [cap for cap in caps if not isinstance(cap, Budget)]
        if tables.keys() & {"constraints", "terms"}:
            found["constraints"] += rules.read_constraints(tables, members, load)
        if "products" in tables:
            found["reserve_products"] = resources.read_products(
                tables["products"], members, load, total
            )
        settings = found | self._settings
        settings["notes"] = [*tables.notes(), *settings.get("notes", ())]
        for field in self._settings.keys() & {"storage", "renewables", "constraints"}:
            settings[field] = [*found[field], *self._settings[field]]
        with located(file=tables["units"].place):
            return Problem(
                [item for _, item in rows if isinstance(item, Unit)],
                settings.pop("demand", demand),
                **settings,
            )

    def _read_plants(
        self, profiles: list[Availability]
    ) -> tuple[list[tuple[Record, resources.Member]], list[Renewable]]:
        """Those with a row, and those that are only a column."""
        tables, load, network = self._tables, self._load, self._network
        fleets = {
            title: [plant for plant in self._register.plants if plant.record.table is tables[title]]
            for title in ("units", "renewables")
            if title in tables
        }
        for title, plants in fleets.items():
            size_plants(tables[title], plants, "fuels" in tables or bool(tables.mapped.fuel_prices))
        unlisted = []
        for profile in profiles:
            own = profile.table is load.table
            unlisted += profile.apply(
                [[row] for row in load.span]
                if own
                else Timeline(profile.table).rows_for(load.timeline, load.span)
            )
        fuels = read_fuels(tables.get("fuels"), tables.mapped, load)
        rows: list[tuple[Record, resources.Member]] = []
        for title, plants in fleets.items():
            costs = Costs(tables[title], fuels, self._step_hours)
            reader = FleetReader(tables[title], costs, self._step_hours, network is not None)
            rows += [(plant.record, item) for plant in plants for item in reader.read(plant)]
            costs.report()
        if "storage" in tables:
            rows += resources.read_stores(tables["storage"], self._register, network is not None)
        for record, _ in rows if network else ():
            with record.located():
                assert network is not None
                network.check_bus(record, "bus")
        return rows, unlisted

"""A forecast and its outcome, from a folder in RTS-GMLC's layout."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from unitcommit.errors import DataWarning, InputError, listed, located, shown
from unitcommit.files import FilePath, as_path
from unitcommit.io.rts_series import (
    DAY_AHEAD,
    POINTERS,
    REAL_TIME,
    Pointers,
    figure,
    find,
    read_rows,
)
from unitcommit.io.tables.costs import Costs
from unitcommit.io.tables.network import NetworkReader
from unitcommit.io.tables.plants import identify
from unitcommit.io.tables.resources import split_list
from unitcommit.io.tables.table_set import TableSet
from unitcommit.io.tables.units import FleetReader, size_plants
from unitcommit.io.tables.vocabulary import BUSES, LINES, UNITS
from unitcommit.model import values
from unitcommit.model.branches import Link
from unitcommit.model.fuels import fuel_of
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import BusLoads
from unitcommit.model.product import Offer, ReserveProduct
from unitcommit.model.store import Store
from unitcommit.model.unit import Renewable, Unit

SHED_PRICE, SURPLUS_PRICE, SHORTFALL_PRICE = 10_000.0, 10_000.0, 1_000.0
_FUEL_LETTERS = {
    "C": "coal",
    "G": "gas",
    "H": "hydro",
    "N": "nuclear",
    "O": "oil",
    "S": "solar",
    "W": "wind",
}
_COLUMNS = {"*": "ignore", "units": {"MTTF Hr": "hours_to_failure", "MTTR Hr": "hours_to_repair"}}


def _source_folder(folder: FilePath) -> Path | None:
    path = as_path(folder)
    found = (
        find(path, POINTERS)
        or find(path, f"SourceData/{POINTERS}")
        or find(path, f"RTS_Data/SourceData/{POINTERS}")
    )
    return found and found.parent


def is_rts_folder(folder: FilePath) -> bool:
    return as_path(folder).is_dir() and _source_folder(folder) is not None


def from_rts_gmlc(
    folder: FilePath, between: tuple[Any, Any] | None = None
) -> tuple[Problem, Problem]:
    """The day-ahead forecast and the real-time outcome. `between` picks the first and last date."""
    if not as_path(folder).is_dir() or (source := _source_folder(folder)) is None:
        raise InputError(f"is not a folder with {POINTERS}", file=str(folder))
    with located(file=str(source)):
        reader = _Reader(source, between, as_path(folder).resolve().name)
        return reader.problem(DAY_AHEAD), reader.problem(REAL_TIME)


def _needed(folder: Path, name: str) -> Path:
    if (path := find(folder, name)) is None:
        raise InputError(f"has no {name}")
    return path


def _as_date(given: Any) -> date:
    try:
        return datetime.fromisoformat(str(given)).date()
    except ValueError:
        raise InputError(f"{shown(given)} is not a date such as 2020-07-06", "between") from None


class _Reader:
    def __init__(self, folder: Path, between: tuple[Any, Any] | None, name: str) -> None:
        self._folder, self._name, self._pointers = folder, name, Pointers(folder)
        self._choose_days(between or (None, None))
        self._rows = {
            row["GEN UID"]: row
            for row in read_rows(_needed(folder, "gen.csv"), "GEN UID", "Bus ID")
        }
        self._stores = [
            row
            for row in read_rows(
                find(folder, "storage.csv"), "GEN UID", "Storage", "Max Volume GWh"
            )
            if row["GEN UID"] in self._rows
            and row.get("position", "") != "tail"
            and not self._pointers.has(row["GEN UID"], "PMax MW")
        ]
        self._notes = [
            "as in Prescient, units start and stop at their minimum; gas turbines are quick starts",
            f"per MWh, shed load costs {SHED_PRICE:,.0f}, surplus {SURPLUS_PRICE:,.0f} "
            f"and missing reserve {SHORTFALL_PRICE:,.0f}",
        ]
        tables = TableSet(_COLUMNS, True, None, None)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # what matters is kept in the notes
            for file, vocabulary in (("gen.csv", UNITS), ("bus.csv", BUSES), ("branch.csv", LINES)):
                if file != "branch.csv" or read_rows(find(folder, file)):
                    tables.add(_needed(folder, file), vocabulary)
            tables.settle()
            self._network = NetworkReader(tables)
            self._units = list(self._read_units(tables))
        self._notes += [note for note in tables.notes() if "initial_status" not in note]
        if self._pointers.absent:
            self._notes.append(
                f"the forecast stands in for real-time files that are absent: "
                f"{listed(list(self._pointers.absent))}"
            )

    def _choose_days(self, between: tuple[Any, Any]) -> None:
        pointers = self._pointers
        end = pointers.first + timedelta(pointers.days - 1)
        if not values.is_sequence(between) or len(between) != 2:
            raise InputError(
                f"{shown(between)} is not a pair of a first and a last date", "between"
            )
        first, last = (
            own if given is None else _as_date(given)
            for given, own in zip(between, (pointers.first, end), strict=True)
        )
        if not pointers.first <= first <= last <= end:
            raise InputError(
                f"its series run from {pointers.first} to {end}, "
                f"which does not cover {first} to {last}"
            )
        pointers.first, pointers.days = first, (last - first).days + 1

    def _read_units(self, tables: TableSet) -> Iterator[Unit]:
        table, plants = tables["units"], identify(tables["units"])
        size_plants(table, plants, False)
        costs = Costs(table, {}, 1.0)
        reader = FleetReader(table, costs, 1.0, True)
        states = read_rows(find(self._folder, "initial_status.csv"))
        if not states:
            self._notes.append(
                "with no initial_status.csv, all but the gas turbines begin on, at their minimum"
            )
        stored = {row["GEN UID"] for row in self._stores}
        for plant in plants:
            if self._pointers.has(plant.name, "PMax MW") or plant.name in stored:
                continue
            is_turbine = plant.record.get("type") == "CT"
            for unit in (own for own in reader.read(plant) if isinstance(own, Unit)):
                least = values.at(unit.p_min, 0)
                status, power = -1e6 if is_turbine else 1e6, least
                if states and unit.name in states[0]:
                    with located(file=str(self._folder / "initial_status.csv")):
                        status = figure(states[0], unit.name)
                        power = figure(states[1], unit.name) if states[1:] else least
                yield amended(
                    unit,
                    initially_on=status > 0,
                    initial_periods=min(abs(status), values.LONGEST_TIME),
                    initial_power=power if status > 0 else None,
                    startup_limit=least,
                    shutdown_limit=least,
                    quick_start=is_turbine,
                    fuel=_FUEL_LETTERS.get(unit.fuel or "", unit.fuel),
                )
        costs.report()

    def _series(
        self, stage: str, name: str, parameter: str, default: float, heading: str = ""
    ) -> Any:
        """Repeated values share one object, which keeps a year in five-minute steps small."""
        if not self._pointers.has(name, parameter):
            return default
        own, lasts = self._pointers.series(stage, name, parameter, heading)
        values.vector(own, f"{parameter} of {name}", 0, values.LARGEST_MW)
        return tuple(np.repeat(np.array(own.tolist(), dtype=object), lasts))

    def problem(self, stage: str) -> Problem:
        pointers, per_day = self._pointers, self._pointers.per_day(stage)
        step, midnight = 24 / per_day, datetime.combine(pointers.first, time())
        links = [
            Link(
                row["UID"],
                row["From Bus"],
                row["To Bus"],
                figure(row, "MW Load"),
                minimum=-figure(row, "MW Load"),
            )
            for row in read_rows(find(self._folder, "dc_branch.csv"), "UID", "From Bus", "To Bus")
        ]
        return Problem(
            self._units,
            self._loads(stage),
            renewables=list(self._renewables(stage)),
            storage=[self._store(stage, row) for row in self._stores],
            reserve_products=list(self._products(stage)),
            lines=self._network.settings.get("lines", ()),
            links=links,
            shed_price=SHED_PRICE,
            surplus_price=SURPLUS_PRICE,
            step_hours=step,
            timestamps=[
                midnight + timedelta(days=t / per_day) for t in range(per_day * pointers.days)
            ],
            name=self._name,
            notes=self._notes,
        )

    def _loads(self, stage: str) -> BusLoads:
        shares, areas, pointers = self._network.loads, self._network.areas, self._pointers
        loads = np.empty((len(shares), pointers.per_day(stage) * pointers.days))
        for row, (bus, share) in zip(loads, shares.items(), strict=True):
            area = areas.get(bus, "")
            row[:] = share
            if pointers.has(area, "MW Load"):
                total = sum(shares[own] for own in shares if areas.get(own) == area)
                members = sum(own == area for own in areas.values())
                row[:] = np.repeat(*pointers.series(stage, area, "MW Load")) * (
                    share / total if total else 1 / members
                )
            elif share:
                raise InputError(
                    f"no series gives the load of its area, {shown(area)}", item=f"bus {shown(bus)}"
                )
        return BusLoads(tuple(shares), loads)

    def _renewables(self, stage: str) -> Iterator[Renewable]:
        for name, row in self._rows.items():
            if self._pointers.has(name, "PMax MW"):
                fuel = _FUEL_LETTERS.get(row.get("Fuel", "")) or fuel_of(
                    f"{row.get('Fuel')} {name}"
                )
                plant = Renewable(
                    name, 0, price=figure(row, "VOM", 0), bus=row["Bus ID"], fuel=fuel
                )
                most, least = (
                    self._series(stage, name, own, 0.0) for own in ("PMax MW", "PMin MW")
                )
                if least == most:
                    least = most
                elif isinstance(least, tuple):
                    least = tuple(map(min, least, most)) if any(least) else 0.0
                yield amended(plant, p_max=most, p_min=least)

    def _store(self, stage: str, row: dict[str, str]) -> Store:
        name = row["GEN UID"]
        plant = self._rows[name]
        store = Store(
            name,
            figure(plant, "PMax MW"),
            1000 * figure(row, "Max Volume GWh"),
            (figure(plant, "Storage Roundtrip Efficiency", 0) or 100) / 100,
            charge_max=figure(plant, "Pump Load MW", 0),
            initial_energy=1000 * figure(row, "Initial Volume GWh", 0),
            discharge_price=figure(plant, "VOM", 0),
            bus=plant["Bus ID"],
        )
        return amended(
            store, inflow=self._series(stage, row["Storage"], "Natural_Inflow", 0.0, name)
        )

    def _products(self, stage: str) -> Iterator[ReserveProduct]:
        settings = {
            row["Simulation_Parameters"]: row
            for row in read_rows(
                find(self._folder, "simulation_objects.csv"), "Simulation_Parameters"
            )
        }
        scheduled = settings.get("Reserve_Products", {}).get(stage)
        ramps: dict[str, Any] = {unit.name: unit.ramp_up for unit in self._units}
        ramps |= {
            row["GEN UID"]: 60 * figure(self._rows[row["GEN UID"]], "Ramp Rate MW/Min", 0) or None
            for row in self._stores
        }
        for row in read_rows(find(self._folder, "reserves.csv"), "Reserve Product"):
            name = row["Reserve Product"]
            if scheduled and not name.startswith(tuple(split_list(scheduled))):
                continue
            areas, kinds = (
                split_list(row.get(own) or "()")
                for own in ("Eligible Regions", "Eligible Device SubCategories")
            )
            hours = figure(row, "Timeframe (sec)", 3600) / 3600
            offers = {
                giver: Offer(None if ramp is None else ramp * hours)
                for giver, ramp in ramps.items()
                if (not areas or self._network.areas.get(self._rows[giver]["Bus ID"]) in areas)
                and (not kinds or self._rows[giver].get("Category") in kinds)
            }
            direction: Any = (
                row.get("Direction") or ("down" if "down" in name.lower() else "up")
            ).lower()
            product = ReserveProduct(
                name, 0, offers, direction=direction, shortfall_price=SHORTFALL_PRICE
            )
            needed = self._series(stage, name, "Requirement", figure(row, "Requirement (MW)", 0))
            yield amended(product, requirement=needed)

"""Units, renewables and stores from the rows of a table of units."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from unitcommit.errors import InputError, located
from unitcommit.io.tables import measures
from unitcommit.io.tables.costs import COST_COLUMNS, Costs
from unitcommit.io.tables.numerals import to_number
from unitcommit.io.tables.plants import NOT_A_PLANT, Plant
from unitcommit.io.tables.records import add_numbers
from unitcommit.io.tables.resources import STORE_SIZES, store_from
from unitcommit.io.tables.table import Table
from unitcommit.io.tables.vocabulary import key
from unitcommit.model import values
from unitcommit.model.fuels import STORAGE
from unitcommit.model.items import amended
from unitcommit.model.store import Store
from unitcommit.model.unit import (
    COST_FIELDS,
    FAILURE_FIELDS,
    RAMP_FIELDS,
    TRAJECTORY_FIELDS,
    Renewable,
    Unit,
)

_PLAIN_FIELDS = (
    "shutdown_cost",
    "initial_power",
    "must_run",
    "gives_reserve",
    "quick_start",
    *RAMP_FIELDS,
)
# RTS-GMLC's pointers set the minimum of these from the same series as their maximum.
_MUST_TAKE_TYPES = ("rtpv", "hydro", "ror")
_THERMAL_COLUMNS = (
    *("cost_quadratic", "cost_constant", "min_up", "min_down", "startup_cost", "hot_start_cost"),
    *("cold_start_cost", "initial_status", "ramp", *_PLAIN_FIELDS),
)
MOST_BLANKS_WARNED = 5


def size_plants(table: Table, plants: Sequence[Plant], fuels_have_prices: bool) -> None:
    """Reads their numbers. Afterwards `p_max` is that of one unit, and no share of it is left."""
    if not table.columns.keys() & {"p_max", "total_capacity"}:
        raise InputError(
            "has no p_max column; name one, or map one with --columns", file=table.place
        )
    priced = {*COST_COLUMNS, *(("fuel", "fuel_contract") if fuels_have_prices else ())}
    if table.vocabulary.title == "units" and not table.columns.keys() & priced:
        raise InputError("has no cost_linear column, nor any other for fuel", file=table.place)
    add_numbers(table, [plant.record for plant in plants])
    for plant in plants:
        record = plant.record
        with record.located():
            plant.count = values.whole(record.get("count", 1), "count", 0, values.MOST_UNITS)
            if "total_capacity" in record:
                total = values.number(
                    record["total_capacity"], "total_capacity", 0, values.LARGEST_MW
                )
                committed = record.get("p_min") or record.get("startup_cost")
                if not record.get("count"):
                    sized = committed and record.get("p_max", 0) > 1
                    plant.count = max(1, round(total / record["p_max"])) if sized else 1
                record["p_max"] = total / plant.count
                plant.count *= total > 0
            if measures.PER_CAPACITY in record.bases.values():
                record.require("p_max")
                record.scale_by(measures.PER_CAPACITY, record["p_max"])
    if sum(plant.count for plant in plants) > values.MOST_UNITS:
        raise InputError(
            f"counts more units than the limit, {values.MOST_UNITS:,}", file=table.place
        )


class FleetReader:
    def __init__(self, table: Table, costs: Costs, step_hours: float, with_buses: bool) -> None:
        self._table, self._costs = table, costs
        self._step_hours, self._with_buses = step_hours, with_buses
        self._blanks = 0

    def read(self, plant: Plant) -> list[Unit | Renewable | Store]:
        with plant.record.located({"cost_curve": "heat_rate_1"}):
            items = self._items(plant)
        plant.names = [item.name for item in items]
        return items

    def _items(self, plant: Plant) -> list[Unit | Renewable | Store]:
        record = plant.record
        plant.bus = record.get("bus")
        if not self._with_buses:
            record.pop("bus", None)
        reason = None
        if plant.count == 0:
            reason = "plants with no capacity"
        elif plant.nature == NOT_A_PLANT:
            reason = "rows that are not power plants"
        elif plant.nature == STORAGE and not plant.renewable:
            if record.get("energy_max"):
                return [self._store(plant)]
            reason = "stores with no energy_max"
        elif plant.follows_weather and plant.available is None:
            if plant.renewable and self._table.layout is None:
                raise InputError("is renewable, but the demand table has no column of its name")
            reason = "wind and solar plants with no column of availability (--availability)"
        if reason is not None:
            self._costs.assume(f"{reason} are left out", plant)
            return []
        if plant.may_follow_weather and plant.available is not None:
            return [self._renewable(plant)]
        if plant.nature == "hydro" and plant.available is None:
            self._costs.assume(
                "hydro plants with no column of availability may run at capacity throughout", plant
            )
        unit = self._unit(plant)
        if plant.count == 1:
            return [unit]
        return [
            amended(unit, name=f"{plant.name} #{number}") for number in range(1, plant.count + 1)
        ]

    def _description(self, plant: Plant) -> dict[str, Any]:
        record = plant.record
        return {
            "bus": record.get("bus"),
            "fuel": record.get("fuel") or plant.nature or record.get("type"),
        }

    def _store(self, plant: Plant) -> Store:
        record = plant.record
        record.require("p_max")
        for column in ("efficiency", "charge_efficiency", "discharge_efficiency"):
            if column in record:
                record[column] = self._costs.share(plant, column)
        if "charge_efficiency" in record and "efficiency" in record:
            record.setdefault("discharge_efficiency", record.pop("efficiency"))
        record.setdefault(
            "discharge_price", record.get("variable_cost", 0) + record.get("cost_linear", 0)
        )
        for column in record.keys() & set(STORE_SIZES):
            record[column] *= 1 if "total_capacity" in record and column != "p_max" else plant.count
        return store_from(record, plant.name)

    def _renewable(self, plant: Plant) -> Renewable:
        record = plant.record
        assert plant.available is not None
        if ignored := [column for column in _THERMAL_COLUMNS if record.get(column)]:
            if plant.renewable and self._table.layout is None:
                raise InputError("does not apply to a renewable; leave it empty", ignored[0])
            self._costs.assume(
                "plants that follow the weather have no ramps, minimum times or start costs", plant
            )
        fields = self._costs.running(plant)
        floor = np.minimum(plant.available, values.number(record.get("p_min", 0.0), "p_min", 0))
        layout = self._table.layout
        is_rts = layout is not None and layout.name == "RTS-GMLC"
        if record.get("must_take", is_rts and key(record.get("type", "")) in _MUST_TAKE_TYPES):
            floor = plant.available
            if "must_take" not in record:
                self._costs.assume(
                    "hydro and rooftop PV cannot be curtailed, as in RTS-GMLC", plant
                )
        return Renewable(
            plant.name,
            plant.count * plant.available,
            plant.count * floor,
            fields.get("cost_linear", 0.0),
            emission_rate=fields["emission_rate"],
            **self._description(plant),
        )

    def _unit(self, plant: Plant) -> Unit:
        record, columns = plant.record, self._table.columns
        record.require(
            "p_max", *(["p_min"] if "p_min" in columns and not self._table.layout else [])
        )
        if not record.keys() & {*COST_COLUMNS[3:]} and "cost_linear" in columns:
            record.require("cost_linear")
        for column in COST_FIELDS:
            if (
                column in columns
                and column not in record
                and not record.keys() & {*COST_COLUMNS[3:]}
            ):
                self._warn_of_blank(plant, column)
        for column in ("ramp_up", "ramp_down"):
            if "ramp" in record:
                record.setdefault(column, record["ramp"])
        fields = {
            "p_min": 0.0,
            **record.pick("p_min", "p_max", *_PLAIN_FIELDS),
            **_initial_state(record),
        }
        for column in ("min_up", "min_down"):
            hours = record.get(column, self._step_hours)
            fields[column] = values.number(hours, column, 0, values.LONGEST_TIME)
        for column in TRAJECTORY_FIELDS:
            with located(names={"": column}):
                steps = re.split(r"\s*[;|\s]\s*", record.get(column, "").strip())
                fields[column] = [to_number(mw, self._table.decimal) for mw in steps if mw]
        if any(record.get(column) for column in FAILURE_FIELDS):
            fields |= record.pick(*FAILURE_FIELDS)
        if record.get("must_take"):
            self._costs.assume("must_take has no effect on a unit with no availability", plant)
        fields |= self._costs.running(plant)
        fields["startup_cost"] = self._costs.starting(plant, fields["min_down"])
        stated = columns.keys() & {"initial_status", "initial_power"}
        if self._table.layout is not None and fields["startup_cost"] and not stated:
            self._costs.assume("with no initial_status column, units begin off and cold", plant)
        if plant.available is not None and plant.available.min() < record["p_max"]:
            out = plant.available < max(fields["p_min"], 1e-9)
            fields["p_max"] = np.maximum(plant.available, fields["p_min"])
            fields["fixed_status"] = [0 if own else None for own in out] if out.any() else None
        return Unit(plant.name, **fields, **self._description(plant))

    def _warn_of_blank(self, plant: Plant, column: str) -> None:
        self._blanks += 1
        if self._blanks <= MOST_BLANKS_WARNED:
            self._table.note(f"{plant.record.place}, {column}: is empty, and is taken as 0")
        else:
            self._costs.assume("further empty costs are taken as 0", plant)


def _initial_state(record: dict[str, Any]) -> dict[str, Any]:
    if "initial_status" not in record:
        return {"initially_on": bool(record.get("initial_power"))}
    status = values.number(record["initial_status"], "initial_status")
    if status == 0:
        raise InputError(
            "0 says neither on nor off; give hours on (+) or off (-)", "initial_status"
        )
    return {"initially_on": status > 0, "initial_periods": min(abs(status), values.LONGEST_TIME)}

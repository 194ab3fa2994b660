"""A plant's running costs, start costs and emissions, from its fuel where it burns one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.io.tables import measures
from unitcommit.io.tables.fuels import Fuel
from unitcommit.io.tables.plants import Plant
from unitcommit.io.tables.records import Record
from unitcommit.io.tables.table import Table
from unitcommit.io.tables.vocabulary import MOST_STEPS, key
from unitcommit.model import values
from unitcommit.model.curves import END_NOISE, interpolate
from unitcommit.model.unit import COST_FIELDS

HEATS = ("hot", "warm", "cold")
COST_COLUMNS = (*COST_FIELDS, "variable_cost", "heat_rate", "efficiency", "fuel_price")
_IN_FUEL = (
    *("heat_rate", "no_load_fuel", "start_fuel", *(f"{heat}_start_fuel" for heat in HEATS)),
    *(f"heat_rate_{step}" for step in range(1, MOST_STEPS + 1)),
)
LARGEST_HEAT_RATE = 200  # MMBtu/MWh; a larger one is in Btu/kWh
MWH = measures.MMBTU["MWh_th"]


class Costs:
    """Works in MMBtu. Call `report` at the end, for what was assumed."""

    def __init__(self, table: Table, fuels: Mapping[str, Fuel], step_hours: float) -> None:
        self._table, self._fuels, self._step_hours = table, fuels, step_hours
        self._assumed: dict[str, list[str]] = defaultdict(list)
        stated = [
            self._measure("heat_rate"),
            self._measure("fuel_price"),
            *(own.price_measure for own in fuels.values()),
        ]
        known = next(filter(None, map(measures.fuel_unit, stated)), None)
        self._by_efficiency = known is None and "heat_rate" not in table.columns
        self._fuel_unit = known or (MWH if self._by_efficiency else 1.0)

    def _measure(self, column: str) -> str:
        return self._table.columns[column].measure if column in self._table.columns else ""

    def assume(self, message: str, plant: Plant) -> None:
        self._assumed[message].append(plant.name)

    def report(self) -> None:
        for message, names in self._assumed.items():
            self._table.note(message, list(dict.fromkeys(names)))

    def running(self, plant: Plant) -> dict[str, Any]:
        """The fields of a `Unit` for its fuel cost and emissions."""
        record = plant.record
        self._to_mmbtu(plant)
        fields = record.pick(*COST_FIELDS)
        steps = self._over_all_outputs(plant, _fuel_steps(record))
        heat_rate = steps[-1][1] / steps[-1][0] if steps else record.get("heat_rate", 0.0)
        plant.heat_rate = heat_rate / self._fuel_unit
        slope, idle = heat_rate, record.get("no_load_fuel", 0.0)
        if steps:
            slope = (steps[-1][1] - steps[0][1]) / (steps[-1][0] - steps[0][0])
            idle = steps[0][1] - slope * steps[0][0]
        start = record.get("start_fuel", 0) + max(
            record.get(f"{own}_start_fuel", 0) for own in HEATS
        )
        plant.fuel_line = slope / self._fuel_unit, idle / self._fuel_unit, start / self._fuel_unit
        by_fuel_alone = not self._table.columns.keys() & {*COST_COLUMNS}
        price = self._price(plant, by_fuel_alone or (heat_rate > 0 and "cost_linear" not in record))
        variable = record.get("variable_cost", 0.0)
        if "cost_linear" in record and (variable or np.any(price)):
            if heat_rate and np.any(price):
                raise InputError(
                    "and the heat rate with its fuel price both give the cost of fuel; "
                    "map one of them to 'ignore', or this one to 'variable_cost'",
                    "cost_linear",
                )
            if variable:
                self.assume("the variable cost is added to the linear cost", plant)
        if not heat_rate and "cost_linear" not in record and np.any(price):
            stated = (
                self._measure("fuel_price")
                if "fuel_price" in record
                else self._fuel_of(record).price_measure
            )
            measure = measures.plain(stated)
            others_have_one = self._table.columns.keys() & {"heat_rate", "efficiency"}
            if measure not in ("", "$/mwh", "/mwh") or (
                others_have_one and "fuel_price" not in record
            ):
                raise InputError("is needed, to turn the price of fuel into a cost", "heat_rate")
            self.assume(
                "with no heat rate or efficiency, the fuel price is taken for each MWh generated",
                plant,
            )
            heat_rate = MWH if measure else self._fuel_unit
        if steps and np.any(price):
            idle = fields.pop("cost_constant", 0.0)
            curves = [
                [(mw, own * fuel + variable * mw + idle) for mw, fuel in steps]
                for own in np.atleast_1d(price)
            ]
            fields["cost_curve"] = curves if np.ndim(price) else curves[0]
        elif variable or np.any(price):
            fields["cost_linear"] = fields.get("cost_linear", 0.0) + variable + heat_rate * price
            fields["cost_constant"] = (
                fields.get("cost_constant", 0.0) + record.get("no_load_fuel", 0.0) * price
            )
        return fields | {"emission_rate": self._emission_rate(plant)}

    def _over_all_outputs(
        self, plant: Plant, steps: list[tuple[float, float]]
    ) -> list[tuple[float, float]]:
        low, high = plant.record.get("p_min", 0.0), plant.record.get("p_max", 0.0)
        slack = END_NOISE * max(1.0, 0.01 * high)
        if not steps or (steps[0][0] <= low + slack and steps[-1][0] >= high - slack):
            return steps
        self.assume("heat rate steps that miss an output limit are extended to it", plant)
        first, last = (
            [(mw, interpolate(tuple(steps), mw))] * is_missed
            for mw, is_missed in ((low, low < steps[0][0]), (high, high > steps[-1][0]))
        )
        return [*first, *steps, *last]

    def _fuel_of(self, record: Record) -> Fuel:
        names = (key(record.get(column, "")) for column in ("fuel_contract", "fuel"))
        return next((self._fuels[name] for name in names if name in self._fuels), Fuel())

    def _to_mmbtu(self, plant: Plant) -> None:
        record = plant.record
        rates = [column for column in _IN_FUEL if column in record and not self._measure(column)]
        in_btu = "heat_rate" in rates and record["heat_rate"] > LARGEST_HEAT_RATE
        if in_btu:
            self.assume(
                f"a heat rate above {LARGEST_HEAT_RATE} is taken as "
                "Btu/kWh (or kJ/kWh, if fuel is priced by the GJ)",
                plant,
            )
        for column in rates:
            record[column] *= self._fuel_unit * (
                1e-3 if in_btu and column.startswith("heat_rate") else 1
            )
        if "heat_rate" in record:
            values.number(record["heat_rate"], "heat_rate", 0)
        elif record.get("efficiency"):
            record["heat_rate"] = MWH / values.number(
                self.share(plant, "efficiency"), "efficiency", 1e-3, 1
            )

    def share(self, plant: Plant, column: str) -> float:
        share: float = plant.record[column]
        if 5 < share <= 100 and not self._measure(column):
            self.assume("an efficiency above 1 is taken as a percentage", plant)
            return share / 100
        return share

    def _price(self, plant: Plant, needed: bool) -> Any:
        record = plant.record
        fuel = self._fuel_of(record)
        price, measure = fuel.price, fuel.price_measure
        if "fuel_price" in record:
            price, measure = record["fuel_price"], self._measure("fuel_price")
        if price is None:
            if not needed or not plant.burns_fuel:
                return 0.0
            if (
                self._table.layout is not None
                and "fuel" in self._table.columns
                and "fuel" not in record
            ):
                self.assume("plants that name no fuel pay for none", plant)
                return 0.0
            name = f"fuel {shown(record['fuel'])}" if "fuel" in record else "its fuel"
            raise InputError(
                f"{name} has no price; give a fuel_price column, a table of fuels (--fuels), "
                "or [fuel_prices] in the column map",
                "fuel",
            )
        if needed and np.any(price):
            if self._by_efficiency and "efficiency" in record:
                self.assume("fuel prices state no unit, and are taken for each MWh of fuel", plant)
            elif (
                "mwh" in measures.plain(measure)
                and "heat_rate" in self._table.columns
                and self._fuel_unit != MWH
            ):
                self.assume("fuel prices are taken for each MWh of fuel, not of power", plant)
        return price if measure else price / self._fuel_unit

    def _emission_rate(self, plant: Plant) -> float:
        record = plant.record
        heat_rate = plant.heat_rate * self._fuel_unit
        plant.emits_by_fuel = (
            "emission_rate" not in record or record.bases.get("emission_rate") == measures.PER_FUEL
        )
        if "emission_rate" in record:
            record.scale_by(measures.PER_FUEL, heat_rate)
            return float(record["emission_rate"])
        fuel = self._fuels.get(key(record.get("fuel", "")), Fuel())
        return (fuel.emissions or 0.0) * (heat_rate if fuel.emissions_measure else plant.heat_rate)

    def starting(self, plant: Plant, min_down: float) -> Any:
        """One cost, or tiers. Call after `running`."""
        record = plant.record
        for column in record:
            is_of_starts = "start_" in column or column.endswith(("_after", "startup_cost"))
            if is_of_starts:
                values.number(record[column], column, 0)
        if "startup_cost" in record and record.keys() & {f"{heat}_start_cost" for heat in HEATS}:
            raise InputError(
                "cannot be given together with hot and cold start costs", "startup_cost"
            )
        burns = any(record.get(f"{heat}start_fuel") for heat in ("", "hot_", "warm_", "cold_"))
        price = self._price(plant, needed=burns)
        if burns and np.ndim(price):
            self.assume("fuel for starts is costed at its mean price", plant)
        price = float(np.mean(price))
        common = record.get("startup_cost", 0.0) + price * record.get("start_fuel", 0.0)
        costs = {
            heat: common
            + record.get(f"{heat}_start_cost", 0.0)
            + price * record.get(f"{heat}_start_fuel", 0.0)
            for heat in HEATS
            if record.keys() & {f"{heat}_start_cost", f"{heat}_start_fuel"}
        }
        if len(set(costs.values())) < 2:
            return next(iter(costs.values()), common)
        lags = [
            self._lag(record, heat, min_down) if at else record.get(f"{heat}_after", 0)
            for at, heat in enumerate(costs)
        ]
        tiers = [
            (lag, cost)
            for at, (lag, cost) in enumerate(zip(lags, costs.values(), strict=True))
            if all(max(lag, min_down) < later for later in lags[at + 1 :])
        ]
        return [(min_down, tiers[0][1]), *tiers[1:]] if len(tiers) > 1 else tiers[0][1]

    def _lag(self, record: Record, heat: str, min_down: float) -> float:
        """The time off from which a start is that cold."""
        step = self._step_hours
        if f"{heat}_after" in record:
            lag = record[f"{heat}_after"]
        elif heat == "cold" and "cold_start_hours" in record:
            lag = ((min_down + record["cold_start_hours"]) / step + 1e-9) // 1 * step + step
        else:
            column = "cold_start_hours" if heat == "cold" else "warm_after"
            raise InputError(f"is needed to tell a hot start from a {heat} one", column)
        return float(min(lag, values.LONGEST_TIME))


def _fuel_steps(record: Record) -> list[tuple[float, float]]:
    """MW, and the fuel burnt there in an hour. A step of no width is unused; so is a lone point."""
    if not any(record.get(f"heat_rate_{step}") is not None for step in range(1, MOST_STEPS + 1)):
        return []
    mw = record.get("output_0", record.get("p_min", 0.0))
    if mw > 0 and "no_load_fuel" not in record:
        record.require("heat_rate")
    first = record.get("heat_rate", record.get("heat_rate_1", 0.0))
    steps = [(mw, record.get("no_load_fuel", 0.0) + first * mw)]
    for step in range(1, MOST_STEPS + 1):
        end, rate = record.get(f"output_{step}"), record.get(f"heat_rate_{step}")
        if not end and not rate:
            continue
        record.require(f"output_{step}", f"heat_rate_{step}")
        if end < steps[-1][0]:
            raise InputError(f"{end:g} MW is below the step before it", f"output_{step}")
        if end > steps[-1][0]:
            steps.append((end, steps[-1][1] + rate * (end - steps[-1][0])))
    return steps if len(steps) > 1 else []

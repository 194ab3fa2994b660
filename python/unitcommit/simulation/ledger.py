"""What a simulation records of each day: tables by unit, plant, bus and line, and their sums."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from unitcommit.checking.findings import TOLERANCE_MW
from unitcommit.model.fuels import STORAGE, fuel_of
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import demand_by_bus, grid_of, renewable_series
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import Floats
from unitcommit.result_data import ResultData
from unitcommit.simulation.plan import Plan
from unitcommit.views.settlement import awards_of, delivered, reserve_held, unit_costs
from unitcommit.views.stack import fuel_kind

SYSTEM = "system"  # the one row of a table about the whole, and the bus of a case with none
MEANS = ("price_per_mwh", "day_ahead_price_per_mwh")
FUEL = "mwh_from_"  # begins the heading of each fuel's energy


class Table(NamedTuple):
    names: list[str]
    fields: dict[str, Any]  # each names by periods


Tables = dict[str, Table]


def _names(items: Sequence[Any]) -> list[str]:
    return [item.name for item in items]


def _rows(array: Floats, count: int, periods: int) -> Floats:
    return array if array.size else np.zeros((count, periods))


def record(result: ResultData, plan: Plan, start: int, ratio: int, forecast: Problem) -> Tables:
    """One piece. Each sale is settled as the day-ahead MW at the day-ahead price, and the rest at
    the real-time price."""
    problem, periods = result.problem, result.problem.periods
    hours, grid = problem.step_hours, grid_of(problem)

    def ahead(key: str) -> Any:
        return plan.at(key, slice(start, start + periods), ratio)

    now_prices = result.bus_prices if grid else result.prices[np.newaxis]
    ahead_prices = ahead("bus_prices") / ratio

    def settled(items: Sequence[Any], mw: Floats, key: str) -> dict[str, Floats]:
        buses, sold = grid.buses_of(items) if grid else np.zeros(len(items), dtype=int), ahead(key)
        revenue = sold * ahead_prices[buses] + (mw - sold) * now_prices[buses]
        return {"day_ahead_power": sold, "revenue": revenue / (1 + problem.losses)}

    held, sold = reserve_held(result), ahead("reserve")
    for_reserve = sold * ahead("reserve_prices") / ratio + (held - sold) * result.reserve_prices
    planned = ahead("awards").reshape(len(forecast.reserve_products), len(held), periods)
    for product, mw, price in zip(
        forecast.reserve_products, planned, ahead("product_prices"), strict=True
    ):
        for_reserve += mw * (price / ratio - result.product_prices.get(product.name, 0))
    for name, price in result.product_prices.items():
        for_reserve += awards_of(result, name) * price

    starts, cost = unit_costs(result)
    buses, lines = len(now_prices), {line.name: at for at, line in enumerate(problem.lines)}
    congestion = np.zeros((len(lines), periods))
    for limit in result.binding_limits:
        congestion[lines[limit.line], limit.period - 1] += limit.price / hours
    awards = {
        f"{product}: {giver}": mw
        for product, own in result.reserve_awards.items()
        for giver, mw in own.items()
    }
    tables = {
        "units": Table(
            _names(problem.units),
            {
                "commitment": result.commitment,
                "power": result.power,
                "starts": starts.astype(np.int8),
            }
            | {"trajectory_power": delivered(result) - result.power, "cost": cost}
            | settled(problem.units, delivered(result), "power")
            | {"reserve_revenue": for_reserve},
        ),
        "plants": Table(
            _names(problem.renewables),
            {"power": result.renewable_power, "available": renewable_series(problem, "p_max")}
            | settled(problem.renewables, result.renewable_power, "renewable_power"),
        ),
        "stores": Table(
            _names(problem.storage),
            {field: getattr(result, field) for field in ("charge", "discharge", "energy")}
            | settled(
                problem.storage,
                (result.discharge - result.charge).reshape(-1, periods),
                "store_power",
            ),
        ),
        "buses": Table(
            list(problem.buses) or [SYSTEM],
            {
                "demand": demand_by_bus(problem),
                "shed": result.bus_shed if grid else result.shed[np.newaxis],
                "surplus": _rows(result.bus_surplus, buses, periods)
                if grid
                else result.surplus[np.newaxis],
                "price_per_mwh": now_prices / hours,
                "day_ahead_price_per_mwh": ahead_prices / hours,
            },
        ),
        "lines": Table(
            list(lines),
            {
                "flow": result.line_flows,
                "overload": result.line_overload,
                "price_per_mwh": congestion,
            },
        ),
        "links": Table(_names(problem.links), {"flow": result.link_flows}),
        "reserves": Table(
            [SYSTEM, *result.product_prices],
            {
                "shortfall": np.array(
                    [result.reserve_shortfall, *result.product_shortfall.values()]
                ),
                "price_per_mwh": np.array([result.reserve_prices, *result.product_prices.values()])
                / hours,
            },
        ),
        "awards": Table(list(awards), {"power": np.reshape(list(awards.values()), (-1, periods))}),
    }
    tables["system"] = Table(
        [SYSTEM], {field: own[np.newaxis] for field, own in _system(result, tables).items()}
    )
    return {title: table for title, table in tables.items() if table.names}


def _system(result: ResultData, tables: Tables) -> dict[str, Floats]:
    """By period. A rule's penalty falls in the piece's last."""
    problem, hours = result.problem, result.problem.step_hours
    units, buses = tables["units"].fields, tables["buses"].fields
    output, made = delivered(result), np.maximum(result.renewable_power, 0)
    running = units["cost"].sum(axis=0) + (
        renewable_series(problem, "price") * result.renewable_power
    ).sum(axis=0)
    penalties = np.zeros(problem.periods)
    for price, mw in (
        (problem.shed_price, result.shed),
        (problem.surplus_price, result.surplus),
        (problem.shortfall_price, result.reserve_shortfall),
        *(
            (own.shortfall_price, result.product_shortfall[own.name])
            for own in problem.reserve_products
        ),
        *zip((line.overload_price for line in problem.lines), result.line_overload, strict=True),
    ):
        if price is not None:
            penalties += np.multiply(price, mw)
    for store, taken, given in zip(problem.storage, result.charge, result.discharge, strict=True):
        running += np.multiply(store.charge_price, taken) + np.multiply(
            store.discharge_price, given
        )
    for link, mw in zip(problem.links, result.link_flows, strict=True):
        running += np.multiply(link.price, mw)
    penalties[-1] += result.costs.get("constraints", 0.0)
    running[-1] += result.total_cost - running.sum() - penalties.sum()  # stores' offers of reserve

    by_fuel: dict[str, Any] = defaultdict(lambda: np.zeros(problem.periods))
    emissions = np.zeros(problem.periods)
    plants: list[Unit | Renewable] = [*problem.units, *problem.renewables]
    for plant, mw in zip(plants, (*output, *made), strict=True):
        by_fuel[FUEL + (fuel_kind(plant) or "other")] += mw * hours
        emissions += mw * hours * plant.emission_rate
    for store, mw in zip(problem.storage, result.discharge, strict=True):
        by_fuel[FUEL + ((fuel_of(store.name) if np.any(store.inflow) else None) or STORAGE)] += (
            mw * hours
        )
    load = np.maximum(buses["demand"], 1e-9)
    available = np.maximum(renewable_series(problem, "p_max"), 0)
    # A stand-in for unlimited supply is held back, not curtailed.
    curtailed = (available - made) * (available < 10 * np.abs(problem.demand).max())
    return {
        "cost": running + penalties,
        "running_cost": running,
        "demand_mwh": problem.demand * hours,
        "shed_mwh": result.shed * hours,
        "surplus_mwh": result.surplus * hours,
        "curtailed_mwh": curtailed.sum(axis=0) * hours,
        "charged_mwh": result.charge.reshape(-1, problem.periods).sum(axis=0) * hours,
        "reserve_shortfall_mwh": tables["reserves"].fields["shortfall"].sum(axis=0) * hours,
        "emissions": emissions,
        "starts": units["starts"].sum(axis=0, dtype=float),
        "shed_hours": (result.shed > 10 * TOLERANCE_MW) * hours,
        "congested_hours": (tables["lines"].fields["price_per_mwh"] > 1e-3).any(axis=0) * hours,
        **{field: np.average(buses[field], axis=0, weights=load) for field in MEANS},
        **by_fuel,
    }


def joined(pieces: Sequence[Tables]) -> Tables:
    """One after another. A row that some lack is 0 there."""
    lengths = [own["system"].fields["cost"].shape[1] for own in pieces]
    return {
        title: join([own.get(title) for own in pieces], lengths)
        for title in dict.fromkeys(title for own in pieces for title in own)
    }


def join(parts: Sequence[Table | None], lengths: Sequence[int]) -> Table:
    present = [part for part in parts if part is not None]
    position = {
        name: at
        for at, name in enumerate(dict.fromkeys(own for part in present for own in part.names))
    }
    edges = np.cumsum([0, *lengths])
    fields = {
        field: np.zeros((len(position), edges[-1]), own.dtype)
        for field, own in present[0].fields.items()
    }
    for part, first, stop in zip(parts, edges, edges[1:], strict=False):
        for field, own in part.fields.items() if part is not None else ():
            fields[field][[position[name] for name in part.names], first:stop] = own  # type: ignore[union-attr]
    return Table(list(position), fields)


def summed(day: Tables, step_hours: float) -> Tables:
    """The system by hour, and the units and lines over the day. Uplift is the cost of a unit's day
    that its revenue leaves unpaid."""
    system, units = day["system"].fields, day["units"].fields
    periods = system["cost"].shape[1]
    firsts = np.arange(0, periods, max(1, round(1 / step_hours)))
    hours = {field: np.add.reduceat(own, firsts, axis=1) for field, own in system.items()}
    for field in MEANS:
        hours[field] /= np.diff(firsts, append=periods)
    totals = {
        field: units[field].sum(axis=1, keepdims=True, dtype=float)
        for field in ("starts", "cost", "revenue", "reserve_revenue")
    }
    totals["energy_mwh"] = step_hours * (units["power"] + units["trajectory_power"]).sum(
        axis=1, keepdims=True
    )
    totals["hours_on"] = step_hours * units["commitment"].sum(axis=1, keepdims=True, dtype=float)
    totals["uplift"] = np.maximum(totals["cost"] - totals["revenue"] - totals["reserve_revenue"], 0)
    sums = {"hours": Table([SYSTEM], hours), "unit_days": Table(day["units"].names, totals)}
    if "lines" in day:
        lines = day["lines"].fields
        full = step_hours * (lines["price_per_mwh"] > 1e-3).sum(axis=1, keepdims=True)
        rent = step_hours * (lines["price_per_mwh"] * np.abs(lines["flow"])).sum(
            axis=1, keepdims=True
        )
        sums["line_days"] = Table(
            day["lines"].names, {"congested_hours": full, "congestion_rent": rent}
        )
    return sums

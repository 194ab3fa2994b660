"""What each unit produces, costs and earns over the horizon."""

from __future__ import annotations

from typing import Any

import numpy as np

from unitcommit.checking.columns import Columns
from unitcommit.model.problem_data import ProblemData, fleet_of, grid_of, probabilities_of
from unitcommit.model.product import offers_of
from unitcommit.model.values import Floats
from unitcommit.result_data import ResultData


def unit_costs(result: ResultData) -> tuple[Floats, Floats]:
    """Units by periods: the starts, and the cost of fuel, starts, stops and reserve offered."""
    problem, on = result.problem, result.commitment > 0
    data = fleet_of(problem).prepared(Columns)
    units, periods = np.nonzero(on != np.hstack((data.initially_on, on[:, :-1])))
    is_first = np.diff(units, prepend=-1) > 0
    spent = np.where(is_first, periods + data.initial_periods[units], np.diff(periods, prepend=0))
    tiers = np.maximum((data.lags[units] <= spent[:, np.newaxis]).sum(axis=1) - 1, 0)
    starts, cost = np.zeros(on.shape), np.where(on, data.fuel(result.power), 0)
    starts[units, periods] = on[units, periods]
    cost[units, periods] += np.where(
        on[units, periods],
        data.tier_costs[units, tiers] * data.startup_factor[units, periods],
        data.shutdown_cost[units] * ~data.tripped[units, periods],
    )
    for product in problem.reserve_products:
        prices = [getattr(offers_of(product).get(unit.name), "price", 0) for unit in problem.units]
        cost += awards_of(result, product.name) * np.array(prices)[:, np.newaxis]
    return starts, cost


def awards_of(result: ResultData, product: str) -> Floats:
    given, nothing = result.reserve_awards.get(product, {}), np.zeros(result.problem.periods)
    return np.array([given.get(unit.name, nothing) for unit in result.problem.units])


def reserve_held(result: ResultData) -> Floats:
    """Units by periods: each one's share of the requirement, by its headroom."""
    problem = result.problem
    needed = np.minimum(problem.reserve, result.reserve)
    share = np.divide(needed, result.reserve, out=np.zeros_like(needed), where=result.reserve > 0)
    return result.headroom * share if result.headroom.size else np.zeros(result.power.shape)


def supply_prices(
    problem: ProblemData, items: Any, prices: Floats, by_bus: Floats | None
) -> Floats:
    """What a MW from each item earns. Load pays for the losses on top."""
    grid = grid_of(problem)
    own = prices if grid is None or by_bus is None else by_bus[grid.buses_of(items)]
    return np.broadcast_to(own / (1 + problem.losses), (len(items), problem.periods))


def delivered(result: ResultData) -> Floats:
    """Each unit's MW, on its trajectories too."""
    return result.power + result.trajectory_power if result.trajectory_power.size else result.power


def unit_table(result: ResultData) -> dict[str, list[Any]]:
    """Revenue is for energy, at the unit's bus. Make-whole is the cost that it and the revenue
    from reserve leave unpaid."""
    if result.scenarios:
        return _mean_table(result)
    problem, on, power = result.problem, result.commitment > 0, delivered(result)
    starts, cost = (own.sum(axis=1) for own in unit_costs(result))
    energy = power.sum(axis=1) * problem.step_hours
    table: dict[str, list[Any]] = {
        field: cells
        for field in ("fuel", "bus")
        if any(cells := [getattr(unit, field) for unit in problem.units])
    }
    table |= {
        "energy_mwh": energy.tolist(),
        "starts": starts.astype(int).tolist(),
        "hours_on": (on.sum(axis=1) * problem.step_hours).tolist(),
        "cost": cost.tolist(),
        "emissions": (energy * [unit.emission_rate for unit in problem.units]).tolist(),
    }
    for prefix in ("", "hull_") if result.feasible else ():
        system, by_bus, reserve, products = (
            getattr(result, prefix + field)
            for field in ("prices", "bus_prices", "reserve_prices", "product_prices")
        )
        if system is None:
            continue
        revenue = (supply_prices(problem, problem.units, system, by_bus) * power).sum(axis=1)
        for_reserve = reserve_held(result) @ reserve
        for name, prices in products.items():
            for_reserve += awards_of(result, name) @ prices
        table[f"{prefix}revenue"] = revenue.tolist()
        if problem.reserve.any() or products:
            table[f"{prefix}reserve_revenue"] = for_reserve.tolist()
        table[f"{prefix}make_whole"] = np.maximum(cost - revenue - for_reserve, 0).tolist()
    return table


def _mean_table(result: ResultData) -> dict[str, list[Any]]:
    tables = [unit_table(own) for own in result.scenarios.values()]
    chances = np.array(probabilities_of(result.problem))
    return {
        field: cells
        if field in ("fuel", "bus")
        else (chances @ [own[field] for own in tables]).tolist()
        for field, cells in tables[0].items()
        if not field.startswith("hull_") and all(field in own for own in tables)
    }

"""What each unit produces, costs and earns over the horizon."""

from __future__ import annotations

from typing import Any

import numpy as np

from unitcommit.checking.columns import Columns
from unitcommit.model.problem_data import fleet_of, grid_of
from unitcommit.model.values import Floats
from unitcommit.result_data import ResultData


def _switching(on: Any, data: Columns) -> tuple[Floats, Floats]:
    """Each unit's starts, and the cost of its starts and stops."""
    units, periods = np.nonzero(on != np.hstack((data.initially_on, on[:, :-1])))
    is_first = np.diff(units, prepend=-1) > 0
    spent = np.where(is_first, periods + data.initial_periods[units], np.diff(periods, prepend=0))
    tiers = np.maximum((data.lags[units] <= spent[:, np.newaxis]).sum(axis=1) - 1, 0)
    starts = on[units, periods]
    costs = np.where(starts, data.tier_costs[units, tiers], data.shutdown_cost[units])
    return tuple(np.bincount(units, own, len(on)).astype(float) for own in (starts, costs))  # type: ignore[return-value]


def unit_table(result: ResultData) -> dict[str, list[Any]]:
    """Revenue is for energy, at the unit's bus. Make-whole is the cost that it leaves unpaid."""
    problem, on = result.problem, result.commitment > 0
    data, grid = fleet_of(problem).prepared(Columns), grid_of(problem)
    starts, cost = _switching(on, data)
    cost += np.where(on, data.fuel(result.power), 0).sum(axis=1)
    energy = result.power.sum(axis=1) * problem.step_hours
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
    for prefix, system, by_bus in (
        ("", result.prices, result.bus_prices),
        ("hull_", result.hull_prices, result.hull_bus_prices),
    ):
        prices = system if grid is None or by_bus is None else by_bus[grid.buses_of(problem.units)]
        if prices is not None and result.feasible:
            revenue = (prices * result.power).sum(axis=1)
            table |= {
                f"{prefix}revenue": revenue.tolist(),
                f"{prefix}make_whole": np.maximum(cost - revenue, 0).tolist(),
            }
    return table

"""Recomputes a schedule's cost and finds every rule that it breaks."""

from __future__ import annotations

from typing import Any

import numpy as np

from unitcommit.checking import network, resources
from unitcommit.checking.findings import (
    NOTHING,
    RELATIVE_TOLERANCE,
    TOLERANCE_MW,
    Findings,
    Schedule,
    Violation,
)
from unitcommit.checking.rules import Quantities, check_rules
from unitcommit.checking.units import UnitCheck
from unitcommit.model.problem_data import (
    ProblemData,
    fleet_of,
    grid_of,
    load_by_bus,
    renewable_series,
)
from unitcommit.model.unit import TRAJECTORY_FIELDS
from unitcommit.model.values import Floats

__all__ = ["Audit", "Violation", "check_claims"]  # pickles of release 0.1 look for Violation here


class Audit(Findings):
    """The check of one schedule: its violations, its costs, and what follows from it.

    For a piece of a longer schedule, `later` holds the statuses that follow it.
    """

    def __init__(
        self, problem: ProblemData, schedule: Schedule, with_limits: bool = True, later: Any = None
    ) -> None:
        super().__init__()
        self._with_limits = with_limits
        self._problem = problem
        self._load = load_by_bus(problem)
        self._slack = TOLERANCE_MW + RELATIVE_TOLERANCE * np.abs(self._load).sum(axis=0)
        self.budget_used: dict[str, float] = {}
        self.product_shortfall: dict[str, Floats] = {}
        self.constraint_values: dict[str, Floats] = {}
        self.line_flows = self.line_overload = self.trajectory_power = NOTHING

        units = UnitCheck(problem, schedule, self, later)
        self.commitment_faults = units.commitment_faults
        self.costs |= {"renewables": 0.0, "shedding": 0.0, "reserve_shortfall": 0.0}
        outputs = [units.power, self._check_renewables(schedule.renewable_power)]
        room, gives_reserve = resources.Room(units.headroom, NOTHING), units.gives_reserve
        if problem.storage or problem.reserve_products:
            room = resources.Room(units.headroom, units.footroom())
        if problem.storage:
            net, own = resources.check_stores(problem, schedule, self)
            outputs.append(net)
            room = resources.Room(*(np.vstack(both) for both in zip(room, own, strict=True)))
            gives_reserve = np.vstack(
                (gives_reserve, [[store.gives_reserve] for store in problem.storage])
            )
        if problem.budgets:
            self.budget_used = resources.check_budgets(problem, outputs[0], outputs[1], self)
        if problem.reserve_products:
            awards = schedule.reserve_awards or {}
            self.product_shortfall = resources.check_products(
                problem, awards, units, room, self._slack, self
            )
        if any(field in fleet_of(problem).details for field in TRAJECTORY_FIELDS):
            self.trajectory_power = units.trajectories()
            outputs[0] = outputs[0] + self.trajectory_power
        self._check_balance(outputs, schedule)
        spare = room.up * gives_reserve
        self.headroom = spare[: len(problem.units)]
        self._check_reserve(spare.sum(axis=0))
        if problem.constraints:
            quantities = Quantities(problem, schedule, self.line_flows)
            self.constraint_values = check_rules(problem, quantities, self)

    @property
    def total_cost(self) -> float:
        return sum(self.costs.values())

    def _check_renewables(self, output: Floats) -> Floats:
        problem = self._problem
        if problem.renewables:
            names = [plant.name for plant in problem.renewables]
            output = self.finite("output", output, names)
            low, high, price = (
                renewable_series(problem, field) for field in ("p_min", "p_max", "price")
            )
            self.within("output", output, low, high, names)
            self.costs["renewables"] = float((output * price).sum())
        return output

    def _check_balance(self, outputs: list[Floats], schedule: Schedule) -> None:
        problem, grid = self._problem, grid_of(self._problem)
        injection = -self._load
        buses: tuple[str | None, ...] = problem.buses or (None,)
        if problem.surplus_price is not None:
            given = schedule.bus_surplus if grid else schedule.surplus.reshape(-1, problem.periods)
            dumped = self.finite("surplus", given if given.size else 0 * self._load, buses)
            self.limit("surplus is under zero", -dumped, buses)
            self.costs["surplus"] = problem.surplus_price * float(dumped.sum())
            injection -= dumped
        if problem.shed_price is not None:
            shed = self.finite(
                "shed load", schedule.bus_shed if grid else schedule.shed[np.newaxis], buses
            )
            outside = np.maximum(-shed, shed - np.maximum(self._load, 0))
            self.limit("shed load is outside zero to demand", outside, buses, self._slack)
            self.costs["shedding"] = problem.shed_price * float(shed.sum())
            injection += shed
        islands: list[str | None] = [None]
        if grid is None:
            surplus = injection + sum(output.sum(axis=0) for output in outputs)
        else:
            for plants, output in zip(
                (problem.units, problem.renewables, problem.storage), outputs, strict=False
            ):
                np.add.at(injection, grid.buses_of(plants), output)
            if problem.links:
                network.add_links(problem, grid, schedule.link_flows, injection, self)
            surplus, islands = network.surplus_by_island(grid, injection)
        self.surplus = np.maximum(surplus.sum(axis=0), 0) * problem.allow_surplus
        if problem.surplus_price is not None:
            self.surplus = dumped.sum(axis=0)
        self.limit("supply is short of demand", -surplus, islands, self._slack)
        if not problem.allow_surplus:
            self.limit("supply exceeds demand", surplus, islands, self._slack)
        if grid is not None and problem.lines:
            self.line_flows, self.line_overload = network.check_lines(
                problem, grid, injection, self._slack, self, self._with_limits
            )

    def _check_reserve(self, held: Floats) -> None:
        problem = self._problem
        self.reserve = held
        self.reserve_shortfall = np.maximum(problem.reserve - held, 0)
        if problem.shortfall_price is None:
            self.limit("reserve is short", self.reserve_shortfall[np.newaxis], [None], self._slack)
        else:
            self.costs["reserve_shortfall"] = problem.shortfall_price * float(
                self.reserve_shortfall.sum()
            )


def check_claims(
    true_cost: float, feasible: bool, cost: float | None, bound: float | None
) -> list[Violation]:
    """Whether the stated cost is the true one, and the stated bound is under it."""
    slack = 1e-4 + RELATIVE_TOLERANCE * abs(true_cost)
    faults = []
    if cost is not None and not abs(cost - true_cost) <= slack:
        rule = f"stated cost {cost:,.2f} differs from the true cost {true_cost:,.2f}"
        faults.append(Violation(rule, amount=abs(cost - true_cost), measure=""))
    if bound is not None and feasible and not bound <= true_cost + slack:
        faults.append(
            Violation("lower bound exceeds the cost", amount=bound - true_cost, measure="")
        )
    return faults

"""A whole problem for the core, and where its parts lie in what comes back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from unitcommit import _core
from unitcommit.checking.findings import Schedule
from unitcommit.model.constraint import Constraint, as_constraint, weights_of
from unitcommit.model.grid import Grid
from unitcommit.model.problem_data import (
    ProblemData,
    extensions,
    fixed_status,
    fleet_of,
    grid_of,
    total_load,
)
from unitcommit.model.values import Floats
from unitcommit.packing.network import Buses, CoreGrid
from unitcommit.packing.products import Products
from unitcommit.packing.rows import COLUMN_SPANS, ROW_PERIOD, SPANNING, Indices, SideBuilder
from unitcommit.packing.rules import Rules, crew_rules
from unitcommit.packing.sources import Sources, list_sources, most_surplus, shedding_buses
from unitcommit.packing.stores import add_stores
from unitcommit.packing.trajectories import add_trajectories
from unitcommit.packing.units import pack_fleet

# These extensions need no side rows.
_PLAIN = {
    "surplus_price",
    "startup_cost_factor",
    "forced_outages",
    "quick_start",
    "hours_to_failure",
    "risk",
}


class CoreSide(NamedTuple):
    """Tables with a row for each thing; the core's bindings/side.cpp reads them."""

    product_is_up: list[bool]
    buses: int
    rows: Floats
    columns: Floats
    entries: Floats
    injections: Floats
    load_entries: Floats
    terms: Floats
    offers: Floats
    exclusive: Floats
    grid: CoreGrid | None


class Packed:
    """The core merges sources by price, unless a row or a bus must tell them apart. Then they are
    columns, like stores and links.

    For real time, `tallies` is given: by rule, the most that a running total of its sum can be.
    The rows and columns then don't depend on the loads, renewables and reserves.
    """

    def __init__(self, problem: ProblemData, tallies: Mapping[str, float] | None = None) -> None:
        self.problem = problem
        self.side: CoreSide | None = None
        self.buses: Buses | None = None
        self._shedding = shedding_buses(problem, everywhere=tallies is not None)
        self.sources = list_sources(problem, self._shedding)
        self._is_column = np.full(len(self.sources.low), tallies is not None)
        if tallies is not None or problem.crew_limits or not _PLAIN.issuperset(extensions(problem)):
            self.side = self._build_side(tallies or {})
        self.case = _core.Case(
            fleet_of(problem).prepared(pack_fleet),
            fixed_status(problem),
            total_load(problem),
            problem.reserve,
            *self.sources,
            math.inf if problem.shortfall_price is None else problem.shortfall_price,
            self.side,
            problem.step_hours,
        )

    def _build_side(self, tallies: Mapping[str, float]) -> CoreSide:
        problem, grid = self.problem, grid_of(self.problem)
        budgets = [
            as_constraint(budget, problem.periods, problem.step_hours) for budget in problem.budgets
        ]
        side = SideBuilder(problem.periods)
        self.products = Products(side, problem)
        named = self._add_source_columns(side, [*budgets, *problem.constraints])
        self.stores = add_stores(side, problem, self.products)
        for quantity in ("charge", "discharge", "energy"):
            columns = getattr(self.stores, quantity)
            named |= {(quantity, own.name): columns[at] for at, own in enumerate(problem.storage)}
        trajectories = add_trajectories(side, problem)
        if grid is not None:
            self._place_on_buses(side, grid, trajectories)
            lines = {line.name for line in problem.lines} if problem.links else ()
            links = zip(problem.links, self._links, strict=True)
            named |= {("flow", link.name): own for link, own in links if link.name not in lines}
        if budgets or problem.constraints or problem.crew_limits:
            rules = Rules(side, problem, named, self.products, self.buses)
        self.budget_rows = {rule.name: rules.add(rule) for rule in budgets}
        self.constraint_rows = {rule.name: rules.add(rule) for rule in problem.constraints}
        self.tallies = {
            rule.name: rules.add_tally(rule, tallies[rule.name])
            for rule in problem.constraints
            if rule.name in tallies
        }
        for rule in crew_rules(problem):
            rules.add(rule)

        rows, table, entries = side.rows.array(), side.columns.array(), side.entries.summed()
        spanning = rows[entries[:, 1].astype(int), ROW_PERIOD] == SPANNING
        table[entries[spanning, 0].astype(int), COLUMN_SPANS] = True
        return CoreSide(
            [product.direction == "up" for product in problem.reserve_products],
            len(problem.buses) or 1,
            rows,
            table,
            entries,
            side.injections.summed(),
            side.load_entries.summed(),
            side.terms.summed(),
            side.offers.array(),
            side.exclusive.array(),
            None if self.buses is None else self.buses.core,
        )

    def _add_source_columns(
        self, side: SideBuilder, rules: list[Constraint]
    ) -> dict[tuple[str, str], Indices]:
        """Returns the columns of the renewables that rules weigh."""
        problem, chosen = self.problem, self._is_column
        terms = (term for rule in rules for term in rule.terms if term.quantity == "power")
        weighed = {name for term in terms for name in weights_of(term)}
        weighed = weighed and weighed.difference(fleet_of(problem).names)
        chosen[: len(problem.renewables)] |= np.array(
            [plant.name in weighed for plant in problem.renewables], dtype=bool
        )
        chosen |= bool(problem.buses)
        self.source_columns = side.add_columns(*(own[chosen] for own in self.sources), balance=1)
        self.sources = Sources(*(own[~chosen] for own in self.sources))
        plants = (plant for plant, own in zip(problem.renewables, chosen, strict=False) if own)
        return {
            ("power", plant.name): columns
            for plant, columns in zip(plants, self.source_columns, strict=False)
            if plant.name in weighed
        }

    def _place_on_buses(
        self, side: SideBuilder, grid: Grid, trajectories: list[tuple[str | None, Indices]]
    ) -> None:
        problem = self.problem
        self.buses = buses = Buses(side, problem, grid)
        at = np.append(grid.buses_of(problem.renewables), self._shedding).astype(int)
        buses.inject(self.source_columns, at, 1)
        buses.inject(self.stores.charge, grid.buses_of(problem.storage), -1)
        buses.inject(self.stores.discharge, grid.buses_of(problem.storage), 1)
        self._links = buses.add_links()
        for bus, columns in trajectories:
            buses.inject(columns[np.newaxis], np.array([grid.index[bus or ""]]), 1)
        if problem.surplus_price is not None:
            nothing = np.zeros((len(problem.buses), 1))
            self._surplus = side.add_columns(
                nothing, most_surplus(problem), problem.surplus_price, balance=-1
            )
            buses.inject(self._surplus, np.arange(len(problem.buses)), -1)

    def schedule(
        self,
        commitment: NDArray[np.generic],
        power: Floats,
        source_power: Floats,
        columns: Floats | None = None,
        awards: Floats | None = None,
    ) -> Schedule:
        """From the core's arrays, which may have one more axis in front, for a batch."""
        problem, batch = self.problem, power.shape[:-2]
        if self.side is not None and columns is not None:
            merged = np.empty((*batch, len(self._is_column), problem.periods))
            merged[..., ~self._is_column, :] = source_power
            merged[..., self._is_column, :] = columns[..., self.source_columns]
            source_power = merged
        plants, shedding = len(problem.renewables), self._shedding
        shed = source_power[..., plants : plants + len(shedding), :]
        schedule = Schedule(commitment, power, source_power[..., :plants, :], shed.sum(axis=-2))
        if problem.surplus_price is not None and not problem.buses:
            schedule = schedule._replace(surplus=0.0 - source_power[..., -1, :])
        if self.side is None or columns is None or awards is None:
            return schedule

        given: dict[str, dict[str, Floats]] = {
            product.name: {} for product in problem.reserve_products
        }
        for number, (product, unit) in enumerate(self.products.offers):
            given[product][unit] = awards[..., number, :]
        for (product, giver), own in self.products.columns.items():
            given[product][giver] = given[product].get(giver, 0) + columns[..., own]
        schedule = schedule._replace(
            charge=columns[..., self.stores.charge],
            discharge=columns[..., self.stores.discharge],
            energy=columns[..., self.stores.energy] * problem.step_hours,
            reserve_awards=given,
        )
        if self.buses is None:
            return schedule
        bus_shed = np.zeros((*batch, len(problem.buses), problem.periods))
        bus_shed[..., shedding, :] = shed
        if problem.surplus_price is not None:
            dumped = columns[..., self._surplus]
            schedule = schedule._replace(surplus=dumped.sum(axis=-2), bus_surplus=dumped)
        return schedule._replace(link_flows=columns[..., self._links], bus_shed=bus_shed)

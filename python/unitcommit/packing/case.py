"""A whole problem for the core, and where its parts lie in what comes back."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unitcommit import _core
from unitcommit.checking.findings import Schedule
from unitcommit.model.budget import Budget, span_of
from unitcommit.model.items import stacked
from unitcommit.model.problem_data import (
    ProblemData,
    extensions,
    fixed_status,
    fleet_of,
    grid_of,
    load_by_bus,
    renewable_series,
    total_load,
)
from unitcommit.model.product import offers_of
from unitcommit.model.values import Floats
from unitcommit.packing.network import Buses, CoreGrid
from unitcommit.packing.rows import SPANNING, Indices, SideBuilder
from unitcommit.packing.stores import add_stores
from unitcommit.packing.units import pack_fleet


class CoreSide(NamedTuple):
    """Tables with a row for each thing; the core's bindings/side.cpp reads them."""

    product_is_up: list[bool]
    rows: Floats
    columns: Floats
    entries: Floats
    injections: Floats
    terms: Floats
    offers: Floats
    exclusive: Floats
    grid: CoreGrid | None


class Packed:
    """Renewables, shed load and dumped surplus are *sources*, which the core merges by price,
    unless a row or a bus must tell them apart. Then they are columns, like stores and links."""

    def __init__(self, problem: ProblemData) -> None:
        self.problem = problem
        self.side: CoreSide | None = None
        self.buses: Buses | None = None
        self.sources = _sources(problem)
        self._is_column = np.zeros(len(self.sources[0]), dtype=bool)
        if extensions(problem):
            self.side = self._build_side()
        fleet, crews = fleet_of(problem), problem.crew_limits
        self.case = _core.Case(
            pack_fleet(fleet, tuple(crews)) if crews else fleet.prepared(pack_fleet),
            fixed_status(problem),
            total_load(problem),
            problem.reserve,
            *self.sources,
            math.inf if problem.shortfall_price is None else problem.shortfall_price,
            list(crews.values()),
            self.side,
        )

    def _build_side(self) -> CoreSide:
        problem, grid = self.problem, grid_of(self.problem)
        side = SideBuilder(problem.periods)
        self._add_products(side)
        self._add_source_columns(side)
        self._stores = add_stores(side, problem, self.product_rows)
        if grid is not None:
            self.buses = buses = Buses(side, problem, grid)
            shedding: Any = self._shedding_buses() if problem.shed_price is not None else []
            at = np.concatenate((grid.buses_of(problem.renewables), shedding)).astype(int)
            buses.inject(self._source_columns, at, 1)
            buses.inject(self._stores.charge, grid.buses_of(problem.storage), -1)
            buses.inject(self._stores.discharge, grid.buses_of(problem.storage), 1)
            self._links = buses.add_links()
        self.budget_rows = {
            budget.name: self._add_budget(side, budget) for budget in problem.budgets
        }
        return CoreSide(
            [product.direction == "up" for product in problem.reserve_products],
            side.rows.array(),
            side.columns.array(),
            side.entries.summed(),
            side.injections.summed(),
            side.terms.by_first(),
            side.offers.array(),
            side.exclusive.array(),
            None if self.buses is None else self.buses.core,
        )

    def _shedding_buses(self) -> Indices:
        return np.flatnonzero(load_by_bus(self.problem).max(axis=1) > 0)

    def _add_products(self, side: SideBuilder) -> None:
        problem, products = self.problem, self.problem.reserve_products
        needed, price = (
            stacked(products, field, problem.periods)
            for field in ("requirement", "shortfall_price")
        )
        self.product_rows = side.add_rows(needed, price=price)
        self._offers, rows = [], []
        for index, unit in enumerate(problem.units if products else ()):
            for number, product in enumerate(products):
                if (offer := offers_of(product).get(unit.name)) is not None:
                    self._offers.append((product.name, unit.name))
                    most = math.inf if offer.maximum is None else offer.maximum
                    rows.append((index, number, most, offer.while_off, offer.price))
        side.offers.add(*np.reshape(rows, (-1, 5)).T)

    def _add_source_columns(self, side: SideBuilder) -> None:
        problem = self.problem
        self._unit_number = {unit.name: index for index, unit in enumerate(problem.units)}
        weighed = {
            plant for budget in problem.budgets for plant in budget.weights
        } - self._unit_number.keys()
        in_budget = np.zeros_like(self._is_column)
        in_budget[: len(problem.renewables)] = [
            plant.name in weighed for plant in problem.renewables
        ]
        self._is_column = chosen = in_budget | bool(problem.buses)
        low, high, price = (series[chosen] for series in self.sources)
        self._source_columns = side.add_columns(
            low, high, price, balance=1, spans=in_budget[chosen, np.newaxis]
        )
        self.sources = (
            self.sources[0][~chosen],
            self.sources[1][~chosen],
            self.sources[2][~chosen],
        )
        names = (
            plant.name
            for plant, is_column in zip(problem.renewables, chosen, strict=False)
            if is_column
        )
        self._columns_of = dict(zip(names, self._source_columns, strict=False))

    def _add_budget(self, side: SideBuilder, budget: Budget) -> tuple[int, float]:
        """Returns its row, and what its amounts are multiplied by there: no weight is above 1, and
        a cap is turned round to give a finite lower bound."""
        hours, span = self.problem.step_hours, span_of(budget, self.problem.periods)
        factor = 1 / (hours * (max(map(abs, budget.weights.values()), default=0) or 1))
        low, high = budget.minimum, math.inf if budget.maximum is None else budget.maximum
        if low is None:
            factor, low, high = -factor, high, -math.inf
        row = int(side.add_rows(factor * low, factor * high, SPANNING))
        weights = {
            plant: factor * hours * weight for plant, weight in budget.weights.items() if weight
        }
        units = [plant for plant in weights if plant in self._unit_number]
        numbers = [self._unit_number[unit] for unit in units]
        side.terms.add(
            numbers, row, 0, span.start, span.stop, [weights.pop(unit) for unit in units]
        )
        for plant, weight in weights.items():
            side.enter(self._columns_of[plant][span], row, weight)
        return row, factor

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
            merged[..., self._is_column, :] = columns[..., self._source_columns]
            source_power = merged
        plants = len(problem.renewables)
        sheddable = 0 if problem.shed_price is None else len(self._shedding_buses())
        shed = source_power[..., plants : plants + sheddable, :]
        schedule = Schedule(commitment, power, source_power[..., :plants, :], shed.sum(axis=-2))
        if self.side is None or columns is None or awards is None:
            return schedule

        given: dict[str, dict[str, Floats]] = {
            product.name: {} for product in problem.reserve_products
        }
        for number, (product, unit) in enumerate(self._offers):
            given[product][unit] = awards[..., number, :]
        for (product, store), own in self._stores.awards.items():
            given[product][store] = columns[..., own]
        schedule = schedule._replace(
            charge=columns[..., self._stores.charge],
            discharge=columns[..., self._stores.discharge],
            energy=columns[..., self._stores.energy] * problem.step_hours,
            reserve_awards=given,
        )
        if self.buses is None:
            return schedule
        bus_shed = np.zeros((*batch, len(problem.buses), problem.periods))
        bus_shed[..., self._shedding_buses()[:sheddable], :] = shed
        return schedule._replace(link_flows=columns[..., self._links], bus_shed=bus_shed)


def _sources(problem: ProblemData) -> tuple[Floats, Floats, Floats]:
    """Low, high and price, by period: renewables, then shed load and dumped surplus, if allowed."""
    series = [renewable_series(problem, field) for field in ("p_min", "p_max", "price")]
    extra: list[tuple[Floats | float, Floats | float, float]] = []
    if problem.shed_price is not None:
        load = load_by_bus(problem)
        extra.append((0.0, np.maximum(load[load.max(axis=1) > 0], 0), problem.shed_price))
    if problem.allow_surplus:
        sizes = [unit.p_max for unit in problem.units] + [own.p_max for own in problem.storage]
        capacity = sum(float(np.max(size)) for size in sizes)
        extra.append(
            (np.minimum(total_load(problem) - capacity - series[1].sum(axis=0), 0), 0.0, 0.0)
        )
    for source in extra:
        added = np.broadcast_arrays(*source, np.empty((1, problem.periods)))
        series = [np.vstack(both) for both in zip(series, added, strict=False)]
    return series[0], series[1], series[2]

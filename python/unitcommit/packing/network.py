"""Buses, links and lines for the core."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unitcommit import _core
from unitcommit.errors import InputError, listed
from unitcommit.model.grid import Grid, line_series
from unitcommit.model.items import stacked
from unitcommit.model.problem_data import ProblemData, load_by_bus
from unitcommit.model.values import Floats
from unitcommit.packing.rows import OUTPUT, Indices, SideBuilder

BALANCE_SEVERITY = 1.5  # as for the system's own balance


class CoreGrid(NamedTuple):
    network: _core.Network
    unit_bus: NDArray[np.int32]
    demand: Floats  # periods by buses
    limit: Floats
    emergency_limit: Floats
    overload_price: Floats
    shift_flow: Floats


def _factorise(grid: Grid) -> _core.Network:
    watched = np.flatnonzero(grid.watched).astype(np.int32)
    try:
        return _core.Network(
            len(grid.buses), grid.ends[:, 0], grid.ends[:, 1], grid.reactance, grid.outages, watched
        )
    except ValueError:
        raise InputError("their reactances cancel, so flows are not defined", "lines") from None


class Buses:
    """Puts columns on buses. The system's balance stands for its largest island's; each of the
    others has rows of its own."""

    def __init__(self, side: SideBuilder, problem: ProblemData, grid: Grid) -> None:
        self._side, self._grid, self._problem = side, grid, problem
        load = load_by_bus(problem)
        by_island = np.zeros((grid.island.max() + 1, problem.periods))
        np.add.at(by_island, grid.island, load)
        own = np.arange(len(by_island)) != np.bincount(grid.island).argmax()
        self.island_rows = np.full(by_island.shape, -1)
        self.island_rows[own] = side.add_rows(
            by_island[own], by_island[own], severity=BALANCE_SEVERITY, is_balance=True
        )
        cut_off = np.flatnonzero(own[grid.island])
        self.enter_loads(cut_off, side.periods, self.island_rows[grid.island[cut_off]], 1)
        self.unit_bus = unit_bus = grid.buses_of(problem.units)
        apart = np.flatnonzero(own[grid.island[unit_bus]])
        side.weigh(apart[:, np.newaxis], OUTPUT, self.island_rows[grid.island[unit_bus[apart]]], 1)
        self.injections: list[tuple[Indices, NDArray[np.integer], Floats]] = []

        self.core: CoreGrid | None = None
        if problem.lines:
            shift = np.array([line.shift_flow for line in problem.lines])
            series = line_series(problem.lines, problem.periods)
            self.core = CoreGrid(grid.prepared(_factorise), unit_bus, load.T, *series, shift)

    def enter_loads(
        self, buses: Indices, periods: Indices, rows: Indices, weight: ArrayLike
    ) -> None:
        """Notes how far a MW of load moves those rows' bounds, for the prices."""
        nodes = periods * len(self._grid.buses) + buses[:, np.newaxis]
        self._side.load_entries.add(nodes, rows, weight)

    def inject(self, columns: Indices, buses: NDArray[np.integer], weight: ArrayLike) -> None:
        """`columns` has a row for each of `buses`."""
        weights = np.broadcast_to(np.asarray(weight, dtype=float), columns.shape)
        self.injections.append((columns, buses, weights))
        if self.core is not None:
            self._side.injections.add(columns, buses[:, np.newaxis], weights)
        rows = self.island_rows[self._grid.island[buses]]
        self._side.enter(columns[rows >= 0], rows[rows >= 0], weights[rows >= 0])

    def add_links(self) -> Indices:
        links = self._problem.links
        low, high, price, efficiency = (
            stacked(links, field, self._problem.periods)
            for field in ("minimum", "maximum", "price", "efficiency")
        )
        columns = self._side.add_columns(low, high, price, balance=efficiency - 1)
        self.inject(columns, self._grid.buses_of(links, "from_bus"), -1)
        self.inject(columns, self._grid.buses_of(links, "to_bus"), efficiency)
        return columns

    def flow_factors(self, lines: Indices) -> tuple[Floats, Floats]:
        """Lines by buses: the flow of a MW of supply. Lines by periods: the flow with none."""
        assert self.core is not None
        core, (one_end, other_end) = self.core, self._grid.ends.T
        factors = np.array([core.network.injection_factors(line) for line in lines.tolist()])
        shifted = (
            core.shift_flow[lines] - (factors[:, one_end] - factors[:, other_end]) @ core.shift_flow
        )
        return factors, shifted[:, np.newaxis] - factors @ core.demand.T

    def notes(self) -> tuple[str, ...]:
        skipped = [] if self.core is None else self.core.network.skipped_outages()
        if not skipped:
            return ()
        names = listed([self._problem.lines[line].name for line in skipped])
        return (f"outages that would leave the flows undefined are skipped: {names}",)

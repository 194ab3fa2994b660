"""Users' rules, budgets and crews as rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from unitcommit.model.constraint import (
    Constraint,
    bounds_of,
    largest_lag,
    run_edges,
    weight_matrix,
    weights_of,
)
from unitcommit.model.items import amended
from unitcommit.model.problem_data import ProblemData
from unitcommit.model.terms import OF_COMMITMENT, Term
from unitcommit.model.values import Floats
from unitcommit.packing.network import Buses
from unitcommit.packing.products import Products
from unitcommit.packing.rows import ONLINE, OUTPUT, SPANNING, START, STOP, Indices, SideBuilder

QUANTITIES = {"power": OUTPUT, "status": ONLINE, "start": START, "stop": STOP}
NO_ROW = -1
LOAD = "load"  # as a part's quantity


class RuleRows(NamedTuple):
    """Sides by runs: a rule's rows, and what its sums are multiplied by there. A priced rule has a
    side for each bound."""

    rows: Indices
    factors: Floats

    def prices(self, side_prices: Floats) -> Floats:
        """By run: the cost of one more unit of the sum's bounds."""
        own = np.append(side_prices, 0.0)[self.rows] if side_prices.size else 0
        return np.asarray((own * self.factors).sum(axis=0))


class _Part(NamedTuple):
    """Members by periods: units' quantities, loads or columns, and their weights `lag` later."""

    weights: Floats
    lag: int
    places: Any
    quantity: Any = None
    is_commitment: bool = False


def crew_rules(problem: ProblemData) -> Iterator[Constraint]:
    for plant, limit in problem.crew_limits.items():
        members = {unit.name: 1.0 for unit in problem.units if unit.plant == plant}
        yield Constraint(plant, [Term("start", members), Term("stop", members)], maximum=limit)


class Rules:
    def __init__(
        self,
        side: SideBuilder,
        problem: ProblemData,
        columns: Mapping[tuple[str, str], Indices],
        products: Products,
        buses: Buses | None,
    ) -> None:
        """`columns` holds the quantities that are columns, by quantity and member."""
        self._side, self._problem, self._columns = side, problem, columns
        self._products, self._buses = products, buses
        self._unit_number = {unit.name: index for index, unit in enumerate(problem.units)}
        self._line_number = {line.name: index for index, line in enumerate(problem.lines)}
        # A unit that is on counts for about a unit's MW, so that all rows are alike in size.
        size = max(float(np.abs(problem.demand).max()) / len(problem.units), 0.0) or 1.0
        self._count_size = 2.0 ** round(math.log2(size))

    def add_tally(self, rule: Constraint, most: float) -> tuple[Indices, float]:
        """Columns for its sum so far in each run, and what that is multiplied by in them."""
        each = amended(rule, minimum=0.0, maximum=0.0, block=1, violation_price=None)
        (rows,), factors = self.add(amended(each, elapsed=largest_lag(rule)), spans=True)
        factor, side = float(factors[0, 0]), self._side
        columns = side.add_columns(-most * factor, most * factor, spans=True)
        goes_on = ~np.isin(side.periods[1:], run_edges(rule, len(rows)))
        side.enter(columns, rows, -1)
        side.enter(columns[:-1], rows[1:], goes_on)
        return columns, factor

    def add(self, rule: Constraint, spans: bool = False) -> RuleRows:
        side, periods = self._side, self._problem.periods
        edges = run_edges(rule, periods)
        runs = len(edges) - 1
        run_of = np.searchsorted(edges, side.periods, side="right") - 1  # -1 before the first
        constant = np.zeros(periods)
        parts = [part for term in rule.terms for part in self._parts(term, constant)]
        parts = [part for part in parts if part.lag < periods and part.weights.any()]
        loads = [part for part in parts if part.quantity is LOAD]
        parts = [part for part in parts if part.quantity is not LOAD]
        counted = [part for part in parts if part.is_commitment]
        dispatched = [part for part in parts if not part.is_commitment]

        largest = max(
            (float(np.abs(part.weights).max()) for part in dispatched or counted), default=1
        )
        factor = (1 if dispatched else self._count_size) / largest
        lags = {part.lag for part in dispatched} or {0}
        period: Any = SPANNING
        if rule.block == 1 and len(lags) == 1 and not spans:
            period = np.maximum(edges[:-1] - lags.pop(), 0)
        offset = np.add.reduceat(constant, edges[:-1])
        low, high = (bound - offset for bound in bounds_of(rule, runs))
        found = self._add_rows(low, high, factor, period, rule.violation_price)

        if dispatched and counted:
            self._drive(counted, found, run_of, period, factor)
        for part in dispatched + loads if dispatched else counted:
            for rows, factors in zip(*found, strict=True):
                own = np.append(rows, NO_ROW)[run_of]
                self._place(part, own, np.append(factors, 0)[run_of])
        return found

    def _add_rows(
        self, low: Floats, high: Floats, factor: float, period: Any, price: float | None
    ) -> RuleRows:
        """A row's lower bound is finite and only that may be missed, so a cap is turned round."""
        if price is None:
            turned = np.isinf(low)
            sides = [
                (
                    np.where(turned, -1, 1),
                    np.where(turned, -high, low),
                    np.where(turned, np.inf, high),
                )
            ]
        else:
            unbounded = np.full(len(low), np.inf)
            sides = [(np.ones(len(low)), low, unbounded), (-np.ones(len(low)), -high, unbounded)]
        rows = np.full((len(sides), len(low)), NO_ROW)
        for own, (_, least, most) in zip(rows, sides, strict=True):
            if (used := np.isfinite(least)).any():
                own[used] = self._side.add_rows(
                    factor * least[used],
                    factor * most[used],
                    np.broadcast_to(period, len(low))[used],
                    price=math.inf if price is None else price / factor,
                )
        return RuleRows(rows, factor * np.array([sign for sign, _, _ in sides]))

    def _place(self, part: _Part, rows: Indices, factors: Any) -> None:
        """`rows` and `factors` are by the period that gives the weight."""
        at = np.flatnonzero(rows != NO_ROW)
        at = at[at >= part.lag]
        if not at.size:
            return
        weights = (part.weights * factors)[:, at]
        if part.quantity is None:
            self._side.enter(part.places[:, at - part.lag], rows[at], weights)
        elif part.quantity is LOAD:
            assert self._buses is not None
            self._buses.enter_loads(part.places, at - part.lag, rows[at], weights)
        else:
            self._side.weigh(part.places, part.quantity, rows[at], weights, at - part.lag)

    def _drive(
        self, parts: list[_Part], found: RuleRows, run_of: Indices, period: Any, factor: float
    ) -> None:
        """Statuses, starts and stops reach a row of the dispatch through one column a period."""
        at = np.flatnonzero(np.append((found.rows != NO_ROW).any(axis=0), False)[run_of])
        low, high = (
            factor * sum(end(part.weights[:, at], 0).sum(axis=0) for part in parts)
            for end in (np.minimum, np.maximum)
        )
        columns, drivers = self._side.add_driven(
            low, high, period[run_of[at]] if isinstance(period, np.ndarray) else at
        )
        by_period = np.full(len(run_of), NO_ROW)
        by_period[at] = drivers
        for part in parts:
            self._place(part, by_period, factor)
        for rows, factors in zip(
            found.rows[:, run_of[at]], found.factors[:, run_of[at]], strict=True
        ):
            used = rows != NO_ROW
            self._side.enter(columns[used], rows[used], np.sign(factors[used]))

    def _parts(self, term: Term, constant: Floats) -> Iterator[_Part]:
        """Adds to `constant` what depends on no decision."""
        names, lag = list(weights_of(term)), term.lag
        weights = weight_matrix(term, self._problem.periods)

        def chosen(find: Callable[[str], Any]) -> tuple[list[int], Any]:
            found = {row: own for row, name in enumerate(names) if (own := find(name)) is not None}
            return list(found), np.array(list(found.values()))

        if term.quantity == "award":
            product = term.product or ""
            rows, quantities = chosen(lambda name: self._products.offers.get((product, name)))
            units = np.array([self._unit_number[names[row]] for row in rows])
            yield _Part(weights[rows], lag, units[:, np.newaxis], quantities[:, np.newaxis])
            rows, columns = chosen(lambda name: self._products.columns.get((product, name)))
            yield _Part(weights[rows], lag, columns)
            return
        if term.quantity in QUANTITIES:
            rows, units = chosen(self._unit_number.get)
            counted = term.quantity in OF_COMMITMENT
            yield _Part(
                weights[rows], lag, units[:, np.newaxis], QUANTITIES[term.quantity], counted
            )
        elif term.quantity == "flow" and self._buses is not None:
            rows, lines = chosen(self._line_number.get)
            if rows and lag < self._problem.periods:
                yield from self._flow_parts(self._buses, lines, weights[rows], lag, constant)
        rows, columns = chosen(lambda name: self._columns.get((term.quantity, name)))
        scale = self._problem.step_hours if term.quantity == "energy" else 1
        yield _Part(weights[rows] * scale, lag, columns)

    def _flow_parts(
        self, buses: Buses, lines: Indices, weights: Floats, lag: int, constant: Floats
    ) -> Iterator[_Part]:
        factors, unsupplied = buses.flow_factors(lines)
        constant[lag:] += (weights[:, lag:] * unsupplied[:, : len(constant) - lag]).sum(axis=0)
        by_bus = factors.T @ weights
        units = np.arange(len(self._problem.units))[:, np.newaxis]
        yield _Part(by_bus[buses.unit_bus], lag, units, OUTPUT)
        yield _Part(by_bus, lag, np.arange(len(by_bus)), LOAD)
        for columns, at, shares in buses.injections:
            yield _Part(by_bus[at] * np.roll(shares, lag, axis=1), lag, columns)

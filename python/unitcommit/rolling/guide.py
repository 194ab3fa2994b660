"""What stores, budgets and long rules are worth beyond a window, and rules that steer by that."""

from __future__ import annotations

import time
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from unitcommit.checking.rules import Quantities, period_sums
from unitcommit.model.constraint import Constraint, bounds_of, run_edges
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem
from unitcommit.model.values import Floats
from unitcommit.packing.case import Packed
from unitcommit.result import Result
from unitcommit.result_data import ResultData, schedule_of
from unitcommit.rolling.coarse import coarsened
from unitcommit.solving.dispatch import dispatch
from unitcommit.solving.outcome import finish
from unitcommit.solving.request import Request

MARGIN = 0.1  # the share by which a price changes as a window strays from its aim
DEAREST_AIM = 1e3  # times the typical price; a dearer one only says that a rule is broken


class Aim(NamedTuple):
    """A target for a sum, and what one more of it costs the periods that follow."""

    target: float
    price: float


class Guide(NamedTuple):
    """A coarse solve of some periods. Its arrays are by period, from `start` on."""

    start: int
    energy: Floats  # by store
    energy_values: Floats
    rules: tuple[str, ...]
    rest: Floats  # by rule: what it counts from that period to the end of the run
    prices: Floats

    @property
    def stop(self) -> int:
        return self.start + int(self.rest.shape[1])

    def level(self, store: int, period: int) -> Aim:
        """For the MWh in a store as that period begins, or as the guide ends."""
        value = self.energy_values[store, min(period, self.stop - 1) - self.start]
        return Aim(float(self.energy[store, period - self.start - 1]), -float(value))

    def rest_of_run(self, name: str, period: int) -> Aim | None:
        if name not in self.rules:
            return None
        at = self.rules.index(name), period - self.start
        return Aim(float(self.rest[at]), float(self.prices[at])) if self.prices[at] else None


def solve_coarsely(problem: Problem) -> Result:
    coarse, request, began = coarsened(problem), Request(), time.perf_counter()
    packed = Packed(coarse)
    outcome = dispatch(packed, np.ones((len(coarse.units), coarse.periods)), request, began)
    return finish(coarse, packed, outcome, request, began)


def signed_prices(result: ResultData, rule: Constraint) -> Floats:
    """By period: the cost of one more in the sum of its run, where the rule binds."""
    totals, edges = result.constraint_values[rule.name], run_edges(rule, result.problem.periods)
    low, high = bounds_of(rule, len(totals))
    prices = np.where(totals - high >= low - totals, 1, -1) * result.constraint_prices[rule.name]
    return np.concatenate((np.zeros(edges[0]), np.repeat(prices, np.diff(edges))))


def make_guide(problem: Problem, start: int) -> Guide:
    """`problem` holds the periods from `start` on."""
    result = solve_coarsely(problem)
    periods = problem.periods
    rules = [rule for rule in result.problem.constraints if rule.block > 1]
    quantities = Quantities(result.problem, schedule_of(result), result.line_flows)
    rest, prices = np.zeros((2, len(rules), periods))
    for at, rule in enumerate(rules):
        sums = period_sums(rule, quantities, periods)[0]
        for first, stop in pairwise(run_edges(rule, periods)):
            rest[at, first:stop] = np.cumsum(sums[first:stop][::-1])[::-1]
        prices[at] = signed_prices(result, rule)
    typical = abs(result.costs["fuel"]) / max(result.power.sum(), 1e-9) / problem.step_hours
    dearest = DEAREST_AIM * (typical or 1.0)
    values = np.clip(result.energy_values, -dearest, dearest)
    return Guide(start, result.energy, values, tuple(own.name for own in rules), rest, prices)


def steering(
    rule: Constraint, periods: int, aim: Aim, least: float, most: float
) -> Iterator[Constraint]:
    """Priced rules that charge the aim's price on the sum of the rule's last run, which lies
    between `least` and `most`, and a margin on its distance from the target."""
    earlier = (None,) * (len(run_edges(rule, periods)) - 2)
    side, other = ("maximum", "minimum") if aim.price > 0 else ("minimum", "maximum")
    far_end = min(least, aim.target) if aim.price > 0 else max(most, aim.target)
    if not np.isfinite(far_end):
        far_end = aim.target - np.sign(aim.price) * (1 + abs(aim.target))
    for word, bound, share in (("value", far_end, 1 - MARGIN), ("aim", aim.target, 2 * MARGIN)):
        changes: dict[str, Any] = {side: (*earlier, float(bound)), other: None}
        if aim.price:
            yield amended(
                rule,
                name=f"{rule.name} (guiding {word})",
                violation_price=share * abs(aim.price),
                **changes,
            )

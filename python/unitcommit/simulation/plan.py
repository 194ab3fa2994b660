"""A day-ahead plan: the arrays that real time follows, and that it is settled against."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from unitcommit.checking.rules import Quantities, period_sums
from unitcommit.model.problem import Problem
from unitcommit.model.values import Floats
from unitcommit.result_data import ResultData, schedule_of
from unitcommit.rolling.guide import signed_prices
from unitcommit.views.settlement import awards_of, delivered, reserve_held


class Plan(NamedTuple):
    """Each array has a row for each thing, and a column for each of the forecast's periods from
    `start` on."""

    start: int
    arrays: dict[str, Any]

    @property
    def stop(self) -> int:
        return self.start + int(self.arrays["commitment"].shape[1])

    def then(self, later: Plan) -> Plan:
        kept = later.start - self.start
        return Plan(
            self.start,
            {
                key: np.hstack((own[:, :kept], later.arrays[key]))
                for key, own in self.arrays.items()
            },
        )

    def at(self, key: str, span: slice, ratio: int) -> Any:
        """In periods that are `ratio` times shorter."""
        return self.arrays[key][:, np.arange(span.start, span.stop) // ratio - self.start]

    def between(self, series: Floats, span: slice, ratio: int) -> Floats:
        """For a series of values at the periods' ends."""
        ends = ratio * np.arange(self.start + 1, self.stop + 1)
        return np.asarray(np.interp(np.arange(span.start, span.stop) + 1, ends, series))


def plan_from(
    result: ResultData, start: int, whole: Problem, commitment: Any, dearest: float
) -> Plan:
    """`whole` is the forecast with its budgets as rules. Prices are cut to `dearest`."""
    problem, periods = result.problem, result.problem.periods
    by_bus = (
        result.bus_prices if problem.buses else np.tile(result.prices, (len(whole.buses) or 1, 1))
    )
    products = [product.name for product in whole.reserve_products]
    nothing = np.zeros(periods)

    quantities = Quantities(problem, schedule_of(result), result.line_flows)
    use, worth = np.zeros((2, len(whole.constraints), periods))
    position = {rule.name: at for at, rule in enumerate(whole.constraints) if rule.block > 1}
    for rule in problem.constraints:
        if (at := position.get(rule.name)) is not None:
            use[at] = period_sums(rule, quantities, periods)[0]
        if (at := position.get(rule.name.partition(" (guiding ")[0])) is not None:
            worth[at] += signed_prices(result, rule)

    def price(rows: Any) -> Floats:
        return np.clip(np.reshape(rows, (-1, periods)), -dearest, dearest)

    return Plan(
        start,
        {
            "commitment": np.asarray(commitment, dtype=np.uint8),
            "power": delivered(result),
            "renewable_power": result.renewable_power,
            "store_power": (result.discharge - result.charge).reshape(-1, periods),
            "energy": result.energy.reshape(-1, periods),
            "energy_values": price(result.energy_values * problem.step_hours) / problem.step_hours,
            "bus_prices": price(by_bus),
            "reserve": reserve_held(result),
            "reserve_prices": price(result.reserve_prices),
            "awards": np.reshape([awards_of(result, name) for name in products], (-1, periods)),
            "product_prices": price(
                [result.product_prices.get(name, nothing) for name in products]
            ),
            "rule_use": use,
            "rule_prices": worth,
        },
    )

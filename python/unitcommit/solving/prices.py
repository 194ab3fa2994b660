"""From the core's multipliers to a result's prices."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from unitcommit.checking.audit import Audit
from unitcommit.checking.findings import TOLERANCE_MW
from unitcommit.model.constraint import bounds_of
from unitcommit.model.problem_data import ProblemData, load_by_bus
from unitcommit.model.values import Floats
from unitcommit.packing.case import Packed
from unitcommit.result_data import BindingLimit

if TYPE_CHECKING:
    from unitcommit._core import Outcome

_NONE: Floats = np.empty(0)


def result_prices(packed: Packed, outcome: Outcome, audit: Audit, feasible: bool) -> dict[str, Any]:
    """The result's fields. Those that begin with `hull_` come from the bound."""
    bounded = feasible and outcome["hull_prices"].size > 0
    prices: dict[str, Any] = {"hull_prices": None, "hull_reserve_prices": None}
    for prefix in ("", "hull_") if bounded else ("",):
        own = {
            key.removeprefix(prefix): value
            for key, value in outcome.items()
            if key.startswith(prefix)
        }
        prices |= {prefix + key: value for key, value in at_multipliers(packed, own).items()}
    if packed.side is None:
        return prices
    side = outcome.get("side_prices", _NONE)
    prices["budget_prices"] = {
        name: 0.0 - float(rows.prices(side).sum()) for name, rows in packed.budget_rows.items()
    }
    if packed.problem.storage:
        prices["energy_values"] = 0.0 - side[packed.stores.level_rows] / packed.problem.step_hours
    for rule in packed.problem.constraints:
        if rule.violation_price is not None:
            # A rule on the commitment alone has no part in the dispatch, and so no multiplier.
            total = audit.constraint_values[rule.name]
            low, high = bounds_of(rule, len(total))
            missed = np.maximum(low - total, total - high) > TOLERANCE_MW
            prices["constraint_prices"][rule.name][missed] = rule.violation_price
    return prices | {"binding_limits": binding_limits(packed.problem, outcome) if feasible else ()}


def binding_limits(problem: ProblemData, outcome: Outcome) -> tuple[BindingLimit, ...]:
    lines = problem.lines
    return tuple(
        BindingLimit(
            lines[line].name,
            None if outage < 0 else lines[outage].name,
            t + 1,
            int(direction),
            price,
        )
        for t, line, outage, direction, price in sorted(outcome.get("limits", []))
    )


def at_multipliers(packed: Packed, given: Mapping[str, Any]) -> dict[str, Any]:
    problem, side = packed.problem, given.get("side_prices", _NONE)
    by_bus = _of_load(problem, given["prices"].T, given.get("next_prices", _NONE).T)
    prices = {"prices": by_bus[0], "reserve_prices": given["reserve_prices"]}
    if packed.side is None:
        return prices
    prices["product_prices"] = {
        product.name: np.maximum(side[rows], 0)
        for product, rows in zip(problem.reserve_products, packed.products.rows, strict=True)
    }
    prices["constraint_prices"] = {
        name: np.abs(rows.prices(side)) for name, rows in packed.constraint_rows.items()
    }
    if packed.buses is not None:
        load = np.maximum(load_by_bus(problem), 0)
        load[:, ~load.any(axis=0)] = 1
        prices |= {"bus_prices": by_bus, "prices": np.average(by_bus, axis=0, weights=load)}
    return prices


def _of_load(problem: ProblemData, prices: Floats, next_prices: Floats) -> Floats:
    """One more MW of load brings its losses with it, and may itself be shed."""
    cost = next_prices if next_prices.size else prices
    if problem.shed_price is not None:
        cost = np.where(load_by_bus(problem) >= 0, np.minimum(cost, problem.shed_price), cost)
    return np.ascontiguousarray(np.where(np.isfinite(cost), cost, prices) * (1 + problem.losses))

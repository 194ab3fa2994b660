"""A forecast and its outcome, checked against each other and made ready to simulate."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from unitcommit.checking.columns import Columns
from unitcommit.errors import InputError, listed, located
from unitcommit.model import values
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem, require_problem, with_outages_in_units
from unitcommit.model.problem_data import BusLoads, demand_by_bus, fleet_of, refuse_scenarios
from unitcommit.model.unit import Unit

# Per MWh, where the case has no price. Both grow where the fleet's own costs come near them.
SHED_PRICE, SURPLUS_PRICE, SHORTFALL_PRICE = 10_000.0, 10_000.0, 1_000.0
LEAST_MARKUP = 10  # of a default price for shed load, over the dearest unit's
# A rule that the case leaves hard is avoided as if it cost this many times its stated price.
RELUCTANCE = 100.0
COMMIT_HOUR = 16
NAMED = ("units", "renewables", "storage", "lines", "links")


class Study:
    """`forecast` has its parts in the order of `actual`, and neither has a table of outages."""

    def __init__(self, forecast: Problem, actual: Problem | None) -> None:
        require_problem(forecast)
        refuse_scenarios(forecast, "the forecast of a simulation")
        self.given = forecast
        forecast = with_outages_in_units(forecast)
        if actual is not None:
            require_problem(actual)
            refuse_scenarios(actual, "the outcome of a simulation")
            actual = with_outages_in_units(actual)
            forecast = _in_order_of(forecast, actual)
        self.forecast, self.actual = forecast, actual or forecast
        position = {unit.name: at for at, unit in enumerate(self.given.units)}
        self.unit_order = [position[unit.name] for unit in forecast.units]
        self.ratio = _ratio(self.forecast, self.actual)  # periods of `actual` in one of `forecast`
        self.day = max(1, round(24 / forecast.step_hours))
        self.commit_at = min(self.day - 1, round(COMMIT_HOUR / forecast.step_hours))
        self.days = math.ceil(forecast.periods / self.day)
        self._scale = max(1.0, LEAST_MARKUP * _dearest_price(forecast) / SHED_PRICE)

    def prices(self, problem: Problem, reluctance: float = 1.0) -> dict[str, float]:
        """For what it gives no price: the stated default, per period."""
        defaults = {"shed_price": SHED_PRICE, "surplus_price": SURPLUS_PRICE}
        if problem.allow_surplus:
            del defaults["surplus_price"]
        # Where load may be shed, that is how a hard reserve is kept.
        if problem.shed_price is None:
            defaults["shortfall_price"] = SHORTFALL_PRICE
        return {
            field: price * self._scale * reluctance * problem.step_hours
            for field, price in defaults.items()
            if getattr(problem, field) is None
        }

    def priced(self, problem: Problem, products: Any, reluctance: float = 1.0) -> dict[str, Any]:
        """The arguments that give a window of the problem, with these products, all its prices."""
        changes: dict[str, Any] = self.prices(problem, reluctance)
        price = SHORTFALL_PRICE * self._scale * reluctance * problem.step_hours
        changes["reserve_products"] = [
            amended(own, shortfall_price=price)
            if own.shortfall_price is None and problem.shed_price is None
            else own
            for own in products
        ]
        return changes

    def notes(self) -> Iterator[str]:
        actual = self.actual
        words = {
            "shed_price": "shed load",
            "surplus_price": "surplus",
            "shortfall_price": "missing reserve",
        }
        prices = self.prices(actual)
        if not actual.reserve.any() and not actual.reserve_products:
            prices.pop("shortfall_price", None)
        if prices:
            stated = ", ".join(
                f"{words[field]} {price / actual.step_hours:,.0f}"
                for field, price in prices.items()
            )
            yield f"where the case has no price, a last resort costs, per MWh: {stated}"

    def draw_trips(self, seed: int) -> None:
        actual = self.actual
        if all(unit.hours_to_failure is None for unit in actual.units):
            raise InputError("no unit has hours_to_failure and hours_to_repair", "random_outages")
        units = [_with_drawn_trips(unit, actual, seed) for unit in actual.units]
        self.actual = actual.replace(units=units, reserve=actual.reserve, hourly=False)


def _in_order_of(forecast: Problem, actual: Problem) -> Problem:
    changes: dict[str, Any] = {}
    for field in (*NAMED, "buses"):
        own, wanted = (
            [getattr(item, "name", item) for item in getattr(one, field)]
            for one in (forecast, actual)
        )
        if strays := sorted(set(own) ^ set(wanted)):
            raise InputError(
                f"only one of it and the forecast has {listed(strays)}", field, "actual"
            )
        if own != wanted:
            order = [*map({name: at for at, name in enumerate(own)}.__getitem__, wanted)]
            if field == "buses":
                changes["demand"] = BusLoads(actual.buses, demand_by_bus(forecast)[order])
            else:
                changes[field] = [getattr(forecast, field)[at] for at in order]
    return (
        forecast.replace(hourly=False, reserve=forecast.reserve, **changes) if changes else forecast
    )


def _ratio(forecast: Problem, actual: Problem) -> int:
    ratio = max(1, round(forecast.step_hours / actual.step_hours))
    with located(item="actual"):
        if not math.isclose(ratio * actual.step_hours, forecast.step_hours, rel_tol=1e-3):
            raise InputError(
                f"{actual.step_hours:g} does not divide the forecast's, {forecast.step_hours:g}",
                "step_hours",
            )
        if actual.periods != ratio * forecast.periods:
            hours, wanted = (one.periods * one.step_hours for one in (actual, forecast))
            raise InputError(f"covers {hours:g} h, but the forecast covers {wanted:g}")
    return ratio


def _dearest_price(problem: Problem) -> float:
    """Per MWh at full output, of the unit that nine in ten undercut."""
    data = fleet_of(problem).prepared(Columns)
    rates = data.fuel(data.p_max).sum(axis=1) / np.maximum(data.p_max.sum(axis=1), 1e-9)
    return (
        float(np.quantile(np.abs(rates) * (data.p_max.max(axis=1) > 0), 0.9)) / problem.step_hours
    )


def _with_drawn_trips(unit: Unit, problem: Problem, seed: int) -> Unit:
    """Its draws depend on the seed and its name alone, so no other unit changes them."""
    if unit.hours_to_failure is None or unit.hours_to_repair is None:
        return unit
    name = int.from_bytes(hashlib.sha256(unit.name.encode()).digest()[:8], "little")
    draw = np.random.Generator(np.random.PCG64([seed, name]))
    out = np.array(unit.forced_outages or [0] * problem.periods)
    t = 0
    while t < problem.periods:
        up, down = (
            math.ceil(-mean * math.log(1 - draw.random()) / problem.step_hours - 0.5)
            for mean in (unit.hours_to_failure, unit.hours_to_repair)
        )
        out[t + up : t + up + down] = 1
        t += max(1, min(up + down, values.MOST_PERIODS))
    return amended(unit, forced_outages=tuple(out.tolist()))

"""What real time expects of the periods ahead, with no sight of their actual values.

Loads, renewables, reserves and inflows differ from their forecasts all the time, so the core is
told of them period by period. Any other series is expected to follow its forecast or, once it has
left that, to stay as it is. Where it does neither, the dispatch is set up anew.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import numpy as np

from unitcommit.model import curves, steps, values
from unitcommit.model.constraint import BOUNDS, Constraint, largest_lag
from unitcommit.model.items import Item, amended, series_fields, sliced
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import as_demand, demand_by_bus

# These a store keeps from the actual case: the first is revealed as it comes, the others are known.
_NOT_WATCHED = ("inflow", "energy_min", "energy_max", "requirement")
_OUTPUT_LIMITS = ("p_min", "p_max", "cost_curve")
_IN_MW = (
    "p_min",
    "p_max",
    "forced_outages",
    "fixed_status",
    "limit",
    "emergency_limit",
    "maximum",
    "minimum",
)
_UNSET = {"forced_outages": 0, "limit": 1e30, "emergency_limit": 1e30}

Changes = dict[tuple[str, int], dict[str, Any]]  # by part of the problem and position


def _value(item: Item, field: str, period: int) -> Any:
    value = getattr(item, field)
    if field == "cost_curve":
        return value and curves.points_at(value, period)
    return _UNSET.get(field) if value is None else values.at(value, period)


def _same(one: Any, other: Any) -> bool:
    if one == other:
        return True
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    return None not in (one, other) and math.isclose(one, other, rel_tol=1e-9)


class Outlook:
    def __init__(self, forecast: Problem, actual: Problem, ratio: int) -> None:
        self._forecast, self._actual, self._ratio = forecast, actual, ratio
        self._products = {own.name: own for own in forecast.reserve_products}
        self._rules = {own.name: own for own in forecast.constraints}
        self._watched: list[tuple[str, int, Item, Item, list[str]]] = []
        for part in ("units", "storage", "lines", "links", "reserve_products"):
            for at, item in enumerate(getattr(actual, part) if actual is not forecast else ()):
                other = (
                    self._products.get(item.name, item)
                    if part == "reserve_products"
                    else getattr(forecast, part)[at]
                )
                fields = {field for own in (item, other) for field, _ in series_fields(own)}
                if part == "units" and fields & {*_OUTPUT_LIMITS}:
                    fields |= {*_OUTPUT_LIMITS}
                if watched := sorted(fields - {*_NOT_WATCHED}):
                    self._watched.append((part, at, item, other, watched))

    def _refined(self, item: Any, span: slice) -> Any:
        """The forecast's item over those periods of the actual."""
        first, stop = span.start // self._ratio, -(-span.stop // self._ratio)
        skipped = span.start - first * self._ratio
        own = steps.refined(sliced(item, slice(first, stop)), self._ratio)
        return sliced(own, slice(skipped, skipped + span.stop - span.start))

    def _repeated(self, series: Any, span: slice) -> Any:
        return series[..., np.arange(span.start, span.stop) // self._ratio]

    def changes(self, span: slice, stop: int) -> tuple[Changes, int]:
        """The watched series as they are expected, and the first period, up to `stop`, that
        belies them."""
        changes: Changes = defaultdict(dict)
        now, periods = span.start, span.stop - span.start
        for part, at, item, other, fields in self._watched:
            expected = self._refined(other, span)
            strayed = {
                own for own in fields if not _same(_value(item, own, now), _value(expected, own, 0))
            }
            if strayed & {*_OUTPUT_LIMITS} and part == "units":
                strayed |= {*_OUTPUT_LIMITS}
            for field in fields:
                series = [_value(item, field, now)] * periods
                if field not in strayed:
                    series[1:] = [_value(expected, field, t) for t in range(1, periods)]
                if None in series and field != "fixed_status":
                    series = series[:1] * periods
                ends = (
                    t
                    for t in range(now, stop)
                    if not _same(_value(item, field, t), series[t - now])
                )
                stop = next(ends, stop)
                is_steady = series.count(series[0]) == periods and field not in (
                    "fixed_status",
                    "forced_outages",
                )
                changes[part, at][field] = series[0] if is_steady else tuple(series)
        expected = self._reserve(span)
        unexpected = np.flatnonzero(
            (self._actual.reserve[now:stop] > 0) & (expected[: stop - now] <= 0)
        )
        return changes, now + int(unexpected[0]) if unexpected.size else stop

    def lasting(self, now: int, periods: int) -> Changes:
        """For so many periods of the forecast: the limits and trips that have left it by now."""
        changes: Changes = defaultdict(dict)
        for part, at, item, other, fields in self._watched:
            strayed = {
                field
                for field in fields
                if field in _IN_MW
                and not _same(_value(item, field, now), _value(other, field, now // self._ratio))
            }
            if strayed & {"p_min", "p_max"} and part == "units":
                strayed |= {"p_min", "p_max"}
            for field in strayed:
                changes[part, at][field] = (_value(item, field, now),) * periods
        return changes

    def _reserve(self, span: slice) -> Any:
        expected = self._repeated(self._forecast.reserve, span)
        present = self._actual.reserve[span.start]
        return np.where(expected > 0, expected, present) if present > 0 >= expected[0] else expected

    def streams(self, span: slice, parts: dict[str, Any]) -> dict[str, Any]:
        """The arguments that turn a window with these actual `parts` into the expected one."""
        forecast, now = self._forecast, span.start

        def expected(item: Any, other: Any, *fields: str) -> Any:
            if other is None:
                return amended(
                    item, **{field: values.at(getattr(item, field), 0) for field in fields}
                )
            own = self._refined(other, span)
            return amended(item, **{field: getattr(own, field) for field in fields})

        return {
            "demand": as_demand(forecast, self._repeated(demand_by_bus(forecast), span)),
            "reserve": self._reserve(span),
            "renewables": [
                expected(*pair, "p_min", "p_max", "price")
                for pair in zip(parts["renewables"], forecast.renewables, strict=True)
            ],
            "storage": [
                expected(*pair, "inflow")
                for pair in zip(parts["storage"], forecast.storage, strict=True)
            ],
            "reserve_products": [
                expected(own, self._products.get(own.name), "requirement")
                for own in parts["reserve_products"]
            ],
            "constraints": [self._expected_rule(own, now) for own in parts["constraints"]],
        }

    def _expected_rule(self, rule: Constraint, now: int) -> Constraint:
        """A bound that moves with the load, say, is forecast like it."""
        other = self._rules.get(rule.name)
        if other is None or any(own.block > 1 or largest_lag(own) for own in (rule, other)):
            return rule
        bounds = {}
        for field in BOUNDS:
            if isinstance(own := getattr(rule, field), tuple):
                later = (
                    values.at(getattr(other, field), (now + t) // self._ratio)
                    for t in range(len(own))
                )
                bounds[field] = tuple(
                    mw if None in (mw, guess) else guess
                    for mw, guess in zip(own, later, strict=True)
                )
        return amended(rule, **bounds)

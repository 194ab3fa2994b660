"""Carries a plan out, in pieces that the core dispatches period by period."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from unitcommit import _core
from unitcommit.checking.audit import Audit
from unitcommit.checking.findings import Schedule
from unitcommit.model import windows
from unitcommit.model.constraint import Constraint, run_edges, weight_matrix
from unitcommit.model.items import amended, sliced
from unitcommit.model.problem import Problem, cut
from unitcommit.model.problem_data import SharedUnits, fleet_of, grid_of, load_by_bus
from unitcommit.model.terms import OF_COMMITMENT
from unitcommit.model.unit import RAMP_FIELDS, Unit
from unitcommit.model.values import Floats
from unitcommit.packing.case import Packed
from unitcommit.result import Result
from unitcommit.rolling.guide import MARGIN
from unitcommit.rolling.precautions import periods_to_stop
from unitcommit.rolling.seams import Seams
from unitcommit.simulation.outlook import Changes, Outlook
from unitcommit.simulation.plan import Plan
from unitcommit.simulation.study import RELUCTANCE, Study
from unitcommit.solving.outcome import audited_fields, schedule_from
from unitcommit.solving.prices import at_multipliers, binding_limits

LEAST_MARGIN = 0.03  # of the usual price: what straying from a store's plan costs at least
REVIEW_HOURS = 1  # the far look-ahead, and quick starts that were refused, are seen this often
MOST_LEAD_HOURS = 24
MOST_PIECE_PERIODS = 96  # in one kept program, whose frozen past slows each factorisation


class CoreOperation(NamedTuple):
    """The core's api/operate.hpp says what the fields mean."""

    actual: _core.Case
    load: Floats
    actual_load: Floats
    forecast_columns: list[int]
    forecast_rows: list[int]
    plan: Any
    held: list[int]
    quick_units: list[int]
    aims: list[tuple[int, Floats]]
    periods: int
    horizon: int
    stride: int
    review: int


class Piece(NamedTuple):
    result: Result  # checked
    later: Any  # the statuses that it expects to follow
    freed: list[str]  # units whose own rules had to be lifted


class RealTime:
    def __init__(
        self,
        study: Study,
        seams: Seams,
        forecast: Problem,
        horizon_hours: float,
        quick_starts: bool,
    ) -> None:
        self._study, self._seams, self._forecast = study, seams, forecast
        self._actual = actual = seams.problem
        self._ratio = actual.periods // forecast.periods
        self.outlook = Outlook(forecast, actual, self._ratio)
        self._horizon = max(1, math.ceil(horizon_hours / actual.step_hours - 1e-9))
        self._quick = [
            i for i, unit in enumerate(actual.units) if unit.quick_start and quick_starts
        ]
        lead = max(max(periods_to_stop(own) + 1, len(own.startup_power)) for own in actual.units)
        self._sight = max(self._horizon, min(lead, round(MOST_LEAD_HOURS / actual.step_hours)))

    def carry_out(
        self,
        span: slice,
        state: windows.State | None,
        plan: Plan,
        promised: Any,
        lasting: Changes | None = None,
    ) -> Piece:
        """From the span's start, up to its end or to the first surprise.

        `promised` is the `later` of the piece before. Given `lasting` changes, it is a projection:
        one dispatch of the whole span.
        """
        now, ratio = span.start, self._ratio
        if lasting is None:
            span = slice(now, min(span.stop, now + MOST_PIECE_PERIODS))
        seen = slice(now, min(span.stop + self._sight, plan.stop * ratio))
        changes, stop = self.outlook.changes(seen, span.stop)
        for key, own in (lasting or {}).items():
            changes[key] = {field: series[:1] * (seen.stop - now) for field, series in own.items()}
        parts = self._parts(seen, state, changes)
        wanted, held = self._wanted(plan.at("commitment", seen, ratio), promised, parts["units"])
        freed: list[str] = []
        while True:
            actual, outcome = self._operate(
                seen, stop - now, state, plan, parts, wanted, held, lasting is not None
            )
            if (stuck := outcome["impossible_unit"]) < 0:
                break
            unit = parts["units"][stuck]
            parts["units"][stuck] = _freed(unit, fully=unit.name in freed)
            freed.append(unit.name)
        later = outcome["commitment"][:, stop - now :].astype(bool)
        piece = slice(now, stop)
        return Piece(
            self._checked(piece, state, actual, outcome, later, parts if lasting else None),
            later,
            freed,
        )

    def _parts(self, seen: slice, state: windows.State | None, changes: Changes) -> dict[str, Any]:
        actual = self._actual
        parts: dict[str, Any] = {
            "units": [
                windows.unit_in(unit, seen, state, **changes.get(("units", at), {}))
                for at, unit in enumerate(actual.units)
            ],
            "storage": [
                windows.store_in(own, seen, state, seen.stop >= actual.periods)
                for own in actual.storage
            ],
            "constraints": self._seams.rules(seen, state),
        }
        for part in ("renewables", "reserve_products", "lines", "links"):
            parts[part] = [sliced(item, seen) for item in getattr(actual, part)]
        for (part, at), own in changes.items():
            if part != "units":
                parts[part][at] = amended(parts[part][at], **own)
        return parts | self._study.priced(actual, parts["reserve_products"], RELUCTANCE)

    def _wanted(self, planned: Any, promised: Any, units: list[Unit]) -> tuple[Any, list[int]]:
        """The statuses to aim for, and for how many periods each is promised."""
        wanted, held = np.array(planned), [0] * len(units)
        known = 0 if promised is None else min(promised.shape[1], wanted.shape[1])
        for i, unit in enumerate(units if known else ()):
            held[i] = min(known, max(1, len(unit.startup_power)))
            kept = min(known, max(held[i], self._horizon if i in self._quick else 0))
            wanted[i, :kept] = promised[i, :kept]
        return wanted, held

    def _operate(
        self,
        seen: slice,
        periods: int,
        state: windows.State | None,
        plan: Plan,
        parts: dict[str, Any],
        wanted: Any,
        held: list[int],
        at_once: bool,
    ) -> tuple[Packed, _core.Outcome]:
        tallies = {
            rule.name: 2 * float(np.abs(self._seams.reach_in(rule, seen)).sum()) + 1
            for rule in self._actual.constraints
            if rule.block > 1 and any(term.quantity not in OF_COMMITMENT for term in rule.terms)
        }
        actual = expected = Packed(cut(self._actual, seen, state, **parts), tallies)
        if self._actual is not self._forecast:
            shared = {"units": SharedUnits(fleet_of(actual.problem), grid_of(actual.problem))}
            streams = self.outlook.streams(seen, parts)
            expected = Packed(cut(self._actual, seen, state, **(parts | shared | streams)), tallies)
        sources = len(self._actual.renewables) + (len(self._actual.buses) or 1)
        operation = CoreOperation(
            actual.case,
            load_by_bus(expected.problem).T,
            load_by_bus(actual.problem).T,
            expected.source_columns[:sources, 0].tolist(),
            expected.products.rows[:, 0].tolist(),
            wanted,
            held,
            [] if at_once else self._quick,
            list(self._aims(expected, seen, plan)),
            periods,
            self._horizon,
            periods if at_once else 1,
            max(1, min(int(REVIEW_HOURS / self._actual.step_hours + 1e-9), self._horizon // 4)),
        )
        return actual, _core.operate(expected.case, operation)

    def _aims(self, packed: Packed, seen: slice, plan: Plan) -> Iterator[tuple[int, Floats]]:
        ratio, hours = self._ratio, self._actual.step_hours
        goes_on = np.arange(seen.start, seen.stop) < self._actual.periods - 1
        prices = np.abs(plan.arrays["bus_prices"]) / self._forecast.step_hours
        usual = float(np.median(prices[prices > 1e-3])) if prices.max() > 1e-3 else 1.0
        following = np.minimum(np.arange(seen.start, seen.stop) + 1, plan.stop * ratio - 1) // ratio
        for columns, levels, worth in zip(
            packed.stores.energy, plan.arrays["energy"], plan.arrays["energy_values"], strict=True
        ):
            value = worth[following - plan.start]
            margin = (MARGIN * np.abs(value) + LEAST_MARGIN * usual) * goes_on
            target = plan.between(levels, seen, ratio)
            yield int(columns[0]), np.array([target / hours, -value * hours, margin * hours])
        planned = {rule.name: at for at, rule in enumerate(self._forecast.constraints)}
        for whole, rule in zip(self._actual.constraints, packed.problem.constraints, strict=True):
            if rule.name in packed.tallies and (at := planned.get(rule.name)) is not None:
                columns, factor = packed.tallies[rule.name]
                # What a period counts here, for each unit that one of the forecast's counts.
                share = _mean_weight(whole, self._actual) / _mean_weight(
                    self._forecast.constraints[at], self._forecast
                )
                use = np.cumsum(plan.at("rule_use", seen, ratio)[at]) * share
                edges = run_edges(rule, len(use))
                use -= np.append(0, use)[
                    np.append(0, edges)[np.searchsorted(edges, np.arange(len(use)), "right")]
                ]
                price = plan.at("rule_prices", seen, ratio)[at] / (share * ratio * factor)
                yield (
                    int(columns[0]),
                    np.array([use * factor, price, MARGIN * np.abs(price) * goes_on]),
                )

    def _checked(
        self,
        span: slice,
        state: windows.State | None,
        packed: Packed,
        outcome: _core.Outcome,
        later: Any,
        parts: dict[str, Any] | None,
    ) -> Result:
        periods, actual = span.stop - span.start, self._actual
        products = [sliced(own, span) for own in actual.reserve_products]
        given = self._study.priced(actual, products)
        if parts is not None:
            given["units"] = [sliced(unit, slice(periods)) for unit in parts["units"]]
        rules = self._seams.rules(span, state, ended_only=True)
        problem = cut(actual, span, state, constraints=rules, **given)
        schedule = Schedule(*(_first(periods, part) for part in schedule_from(packed, outcome)))
        audit = Audit(problem, schedule, with_limits=parts is None, later=later)
        prices = _first(periods, at_multipliers(packed, outcome))
        dearest = max(problem.shed_price or 0, problem.surplus_price or 0) * (1 + problem.losses)
        for field in prices.keys() & {"prices", "bus_prices", "reserve_prices"}:
            prices[field] = np.clip(prices[field], -dearest, dearest)
        prices["product_prices"] = {
            name: np.minimum(own, dearest) for name, own in prices["product_prices"].items()
        }
        return Result(
            problem=problem,
            status="unknown" if audit.violations else "feasible",
            total_cost=audit.total_cost,
            lower_bound=None,
            **audited_fields(schedule, audit),
            **(prices | {"constraint_prices": {}}),
            binding_limits=binding_limits(problem, outcome),
            violations=tuple(audit.violations),
            **_UNSEARCHED,
        )


_UNSEARCHED: dict[str, Any] = {
    "hull_prices": None,
    "hull_reserve_prices": None,
    "history": [],
    "reasons": (),
    "notes": (),
    "stop_reason": "complete",
    "generations": 0,
    "seconds": 0.0,
    "method": "ide",
    "seed": 0,
}


def _first(periods: int, part: Any) -> Any:
    if isinstance(part, dict):
        return {name: _first(periods, own) for name, own in part.items()}
    return part if part is None else part[..., :periods]


def _mean_weight(rule: Constraint, problem: Problem) -> float:
    term = next((own for own in rule.terms if own.quantity not in OF_COMMITMENT), rule.terms[0])
    weights = weight_matrix(term, problem.periods)
    return float(np.abs(weights[:, :: max(1, problem.periods // 1000)]).mean()) or 1.0


def _freed(unit: Unit, fully: bool) -> Unit:
    """Without its ramps or, failing that, any rule on when it runs. The check still has them."""
    unit = amended(unit, **dict.fromkeys(RAMP_FIELDS), startup_floor=0.0, shutdown_floor=0.0)
    return amended(unit, min_up=0, min_down=0) if fully else unit

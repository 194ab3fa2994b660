"""Each day's commitment, on the forecast, from the state that the present plan leads to."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from unitcommit.errors import located
from unitcommit.model import windows
from unitcommit.model.items import amended, sliced
from unitcommit.model.problem import Problem, require_problem
from unitcommit.model.windows import EndState, UnitState
from unitcommit.packing.case import Packed
from unitcommit.result import Result
from unitcommit.rolling.guide import solve_coarsely
from unitcommit.rolling.seams import Seams
from unitcommit.simulation.outlook import Changes
from unitcommit.simulation.plan import Plan, plan_from
from unitcommit.simulation.real_time import RealTime
from unitcommit.simulation.study import RELUCTANCE, Study
from unitcommit.solving import wide_gap
from unitcommit.solving.dispatch import dispatch
from unitcommit.solving.outcome import finish
from unitcommit.solving.plans import committed, plan_matrix
from unitcommit.solving.request import Request
from unitcommit.solving.single import run

Hedge = Callable[[Problem, int], Problem]


def in_longer_steps(state: EndState, ratio: int) -> EndState:
    """The same hours and MW."""
    if ratio == 1:
        return state
    longer = EndState(
        (
            name,
            UnitState(own.on, own.periods // ratio, own.power)
            if isinstance(own, UnitState)
            else own,
        )
        for name, own in state.items()
    )
    joins: dict[str, Any] = {
        "start": np.sum,
        "stop": np.sum,
        "energy": lambda rows, axis: rows[:, -1],
    }
    longer.past = {
        key: joins.get(key[0], np.mean)(series.reshape(-1, ratio), axis=1)
        for key, series in state.past.items()
    }
    return longer


def _hedged(window: Problem, uncertain: Problem, request: Request) -> Problem:
    """The window, with the commitment that the scenarios share. As it was, if they have none."""
    with located(item="scenarios"):
        require_problem(uncertain)
    if not uncertain.scenarios:
        return window
    result = run(uncertain, request, time.perf_counter())
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return committed(window, plan_matrix(window, result)) if result.feasible else window


class DayAhead:
    """With a `commitment`, it only dispatches that, for its prices and its plan for the stores."""

    def __init__(
        self,
        study: Study,
        seams: Seams,
        periods: int,
        request: Request,
        commitment: Any,
        hedge: Hedge | None,
    ) -> None:
        self._study, self._seams, self._periods, self._request = study, seams, periods, request
        self._commitment, self._hedge = commitment, hedge
        self._projection = RealTime(study, seams, seams.problem, 0, quick_starts=False)

    def plan(
        self,
        day: int,
        state: EndState | None,
        present: Plan | None,
        lasting: Changes,
        notes: list[str],
    ) -> Plan:
        """`state` is that of the commit hour of the day before, in the forecast's steps."""
        study, whole = self._study, self._seams.problem
        start = day * study.day
        span = slice(start, min(whole.periods, start + self._periods))
        if present is not None:
            evening = slice(start - study.day + study.commit_at, start)
            state = self._projection.carry_out(
                evening, state, present, None, lasting
            ).result.end_state()  # type: ignore[assignment]
        length = span.stop - start
        changes = {
            key: {field: own[:1] * length for field, own in fields.items()}
            for key, fields in lasting.items()
        }
        parts: dict[str, Any] = {
            "units": [
                windows.unit_in(unit, span, state, **changes.get(("units", at), {}))
                for at, unit in enumerate(whole.units)
            ]
        }
        for part in {part for part, _ in changes} & {"lines", "links"}:
            parts[part] = [
                amended(sliced(item, span), **changes.get((part, at), {}))
                for at, item in enumerate(getattr(whole, part))
            ]
        request = dataclasses.replace(self._request, seed=(self._request.seed + day) % 2**63)
        for window in self._attempts(span, state, parts):
            result, commitment = self._solve(window, span, request)
            if result.feasible:
                break
        else:
            notes.append("no day-ahead schedule kept every rule, so the nearest was followed")
            if not result.power.any():
                result = solve_coarsely(window)
                commitment = result.power > 0 if self._commitment is None else commitment
        if wide_gap.NOTE in result.notes:
            notes.append(f"the day-ahead search gave up with a gap above {wide_gap.WIDE_GAP:.0%}")
        prices = self._study.prices(whole)
        dearest = max(
            prices.get(own) or getattr(whole, own) or 0 for own in ("shed_price", "surplus_price")
        )
        return plan_from(result, start, whole, commitment, dearest * (1 + whole.losses))

    def _attempts(
        self, span: slice, state: EndState | None, parts: dict[str, Any]
    ) -> Iterator[Problem]:
        for window in self._seams.windows(span, state, **parts):
            yield window
        if self._study.prices(window):
            yield window.replace(
                hourly=False, **self._study.priced(window, window.reserve_products, RELUCTANCE)
            )

    def _solve(self, window: Problem, span: slice, request: Request) -> tuple[Result, Any]:
        began = time.perf_counter()
        commitment = None if self._commitment is None else self._commitment[:, span]
        if commitment is None:
            if self._hedge is not None:
                window = _hedged(
                    window, self._hedge(window, span.start // self._study.day + 1), request
                )
            result = run(window, request, began)
            commitment = result.commitment
        else:
            packed = Packed(window)
            result = finish(
                window, packed, dispatch(packed, commitment, request, began), request, began
            )
        if result.stop_reason == "interrupted":
            raise KeyboardInterrupt
        return result, commitment

"""Cuts windows that see what lies beyond them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from unitcommit.model import values, windows
from unitcommit.model.constraint import BOUNDS, Constraint, as_constraint, bounds_of, run_edges
from unitcommit.model.fleet import Fleet
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem, cut
from unitcommit.model.problem_data import fixed_status
from unitcommit.model.store import Store, charge_limit
from unitcommit.model.terms import Term
from unitcommit.model.values import Floats
from unitcommit.model.windows import State
from unitcommit.result_data import ResultData
from unitcommit.rolling import precautions
from unitcommit.rolling.coarse import can_be_coarse
from unitcommit.rolling.guide import Aim, Guide, make_guide, steering
from unitcommit.rolling.reach import reach

# A guide is made anew once the windows since the last add up to this share of its own length.
GUIDED_SHARE = 0.15
SHORT_STORE_HOURS = 24  # one that empties within this needs no sight of the horizon's end


def with_budgets_as_rules(problem: Problem) -> Problem:
    if not problem.budgets:
        return problem
    rules = [
        amended(
            as_constraint(own, problem.periods, problem.step_hours), name=f"budget {own.name!r}"
        )
        for own in problem.budgets
    ]
    return problem.replace(budgets=(), constraints=[*problem.constraints, *rules])


def with_first_levels(problem: Problem, levels: Mapping[str, float]) -> Problem:
    """Cyclic stores begin at these levels, and must end there."""

    def pinned(store: Store) -> Store:
        level = levels[store.name]
        ends = {
            field: (*np.broadcast_to(getattr(store, field), problem.periods)[:-1].tolist(), level)
            for field in ("energy_min", "energy_max")
        }
        return amended(store, initial_energy=level, cyclic=None, **ends)

    stores = [pinned(own) if own.initial_energy is None else own for own in problem.storage]
    return problem.replace(hourly=False, storage=stores) if levels else problem


class Seams:
    """Its `problem` has budgets as rules, and a first level for each cyclic store.

    Given the seams of a `forecast`, it takes those levels, and all limits to come, from that.
    """

    def __init__(self, problem: Problem, forecast: Seams | None = None) -> None:
        self.problem = problem = with_budgets_as_rules(problem)
        self._status = fixed_status(problem)
        self.guide: Guide | None = None
        self.guided = 0  # periods of windows, since the guide was made
        self._reach: dict[str, Floats] = {}
        self._sees_the_end = any(rule.block > 1 for rule in problem.constraints) or any(
            np.max(own.energy_max) > SHORT_STORE_HOURS * np.max(own.p_max)
            for own in problem.storage
        )
        self._limits = problem if forecast is None else forecast.problem
        if any(store.initial_energy is None for store in problem.storage):
            stores = self._first_guided() if forecast is None else forecast.problem.storage
            self.problem = with_first_levels(
                problem, {own.name: own.initial_energy or 0.0 for own in stores}
            )

    def _first_guided(self) -> Iterator[Store]:
        problem = self.problem
        day = max(1, round(SHORT_STORE_HOURS / problem.step_hours))
        stop = min(problem.periods, values.MOST_SOLVED_PERIODS if self._sees_the_end else day)
        guide = make_guide(self.necessary(slice(0, stop), None), 0)
        for at, store in enumerate(problem.storage):
            least = max(values.at(store.energy_min, -1), store.final_energy_min or -np.inf)
            level = np.clip(guide.level(at, stop).target, least, values.at(store.energy_max, -1))
            yield amended(store, initial_energy=float(level))

    def rules(self, span: slice, state: State | None, ended_only: bool = False) -> list[Constraint]:
        """With what is left of each. A run that goes on may yet count anything within its reach;
        with `ended_only`, it has no bounds."""
        past = getattr(state, "past", {})
        return [self._remainder(rule, span, past, ended_only) for rule in self.problem.constraints]

    def necessary(self, span: slice, state: State | None, **parts: Any) -> Problem:
        """The window with only what the whole problem demands of it."""
        rules = self.rules(span, state) + parts.pop("aims", [])
        return cut(self.problem, span, state, constraints=rules, **parts)

    def windows(
        self,
        span: slice,
        state: State | None,
        previous: tuple[ResultData, int] | None = None,
        **parts: Any,
    ) -> Iterator[Problem]:
        """The window, steered to its aims. If that has no schedule, the same without precautions.

        `previous` is the result before, and how many of its periods were kept. `parts` are cut
        already.
        """
        problem, ahead = self.problem, self._status[:, span.stop :]
        units = parts.pop("units", None) or [
            windows.unit_in(own, span, state) for own in problem.units
        ]
        status = np.array(Fleet(units, span.stop - span.start).status)
        status[self._status[:, span] == 0] = 0
        aims = list(self._aims(span, state)) if span.stop < problem.periods else []
        promised = status.copy()
        if previous is not None:
            precautions.keep_promises(units, *previous, promised)
        careful = promised.copy()
        precautions.see_fixed_periods_coming(units, ahead, careful)
        lowered = [
            precautions.led_down(unit, problem, i, ahead[i], span) for i, unit in enumerate(units)
        ]
        shares = [
            amended(
                windows.constraint_in(rule, problem.periods, span, getattr(state, "past", {})),
                name=f"{rule.name} (even share)",
            )
            for rule in problem.constraints
            if rule.block > 1 and not can_be_coarse(rule) and span.stop < problem.periods
        ]
        attempts = [(lowered, careful, shares)]
        if shares or lowered != units or (careful != promised).any():
            attempts.append((units, promised, []))
        for own, fixed, extra in attempts:
            is_changed = (fixed != status).any(axis=1)
            yield self.necessary(
                span,
                state,
                aims=aims + extra,
                **parts,
                units=[
                    precautions.with_status(unit, row) if changed else unit
                    for unit, row, changed in zip(own, fixed, is_changed, strict=True)
                ],
            )

    def _open_run(self, rule: Constraint, stop: int) -> slice | None:
        """The periods from `stop` on of a run that began before."""
        edges = run_edges(rule, self.problem.periods)
        at = int(np.searchsorted(edges, stop))
        return slice(stop, edges[at]) if at and edges[at] > stop else None

    def reach_in(self, rule: Constraint, span: slice) -> Floats:
        if rule.name not in self._reach:
            self._reach[rule.name] = reach(rule, self._limits, self.problem.periods)
        return np.asarray(self._reach[rule.name][:, span].sum(axis=1))

    def _remainder(
        self, rule: Constraint, span: slice, past: Mapping[Any, Floats], ended_only: bool
    ) -> Constraint:
        own = windows.constraint_in(rule, self.problem.periods, span, past, shared=False)
        if (rest := self._open_run(rule, span.stop)) is None:
            return own
        bounds = {}
        for field, later in zip(BOUNDS, self.reach_in(rule, rest)[::-1].tolist(), strict=True):
            if (bound := getattr(own, field)) and bound[-1] is not None:
                bounds[field] = (*bound[:-1], None if ended_only else bound[-1] - later)
        return amended(own, **bounds)

    def _guide_for(self, span: slice, state: State | None) -> Guide:
        guide, length = self.guide, span.stop - span.start
        stop = self.problem.periods if self._sees_the_end else span.stop + length
        stop = min(stop, self.problem.periods, span.start + values.MOST_SOLVED_PERIODS)
        is_spent = guide is None or self.guided >= GUIDED_SHARE * (guide.stop - span.start)
        if guide is None or is_spent or not guide.start <= span.start or guide.stop < stop:
            guide = self.guide = make_guide(
                self.necessary(slice(span.start, stop), state), span.start
            )
            self.guided = 0
        self.guided += length
        return guide

    def _aims(self, span: slice, state: State | None) -> Iterator[Constraint]:
        problem, periods = self.problem, span.stop - span.start
        open_rules = [rule for rule in problem.constraints if self._open_run(rule, span.stop)]
        if not problem.storage and not open_rules:
            return
        guide = self._guide_for(span, state)
        for at, store in enumerate(problem.storage):
            aim = guide.level(at, span.stop)
            swing = (
                periods
                * problem.step_hours
                * sum(np.max(own) for own in (store.p_max, charge_limit(store), store.inflow))
            )
            least = max(values.at(store.energy_min, span.stop - 1), aim.target - swing)
            most = min(values.at(store.energy_max, span.stop - 1), aim.target + swing)
            rule = Constraint(f"store {store.name!r}", [Term("energy", {store.name: 1})], minimum=0)
            yield from steering(rule, periods, aim, least, most)
        for rule in open_rules:
            if (rest := guide.rest_of_run(rule.name, span.stop)) is None:
                continue
            past = getattr(state, "past", {})
            own = windows.constraint_in(rule, problem.periods, span, past, shared=False)
            edges = run_edges(own, periods)
            left = bounds_of(own, len(edges) - 1)[int(rest.price > 0)][-1]
            least, most = self.reach_in(rule, slice(span.start + edges[-2], span.stop))
            yield from steering(own, periods, Aim(left - rest.target, rest.price), least, most)

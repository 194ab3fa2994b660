"""What a rolling solve carries from one window into the next."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from unitcommit.checking.resources import budget_use
from unitcommit.model import values, windows
from unitcommit.model.budget import Budget
from unitcommit.model.fleet import FREE, Fleet
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import SharedUnits, fixed_status, grid_of
from unitcommit.model.store import Store, StoreSeries
from unitcommit.model.unit import Unit
from unitcommit.model.windows import UnitState
from unitcommit.result import Result


class Seams:
    """Cuts a problem's windows in turn. `advance` tells it what became of each."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._start = 0
        self._previous: Result | None = None
        self._kept = 0
        self._first_levels = {store.name: store.initial_energy for store in problem.storage}
        self._stores = StoreSeries(problem.storage, problem.periods)
        self._spent = dict.fromkeys((budget.name for budget in problem.budgets), 0.0)
        self._use = {
            budget.name: windows.expected_use(problem, budget) for budget in problem.budgets
        }

    def advance(self, result: Result, kept: int) -> None:
        for name, use in budget_use(result.problem, result.power, result.renewable_power).items():
            self._spent[name] += float(use[:kept].sum())
        for store, energy in zip(self._problem.storage, result.energy, strict=True):
            if self._first_levels[store.name] is None:  # it is cyclic, and so was its first window
                self._first_levels[store.name] = float(energy[-1])
        self._previous, self._kept = result, kept
        self._start += kept

    def windows(self, length: int) -> Iterator[Problem]:
        """The next window, with its aims for stores and budgets. If those cannot be met, the same
        window with only what the whole problem demands of it."""
        problem, start = self._problem, self._start
        stop = min(problem.periods, start + length)
        window = problem.window(start, stop, self._state())
        units = self._units(window, stop)
        shared = (
            SharedUnits(Fleet(units, window.periods), grid_of(window))
            if units != list(window.units)
            else None
        )
        if shared is not None:
            window = window.replace(units=shared)
        if not problem.storage and not problem.budgets:
            yield window
            return
        for aims in (True, False) if stop < problem.periods else (True,):
            yield window.replace(
                storage=[
                    self._store(number, own, stop, aims)
                    for number, own in enumerate(window.storage)
                ],
                budgets=[
                    own for budget in problem.budgets if (own := self._budget(budget, stop, aims))
                ],
            )

    def _state(self) -> dict[str, Any] | None:
        if self._previous is None:
            return None
        state = self._previous.end_state(self._kept)
        for unit in self._problem.units:
            # Ramps are measured above the minimum, which may move across the seam.
            on, periods, power = state[unit.name]
            shift = values.at(unit.p_min, self._start) - values.at(unit.p_min, self._start - 1)
            state[unit.name] = UnitState(on, periods, max(0.0, power + shift) if on else 0.0)
        return state

    def _store(self, number: int, own: Store, stop: int, aims: bool) -> Store:
        """A window ends on the line from the first level to the last, so no seam empties it."""
        whole, first = self._problem.storage[number], self._first_levels[own.name]
        if first is None:
            return own
        low, high = self._stores.energy_min[number], self._stores.energy_max[number]
        if stop == self._problem.periods:
            if whole.initial_energy is not None:
                return own
            ends = {"energy_min": low, "energy_max": high}
            return amended(
                own,
                **{
                    field: (*series[self._start : -1].tolist(), first)
                    for field, series in ends.items()
                },
            )
        last = first if whole.final_energy_min is None else whole.final_energy_min
        aim = np.clip(
            first + (last - first) * stop / self._problem.periods, low[stop - 1], high[stop - 1]
        )
        return amended(own, final_energy_min=float(aim) if aims else None)

    def _budget(self, budget: Budget, stop: int, aims: bool) -> Budget | None:
        use, spent = self._use[budget.name], self._spent[budget.name]
        share = windows.budget_in(budget, slice(self._start, stop), use, spent)
        if share is None or aims or not use[stop:].any():
            return share
        return (
            None
            if budget.maximum is None
            else amended(share, minimum=None, maximum=budget.maximum - spent)
        )

    def _units(self, window: Problem, stop: int) -> list[Unit]:
        status = fixed_status(window).copy()
        self._keep_counted_reserve(window, status)
        self._see_fixed_periods_coming(status, stop)
        return [
            unit
            if (own == before).all()
            else amended(unit, fixed_status=tuple(None if s == FREE else int(s) for s in own))
            for unit, own, before in zip(window.units, status, fixed_status(window), strict=True)
        ]

    def _keep_counted_reserve(self, window: Problem, status: Any) -> None:
        """A stop that the last window did not plan would cap the reserve that it has counted."""
        problem, previous, kept, last = self._problem, self._previous, self._kept, self._start - 1
        if previous is None or not (problem.reserve[last] or problem.reserve_products):
            return
        spare = float(previous.reserve[kept - 1] - problem.reserve[last])
        for i, unit in enumerate(window.units):
            limit, power = unit.shutdown_limit, previous.power[i, kept - 1]
            planned = previous.commitment[i, kept - 1 : kept + 1].all()
            if not planned or limit is None or status[i, 0] != FREE or power > limit + 1e-6:
                continue
            awards = (own.get(unit.name) for own in previous.reserve_awards.values())
            lost = max(0.0, values.at(problem.units[i].p_max, last) - limit) * unit.gives_reserve
            if lost > spare or any(mw is not None and mw[kept - 1] > 0 for mw in awards):
                status[i, 0] = 1
            else:
                spare -= lost

    def _see_fixed_periods_coming(self, status: Any, stop: int) -> None:
        """A start or stop near the window's end must not strand a unit before a period, past that
        end, in which it is fixed the other way. Such a unit takes that status in good time."""
        whole = fixed_status(self._problem)
        for i in np.flatnonzero((whole[:, stop:] != FREE).any(axis=1)):
            unit, ahead = self._problem.units[i], whole[i, stop:]
            wait = int(np.flatnonzero(ahead != FREE)[0])
            wanted = int(ahead[wait])
            lead = int(unit.min_down if wanted else max(unit.min_up, _periods_to_stop(unit))) - wait
            if lead <= 1:
                continue
            on, spent = self._present(int(i))
            free_from = int(unit.min_up if on else unit.min_down) - spent
            if on != wanted and not wanted:
                free_from = max(free_from, _periods_to_stop(unit))
            # One that is the other way already may stay so for as long as it is allowed.
            if (on == wanted or free_from < status.shape[1]) and status[i, -1] == FREE:
                status[i, -1] = wanted

    def _present(self, index: int) -> tuple[bool, int]:
        unit = self._problem.units[index]
        if self._previous is None:
            return unit.initially_on, int(
                values.LONGEST_TIME if unit.initial_periods is None else unit.initial_periods
            )
        state = self._previous.end_state(self._kept)[unit.name]
        return state.on, state.periods


def _periods_to_stop(unit: Unit) -> int:
    """From full output."""
    if not unit.ramp_down:
        return 0
    return int(np.ceil((np.max(unit.p_max) - np.min(unit.p_min)) / unit.ramp_down))

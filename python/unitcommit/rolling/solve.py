"""A long horizon, solved as overlapping windows."""

from __future__ import annotations

import dataclasses
import math
import time
from typing import Any

import numpy as np

from unitcommit.model import values
from unitcommit.model.problem import Problem, require_problem
from unitcommit.model.problem_data import (
    fixed_status,
    refuse_scenarios,
    renewable_series,
    total_load,
)
from unitcommit.model.windows import State
from unitcommit.packing.case import Packed
from unitcommit.result import Interrupted, Result
from unitcommit.rolling.seams import Seams
from unitcommit.solving.admission import admit
from unitcommit.solving.dispatch import dispatch
from unitcommit.solving.options import Options
from unitcommit.solving.outcome import finish
from unitcommit.solving.progress import progress_bar
from unitcommit.solving.request import Request
from unitcommit.solving.single import run

USUAL_PERIODS = 24


def solve_rolling(
    problem: Problem,
    step: int | None = None,
    look_ahead: int | None = None,
    *,
    progress: bool = False,
    method: str = "ide",
    seed: int = 1,
    threads: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    stall: int | None = None,
    target_gap: float | None = None,
    options: Options | None = None,
) -> Result:
    """Solve `step + look_ahead` periods, keep the first `step`, and move on from their end state.

    Each defaults to a day, and to at least 24 periods. Other arguments are those of `solve`; limits
    apply to each window. A window with no schedule is solved again from further back. The stitched
    commitment is dispatched and checked as one case; it has no lower bound. Ctrl-C raises
    `Interrupted` with the periods done so far, whose status is `unknown` unless they are all.
    """
    began = time.perf_counter()
    require_problem(problem)
    refuse_scenarios(problem, "a rolling solve")
    day = max(USUAL_PERIODS, round(24 / problem.step_hours))
    step = values.whole(day if step is None else step, "step", 1)
    look_ahead = values.whole(day if look_ahead is None else look_ahead, "look_ahead")
    request = Request(method, seed, threads, time_limit, generations, stall, target_gap, options)
    admit(problem, request)
    roll = _Roll(problem, step, look_ahead, request)
    with progress_bar(math.ceil(problem.periods / step), progress, "window") as bar:
        try:
            while roll.done < problem.periods and not roll.interrupted:
                roll.advance()
                bar.update()
        except KeyboardInterrupt:
            roll.interrupted = True
    if not roll.done:
        raise KeyboardInterrupt

    result = roll.stitch(began)
    hours = f" ({step * problem.step_hours:g} h)" * (problem.step_hours != 1)
    note = f"solved in windows of {step} periods{hours} with {look_ahead} of look-ahead"
    result = dataclasses.replace(
        result, notes=(*result.notes, note, *roll.notes), generations=roll.generations
    )
    if roll.done < problem.periods:
        reason = (
            f"interrupted after {roll.done} of {problem.periods} periods; only those are scheduled"
        )
        result = dataclasses.replace(
            result, status="unknown", total_cost=math.inf, reasons=(reason,)
        )
    if roll.interrupted or result.stop_reason == "interrupted":
        raise Interrupted(dataclasses.replace(result, stop_reason="interrupted"))
    return result


class _Roll:
    def __init__(self, problem: Problem, step: int, look_ahead: int, request: Request) -> None:
        self._problem, self._step, self._look_ahead, self._request = (
            problem,
            step,
            look_ahead,
            request,
        )
        self._seams = Seams(problem)
        self._commitment = np.zeros((len(problem.units), problem.periods), dtype=np.int8)
        self._before: dict[int, tuple[Result, int]] = {}  # by seam: the window that led to it
        self._failures: list[str] = []
        self._is_hopeless = False
        self.notes: list[str] = []
        self.done = self.generations = 0
        self.interrupted = False

    def advance(self) -> None:
        start, periods = self.done, self._problem.periods
        stop = min(periods, start + self._step + self._look_ahead)
        found = self._solve(start, stop)
        name = f"the window of periods {start + 1} to {stop}"
        if not found.feasible and not self.interrupted:
            self._is_hopeless |= not start or _lacks_capacity(found.problem)
            failed, back = found, self._step
            while not (found.feasible or self._is_hopeless or self.interrupted) and start:
                start = max(own for own in (0, *self._before) if own <= max(0, self.done - back))
                found, back = self._solve(start, stop), 2 * back
            if found.feasible:
                self.notes.append(
                    f"{name} had no feasible schedule from the state that it was left, "
                    f"so it was solved again from period {start + 1}"
                )
            else:
                start, found, self._is_hopeless = self.done, failed, True
                self._failures.append(
                    f"{name} has no feasible schedule. Counted from its first period, "
                    + " ".join(failed.reasons[:1])
                )
        if self.interrupted and not found.feasible:
            return
        self.done = min(periods, self.done + self._step)
        self._commitment[:, start : self.done] = found.commitment[:, : self.done - start]
        for seam in (*range(start + self._step, self.done, self._step), self.done):
            self._before[seam] = found, seam - start

    def _solve(self, start: int, stop: int) -> Result:
        previous = self._before.get(start)
        state: State | None = previous[0].end_state(previous[1]) if previous else None
        for window in self._seams.windows(slice(start, stop), state, previous):
            found = run(window, self._request, time.perf_counter())
            self.generations += found.generations
            self.interrupted = found.stop_reason == "interrupted"
            if found.feasible or self.interrupted:
                break
        return found

    def stitch(self, began: float) -> Result:
        problem, is_whole = self._problem, self.done == self._problem.periods
        covered = problem if is_whole else self._seams.necessary(slice(0, self.done), None)
        packed = Packed(covered)
        outcome = dispatch(packed, self._commitment[:, : self.done], self._request, began)
        outcome["bound"] = -math.inf
        result = finish(covered, packed, outcome, self._request, began)
        if result.feasible or self.interrupted:
            self.notes += self._failures[:1]
            return result
        if not _lacks_capacity(problem) and (whole := run(problem, self._request, began)).feasible:
            self.notes += [
                *self._failures[:1],
                "the windows did not fit, so the whole was solved at once",
            ]
            return whole
        reasons: list[Any] = [*(result.reasons if result.power.any() else ())]
        reasons.insert(len(reasons) if _lacks_capacity(problem) else 0, *self._failures[:1] or [""])
        return dataclasses.replace(result, reasons=tuple(filter(None, reasons)))


def _lacks_capacity(problem: Problem) -> bool:
    """Whether some period fails with every plant at its maximum, whatever came before."""
    most = renewable_series(problem, "p_max").sum(axis=0)
    for plant, status in zip(problem.units, fixed_status(problem), strict=True):
        most = most + np.multiply(plant.p_max, status != 0)
    for store in problem.storage:
        most = most + store.p_max
    needed = total_load(problem) + problem.reserve * (problem.shortfall_price is None)
    return problem.shed_price is None and bool((needed > most + 1e-3).any())

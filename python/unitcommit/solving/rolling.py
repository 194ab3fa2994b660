"""A long horizon, solved as overlapping windows."""

from __future__ import annotations

import dataclasses
import math
import time
from typing import Any

import numpy as np

from unitcommit.errors import Interrupted
from unitcommit.model import values
from unitcommit.model.fleet import FREE
from unitcommit.model.problem import Problem, fixed_status, require_problem
from unitcommit.model.unit import amended
from unitcommit.result import Result, UnitState
from unitcommit.solving.options import Options
from unitcommit.solving.outcome import finish
from unitcommit.solving.progress import progress_bar
from unitcommit.solving.request import Request
from unitcommit.solving.single import dispatch, run
from unitcommit.solving.threads import choose_threads


def solve_rolling(
    problem: Problem,
    step: int = 24,
    look_ahead: int = 24,
    *,
    method: str = "ide",
    seed: int = 1,
    threads: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    stall: int | None = None,
    target_gap: float | None = None,
    options: Options | None = None,
    progress: bool = False,
) -> Result:
    """Solve `step + look_ahead` periods, keep the first `step`, and move on from their end state.

    Limits apply to each window. The stitched commitment is dispatched and checked as one case; it
    has no lower bound. Ctrl-C raises `Interrupted` with the periods done so far.
    """
    began = time.perf_counter()
    require_problem(problem)
    step = values.whole(step, "step", 1)
    look_ahead = values.whole(look_ahead, "look_ahead")
    request = Request(
        method, seed, choose_threads(threads), time_limit, generations, stall, target_gap, options
    )
    commitment = np.zeros((len(problem.units), problem.periods), dtype=np.int8)
    previous: Result | None = None
    done = spent = 0
    interrupted = False
    starts = range(0, problem.periods, step)
    with progress_bar(len(starts), progress, "window") as bar:
        for start in starts:
            try:
                window = next_window(problem, start, start + step + look_ahead, previous, step)
                previous = run(window, request, time.perf_counter())
            except KeyboardInterrupt:
                interrupted = True
                break
            interrupted = previous.stop_reason == "interrupted"
            if interrupted and not previous.feasible:
                break
            done = min(problem.periods, start + step)
            commitment[:, start:done] = previous.commitment[:, :step]
            spent += previous.generations
            bar.update()
            if interrupted:
                break
    if not done:
        raise KeyboardInterrupt
    covered = problem if done == problem.periods else problem.window(0, done)
    outcome = dispatch(covered, commitment[:, :done], request, began)
    outcome["generations"] = spent
    outcome["bound"] = -math.inf
    result = finish(covered, outcome, request, began)
    note = f"solved in windows of {step} periods with {look_ahead} of look-ahead"
    result = dataclasses.replace(result, notes=(*result.notes, note))
    if interrupted or result.stop_reason == "interrupted":
        raise Interrupted(dataclasses.replace(result, stop_reason="interrupted"))
    return result


def next_window(
    problem: Problem, start: int, stop: int, previous: Result | None, kept: int
) -> Problem:
    """The window that follows the first `kept` periods of `previous`."""
    if previous is None:
        return problem.window(start, stop)
    state = previous.end_state(kept)
    for unit in problem.units:
        # Ramps are measured above the minimum, which may move across the seam.
        on, periods, power = state[unit.name]
        shift = values.at(unit.p_min, start) - values.at(unit.p_min, start - 1)
        state[unit.name] = UnitState(on, periods, max(0.0, power + shift) if on else 0.0)
    window = problem.window(start, stop, state)
    if problem.reserve[start - 1] == 0:
        return window

    # A stop that the last window did not plan would cap the reserve that it has already counted.
    status = fixed_status(window)
    units = list(window.units)
    spare = float(previous.reserve[kept - 1] - problem.reserve[start - 1])
    for i, unit in enumerate(units):
        planned = previous.commitment[i, kept - 1 : kept + 1].all()
        limit = unit.shutdown_limit
        if (
            not planned
            or limit is None
            or status[i, 0] != FREE
            or state[unit.name].power > limit + 1e-6
        ):
            continue
        lost = max(0.0, values.at(problem.units[i].p_max, start - 1) - limit)
        if lost <= spare:
            spare -= lost
        else:
            fixed: Any = unit.fixed_status or (None,) * window.periods
            units[i] = amended(unit, fixed_status=(1, *fixed[1:]))
    return window.replace(units=units)

"""A long horizon, solved as overlapping windows."""

from __future__ import annotations

import dataclasses
import math
import time

import numpy as np
from numpy.typing import NDArray

from unitcommit.model import values
from unitcommit.model.problem import Problem
from unitcommit.packing.case import Packed
from unitcommit.result import Interrupted, Result
from unitcommit.solving.admission import admit
from unitcommit.solving.dispatch import dispatch
from unitcommit.solving.options import Options
from unitcommit.solving.outcome import finish
from unitcommit.solving.progress import progress_bar
from unitcommit.solving.request import Request
from unitcommit.solving.seams import Seams
from unitcommit.solving.single import run


def solve_rolling(
    problem: Problem,
    step: int = 24,
    look_ahead: int = 24,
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

    Other arguments are those of `solve`; limits apply to each window. The stitched commitment is
    dispatched and checked as one case; it has no lower bound. Ctrl-C raises `Interrupted` with the
    periods done so far, whose status is `unknown` unless they are all.
    """
    began = time.perf_counter()
    step = values.whole(step, "step", 1)
    look_ahead = values.whole(look_ahead, "look_ahead")
    request = Request(method, seed, threads, time_limit, generations, stall, target_gap, options)
    admit(problem, request)
    commitment = np.zeros((len(problem.units), problem.periods), dtype=np.int8)
    seams = Seams(problem)
    done = made = 0
    interrupted = False
    failures = []
    with progress_bar(math.ceil(problem.periods / step), progress, "window") as bar:
        while done < problem.periods and not interrupted:
            try:
                found = _solve_window(seams, step + look_ahead, request)
            except KeyboardInterrupt:
                interrupted = True
                break
            interrupted = found.stop_reason == "interrupted"
            if interrupted and not found.feasible:
                break
            if not found.feasible:
                failures.append(_failure(found, done, look_ahead))
            kept = min(step, problem.periods - done)
            commitment[:, done : done + kept] = found.commitment[:, :kept]
            seams.advance(found, kept)
            done += kept
            made += found.generations
            bar.update()
    if not done:
        raise KeyboardInterrupt

    result = _stitch(problem, commitment[:, :done], request, began)
    note = f"solved in windows of {step} periods with {look_ahead} of look-ahead"
    result = dataclasses.replace(result, notes=(*result.notes, note), generations=made)
    if not result.feasible and failures:
        stitched = result.reasons if result.power.any() else ()
        result = dataclasses.replace(result, reasons=(*stitched, failures[0]))
    if done < problem.periods:
        reason = f"interrupted after {done} of {problem.periods} periods; only those are scheduled"
        result = dataclasses.replace(
            result, status="unknown", total_cost=math.inf, reasons=(reason,)
        )
    if interrupted or result.stop_reason == "interrupted":
        raise Interrupted(dataclasses.replace(result, stop_reason="interrupted"))
    return result


def _solve_window(seams: Seams, length: int, request: Request) -> Result:
    for window in seams.windows(length):
        found = run(window, request, time.perf_counter())
        if found.feasible or found.stop_reason == "interrupted":
            break
    return found


def _failure(window: Result, start: int, look_ahead: int) -> str:
    return (
        f"the window from period {start + 1} has no feasible "
        "schedule from the state that it was left; "
        f"a look-ahead longer than {look_ahead} may help. "
        f"Counted from that period, {' '.join(window.reasons[:1])}"
    )


def _stitch(
    problem: Problem, commitment: NDArray[np.int8], request: Request, began: float
) -> Result:
    done = commitment.shape[1]
    covered = problem if done == problem.periods else problem.window(0, done).replace(budgets=())
    packed = Packed(covered)
    outcome = dispatch(packed, commitment, request, began)
    outcome["bound"] = -math.inf
    return finish(covered, packed, outcome, request, began)

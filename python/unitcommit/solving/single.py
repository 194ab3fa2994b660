"""Solving one problem."""

from __future__ import annotations

import time
from collections.abc import Callable

from numpy.typing import ArrayLike

from unitcommit import _core
from unitcommit.model.problem import Problem
from unitcommit.packing.case import Packed
from unitcommit.result import Interrupted, Result
from unitcommit.solving import wide_gap
from unitcommit.solving.admission import admit
from unitcommit.solving.joint import PackedScenarios
from unitcommit.solving.joint_result import finish_scenarios
from unitcommit.solving.options import Options
from unitcommit.solving.outcome import finish
from unitcommit.solving.request import Progress, Request


def solve(
    problem: Problem,
    method: str = "ide",
    seed: int = 1,
    threads: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    *,
    start: Result | ArrayLike | None = None,
    callback: Callable[[Progress], object] | None = None,
    stall: int | None = None,
    target_gap: float | None = None,
    options: Options | None = None,
) -> Result:
    """Find a cheap schedule, bound the optimum, and check the answer.

    With no limit, the search stops by itself. `time_limit` and `generations` are budgets that it
    uses up, unless the gap falls to `target_gap` or `stall` generations bring nothing. `start` is
    a result or commitment to begin from. `callback` cancels by returning True. `options` holds the
    method's parameters. Ctrl-C raises `Interrupted`, which carries the best schedule.
    """
    began = time.perf_counter()
    request = Request(
        method, seed, threads, time_limit, generations, stall, target_gap, options, callback, start
    )
    admit(problem, request)
    result = run(problem, request, began)
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    wide_gap.warn_if_noted(result)
    return result


def run(problem: Problem, request: Request, began: float) -> Result:
    packed = PackedScenarios(problem) if problem.scenarios else Packed(problem)
    if request.method == "bb":
        from unitcommit.solving.branch import branch_and_bound

        outcome = branch_and_bound(packed, request, began)
    elif isinstance(packed, PackedScenarios):
        outcome = packed.search(request, began)
    else:
        outcome = _core.solve(packed.case, request.core_settings(problem, began))
    if isinstance(packed, PackedScenarios):
        result = finish_scenarios(packed, outcome, request, began)
    else:
        result = finish(problem, packed, outcome, request, began)
    return wide_gap.noted(result, request)

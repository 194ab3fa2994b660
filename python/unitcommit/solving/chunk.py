"""Solving a list of problems on the core's threads."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from unitcommit import _core
from unitcommit.errors import InputError
from unitcommit.model.problem import Problem
from unitcommit.packing.case import Packed
from unitcommit.result import Result
from unitcommit.solving import wide_gap
from unitcommit.solving.admission import admit
from unitcommit.solving.jobs import Job
from unitcommit.solving.outcome import finish
from unitcommit.solving.request import Request
from unitcommit.solving.results import Failure
from unitcommit.solving.single import run


def solve_chunk(
    jobs: Sequence[Job],
    request: Request,
    threads: int,
    report: Callable[[int, Result | Failure], object] | None = None,
    keep: bool = True,
    warn: bool = True,
) -> list[Result | Failure]:
    """Solve each job on one thread. `report` hears of each result at once, from that thread."""
    results: dict[int, Result | Failure] = {}
    started: dict[int, tuple[Problem, Packed, float]] = {}

    def record(index: int, result: Result | Failure) -> None:
        if keep:
            results[index] = result
        if report is not None:
            report(index, result)

    def fetch(index: int) -> tuple[_core.Case, object] | None:
        try:
            problem = jobs[index]()
            began = time.perf_counter()
            admit(problem, request, warn)
            if request.method != "bb" and not problem.scenarios:
                packed = Packed(problem)
                started[index] = problem, packed, began
                return packed.case, request.core_settings(problem, began)
            result: Result | Failure = run(problem, request, began)
        except InputError as error:
            result = Failure(str(error))
        if isinstance(result, Result) and result.stop_reason == "interrupted":
            raise KeyboardInterrupt
        record(index, result)
        return None

    def deliver(index: int, outcome: _core.Outcome) -> None:
        problem, packed, began = started.pop(index)
        record(index, wide_gap.noted(finish(problem, packed, outcome, request, began), request))

    _core.solve_many(len(jobs), fetch, deliver, threads)
    return [results[index] for index in sorted(results)]

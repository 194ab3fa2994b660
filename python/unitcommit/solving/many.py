"""Solving many problems, on threads or on an executor."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterable, Iterator
from os import PathLike
from typing import TYPE_CHECKING, Any

from unitcommit.model.problem import Problem
from unitcommit.result import Result
from unitcommit.solving import wide_gap
from unitcommit.solving.chunk import solve_chunk
from unitcommit.solving.jobs import Job, list_jobs
from unitcommit.solving.options import Options
from unitcommit.solving.progress import progress_bar
from unitcommit.solving.request import Request
from unitcommit.solving.results import Failure, Results

if TYPE_CHECKING:
    from concurrent.futures import Executor

CHUNK_PER_THREAD = 64  # problems held at once by a stream
CHUNKS_AT_ONCE = 64  # where all results are kept anyway
LARGEST_TASK = 16  # problems, on an executor


Problems = Problem | Iterable[Problem | str | PathLike[str]]


def solve_many(
    problems: Problems,
    *,
    demand: Iterable[Any] | None = None,
    reserve: Iterable[Any] | None = None,
    renewables: Iterable[Any] | None = None,
    outages: Iterable[Any] | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    method: str = "ide",
    seed: int = 1,
    threads: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    stall: int | None = None,
    target_gap: float | None = None,
    options: Options | None = None,
) -> Results:
    """Solve each problem, or one problem under each scenario, and return the results in order.

    Scenarios are `demand` and `reserve` (scenarios by periods), `renewables` (scenarios by plants
    by periods, the MW available) and `outages` (scenarios by units by periods). Each result is
    what `solve` gives with that seed. One that cannot be built becomes a `Failure`. Threads work
    across problems, on `executor`'s workers if one is given. `progress` shows a bar.
    """
    scenarios = {"demand": demand, "reserve": reserve, "renewables": renewables, "outages": outages}
    threads = 1 if threads is None and executor is not None else threads
    request = Request(method, seed, threads, time_limit, generations, stall, target_gap, options)
    return Results(
        _start(list_jobs(problems, scenarios), request, executor, progress, CHUNKS_AT_ONCE)
    )


def solve_stream(
    problems: Problems,
    *,
    demand: Iterable[Any] | None = None,
    reserve: Iterable[Any] | None = None,
    renewables: Iterable[Any] | None = None,
    outages: Iterable[Any] | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    method: str = "ide",
    seed: int = 1,
    threads: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    stall: int | None = None,
    target_gap: float | None = None,
    options: Options | None = None,
) -> Iterator[Result | Failure]:
    """As `solve_many`, but yields the results, and takes its input only as it needs it."""
    scenarios = {"demand": demand, "reserve": reserve, "renewables": renewables, "outages": outages}
    threads = 1 if threads is None and executor is not None else threads
    request = Request(method, seed, threads, time_limit, generations, stall, target_gap, options)
    return _start(list_jobs(problems, scenarios), request, executor, progress, 1)


def _start(
    listed: tuple[Iterator[Job], int | None],
    shared: Request,
    executor: Executor | None,
    progress: bool,
    chunks_at_once: int,
) -> Iterator[Result | Failure]:
    jobs, count = listed
    # The threads work across problems, one each.
    threads, request = shared.threads, dataclasses.replace(shared, threads=1)

    def stream() -> Iterator[Result | Failure]:
        with progress_bar(count, progress) as bar:
            if executor is not None:
                from unitcommit.solving.remote import TASKS_IN_FLIGHT, solve_in_order

                size = max(threads, min(LARGEST_TASK, (count or 0) // TASKS_IN_FLIGHT))
                for result in solve_in_order(executor, _chunks(jobs, size), request, threads):
                    bar.update()
                    wide_gap.warn_if_noted(result)
                    yield result
                return
            for chunk in _chunks(jobs, CHUNK_PER_THREAD * threads * chunks_at_once):
                for result in solve_chunk(chunk, request, threads, lambda *_: bar.update()):
                    wide_gap.warn_if_noted(result)
                    yield result

    return stream()


def _chunks(jobs: Iterator[Job], size: int) -> Iterator[list[Job]]:
    while chunk := list(itertools.islice(jobs, size)):
        yield chunk

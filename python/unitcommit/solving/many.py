"""Solving many problems, on threads or on an executor."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterable, Iterator
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack

from unitcommit.model.problem import Problem
from unitcommit.result import Result
from unitcommit.solving.chunk import solve_chunk
from unitcommit.solving.progress import progress_bar
from unitcommit.solving.request import SearchArguments, make_request
from unitcommit.solving.results import Failure, Results
from unitcommit.solving.scenarios import Job, list_jobs

if TYPE_CHECKING:
    from concurrent.futures import Executor

CHUNK_PER_THREAD = 64  # problems held at once by a stream
LARGEST_TASK = 16  # problems, on an executor


class ManyArguments(SearchArguments, total=False):
    demand: Iterable[Any]
    reserve: Iterable[Any]
    renewables: Iterable[Any]
    outages: Iterable[Any]
    executor: Executor | None
    progress: bool


Problems = Problem | Iterable[Problem | str | PathLike[str]]


def solve_many(problems: Problems, **arguments: Unpack[ManyArguments]) -> Results:
    """Solve each problem, or one problem under each scenario, and return the results in order.

    Scenarios are `demand` and `reserve` (scenarios by periods), `renewables` (scenarios by plants
    by periods, the MW available) and `outages` (scenarios by units by periods). Each result is
    what `solve` gives with that seed. One that cannot be built becomes a `Failure`. Threads work
    across problems, on `executor`'s workers if one is given. `progress` shows a bar.
    """
    return Results(_start(problems, dict(arguments), streaming=False))


def solve_stream(
    problems: Problems, **arguments: Unpack[ManyArguments]
) -> Iterator[Result | Failure]:
    """As `solve_many`, but yields the results, and takes its input only as it needs it."""
    return _start(problems, dict(arguments), streaming=True)


def _start(
    problems: Problems, arguments: dict[str, Any], streaming: bool
) -> Iterator[Result | Failure]:
    scenarios = {
        key: arguments.pop(key, None) for key in ("demand", "reserve", "renewables", "outages")
    }
    jobs, count = list_jobs(problems, scenarios)
    executor, progress = arguments.pop("executor", None), arguments.pop("progress", False)
    if executor is not None and arguments.get("threads") is None:
        arguments["threads"] = 1
    # The threads work across problems, one each.
    shared = make_request(arguments)
    threads, request = shared.threads, dataclasses.replace(shared, threads=1)

    def stream() -> Iterator[Result | Failure]:
        with progress_bar(count, progress) as bar:
            if executor is not None:
                from unitcommit.solving.remote import TASKS_IN_FLIGHT, solve_in_order

                size = max(threads, min(LARGEST_TASK, (count or 0) // TASKS_IN_FLIGHT))
                for result in solve_in_order(executor, _chunks(jobs, size), request, threads):
                    bar.update()
                    yield result
                return
            for chunk in _chunks(jobs, CHUNK_PER_THREAD * threads * (1 if streaming else 64)):
                yield from solve_chunk(chunk, request, threads, lambda *_: bar.update())

    return stream()


def _chunks(jobs: Iterator[Job], size: int) -> Iterator[list[Job]]:
    while chunk := list(itertools.islice(jobs, size)):
        yield chunk

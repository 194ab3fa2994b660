"""Solving on a concurrent.futures executor."""

from __future__ import annotations

import functools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

from unitcommit.errors import InputError
from unitcommit.model.problem import Problem
from unitcommit.result import Result
from unitcommit.solving.chunk import solve_chunk
from unitcommit.solving.request import Request
from unitcommit.solving.results import Failure
from unitcommit.solving.scenarios import Job

TASKS_IN_FLIGHT = 256

Task = tuple[list[Job], Future[list[Result | Failure]]]


def solve_in_order(
    executor: Any, chunks: Iterable[list[Job]], request: Request, threads: int
) -> Iterator[Result | Failure]:
    pool = _as_executor(executor)
    pending: deque[Task] = deque()
    try:
        for chunk in chunks:
            pending.append(_submit(pool, chunk, request, threads))
            if len(pending) >= TASKS_IN_FLIGHT:
                yield from _collect(pool, pending.popleft(), request)
        while pending:
            yield from _collect(pool, pending.popleft(), request)
    finally:
        for _, future in pending:
            future.cancel()


def solve_as_completed(
    executor: Any,
    jobs: Iterable[Job],
    request: Request,
    report: Callable[[int, Result | Failure], None],
) -> None:
    """One task a job, each reported as soon as it ends."""
    pool = _as_executor(executor)
    pending: dict[Future[list[Result | Failure]], tuple[int, Task]] = {}

    def drain(room: int, timeout: float | None) -> None:
        while len(pending) > room:
            done = wait(pending, timeout, FIRST_COMPLETED).done
            for future in done:
                index, task = pending.pop(future)
                report(index, _collect(pool, task, request)[0])
            if not done:
                return

    for index, job in enumerate(jobs):
        task = _submit(pool, [job], request, 1)
        pending[task[1]] = index, task
        drain(0, timeout=0)
        drain(TASKS_IN_FLIGHT, timeout=None)
    drain(0, timeout=None)


def _as_executor(executor: Any) -> Executor:
    found: Executor = (
        executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
    )
    if not hasattr(found, "submit"):
        raise InputError("is not a concurrent.futures executor or a Dask client", "executor")
    return found


def _release(built: Problem | InputError) -> Problem:
    if isinstance(built, InputError):
        raise built
    return built


def _built_here(job: Job) -> Job:
    """Workers may not see the caller's files, so they are sent problems."""
    try:
        return functools.partial(_release, job())
    except InputError as error:
        return functools.partial(_release, error)


def _submit(pool: Executor, chunk: list[Job], request: Request, threads: int) -> Task:
    jobs = [_built_here(job) for job in chunk]
    try:
        return jobs, pool.submit(solve_chunk, jobs, request, threads)
    except RuntimeError as error:  # the executor is broken; what it has finished is still wanted
        refused: Future[list[Result | Failure]] = Future()
        refused.set_exception(error)
        return jobs, refused


def _collect(
    pool: Executor, task: Task, request: Request, retry: bool = True
) -> list[Result | Failure]:
    jobs, future = task
    try:
        return future.result()
    except Exception as error:
        if not retry:
            return [Failure(f"the executor failed: {type(error).__name__}: {error}")]
    # The task may have died of one job, so each gets a second try alone.
    return [
        _collect(pool, _submit(pool, [job], request, 1), request, retry=False)[0] for job in jobs
    ]

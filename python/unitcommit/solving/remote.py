"""Solving on a concurrent.futures executor or a Dask client, either of which may fail."""

from __future__ import annotations

import functools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from unitcommit.errors import InputError
from unitcommit.model.problem import Problem
from unitcommit.result import Result
from unitcommit.solving.admission import warn_of_suspects
from unitcommit.solving.chunk import solve_chunk
from unitcommit.solving.jobs import Job
from unitcommit.solving.request import Request
from unitcommit.solving.results import Failure

TASKS_IN_FLIGHT = 256
POLL_SECONDS = 0.5
Work = Callable[[list[Any]], list[Any]]


@dataclass(eq=False)
class Task:
    jobs: list[Any]
    future: Future[list[Any]]
    pool: Any


def solve_in_order(
    executor: Any, chunks: Iterable[list[Job]], request: Request, threads: int
) -> Iterator[Result | Failure]:
    work = functools.partial(solve_chunk, request=request, threads=threads, warn=False)
    return work_in_order(executor, ([*map(_built_here, chunk)] for chunk in chunks), work)


def work_in_order(executor: Any, chunks: Iterable[list[Any]], work: Work) -> Iterator[Any]:
    """What `work` makes of each job, or a `Failure` where the executor failed it twice."""
    with closing(_Workers(executor, work)) as workers:
        for chunk in chunks:
            workers.submit(chunk)
            if len(workers.pending) >= TASKS_IN_FLIGHT:
                yield from workers.collect(workers.pending[0])
        while workers.pending:
            yield from workers.collect(workers.pending[0])


def solve_as_completed(
    executor: Any,
    jobs: Iterable[Job],
    request: Request,
    report: Callable[[int, Result | Failure], None],
) -> None:
    """One task a job, each reported as soon as it ends."""
    indexes: dict[Task, int] = {}
    work = functools.partial(solve_chunk, request=request, threads=1, warn=False)
    with closing(_Workers(executor, work)) as workers:

        def drain(room: int) -> None:
            while True:
                for task in [own for own in workers.pending if own.future.done() or workers.lost]:
                    report(indexes.pop(task), workers.collect(task)[0])
                if len(workers.pending) <= room:
                    return
                wait([task.future for task in workers.pending], POLL_SECONDS, FIRST_COMPLETED)

        for index, job in enumerate(jobs):
            indexes[workers.submit([_built_here(job)])] = index
            drain(TASKS_IN_FLIGHT)
        drain(0)


class _Workers:
    def __init__(self, executor: Any, work: Work) -> None:
        self._given, self._work = executor, work
        self._pool = (
            executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor
        )
        if not hasattr(self._pool, "submit"):
            raise InputError("is not a concurrent.futures executor or a Dask client", "executor")
        self._spare: ProcessPoolExecutor | None = None
        self.pending: deque[Task] = deque()

    @property
    def lost(self) -> bool:
        """The futures of a closed Dask client never end."""
        client = getattr(self._given, "_client", self._given)
        return getattr(client, "status", None) in ("closing", "closed")

    def close(self) -> None:
        for task in self.pending:
            task.future.cancel()
        if self._spare is not None:
            self._spare.shutdown(wait=False, cancel_futures=True)

    def submit(self, chunk: list[Any]) -> Task:
        self.pending.append(self._send(chunk))
        return self.pending[-1]

    def _send(self, jobs: list[Any]) -> Task:
        try:
            future = self._pool.submit(self._work, jobs)
        except Exception as error:  # it is broken or closed; what it has finished is still wanted
            future = Future()
            future.set_exception(error)
        return Task(jobs, future, self._pool)

    def collect(self, task: Task) -> list[Any]:
        self.pending.remove(task)
        if not isinstance(outcome := self._await(task), BaseException):
            return outcome
        # The task may have died of one job, so each gets a second try alone.
        results: list[Any] = []
        for job in task.jobs:
            again = outcome if self.lost else self._await(self._send([job]))
            results += (
                [Failure(f"the executor failed: {type(again).__name__}: {again}")]
                if isinstance(again, BaseException)
                else again
            )
        for other in self.pending:
            if other.pool is not self._pool and isinstance(self._await(other), BaseException):
                vars(other).update(vars(self._send(other.jobs)))
        return results

    def _await(self, task: Task) -> list[Any] | BaseException:
        while not task.future.done():
            if self.lost:
                return ConnectionError("the client was closed")
            wait([task.future], POLL_SECONDS)
        if task.future.cancelled():
            return RuntimeError("the task was cancelled")
        if (
            isinstance(error := task.future.exception(), BrokenProcessPool)
            and task.pool is self._pool
        ):
            self._replace_pool()
        return error or task.future.result()

    def _replace_pool(self) -> None:
        """One dead worker breaks a whole process pool for good, so a like one takes over."""
        if self._spare is not None:
            self._spare.shutdown(wait=False)
        workers, context = (
            getattr(self._given, name, None) for name in ("_max_workers", "_mp_context")
        )
        self._pool = self._spare = ProcessPoolExecutor(workers, context)


def _release(built: Problem | InputError) -> Problem:
    if isinstance(built, InputError):
        raise built
    return built


def _built_here(job: Job) -> Job:
    """Workers may not see the caller's files, nor it their warnings, so both are handled here."""
    try:
        problem = job()
        warn_of_suspects(problem)
        return functools.partial(_release, problem)
    except InputError as error:
        return functools.partial(_release, error)

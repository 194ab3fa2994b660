"""Many simulations: variants, or years of random trips."""

from __future__ import annotations

import functools
import inspect
import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from unitcommit.errors import InputError, import_extra, shown
from unitcommit.model import values
from unitcommit.model.hints import suggestion
from unitcommit.model.problem import Problem
from unitcommit.model.values import Floats
from unitcommit.simulation.run import Run
from unitcommit.simulation.simulate import STOP, Source, load_pair, simulate
from unitcommit.solving.progress import progress_bar
from unitcommit.solving.remote import work_in_order
from unitcommit.solving.results import Failure
from unitcommit.solving.threads import choose_threads

MOST_RUNS = 100_000
Job = Callable[[], Run]


class Estimate(NamedTuple):
    """A mean, and its confidence interval."""

    mean: float
    low: float
    high: float


class Runs(list[Run | Failure]):
    """Runs in order. One that could not be made is a `Failure`."""

    @property
    def total_cost(self) -> Floats:
        return np.array([run.total_cost for run in self], dtype=float)

    def means(self, confidence: float = 0.95) -> dict[str, Estimate]:
        """Of each of the runs' `totals`, with Student's interval. Loss of load is in `shed_mwh`,
        `shed_hours` and `shed_days`. One run gives no interval, so its ends are NaN."""
        confidence = values.number(confidence, "confidence", 0, 1)
        totals = []
        for number, run in enumerate(self, 1):
            if isinstance(run, Failure):
                raise InputError(f"failed, so a mean would mislead: {run.error}", f"run {number}")
            totals.append(run.totals)
        fields = list(dict.fromkeys(field for own in totals for field in own))
        table = np.array([[own.get(field, 0.0) for own in totals] for field in fields])
        margins = np.full(len(fields), math.nan)
        if len(self) > 1:
            student = import_extra("scipy.stats", "simulate").t(len(self) - 1)
            margins = student.ppf(0.5 + confidence / 2) * table.std(1, ddof=1) / len(self) ** 0.5
        return {
            field: Estimate(*map(float, (row.mean(), row.mean() - margin, row.mean() + margin)))
            for field, row, margin in zip(fields, table, margins, strict=True)
        }


def simulate_many(
    cases: Source | Iterable[Source | tuple[Source, Source | None]],
    actual: Source | None = None,
    *,
    seeds: Iterable[int] = (1,),
    threads: int | None = None,
    executor: Executor | None = None,
    folder: str | Path | None = None,
    progress: bool = True,
    **settings: Any,
) -> Runs:
    """Simulate each case with each seed, and return the runs in that order.

    `cases` is one forecast, or a list of forecasts or of (forecast, actual) pairs. Each run takes
    one thread, here or on `executor`, and is kept in its own part of `folder`. Other keywords go
    to `simulate`; seeds draw different trips with `random_outages=True`.
    """
    known = inspect.signature(simulate).parameters.keys() - {"forecast", "seed"}
    for key in settings.keys() - known:
        raise TypeError(f"unexpected argument {key!r}{suggestion(key, [*known, 'seeds'])}")
    if not isinstance(seeds, Iterable):
        raise InputError(f"{shown(seeds)} is not a list, such as range(10)", "seeds")
    if isinstance(cases, Mapping):
        raise InputError("must be a list; give the mapping's values", "cases")
    if isinstance(cases, (str, Problem)) or not isinstance(cases, Iterable):
        cases = [cases]
    drawn = [own for own, _ in zip(seeds, range(MOST_RUNS + 1), strict=False)]
    pairs = [own if isinstance(own, tuple) and len(own) == 2 else (own, actual) for own in cases]
    if len(drawn) * len(pairs) > MOST_RUNS:
        raise InputError(f"the runs are above the limit, {MOST_RUNS:,}", "seeds")
    jobs = list(_jobs(pairs, drawn, folder, settings))
    runs = Runs()
    with progress_bar(len(jobs), values.flag(progress, "progress"), "run") as bar:
        for run in (
            _on_threads(jobs, choose_threads(threads))
            if executor is None
            else work_in_order(executor, ([job] for job in jobs), _attempt)
        ):
            runs.append(run)
            bar.update()
    return runs


def _jobs(
    pairs: list[Any], seeds: list[int], folder: Any, settings: dict[str, Any]
) -> Iterator[Job]:
    for number, pair in enumerate(pairs, 1):
        try:
            problems = load_pair(*pair)  # here, as workers may not see the files
        except InputError as error:
            yield from [functools.partial(_refuse, error)] * len(seeds)
            continue
        for seed in seeds:
            own = folder and Path(folder, f"case-{number}-seed-{seed}").absolute()
            yield functools.partial(
                simulate, *problems, seed=seed, threads=1, folder=own, progress=False, **settings
            )


def _refuse(error: InputError) -> Run:
    raise error


def _attempt(jobs: list[Job]) -> list[Run | Failure]:
    try:
        return [job() for job in jobs]
    except InputError as error:
        return [Failure(str(error))]


def _on_threads(jobs: list[Job], threads: int) -> Iterator[Run | Failure]:
    stop = threading.Event()
    pool = ThreadPoolExecutor(threads, initializer=STOP.set, initargs=(stop,))
    try:
        for [run] in pool.map(_attempt, ([job] for job in jobs)):
            yield run
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)

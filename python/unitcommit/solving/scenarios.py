"""One fleet under many scenarios."""

from __future__ import annotations

import copy
import dataclasses
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from typing import Any, TypeAlias

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.io.reader import read
from unitcommit.model import labels, values
from unitcommit.model.matrices import by_name, by_period, is_labelled
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import index_of, renewable_series
from unitcommit.model.unit import Renewable

# A problem, or the means to build one. Building is put off so that a bad one fails alone.
Job: TypeAlias = Callable[[], Problem]


def list_jobs(problems: Any, scenarios: Mapping[str, Any]) -> tuple[Iterator[Job], int | None]:
    """The jobs, and their number if it is known."""
    given = {field: rows for field, rows in scenarios.items() if rows is not None}
    if not isinstance(problems, Problem):
        if given:
            raise InputError("scenarios need one Problem to vary", next(iter(given)))
        if isinstance(problems, str) or not isinstance(problems, Iterable):
            raise InputError(f"{shown(problems)} is not a list of problems", "problems")
        count = len(problems) if isinstance(problems, Sized) else None
        # A generator may hand out the same problem again, changed, before this one is solved.
        entries = problems if count is not None else map(copy.copy, problems)
        return (functools.partial(_as_problem, entry) for entry in entries), count
    if not given:
        raise InputError("one Problem needs scenarios of demand, reserve, renewables or outages")

    for field, rows in given.items():
        axes = 2 if field in ("demand", "reserve") else 3
        if field == "demand" and problems.buses and getattr(rows, "ndim", 0) == 3:
            axes = 3
        if (
            isinstance(rows, str)
            or not isinstance(rows, Iterable)
            or getattr(rows, "ndim", axes) != axes
        ):
            raise InputError(f"must have {axes} axes, the first for the scenarios", field)
    frames = {field: rows for field, rows in given.items() if hasattr(rows, "iterrows")}
    for field, frame in frames.items():
        order = labels.order_for(list(frame.index), list(next(iter(frames.values())).index), field)
        frame = (
            frame
            if order is None
            or len(frames) == 1
            or frame.index.equals(next(iter(frames.values())).index)
            else frame.iloc[order]
        )
        given[field] = by_period(frame.T, index_of(problems), field).T.to_numpy()
    base = copy.copy(problems)
    counts = {field: len(rows) for field, rows in given.items() if isinstance(rows, Sized)}
    if len(set(counts.values())) > 1:
        raise InputError(f"the numbers of scenarios differ: {counts}")
    jobs = (
        functools.partial(
            _vary, base, {field: _kept(row) for field, row in zip(given, rows, strict=True)}
        )
        for rows in itertools.zip_longest(*given.values())
    )
    return jobs, next(iter(counts.values()), None)


def _kept(row: Any) -> Any:
    # A generator may hand out the same buffer again before this scenario is built.
    return copy.deepcopy(row) if isinstance(row, (list, dict)) or hasattr(row, "ndim") else row


def _as_problem(entry: Any) -> Problem:
    return entry if isinstance(entry, Problem) else read(entry)


def _vary(base: Problem, changes: dict[str, Any]) -> Problem:
    for field, row in changes.items():
        if row is None:
            raise InputError("has no row for this scenario", field)
    if "demand" in changes and not base.buses and not hasattr(changes["demand"], "iloc"):
        values.check_length(values.items(changes["demand"], "demand"), base.periods, "demand")
    if "renewables" in changes:
        changes = {**changes, "renewables": _with_availability(base, changes["renewables"])}
    return base.replace(hourly=False, **changes)


def _with_availability(base: Problem, rows: Any) -> list[Renewable]:
    names = [plant.name for plant in base.renewables]
    rest = renewable_series(base, "p_max") if is_labelled(rows) else None
    rows = values.items(by_name(rows, names, index_of(base), "renewables", rest), "renewables")
    if len(rows) != len(base.renewables):
        raise InputError(
            f"has {len(rows)} rows, but there are {len(base.renewables)} plants", "renewables"
        )
    plants = []
    for plant, row in zip(base.renewables, rows, strict=True):
        available = values.vector(row, "renewables", -values.LARGEST_MW, values.LARGEST_MW)
        values.check_length(available, base.periods, "renewables")
        plants.append(
            dataclasses.replace(plant, p_max=available, p_min=np.minimum(plant.p_min, available))
        )
    return plants

"""One fleet under many scenarios."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from typing import Any, TypeAlias

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.io.reader import read
from unitcommit.model import values
from unitcommit.model.problem import Problem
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
        return (functools.partial(_as_problem, entry) for entry in problems), count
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
        if hasattr(rows, "to_numpy"):
            given[field] = rows.to_numpy()
    counts = {field: len(rows) for field, rows in given.items() if isinstance(rows, Sized)}
    if len(set(counts.values())) > 1:
        raise InputError(f"the numbers of scenarios differ: {counts}")
    jobs = (
        functools.partial(
            _vary, problems, {field: _kept(row) for field, row in zip(given, rows, strict=True)}
        )
        for rows in itertools.zip_longest(*given.values())
    )
    return jobs, next(iter(counts.values()), None)


def _kept(row: Any) -> Any:
    # A generator may hand out the same buffer again before this scenario is built.
    return row.copy() if isinstance(row, (np.ndarray, list)) else row


def _as_problem(entry: Any) -> Problem:
    return entry if isinstance(entry, Problem) else read(entry)


def _vary(base: Problem, changes: dict[str, Any]) -> Problem:
    for field, row in changes.items():
        if row is None:
            raise InputError("has no row for this scenario", field)
    if "demand" in changes and not base.buses:
        values.check_length(values.items(changes["demand"], "demand"), base.periods, "demand")
    if "renewables" in changes:
        changes = {**changes, "renewables": _with_availability(base, changes["renewables"])}
    return base.replace(**changes)


def _with_availability(base: Problem, rows: Any) -> list[Renewable]:
    rows = values.items(rows, "renewables")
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

"""Many problems, each as the means to build it."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from typing import Any, TypeAlias

from unitcommit.errors import InputError, shown
from unitcommit.io.reader import read
from unitcommit.model.problem import Problem
from unitcommit.model.variation import replacements, rows_of

# Building is put off so that a bad one fails alone.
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
    if not given and problems.scenarios:
        return list_jobs([own.problem for own in problems.scenarios.values()], {})
    if not given:
        raise InputError("one Problem needs scenarios of demand, reserve, renewables or outages")
    base = copy.copy(problems)
    rows, count = rows_of(base, given)
    return (functools.partial(_vary, base, own) for own in rows), count


def _as_problem(entry: Any) -> Problem:
    return entry if isinstance(entry, Problem) else read(entry)


def _vary(base: Problem, rows: dict[str, Any]) -> Problem:
    return base.replace(hourly=False, **replacements(base, rows))

"""Joins new arguments to those that a problem keeps, in one step and one order of periods."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from unitcommit.errors import DataWarning
from unitcommit.model import labels, steps, values
from unitcommit.model.items import Item
from unitcommit.model.problem_data import BusLoads, ProblemData, SharedUnits, index_of

_ITEMS = ("units", "renewables", "storage", "budgets", "reserve_products", "lines", "links")
_PRICES = ("shed_price", "shortfall_price", "surplus_price")


def merge(
    problem: ProblemData, kept: dict[str, Any], changes: dict[str, Any], hourly: bool | None
) -> dict[str, Any]:
    """The constructor's arguments, all per period."""
    arguments = kept | changes
    times, periods = _match_times(problem, arguments, changes)
    step = changes.get("step_hours")
    if step is None:
        step = labels.step_of(times, "demand" if "demand" in changes else "timestamps")
        # Where a period stands for more hours than its times show, like times keep that step.
        if step is None or step == labels.step_of(index_of(problem), "timestamps"):
            step = problem.step_hours
    arguments["step_hours"] = step = values.number(step, "step_hours", 1e-4, values.MOST_PERIODS)

    ratio = step / problem.step_hours
    is_split = periods > problem.periods and math.isclose(periods * ratio, problem.periods)
    parts = periods // problem.periods if is_split and periods % problem.periods == 0 else 1
    for field in _ITEMS:
        given = arguments[field]
        if ratio == 1 and (field not in changes or isinstance(given, SharedUnits)):
            continue
        if not isinstance(given, Iterable) or (ratio == 1 and (step == 1 or hourly is False)):
            continue
        own, items = {id(item) for item in getattr(problem, field)}, list(given)
        fresh = [item for item in items if id(item) not in own and isinstance(item, Item)]
        if hourly is None and step != 1:
            _warn_of_hours(fresh, step)
        arguments[field] = [
            steps.in_periods(steps.refined(item, parts), 1 if parts > 1 else ratio)
            if id(item) in own
            else steps.in_periods(item, step)
            if hourly and isinstance(item, Item)
            else item
            for item in items
        ]
    for field in _PRICES:
        factor = ratio if field not in changes else step if hourly else 1
        if arguments[field] is not None and factor != 1:
            arguments[field] = values.number(arguments[field], field) * factor
    for field in ("reserve", "outages"):
        if parts > 1 and field not in changes and values.is_sequence(arguments[field]):
            arguments[field] = np.repeat(arguments[field], parts, axis=-1)
    if ratio != 1:
        note = f"costs, times and ramps are converted to steps of {step:g} h"
        arguments["notes"] = [
            *arguments["notes"],
            note + "; constraints are not" * bool(problem.constraints),
        ]
    return arguments


def _match_times(
    problem: ProblemData, arguments: dict[str, Any], changes: dict[str, Any]
) -> tuple[list[Any] | None, int]:
    """Hands the problem's labels on, unless there are new ones. Returns those, and the periods."""
    demand, index = arguments["demand"], index_of(problem)
    first = demand
    if isinstance(demand, BusLoads):
        first = demand.loads[0]
    elif isinstance(demand, Mapping):
        first = next((own for own in demand.values() if values.is_sequence(own)), ())
    elif problem.buses and not hasattr(demand, "iloc") and np.ndim(demand[:1]) == 2:
        first = demand[0]
    periods = len(first) if values.is_sequence(first) else problem.periods
    times = labels.labels_of(first)
    if times is not None and index is not None and set(times) == set(index):
        arguments["demand"] = (
            {bus: labels.aligned(own, index, "demand") for bus, own in demand.items()}
            if isinstance(demand, Mapping)
            else labels.aligned(demand, index, "demand")
        )
        times = None
    elif labels.is_timed(times):
        times = sorted(times or ())
        arguments["demand"] = labels.aligned(demand, None, "demand")
        if "timestamps" not in changes:
            arguments["timestamps"] = times if labels.are_dated(times) else None
    if times is None and values.is_sequence(changes.get("timestamps")):
        times = labels.as_times(list(changes["timestamps"]))
    elif times is None and periods == problem.periods and "timestamps" not in changes:
        arguments["_labels"] = index
    return times, periods


def _warn_of_hours(fresh: Iterable[Item], step: float) -> None:
    if item := next((own for own in fresh if steps.depends_on_step(own)), None):
        warnings.warn(
            f"{item.label}: its costs and times are taken per period of {step:g} h; "
            "give replace hourly=True if they are per hour, or hourly=False if not",
            DataWarning,
            stacklevel=4,
        )

"""A problem under one row of each array of scenarios."""

from __future__ import annotations

import copy
import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sized
from typing import Any

import numpy as np

from unitcommit.errors import InputError
from unitcommit.model import labels, values
from unitcommit.model.items import amended
from unitcommit.model.matrices import by_name, by_period, is_labelled
from unitcommit.model.problem_data import ProblemData, index_of, renewable_series, unit_matrix
from unitcommit.model.unit import Renewable, Unit


def rows_of(
    base: ProblemData, arrays: Mapping[str, Any]
) -> tuple[Iterator[dict[str, Any]], int | None]:
    """Each scenario's rows, and the number of scenarios if it is known."""
    given = dict(arrays)
    for field, rows in given.items():
        axes = 2 if field in ("demand", "reserve") else 3
        if field == "demand" and base.buses and getattr(rows, "ndim", 0) == 3:
            axes = 3
        if (
            isinstance(rows, str)
            or not isinstance(rows, Iterable)
            or getattr(rows, "ndim", axes) != axes
        ):
            raise InputError(f"must have {axes} axes, the first for the scenarios", field)
    frames = {field: rows for field, rows in given.items() if hasattr(rows, "iterrows")}
    for field, frame in frames.items():
        first = next(iter(frames.values())).index
        if not frame.index.equals(first):
            order = labels.order_for(list(frame.index), list(first), field)
            frame = frame if order is None else frame.iloc[order]
        given[field] = by_period(frame.T, index_of(base), field).T.to_numpy()
    counts = {field: len(rows) for field, rows in given.items() if isinstance(rows, Sized)}
    if len(set(counts.values())) > 1:
        raise InputError(f"the numbers of scenarios differ: {counts}")
    scenarios = (
        {field: _kept(row) for field, row in zip(given, rows, strict=True)}
        for rows in itertools.zip_longest(*given.values())
    )
    return scenarios, next(iter(counts.values()), None)


def _kept(row: Any) -> Any:
    # A generator may hand out the same buffer again before this scenario is built.
    return copy.deepcopy(row) if isinstance(row, (list, dict)) or hasattr(row, "ndim") else row


def replacements(base: ProblemData, rows: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `replace` for one scenario's rows."""
    changes = dict(rows)
    for field, row in changes.items():
        if row is None:
            raise InputError("has no row for this scenario", field)
    if "demand" in changes and not base.buses and not hasattr(changes["demand"], "iloc"):
        values.check_length(values.items(changes["demand"], "demand"), base.periods, "demand")
    if "renewables" in changes:
        changes["renewables"] = _with_availability(base, changes["renewables"])
    if "forced_outages" in changes:
        changes["units"] = _with_trips(base, changes.pop("forced_outages"))
    return changes


def _with_availability(base: ProblemData, rows: Any) -> list[Renewable]:
    names = [plant.name for plant in base.renewables]
    usual = renewable_series(base, "p_max")
    rest = usual if is_labelled(rows) else None
    rows = values.items(by_name(rows, names, index_of(base), "renewables", rest), "renewables")
    if len(rows) != len(names):
        raise InputError(f"has {len(rows)} rows, but there are {len(names)} plants", "renewables")
    plants = []
    for plant, before, row in zip(base.renewables, usual, rows, strict=True):
        available = values.vector(row, "renewables", -values.LARGEST_MW, values.LARGEST_MW)
        values.check_length(available, base.periods, "renewables")
        if (available != before).any():
            least = plant.p_min
            if (least > available).any():
                least = np.minimum(least, available)
            plant = dataclasses.replace(plant, p_max=available, p_min=least)
        plants.append(plant)
    return plants


def _with_trips(base: ProblemData, given: Any) -> list[Unit]:
    none = np.zeros((len(base.units), base.periods), dtype=np.uint8)
    rows = unit_matrix(base, given, "forced_outages", none)
    return [
        amended(unit, forced_outages=tuple(np.maximum(row, unit.forced_outages or 0).tolist()))
        if row.any()
        else unit
        for unit, row in zip(base.units, rows, strict=True)
    ]

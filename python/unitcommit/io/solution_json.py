"""The solution file."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from unitcommit.checking.audit import Schedule, Violation
from unitcommit.errors import InputError, located, shown
from unitcommit.io.decoding import decode
from unitcommit.io.files import FilePath, read_bytes
from unitcommit.io.json_text import FORMAT_VERSION, check_version, mapping, parse
from unitcommit.model import values
from unitcommit.model.problem import Problem
from unitcommit.model.values import Floats
from unitcommit.result import Result


class StoredSolution(NamedTuple):
    schedule: Schedule
    total_cost: float | None
    lower_bound: float | None
    faults: list[Violation]  # where it does not fit the case


def solution_document(result: Result) -> dict[str, Any]:
    problem = result.problem
    units = [unit.name for unit in problem.units]
    document = {
        "format_version": FORMAT_VERSION,
        "case": problem.name,
        "status": result.status,
        "total_cost": result.total_cost if result.feasible else None,
        **{
            key: getattr(result, key)
            for key in ("lower_bound", "gap", "costs", "stop_reason", "method", "seed")
        },
        **{key: getattr(result, key) for key in ("generations", "seconds", "notes", "reasons")},
        "violations": [str(violation) for violation in result.violations],
        "timestamps": problem.timestamps,
        "commitment": dict(zip(units, result.commitment.tolist(), strict=True)),
        "power": dict(zip(units, result.power.tolist(), strict=True)),
        "renewable_power": {
            plant.name: row
            for plant, row in zip(problem.renewables, result.renewable_power.tolist(), strict=True)
        },
    }
    for key in (
        "shed",
        "surplus",
        "reserve_shortfall",
        "prices",
        "reserve_prices",
        "hull_prices",
        "hull_reserve_prices",
    ):
        series = getattr(result, key)
        document[key] = None if series is None else series.tolist()
    return document | {"history": result.history}


def load_document(path: FilePath) -> dict[str, Any]:
    with located(file=str(path)):
        return parse(decode(read_bytes(path), str(path)))


def load_solution(problem: Problem, source: Mapping[str, Any] | FilePath) -> StoredSolution:
    """Other keys are ignored, as other tools write solutions too."""
    document = dict(source) if isinstance(source, Mapping) else load_document(source)
    with located(file="" if isinstance(source, Mapping) else str(source)):
        check_version(document)
        for key in ("commitment", "power"):
            if key not in document:
                raise InputError("is missing, so this is not a solution", key)
        faults: list[Violation] = []
        units = [unit.name for unit in problem.units]
        plants = [plant.name for plant in problem.renewables]
        commitment, power, renewable_power = (
            _rows(mapping(document.get(key) or {}, key), key, names, problem.periods, faults)
            for key, names in (("commitment", units), ("power", units), ("renewable_power", plants))
        )
        given = document.get("shed")
        shed = _rows(
            {"load": [0] * problem.periods if given is None else given},
            "shed",
            ["load"],
            problem.periods,
            faults,
        )
        cost, bound = (
            None if document.get(key) is None else _figure(document[key], key)
            for key in ("total_cost", "lower_bound")
        )
        return StoredSolution(
            Schedule(commitment, power, renewable_power, shed[0]), cost, bound, faults
        )


def _figure(value: Any, field: str) -> float:
    """Not-a-number is let through: it is a fault of the schedule, for the check to report."""
    if not isinstance(value, (Real, np.bool_)):
        raise InputError(f"{shown(value)} is not a number", field)
    return float(value) if abs(float(min(max(value, -1e300), 1e300))) < 1e100 else math.nan


def _rows(
    entries: dict[str, Any], key: str, names: Sequence[str], periods: int, faults: list[Violation]
) -> Floats:
    rows = np.zeros((len(names), periods))
    for row, name in zip(rows, names, strict=True):
        with located(item=f"unit {shown(name)}"):
            given = values.items(entries.pop(name, []), key)
            if len(given) == periods:
                row[:] = [value if type(value) is float else _figure(value, key) for value in given]
            else:
                faults.append(Violation(f"{key} has {len(given)} values, not {periods}", unit=name))
    faults += [
        Violation(f"is in the solution's {key} but not in the case", unit=str(name))
        for name in entries
    ]
    return rows

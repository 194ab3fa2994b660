"""Writes the case format. Optional keys appear only where they differ from their defaults."""

from __future__ import annotations

from typing import Any

import numpy as np

from unitcommit.io.case_reader import (
    COEFFICIENTS,
    LIMIT_KEYS,
    OPTIONAL_CASE_KEYS,
    OPTIONAL_UNIT_KEYS,
    TIME_KEYS,
)
from unitcommit.io.files import FilePath, write_bytes
from unitcommit.io.json_text import FORMAT_VERSION, dump
from unitcommit.model import curves
from unitcommit.model.problem import Problem
from unitcommit.model.unit import Renewable, Unit, amended, startup_tiers, time_in_initial_state


def write_case(problem: Problem, path: FilePath) -> None:
    write_bytes(path, dump(case_document(problem)))


def case_document(problem: Problem) -> dict[str, Any]:
    plain = Problem([Unit("unit", 0, 0)], [0])
    units = list(problem.units)
    if problem.outages is not None:
        for i in np.nonzero(problem.outages.any(axis=1))[0]:
            fixed = units[i].fixed_status or (None,) * problem.periods
            merged = tuple(
                0 if out else own for own, out in zip(fixed, problem.outages[i], strict=True)
            )
            units[i] = amended(units[i], fixed_status=merged)
    return {
        "format_version": FORMAT_VERSION,
        **{
            key: getattr(problem, key)
            for key in OPTIONAL_CASE_KEYS
            if getattr(problem, key) != getattr(plain, key)
        },
        "time_periods": problem.periods,
        "demand": problem.demand.tolist(),
        "reserves": problem.reserve.tolist(),
        "thermal_generators": {unit.name: _unit_entry(unit, plain.units[0]) for unit in units},
        "renewable_generators": {
            plant.name: _renewable_entry(plant, problem.periods) for plant in problem.renewables
        },
    }


def _unit_entry(unit: Unit, plain: Unit) -> dict[str, Any]:
    entry = {key: getattr(unit, field) for key, field in (LIMIT_KEYS | TIME_KEYS).items()}
    if unit.cost_curve is None:
        entry["quadratic_production"] = {
            term: getattr(unit, f"cost_{term}") for term in COEFFICIENTS
        }
    elif curves.varies(unit.cost_curve):
        entry["piecewise_production"] = [_points(curve) for curve in unit.cost_curve]
    else:
        entry["piecewise_production"] = _points(unit.cost_curve)
    spent = time_in_initial_state(unit)
    entry |= {
        "startup": [{"lag": lag, "cost": cost} for lag, cost in startup_tiers(unit)],
        "unit_on_t0": int(unit.initially_on),
        "time_up_t0": spent if unit.initially_on else 0,
        "time_down_t0": 0 if unit.initially_on else spent,
    }
    for key, field in OPTIONAL_UNIT_KEYS.items():
        if (value := getattr(unit, field)) != getattr(plain, field):
            entry[key] = int(value) if isinstance(value, bool) else value
    return entry


def _points(curve: Any) -> list[dict[str, float]]:
    return [{"mw": mw, "cost": cost} for mw, cost in curve]


def _renewable_entry(plant: Renewable, periods: int) -> dict[str, Any]:
    entry = {
        key: np.broadcast_to(getattr(plant, field), periods).tolist()
        for key, field in LIMIT_KEYS.items()
    }
    return entry | ({"price": plant.price} if plant.price != 0 else {})

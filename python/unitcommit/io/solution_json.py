"""The solution file."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from unitcommit.checking.findings import NOTHING, Schedule, Violation
from unitcommit.errors import InputError, located, shown
from unitcommit.files import FilePath, read_bytes
from unitcommit.io.decoding import decode
from unitcommit.io.json_text import check_version, mapping, parse
from unitcommit.model import values
from unitcommit.model.case_format import format_version
from unitcommit.model.problem import Problem
from unitcommit.model.values import Floats
from unitcommit.result_data import ResultData

_STORE_SERIES = ("charge", "discharge", "energy")


class StoredSolution(NamedTuple):
    schedule: Schedule
    total_cost: float | None
    lower_bound: float | None
    faults: list[Violation]  # where it does not fit the case
    line_flows: Floats  # as stated; empty if they are not


def solution_document(result: ResultData) -> dict[str, Any]:
    problem = result.problem
    units = [unit.name for unit in problem.units]
    document = {
        "format_version": format_version(problem),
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
    if result.scenarios:
        figures = ("mean_cost", "value_at_risk", "conditional_value_at_risk")
        document |= {key: getattr(result, key) if result.feasible else None for key in figures}
        parts = {name: solution_document(own) for name, own in result.scenarios.items()}
        return document | {"history": result.history, "scenarios": parts}
    return document | _extensions(result) | {"history": result.history}


def _extensions(result: ResultData) -> dict[str, Any]:
    problem = result.problem

    def named(items: Sequence[Any], rows: Floats | None) -> dict[str, Any]:
        names = (getattr(item, "name", item) for item in items)
        return dict(zip(names, [] if rows is None else rows.tolist(), strict=False))

    def listed(series: Mapping[str, Floats]) -> dict[str, Any]:
        return {name: own.tolist() for name, own in series.items()}

    def unless_zero(rows: dict[str, Any]) -> dict[str, Any]:
        return {name: row for name, row in rows.items() if max(row) > 0}

    document: dict[str, Any] = {}
    if problem.storage:
        document |= {key: named(problem.storage, getattr(result, key)) for key in _STORE_SERIES}
    if problem.reserve_products:
        document["reserve_awards"] = {
            name: listed(own) for name, own in result.reserve_awards.items()
        }
        document |= {
            key: listed(getattr(result, key)) for key in ("product_prices", "product_shortfall")
        }
    if problem.budgets:
        document |= {"budget_used": result.budget_used, "budget_prices": result.budget_prices}
    if problem.constraints:
        document |= {
            key: listed(getattr(result, key)) for key in ("constraint_values", "constraint_prices")
        }
    if problem.buses and problem.surplus_price is not None:
        document["bus_surplus"] = unless_zero(named(problem.buses, result.bus_surplus))
    if problem.buses:
        document |= {
            "line_flows": named(problem.lines, result.line_flows),
            "line_overload": unless_zero(named(problem.lines, result.line_overload.round(9))),
            "link_flows": named(problem.links, result.link_flows),
            "bus_shed": unless_zero(named(problem.buses, result.bus_shed)),
            "bus_prices": named(problem.buses, result.bus_prices),
            "binding_limits": [limit._asdict() for limit in result.binding_limits],
        }
    return document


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

        def rows(key: str, items: Sequence[Any], optional: bool = False) -> Floats:
            names = [getattr(item, "name", item) for item in items]
            entries = mapping(document.get(key) or {}, key)
            if optional:
                entries = dict.fromkeys(names, [0.0] * problem.periods) | entries
            return _rows(entries, key, names, problem.periods, faults)

        def series(key: str) -> Floats:
            given = [0] * problem.periods if document.get(key) is None else document[key]
            return np.asarray(_rows({"load": given}, key, ["load"], problem.periods, faults)[0])

        schedule = Schedule(
            rows("commitment", problem.units),
            rows("power", problem.units),
            rows("renewable_power", problem.renewables),
            series("shed"),
            surplus=NOTHING if problem.surplus_price is None else series("surplus"),
            bus_surplus=rows("bus_surplus", problem.buses, optional=True),
            charge=rows("charge", problem.storage),
            discharge=rows("discharge", problem.storage),
            energy=rows("energy", problem.storage),
            link_flows=rows("link_flows", problem.links),
            bus_shed=rows("bus_shed", problem.buses, optional=True),
            reserve_awards=_awards(
                problem, mapping(document.get("reserve_awards") or {}, "reserve_awards"), faults
            ),
        )
        flows = rows("line_flows", problem.lines) if document.get("line_flows") else NOTHING
        return StoredSolution(schedule, *_claims(document), faults, flows)


def _claims(document: dict[str, Any]) -> tuple[float | None, float | None]:
    cost, bound = (
        None if document.get(key) is None else _figure(document[key], key)
        for key in ("total_cost", "lower_bound")
    )
    return cost, bound


def load_shared(
    problem: Problem, document: dict[str, Any]
) -> tuple[Floats, float | None, float | None, list[Violation]]:
    """The top level of a solution with scenarios: its commitment, objective, bound and faults."""
    check_version(document)
    for key in ("commitment", "scenarios"):
        if key not in document:
            raise InputError("is missing, so this is not a solution with scenarios", key)
    faults: list[Violation] = []
    idle = {unit.name: [0] * problem.periods for unit in problem.units if unit.quick_start}
    entries = idle | mapping(document["commitment"], "commitment")
    names = [unit.name for unit in problem.units]
    return _rows(entries, "commitment", names, problem.periods, faults), *_claims(document), faults


def _awards(
    problem: Problem, given: dict[str, Any], faults: list[Violation]
) -> dict[str, dict[str, Floats]]:
    products = {product.name for product in problem.reserve_products}
    givers = {giver.name for giver in (*problem.units, *problem.storage)} if given else set()
    awards = {}
    for product, own in given.items():
        if product not in products:
            faults.append(
                Violation(
                    "is in the solution's reserve_awards but not in the case", unit=str(product)
                )
            )
            continue
        entries = mapping(own, "reserve_awards")
        names = [name for name in entries if name in givers]
        awards[product] = dict(
            zip(
                names, _rows(entries, "reserve_awards", names, problem.periods, faults), strict=True
            )
        )
    return awards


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

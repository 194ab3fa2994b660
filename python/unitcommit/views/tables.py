"""A result as tables, a row a period."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from unitcommit.errors import import_extra
from unitcommit.result_data import ResultData

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, list[Any]]


def period_labels(result: ResultData) -> tuple[str, list[Any]]:
    stamps = result.problem.timestamps
    return (
        ("time", list(stamps)) if stamps else ("period", list(range(1, result.problem.periods + 1)))
    )


def tables(result: ResultData) -> dict[str, Columns]:
    problem = result.problem
    units = [unit.name for unit in problem.units]
    plants = [plant.name for plant in problem.renewables]
    system = {
        "demand": problem.demand,
        "reserve_required": problem.reserve,
        "reserve_held": result.reserve,
        "price": result.prices,
        "reserve_price": result.reserve_prices,
        "hull_price": result.hull_prices,
        "shed": result.shed,
        "surplus": result.surplus,
        "reserve_shortfall": result.reserve_shortfall,
    }
    return {
        "commitment": dict(zip(units, result.commitment.tolist(), strict=True)),
        "power": dict(zip(units, result.power.tolist(), strict=True)),
        "renewable_power": dict(zip(plants, result.renewable_power.tolist(), strict=True)),
        "system": {name: series.tolist() for name, series in system.items() if series is not None},
    }


def to_frames(result: ResultData) -> dict[str, pd.DataFrame]:
    pandas = import_extra("pandas", "tables")
    name, labels = period_labels(result)
    index = pandas.Index(labels, name=name)
    if name == "time":
        try:
            index = pandas.to_datetime(index, format="ISO8601")
        except ValueError:
            index = pandas.Index(labels, name=name)  # other spellings stay as they were given
    return {
        title: pandas.DataFrame(columns, index=index) for title, columns in tables(result).items()
    }


def _rows(result: ResultData, columns: list[tuple[str, list[Any]]]) -> list[list[Any]]:
    labelled = [period_labels(result), *columns]
    return [
        [name for name, _ in labelled],
        *map(list, zip(*(cells for _, cells in labelled), strict=True)),
    ]


def flat_rows(result: ResultData) -> list[list[Any]]:
    """One table: the system's series, each plant's MW, then each unit's status."""
    parts = tables(result)
    return _rows(
        result,
        [
            *parts["system"].items(),
            *parts["power"].items(),
            *parts["renewable_power"].items(),
            *((f"{name} (on)", cells) for name, cells in parts["commitment"].items()),
            ("status", [result.status] * result.problem.periods),
        ],
    )


def sheets(result: ResultData) -> dict[str, list[list[Any]]]:
    summary: list[list[Any]] = [
        ["case", result.problem.name],
        ["status", result.status],
        ["total_cost", result.total_cost if result.feasible else None],
        ["lower_bound", result.lower_bound],
        ["gap", result.gap],
        *([f"{part}_cost", cost] for part, cost in result.costs.items()),
        *(["note", note] for note in result.notes),
        *(["reason", reason] for reason in result.reasons),
    ]
    filled = {
        title: _rows(result, list(columns.items()))
        for title, columns in tables(result).items()
        if columns
    }
    return {"summary": summary, **filled}

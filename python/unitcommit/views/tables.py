"""A result as tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from unitcommit.errors import import_extra
from unitcommit.model.labels import are_dated, as_times
from unitcommit.model.problem_data import ProblemData, cost_hours, index_of
from unitcommit.model.values import Floats
from unitcommit.result_data import BindingLimit, ResultData
from unitcommit.views.rules import rule_tables
from unitcommit.views.settlement import unit_table
from unitcommit.views.spread import scenario_table

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, list[Any]]
Rows = list[list[Any]]

# In one flat table, each heading of these says which it came from.
_ENDINGS = {
    "charge": "charge",
    "discharge": "discharge",
    "energy": "MWh",
    "product_price_per_mwh": "price per MW and hour",
    "product_shortfall": "shortfall",
    "link_flows": "link flow",
    "line_flows": "flow",
    "bus_price_per_mwh": "price per MWh",
}
_PRICES = ("price", "reserve_price", "hull_price")


def period_labels(result: ResultData) -> tuple[str, list[Any]]:
    stamps = result.problem.timestamps
    return (
        ("time", list(stamps)) if stamps else ("period", list(range(1, result.problem.periods + 1)))
    )


def _named(items: Iterable[Any], rows: Any) -> Columns:
    return dict(zip((getattr(item, "name", item) for item in items), rows.tolist(), strict=False))


def _listed(series: Mapping[str, Floats | None], factor: Any = 1.0) -> Columns:
    return {name: (factor * own).tolist() for name, own in series.items() if own is not None}


def series_tables(result: ResultData) -> dict[str, Columns]:
    """Those with a row a period."""
    problem, per_hour = result.problem, 1 / cost_hours(result.problem)
    prices = dict(
        zip(_PRICES, (result.prices, result.reserve_prices, result.hull_prices), strict=True)
    )
    system = _listed(
        {
            "demand": problem.demand,
            "reserve_required": problem.reserve,
            "reserve_held": result.reserve,
        }
        | prices
        | {
            "shed": result.shed,
            "surplus": result.surplus,
            "reserve_shortfall": result.reserve_shortfall,
        }
    )
    awards = {
        f"{product}: {giver}": mw
        for product, own in result.reserve_awards.items()
        for giver, mw in own.items()
    }
    further = {
        **{
            field: _named(problem.storage, getattr(result, field))
            for field in ("charge", "discharge", "energy")
        },
        "reserve_awards": _listed(awards),
        "product_price_per_mwh": _listed(result.product_prices, per_hour),
        "product_shortfall": _listed(result.product_shortfall),
        "link_flows": _named(problem.links, result.link_flows),
        "line_flows": _named(problem.lines, result.line_flows),
        "bus_price_per_mwh": _named(
            problem.buses, result.bus_prices.reshape(-1, problem.periods) * per_hour
        ),
        "energy_value_per_mwh": _named(problem.storage, result.energy_values),
        "trajectory_power": {
            unit: mw
            for unit, mw in _named(problem.units, result.trajectory_power).items()
            if any(mw)
        },
        "bus_surplus": {
            bus: mw for bus, mw in _named(problem.buses, result.bus_surplus).items() if any(mw)
        },
        "bus_shed": {
            bus: mw for bus, mw in _named(problem.buses, result.bus_shed).items() if any(mw)
        },
    }
    return {
        "commitment": _named(problem.units, result.commitment),
        "power": _named(problem.units, result.power),
        "renewable_power": _named(problem.renewables, result.renewable_power),
        "system": system
        | _listed({f"{name}_per_mwh": own for name, own in prices.items()}, per_hour),
        **{title: columns for title, columns in further.items() if columns},
    }


def item_tables(result: ResultData) -> dict[str, Columns]:
    """Those with a row a unit, a budget, a rule or a binding limit. The first column names it."""
    problem = result.problem
    tables = {"units": {"unit": [unit.name for unit in problem.units], **unit_table(result)}}
    if result.scenarios:
        tables = {"scenarios": scenario_table(result)} | tables
    if problem.budgets:
        tables["budgets"] = {
            "budget": [budget.name for budget in problem.budgets],
            **{
                field: [getattr(budget, field) for budget in problem.budgets]
                for field in ("minimum", "maximum")
            },
            "used": [result.budget_used[budget.name] for budget in problem.budgets],
            "price": [result.budget_prices.get(budget.name) for budget in problem.budgets],
        }
    if result.constraint_values:
        tables |= rule_tables(result)
    if result.binding_limits:
        limits = dict(
            zip(
                BindingLimit._fields,
                map(list, zip(*result.binding_limits, strict=True)),
                strict=True,
            )
        )
        hours = cost_hours(problem)[np.array(limits["period"]) - 1]
        limits["price_per_mwh"] = (limits.pop("price") / hours).tolist()
        tables["binding_limits"] = limits
    return tables


def time_index(problem: ProblemData) -> Any:
    """In the load's own zone or, where only offsets that change are known, in UTC."""
    pandas = import_extra("pandas", "tables")
    times, stamps = index_of(problem), problem.timestamps or ()
    if times is None or not are_dated(times) or str(times[0]) != stamps[0]:
        times = as_times(stamps)
    if not are_dated(times):
        return pandas.Index(stamps, name="time")  # other spellings stay as they were given
    zones = {str(time.tzinfo) for time in times}
    return pandas.DatetimeIndex(pandas.to_datetime(list(times), utc=len(zones) > 1), name="time")


def to_frames(result: ResultData) -> dict[str, pd.DataFrame]:
    pandas = import_extra("pandas", "tables")
    name, labels = period_labels(result)
    index = pandas.Index(labels, name=name)
    if name == "time":
        index = time_index(result.problem)
    frames = {
        title: pandas.DataFrame(columns, index=index)
        for title, columns in series_tables(result).items()
    }
    return frames | {
        title: pandas.DataFrame(own).set_index(next(iter(own)))
        for title, own in item_tables(result).items()
    }


def _tidy(cell: Any) -> Any:
    """Without the last digits, which are only rounding."""
    return float(f"{round(cell, 9):.11g}") + 0 if type(cell) is float else cell


def _rows(columns: Iterable[tuple[str, list[Any]]]) -> Rows:
    names, cells = zip(*columns, strict=True)
    return [list(names), *([_tidy(cell) for cell in row] for row in zip(*cells, strict=True))]


def flat_rows(result: ResultData) -> Rows:
    """One table: the system's series, each plant's MW, each unit's status, then all else."""
    parts = series_tables(result)
    per_mwh = {
        name: parts["system"].pop(name)
        for name in list(parts["system"])
        if name.endswith("_per_mwh")
    }
    return _rows(
        [
            period_labels(result),
            *(
                column
                for title in ("system", "power", "renewable_power")
                for column in parts[title].items()
            ),
            *((f"{name} (on)", cells) for name, cells in parts["commitment"].items()),
            ("status", [result.status] * result.problem.periods),
            *per_mwh.items(),
            *(
                (f"{name} ({ending})", cells)
                for title, ending in _ENDINGS.items()
                for name, cells in parts.get(title, {}).items()
            ),
        ]
    )


def sheets(result: ResultData) -> dict[str, Rows]:
    summary: Rows = [
        ["case", result.problem.name],
        ["status", result.status],
        ["total_cost", result.total_cost if result.feasible else None],
        ["lower_bound", result.lower_bound],
        ["gap", result.gap],
        *([f"{part}_cost", cost] for part, cost in result.costs.items()),
        *(["note", note] for note in result.notes),
        *(["reason", reason] for reason in result.reasons),
    ]
    labels = period_labels(result)
    return {
        "summary": summary,
        **{
            title: _rows([labels, *own.items()])
            for title, own in series_tables(result).items()
            if own
        },
        **{title: _rows(own.items()) for title, own in item_tables(result).items()},
    }

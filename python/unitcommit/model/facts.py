"""A problem in a few labelled lines."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

import numpy as np

from unitcommit.model.problem_data import ProblemData, renewable_series

Fact = tuple[str, str]


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def size(problem: ProblemData) -> str:
    parts = [
        counted(len(items), noun, plural)
        for items, noun, plural in (
            (problem.units, "unit", ""),
            (problem.renewables, "renewable", ""),
            (problem.storage, "store", ""),
            (problem.buses, "bus", "buses"),
            (problem.scenarios, "scenario", ""),
        )
        if items
    ]
    return f"{', '.join(parts)}, {counted(problem.periods, 'period')} of {problem.step_hours:g} h"


def _span(series: Iterable[float]) -> str:
    return f"{min(series):,.6g} to {max(series):,.6g} MW"


def problem_facts(problem: ProblemData) -> list[Fact]:
    units = problem.units
    sizes = [float(np.max(unit.p_max)) for unit in units]
    kinds = {
        "with ramps": sum((unit.ramp_up, unit.ramp_down) != (None, None) for unit in units),
        "piecewise": sum(unit.cost_curve is not None for unit in units),
        "must run": sum(unit.must_run for unit in units),
        "initially on": sum(unit.initially_on for unit in units),
        "without reserve": sum(not unit.gives_reserve for unit in units),
    }
    rows = [
        ("Case", f"{problem.name or 'unnamed'}: {size(problem)}"),
        ("Demand", _span(problem.demand)),
        ("Reserve", _span(problem.reserve)),
        ("Capacity", f"{sum(sizes):,.6g} MW, in units of {_span(sizes)}"),
        (
            "Units",
            ", ".join(f"{count} {label}" for label, count in kinds.items() if count)
            or "all initially off",
        ),
    ]
    if problem.renewables:
        rows.append(
            ("Renewables", f"up to {renewable_series(problem, 'p_max').sum(axis=0).max():,.6g} MW")
        )
    if problem.storage:
        power, energy = (
            sum(np.max(getattr(store, own)) for store in problem.storage)
            for own in ("p_max", "energy_max")
        )
        rows.append(("Storage", f"{power:,.6g} MW, {energy:,.6g} MWh"))
    if problem.buses:
        parts = (
            counted(len(problem.lines), "line"),
            counted(len(problem.links), "link"),
            counted(len(problem.contingencies), "outage"),
        )
        rows.append(("Network", f"{', '.join(parts)} to survive"))
    for label, items in (
        ("Budgets", problem.budgets),
        ("Products", problem.reserve_products),
        ("Constraints", problem.constraints),
    ):
        if items:
            rows.append(
                (label, ", ".join(item.name for item in items[:8]) + (", ..." if items[8:] else ""))
            )
    if problem.timestamps:
        rows.append(("Time", f"{problem.timestamps[0]} to {problem.timestamps[-1]}"))
    options = (
        "losses",
        "allow_surplus",
        "crew_limits",
        "shed_price",
        "shortfall_price",
        "surplus_price",
        "risk",
    )
    rows += [
        (option, str(getattr(problem, option))) for option in options if getattr(problem, option)
    ]
    return rows + [("Note", note) for note in problem.notes]


def html_table(rows: Iterable[Fact]) -> str:
    cell = '<{0} style="text-align: left; vertical-align: top">{1}</{0}>'
    body = "".join(
        f"<tr>{cell.format('th', escape(label))}{cell.format('td', escape(text))}</tr>"
        for label, text in rows
    )
    # The classes keep a notebook from typesetting names between dollar signs.
    return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'

"""A problem from a table of units and a table of demand."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from unitcommit.errors import InputError, located, shown
from unitcommit.io.headings import DEMAND_COLUMNS, UNIT_COLUMNS, Heading, key
from unitcommit.io.numerals import to_number
from unitcommit.io.sheets import Sheet, load_sheets
from unitcommit.io.table import Table, header_score, row_place
from unitcommit.io.timestamps import read_times
from unitcommit.model import values
from unitcommit.model.problem import Problem
from unitcommit.model.unit import COST_FIELDS, Renewable, Unit

_FLAG_COLUMNS = ("must_run", "gives_reserve", "renewable")
_RENEWABLE_WORDS = ("renewable", "renewables", "wind", "solar", "pv", "hydro")


def from_tables(
    units: Any,
    demand: Any = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    **settings: Any,
) -> Problem:
    """Build from CSV, TSV or xlsx files, or DataFrames. Other keywords go to `Problem`.

    `demand` may be left out if `units` is a workbook with a sheet for each.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"{shown(decimal)} is not '.' or ','", "decimal")
    unit_sheets = load_sheets(units, "units", encoding)
    if demand is None and len(unit_sheets) < 2:
        raise InputError("a table of units needs a table of demand too (--demand)")
    demand_sheets = unit_sheets if demand is None else load_sheets(demand, "demand", encoding)
    fleet = _choose(unit_sheets, UNIT_COLUMNS, "units")
    load = _choose(demand_sheets, DEMAND_COLUMNS, "demand")
    for table, other in ((fleet, load), (load, fleet)):
        table.decimal = decimal or _decimal_mark(table, other)

    with located(file=load.place):
        series = _read_demand(load) | settings
    step_hours = values.number(series.get("step_hours", 1.0), "step_hours", 1e-4)
    with located(file=fleet.place):
        rows = list(_unit_rows(fleet))
        thermal = [
            _unit(row, place, fleet, step_hours) for place, row in rows if not row.get("renewable")
        ]
    plants = [(place, row) for place, row in rows if row.get("renewable")]
    with located(file=load.place):
        renewables = _renewables(plants, load, fleet.place, {key(unit.name) for unit in thermal})
    with located(file=fleet.place):
        return Problem(thermal, **{"renewables": renewables, **series})


def _choose(sheets: list[Sheet], columns: Mapping[str, str], title: str) -> Table:
    """The sheet of that title, else the one whose header fits best."""
    if not sheets:
        raise InputError("the workbook is empty")
    named = [sheet for sheet in sheets if key(sheet.title) == title]
    scores = [header_score(sheet, columns)[0] for sheet in named or sheets]
    sheet = (named or sheets)[scores.index(max(scores))]
    with located(file=sheet.place):
        if max(scores) > 0 and scores.count(max(scores)) > 1:
            raise InputError(
                f"several sheets look like the {title} table; name the right one {title!r}"
            )
        return Table(sheet, columns)


def _decimal_mark(table: Table, other: Table) -> str | None:
    """What its own numbers show, else its commas between cells, else what the other shows."""
    marks = table.decimal_marks()
    if not marks and table.delimiter == ",":
        return "."
    if not marks and table.delimiter == other.delimiter:
        marks = other.decimal_marks()
    return marks.pop() if len(marks) == 1 else None


def _required(
    table: Table, position: int, heading: Heading, column: str, low: float
) -> list[float]:
    numbers = table.numbers(position, heading, column)
    for (line, _), number in zip(table.rows, numbers, strict=True):
        with located(item=f"line {line}"):
            if number is None:
                raise InputError("is empty", heading.text)
            values.number(number, heading.text, low, values.LARGEST_MW)
    return numbers


def _read_demand(table: Table) -> dict[str, Any]:
    if "demand" not in table.columns:
        found = ", ".join(shown(heading.text) for _, heading in table.unknown)
        raise InputError(f"has no demand column{f' among {found}' if found else ''}")
    if len(table.rows) > values.MOST_PERIODS:
        raise InputError(
            f"{len(table.rows):,} periods are above the limit, {values.MOST_PERIODS:,}"
        )
    series: dict[str, Any] = {}
    if "time" in table.columns:
        series["timestamps"], step = read_times(table.cells(table.columns["time"][0]))
        series["step_hours"] = step or 1.0
    series["demand"] = demand = _required(
        table, *table.columns["demand"], "demand", -values.LARGEST_MW
    )
    if "reserve" in table.columns:
        position, heading = table.columns["reserve"]
        if heading.measure == "%" or all(
            str(cell).endswith("%") for _, cell in table.cells(position)
        ):
            shares = table.convert(
                position,
                heading,
                lambda cell: to_number(
                    cell.rstrip("% ") if isinstance(cell, str) else cell, table.decimal
                ),
            )
            series["reserve"] = (
                values.vector(shares, heading.text, 0, 1000) * np.maximum(demand, 0) / 100
            )
        else:
            series["reserve"] = _required(table, position, heading, "reserve", 0)
    return series


def _unit_rows(table: Table) -> Iterator[tuple[str, dict[str, Any]]]:
    if letters := [
        heading.text
        for _, heading in table.unknown
        if key(heading.stem.split("(")[0]) in ("a", "b", "c")
    ]:
        raise InputError(
            f"columns {', '.join(letters)} are ambiguous, as papers "
            "order the cost coefficients both ways; "
            "call them cost_quadratic, cost_linear and cost_constant"
        )
    for _, heading in table.unknown:
        hint = (
            values.suggestion(heading.stem.lower(), UNIT_COLUMNS)
            or "; remove it, or call it 'notes'"
        )
        raise InputError(f"is not a known column{hint}", f"column {shown(heading.text)}")
    for column in ("name", "p_max"):
        if column not in table.columns:
            raise InputError(f"has no {column} column")
    if not table.columns.keys() & COST_FIELDS:
        raise InputError("has no cost_linear column, nor any other for fuel")
    columns = {
        column: table.flags(*place) if column in _FLAG_COLUMNS else table.numbers(*place)
        for column, place in table.columns.items()
        if column != "name"
    }
    for index, (line, name) in enumerate(table.cells(table.columns["name"][0])):
        place = row_place(line, name)
        if name is None or key(name) in ("total", "totals", "sum"):
            raise InputError(
                "is empty" if name is None else "is a row of totals; remove it", "name", place
            )
        row = {
            column: cells[index] for column, cells in columns.items() if cells[index] is not None
        }
        with located(item=place):
            row["renewable"] = values.flag(row.get("renewable", False), "renewable")
        yield (
            place,
            {
                **row,
                "name": str(int(name))
                if isinstance(name, float) and name.is_integer()
                else str(name),
            },
        )


def _unit(row: dict[str, Any], place: str, table: Table, step_hours: float) -> Unit:
    fields = {"p_min": 0.0, **row}
    del fields["renewable"]
    try:
        for column in ("p_min", "p_max", "cost_linear"):
            if column in table.columns and column not in row:
                raise InputError("is empty", column)
        for column in COST_FIELDS:
            if column in table.columns and column not in row:
                table.warn(f"{place}, {column}: is empty, and is taken as 0")
        if "initial_status" in fields:
            status = values.number(fields.pop("initial_status"), "initial_status")
            if status == 0:
                raise InputError(
                    "0 says neither on nor off; give hours on (+) or off (-)", "initial_status"
                )
            fields |= {
                "initially_on": status > 0,
                "initial_periods": min(abs(status), values.LONGEST_TIME),
            }
        elif fields.get("initial_power"):
            fields["initially_on"] = True
        for column in ("min_up", "min_down"):
            fields.setdefault(column, step_hours)
        return Unit(startup_cost=_startup_cost(fields, step_hours), **fields)
    except InputError as error:
        heading = (
            table.columns[error.field][1].text if error.field in table.columns else error.field
        )
        raise InputError(error.fault, heading, place) from None


def _startup_cost(fields: dict[str, Any], step_hours: float) -> Any:
    """Takes the start-up columns out of `fields`."""
    columns = ("start_cost", "hot_start_cost", "cold_start_cost", "cold_start_hours")
    single, hot, cold, hours = (
        values.number(fields.pop(column), column, 0) if column in fields else None
        for column in columns
    )
    if single is not None and (hot is not None or cold is not None):
        raise InputError("cannot be given together with hot and cold start costs", "start_cost")
    if hot is None or cold is None or hot == cold:
        return single or hot or cold or 0.0
    if hours is None:
        raise InputError("is needed to tell a hot start from a cold one", "cold_start_hours")
    down = values.number(fields["min_down"], "min_down", 0)
    return [
        (down, hot),
        (((down + hours) / step_hours + 1e-9) // 1 * step_hours + step_hours, cold),
    ]


def _renewables(
    plants: list[tuple[str, dict[str, Any]]], load: Table, units_file: str, thermal: set[str]
) -> list[Renewable]:
    """A demand column gives the MW available from the renewable that it names."""
    declared = {key(row["name"]) for _, row in plants}
    profiles, renewables = {}, []
    for position, heading in load.unknown:
        name = next(
            (key(text) for text in (heading.text, heading.stem) if key(text) in declared), None
        )
        if name is not None and name not in profiles:
            profiles[name] = _required(load, position, heading, "output", 0)
        elif (
            name is None
            and key(heading.stem).rstrip("0123456789") in set(_RENEWABLE_WORDS) - thermal
        ):
            renewables.append(
                Renewable(heading.stem, _required(load, position, heading, "output", 0))
            )
        else:
            hint = values.suggestion(heading.stem.lower(), DEMAND_COLUMNS)
            raise InputError(
                f"is not a known column, nor the name of a unit marked renewable{hint}",
                f"column {shown(heading.text)}",
            )
    for place, row in plants:
        with located(item=place, file=units_file):
            for column in row.keys() - {"name", "renewable", "p_min", "p_max", "cost_linear"}:
                if row[column]:
                    raise InputError("does not apply to a renewable; leave it empty", column)
            if key(row["name"]) not in profiles:
                raise InputError("is renewable, but the demand table has no column of its name")
            available = np.array(profiles[key(row["name"])])
            if available.max() > values.number(row.get("p_max", values.LARGEST_MW), "p_max"):
                raise InputError(
                    f"is below the {available.max():g} MW in its demand column", "p_max"
                )
            floor = np.minimum(available, values.number(row.get("p_min", 0.0), "p_min", 0))
            renewables.append(Renewable(row["name"], available, floor, row.get("cost_linear", 0.0)))
    return renewables

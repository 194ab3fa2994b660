"""Tables of demand or availability that have a column of scenarios."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable

from unitcommit.errors import InputError, in_scenario, listed, located, shown
from unitcommit.io.tables import measures
from unitcommit.io.tables.table import Table, as_label
from unitcommit.io.tables.table_set import TableSet
from unitcommit.model.problem import Problem, check_scenario_count, on_first


def has_scenarios(tables: TableSet) -> bool:
    for table in tables.values():
        if "probability" in table.columns and "scenario" not in table.columns:
            raise InputError("has probabilities, but no scenario column", file=table.place)
    return any("scenario" in table.columns for table in tables.values())


def read_scenarios(tables: TableSet, build: Callable[[TableSet], Problem]) -> Problem:
    """A table without that column holds for all."""
    split = {title: _rows(own) for title, own in tables.items() if "scenario" in own.columns}
    names = next(iter(split.values())).keys()
    chances: dict[str, float] = {}
    for title, rows in split.items():
        if strays := sorted(rows.keys() ^ names):
            raise InputError(
                f"only it or another table has {listed(strays)}",
                "scenario",
                file=tables[title].place,
            )
        _read_probabilities(tables[title], rows, chances)
    problems: dict[str, Problem] = {}
    for name in names:
        own = copy.copy(tables)
        own.update({title: tables[title].only(rows[name]) for title, rows in split.items()})
        with in_scenario(name):
            problems[name] = build(own)
        check_scenario_count(problems[name], len(names))
    with located(file=tables[next(iter(split))].place):
        return on_first(problems, chances or None)


def _rows(table: Table) -> dict[str, list[int]]:
    heading, rows = table.columns["scenario"], dict[str, list[int]]()
    for at, (line, cell) in enumerate(table.cells(heading)):
        if cell is None:
            raise InputError("is empty", heading.text, f"line {line}", table.place)
        rows.setdefault(as_label(cell), []).append(at)
    if not rows:
        raise InputError("has no rows", file=table.place)
    return rows


def _read_probabilities(
    table: Table, rows: dict[str, list[int]], chances: dict[str, float]
) -> None:
    heading = table.columns.get("probability")
    for name, own in rows.items() if heading else ():
        assert heading is not None
        for chance, _ in filter(None, table.amounts(heading, measures.SHARE, own)):
            if not math.isclose(chances.setdefault(name, chance), chance):
                raise InputError(
                    f"is both {shown(chances[name])} and {shown(chance)}",
                    heading.text,
                    f"scenario {shown(name)}",
                    table.place,
                )

"""Buses, lines and links from their tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from unitcommit.errors import InputError, shown
from unitcommit.io.tables.records import Record, read_labels, read_records
from unitcommit.io.tables.table import Table
from unitcommit.model.branches import Line, Link
from unitcommit.model.hints import suggestion

_ENDS = ("from_bus", "to_bus")


def place_names(tables: Mapping[str, Table]) -> set[str]:
    """Every bus and area that the tables of the network name."""
    columns = {"buses": ("name", "area"), "lines": _ENDS, "links": _ENDS}
    return {
        name
        for title in tables.keys() & columns.keys()
        for record in read_labels(tables[title], "")
        for name in record.pick(*columns[title]).values()
    }


class NetworkReader:
    """Without a table of buses, they are the ends of the lines and links."""

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self.loads: dict[str, float] = {}
        self.areas: dict[str, str] = {}
        self._listed = "buses" in tables
        for record in read_records(tables["buses"], "") if self._listed else ():
            with record.located():
                if record["name"] in self.loads:
                    raise InputError("is listed twice", "name")
            self.loads[record["name"]] = record.get("load", 0.0)
            if "area" in record:
                self.areas[record["name"]] = record["area"]
        self.settings: dict[str, Any] = {}
        if "lines" in tables:
            self._read_lines(tables["lines"])
        if "links" in tables:
            records = list(self._in_service(tables["links"], "link "))
            self.settings["links"] = [self._link(record) for record in records]
            pairs = {(record["from_bus"], record["to_bus"]) for record in records}
            if one_way := [
                record["name"]
                for record in records
                if "minimum" not in record and (record["to_bus"], record["from_bus"]) not in pairs
            ]:
                tables["links"].note("links with no minimum run one way only", one_way)

    def check_bus(self, record: Record, column: str) -> None:
        record.require(column)
        if record[column] not in self.loads:
            raise InputError(
                f"{shown(record[column])} is not a bus{suggestion(record[column], self.loads)}",
                column,
            )

    def _in_service(self, table: Table, prefix: str) -> Iterable[Record]:
        for record in read_records(table, prefix):
            with record.located():
                record.require(*_ENDS)
                for end in _ENDS:
                    if not self._listed:
                        self.loads.setdefault(record[end], 0.0)
                    self.check_bus(record, end)
            if record.get("in_service", True):
                yield record

    def _read_lines(self, table: Table) -> None:
        if not table.columns.keys() & {"reactance", "susceptance"}:
            raise InputError(
                "has no reactance column; a flow that can be steered is a link", file=table.place
            )
        lines, outages, unrated = [], [], []
        for record in self._in_service(table, "line "):
            with record.located():
                if "reactance" not in record and record.get("susceptance"):
                    record["reactance"] = 1 / record["susceptance"]
                record.require("reactance")
                for column in ("limit", "emergency_limit"):
                    if record.get(column) == 0:
                        unrated.append(record["name"])
                        del record[column]
                lines.append(
                    Line(
                        **record.pick(
                            "name",
                            *_ENDS,
                            "reactance",
                            "limit",
                            "emergency_limit",
                            "overload_price",
                            "shift_flow",
                        )
                    )
                )
            outages += [record["name"]] if record.get("contingency") else []
        if not any(line.limit or line.emergency_limit for line in lines):
            table.note("no line has a limit")
        if unrated:
            table.note("a rating of 0 is taken as none given", list(dict.fromkeys(unrated)))
        self.settings |= {"lines": lines, "contingencies": outages}

    def _link(self, record: Record) -> Link:
        with record.located():
            record.require("maximum")
            return Link(**record.pick("name", *_ENDS, "maximum", "minimum", "efficiency", "price"))

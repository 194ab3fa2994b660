"""The rows of a table of things, such as units or lines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from unitcommit.errors import InputError
from unitcommit.io.tables import measures
from unitcommit.io.tables.table import Table, as_label, as_name, is_blank
from unitcommit.io.tables.vocabulary import key

_TOTALS = ("total", "totals", "sum")
_LABELS = ("bus", "from_bus", "to_bus", "area", "cluster")


class Record(dict[str, Any]):
    """A row's cells that are not blank, by column. `bases` says what some must be multiplied by."""

    def __init__(self, table: Table, line: int) -> None:
        super().__init__()
        self.table, self.line = table, line
        self.place = table.place_of(line, None)
        self.bases: dict[str, str] = {}

    def scale_by(self, basis: str, factor: float) -> None:
        for column in [column for column, own in self.bases.items() if own == basis]:
            self[column] *= factor
            del self.bases[column]

    def pick(self, *columns: str) -> dict[str, Any]:
        return {column: self[column] for column in columns if column in self}

    def require(self, *columns: str) -> None:
        for column in columns:
            if column not in self:
                raise InputError("is empty", column)

    @contextmanager
    def located(self, columns: Mapping[str, str] | None = None) -> Iterator[None]:
        """Errors name the row and the user's heading. `columns` tells where fields came from."""
        try:
            yield
        except InputError as error:
            if error.file:
                raise
            column = (columns or {}).get(error.field, error.field)
            raise InputError(
                error.fault, self.table.heading_of(column), self.place, self.table.place
            ) from None


def read_labels(table: Table, prefix: str) -> list[Record]:
    """With their text and flags only. Rows without a name column are numbered after `prefix`."""
    records = [Record(table, line) for line, _ in table.rows]
    for column, heading in table.columns.items():
        quantity = table.vocabulary.quantities.get(column)
        cells: list[Any] = []
        if quantity is measures.FLAG:
            cells = table.flags(heading)
        elif quantity is measures.TEXT:
            numbered = column in _LABELS or table.vocabulary.title == "buses"
            cells = table.convert(heading, as_label if numbered else as_name)
        for record, cell in zip(records, cells, strict=False):
            if cell is not None and (column == "name" or not is_blank(cell)):
                record[column] = cell
    for number, record in enumerate(records, 1):
        if "name" not in table.columns:
            record["name"] = f"{prefix}{number}"
        with record.located():
            record.require("name")
        record.place = table.place_of(record.line, record["name"])
        if key(record["name"]) in _TOTALS:
            raise InputError("is a row of totals; remove it", "name", record.place, table.place)
    return records


def add_numbers(table: Table, records: list[Record]) -> list[Record]:
    for column, heading in table.columns.items():
        quantity = table.vocabulary.quantities.get(column)
        if quantity in (None, measures.TEXT, measures.FLAG):
            continue
        assert quantity is not None
        for record, amount in zip(records, table.amounts(heading, quantity), strict=True):
            if amount is not None:
                record[column] = amount[0]
                if amount[1]:
                    record.bases[column] = amount[1]
    return records


def read_records(table: Table, prefix: str) -> list[Record]:
    for column in table.vocabulary.needed:
        if column not in table.columns:
            raise InputError(f"has no {column} column", file=table.place)
    return add_numbers(table, read_labels(table, prefix))

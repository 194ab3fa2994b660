"""A sheet whose cells can be read by column."""

from __future__ import annotations

import copy
import itertools
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from unitcommit.errors import DataWarning, InputError, listed, located, shown
from unitcommit.io.tables import measures
from unitcommit.io.tables.cells import Formula, Sheet
from unitcommit.io.tables.column_map import IGNORE, SERIES_TARGETS, THE_REST, ColumnMap
from unitcommit.io.tables.header import Header
from unitcommit.io.tables.headings import Heading
from unitcommit.io.tables.measures import Quantity
from unitcommit.io.tables.numerals import decimal_marks, split_measure, to_number
from unitcommit.io.tables.vocabulary import COMMENT_COLUMNS, TIME_COLUMNS, Vocabulary, key
from unitcommit.model import values
from unitcommit.model.values import Floats

Amount = tuple[float, str]  # and its basis

CELLS_SAMPLED = 200_000
_BLANKS = ("-", "\u2013", "\u2014", "n/a", "na", "none", "null")
_FLAGS = {
    **dict.fromkeys(("1", "true", "yes", "y", "x"), True),
    **dict.fromkeys(("0", "false", "no", "n"), False),
}


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and len(cell) < 5 and cell.lower() in _BLANKS)


def as_name(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def as_label(cell: Any) -> str:
    """A name that other tables refer to, where 11.0 is 11."""
    return re.sub(r"^(\d+)\.0+$", r"\1", as_name(cell))


class Table:
    def __init__(self, sheet: Sheet, vocabulary: Vocabulary, mapped: ColumnMap) -> None:
        self.place, self.delimiter, self.vocabulary = sheet.place, sheet.delimiter, vocabulary
        self.decimal: str | None = None
        self.notes: list[str] = []
        self._peaks: dict[Heading, float] = {}
        self.ignores_the_rest = mapped.target(vocabulary.title, THE_REST) is not None
        header = Header(sheet, vocabulary, mapped)
        self.rows, self.headings = header.rows, header.headings
        self.layout, self.headless = header.layout, header.made_up
        self._chosen = header.chosen
        self.whole = self  # with the rows of every scenario
        if header.remarks:
            self.note("text in columns with no heading is ignored", header.remarks)
        self.columns: dict[str, Heading] = {}
        self.clashes: list[tuple[Heading, Heading]] = []
        for heading in self.headings:
            if heading.column is None and key(heading.text) in COMMENT_COLUMNS:
                heading.column = IGNORE
                self.warn(f"column {shown(heading.text)} is taken for comments, and ignored")
            elif heading.column not in (None, IGNORE):
                self._enter(heading)

    def _enter(self, heading: Heading) -> None:
        column = str(heading.column)
        earlier = self.columns.setdefault(column, heading)
        if earlier is heading:
            return
        if column in SERIES_TARGETS.get(self.vocabulary.title, ()) and (
            heading.stem != heading.text != earlier.text or self._chosen >= {earlier, heading}
        ):
            return
        labels = self.vocabulary.quantities.get(column) is measures.TEXT and key(
            earlier.text
        ) != key(heading.text)
        indexes = [
            own for own in (earlier, heading) if own.text == "column 1" and own not in self._chosen
        ]
        chosen = [own for own in (earlier, heading) if own in self._chosen]
        if len(chosen) == 2 or not (chosen or labels or indexes):
            self.clashes.append((earlier, heading))
            return
        order = list(self.vocabulary.meanings)
        kept, dropped = sorted(
            (earlier, heading),
            key=lambda own: (
                own not in chosen,
                order.index(key(own.stem)) if key(own.stem) in order else len(order),
            ),
        )
        self.columns[column], dropped.column = kept, IGNORE
        self.note(
            f"column {shown(kept.text)} is read as {column}, and {shown(dropped.text)} is ignored"
        )

    def only(self, rows: Iterable[int]) -> Table:
        part = copy.copy(self)
        part.rows = [self.rows[at] for at in rows]
        return part

    @property
    def unknown(self) -> list[Heading]:
        return [heading for heading in self.headings if heading.column is None]

    def meaning(self, column: str) -> list[Heading]:
        return [heading for heading in self.headings if heading.column == column]

    def heading_of(self, column: str) -> str:
        return self.columns[column].text if column in self.columns else column

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.place}: {message}", DataWarning, stacklevel=2)

    def note(self, message: str, names: Sequence[str] = ()) -> None:
        """An assumption that changes the answer, which the result repeats."""
        if (note := message + (f": {listed(names)}" if names else "")) not in self.notes:
            self.notes.append(note)
            self.warn(note)

    def cells(self, heading: Heading, span: Iterable[int] | None = None) -> list[tuple[int, Any]]:
        at = heading.position
        rows = self.rows if span is None else [self.rows[index] for index in span]
        return [(line, row[at] if at < len(row) else None) for line, row in rows]

    def decimal_marks(self) -> set[str]:
        skipped = {IGNORE, *TIME_COLUMNS}
        skipped.update(
            own for own, quantity in self.vocabulary.quantities.items() if quantity is measures.TEXT
        )
        numeric = {heading.position for heading in self.headings if heading.column not in skipped}
        cells = (cell for _, row in self.rows for at, cell in enumerate(row) if at in numeric)
        return decimal_marks(itertools.islice(cells, CELLS_SAMPLED))

    def convert(
        self, heading: Heading, convert: Callable[[Any], Any], span: Iterable[int] | None = None
    ) -> list[Any]:
        converted = []
        for line, cell in self.cells(heading, span):
            try:
                if isinstance(cell, Formula):
                    raise InputError(
                        f"{shown(cell)} is a formula that was never calculated; "
                        "open and save the workbook"
                    )
                converted.append(None if cell is None else convert(cell))
            except InputError as error:
                raise InputError(
                    error.fault, heading.text, self.row_name(line), self.place
                ) from None
        return converted

    def amounts(
        self, heading: Heading, quantity: Quantity, span: Iterable[int] | None = None
    ) -> list[Amount | None]:
        """In MW, hours and money per hour; None where blank. A cell may state its own measure."""
        with located(item=f"column {shown(heading.text)}", file=self.place):
            usual = quantity.scale(heading.measure)

        def convert(cell: Any) -> Amount | None:
            if is_blank(cell):
                return None
            number, measure = split_measure(cell)
            if measure and not quantity.name_of(measure):
                raise InputError(
                    f"{shown(cell if isinstance(cell, str) else f'{cell:g}%')} is not a number"
                )
            factor, basis = quantity.scale(measure) if measure else usual
            number = to_number(number, self.decimal)
            if number == np.inf:
                return number, ""
            return values.number(number, "", -1e300, 1e300) * factor, basis

        return self.convert(heading, convert, span)

    def peak(self, heading: Heading) -> float:
        """Of MW or shares, over the rows of every scenario."""
        if heading not in self._peaks:
            amounts = self.whole.amounts(heading, measures.OUTPUT)
            self._peaks[heading] = max((amount[0] for amount in amounts if amount), default=0)
        return self._peaks[heading]

    def flags(self, heading: Heading) -> list[bool | None]:
        def convert(cell: Any) -> bool | None:
            word = str(cell).lower().removesuffix(".0")
            return None if is_blank(cell) else values.flag(_FLAGS.get(word, cell), "")

        return self.convert(heading, convert)

    def series(
        self, heading: Heading, quantity: Quantity, span: Sequence[int], low: float
    ) -> tuple[Floats, str]:
        """A value in every row of the span, and their common basis."""
        amounts = self.amounts(heading, quantity, span)
        first = amounts[0]
        for index, amount in zip(span, amounts, strict=True):
            if (
                amount is None
                or first is None
                or amount[1] != first[1]
                or not low <= amount[0] <= values.LARGEST_MW
            ):
                with located(item=f"line {self.rows[index][0]}", file=self.place):
                    if amount is None:
                        raise InputError("is empty", heading.text)
                    values.number(amount[0], heading.text, low, values.LARGEST_MW)
                    raise InputError("mixes percentages and MW", heading.text)
        return np.array([amount[0] for amount in amounts if amount]), first[1] if first else ""

    def means(
        self, heading: Heading, quantity: Quantity, rows: Sequence[Sequence[int]], low: float
    ) -> tuple[Floats, str]:
        """The same, with several rows to each period."""
        series, basis = self.series(heading, quantity, [at for own in rows for at in own], low)
        return series.reshape(len(rows), -1).mean(axis=1), basis

    def row_name(self, line: int) -> str:
        name = dict(self.cells(self.columns["name"]))[line] if "name" in self.columns else None
        return self.place_of(line, name)

    def place_of(self, line: int, name: object) -> str:
        return f"line {line}" + (
            "" if name is None else f", {self.vocabulary.item} {shown(as_name(name))}"
        )

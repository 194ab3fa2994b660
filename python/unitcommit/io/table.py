"""A sheet with its header found and its cells readable by column."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import Any

from unitcommit.errors import DataWarning, InputError, located, shown
from unitcommit.io.headings import COMMENT_COLUMNS, Heading, key, read_heading
from unitcommit.io.numerals import decimal_marks, to_number
from unitcommit.io.sheets import Sheet

HEADER_SEARCH = 30  # rows that may stand above the header
_BLANKS = ("-", "\u2013", "\u2014", "n/a", "na", "none", "null")
_FLAGS = {
    **dict.fromkeys(("1", "true", "yes", "y", "x"), True),
    **dict.fromkeys(("0", "false", "no", "n"), False),
}


def header_score(sheet: Sheet, columns: Mapping[str, str]) -> tuple[int, int]:
    """The most known headings in any early row, and that row's index."""
    scores = [
        (
            len(
                {read_heading(cell, columns).column for cell in row[:100] if isinstance(cell, str)}
                - {None}
            ),
            len(row),
        )
        for _, row in sheet.rows[:HEADER_SEARCH]
    ]
    best = max(scores, default=(0, 0))
    return best[0], scores.index(best) if scores else 0


def row_place(line: int, name: object) -> str:
    return f"line {line}" + ("" if name is None else f", unit {shown(name)}")


class Table:
    def __init__(self, sheet: Sheet, columns: Mapping[str, str]) -> None:
        self.place = sheet.place
        self.delimiter = sheet.delimiter
        self.decimal: str | None = None
        known, index = header_score(sheet, columns)
        if not known:
            raise InputError(
                f"no header was found; expected columns such as {', '.join(list(columns)[:3])}"
            )
        header = sheet.rows[index][1]
        self.rows = [
            (line, row)
            for line, row in sheet.rows[index + 1 :]
            if row != header
            and not (str(row[0]).startswith("#") and len(row) < len(header) / 2 + 1)
        ]
        if not self.rows:
            raise InputError("has no rows under its header")
        self.columns: dict[str, tuple[int, Heading]] = {}
        self.unknown: list[tuple[int, Heading]] = []
        for position in range(max(len(header), *(len(row) for _, row in self.rows))):
            title = header[position] if position < len(header) else None
            if title is None or str(title).startswith("Unnamed: "):
                self._check_unheaded(position, position >= len(header))
            elif (heading := read_heading(title, columns)).column is None:
                if key(title) in COMMENT_COLUMNS:
                    self.warn(f"column {shown(title)} is taken for comments, and ignored")
                else:
                    self.unknown.append((position, heading))
            elif heading.column in self.columns:
                self._merge_or_refuse(position, heading)
            else:
                self.columns[heading.column] = position, heading

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.place}: {message}", DataWarning, stacklevel=2)

    def cells(self, position: int) -> list[tuple[int, Any]]:
        return [(line, row[position] if position < len(row) else None) for line, row in self.rows]

    def decimal_marks(self) -> set[str]:
        labels = [self.columns[column][0] for column in ("name", "time") if column in self.columns]
        return decimal_marks(
            cell for _, row in self.rows for at, cell in enumerate(row) if at not in labels
        )

    def numbers(self, position: int, heading: Heading, column: str | None = None) -> list[Any]:
        """The column in MW, hours and money per hour; None where it is blank."""
        scale = heading.scale(column)

        def convert(cell: Any) -> Any:
            number = to_number(cell, self.decimal)
            return number * scale if scale != 1 and isinstance(number, (int, float)) else number

        return self.convert(position, heading, convert)

    def flags(self, position: int, heading: Heading) -> list[Any]:
        return self.convert(
            position, heading, lambda cell: _FLAGS.get(str(cell).lower().removesuffix(".0"), cell)
        )

    def convert(self, position: int, heading: Heading, convert: Callable[[Any], Any]) -> list[Any]:
        converted = []
        for line, cell in self.cells(position):
            try:
                converted.append(
                    None if cell is None or str(cell).lower() in _BLANKS else convert(cell)
                )
            except InputError as error:
                raise InputError(
                    error.fault, heading.text, self.row_name(line), self.place
                ) from None
        return converted

    def row_name(self, line: int) -> str:
        name = dict(self.cells(self.columns["name"][0]))[line] if "name" in self.columns else None
        return row_place(line, name)

    def _check_unheaded(self, position: int, past_the_header: bool) -> None:
        filled = [(line, cell) for line, cell in self.cells(position) if cell is not None]
        # pandas writes its row numbers in a first column without a heading.
        counting = position == 0 and [str(cell) for _, cell in filled] in (
            [str(n + first) for n in range(len(self.rows))] for first in (0, 1)
        )
        if filled and not counting:
            line, cell = filled[0]
            hint = (
                "; is a comma inside a number or name unquoted?"
                if past_the_header and self.delimiter == ","
                else ""
            )
            with located(item=f"line {line}"):
                raise InputError(
                    f"{shown(cell)} stands in column {position + 1}, which has no heading{hint}"
                )

    def _merge_or_refuse(self, position: int, heading: Heading) -> None:
        """A date column and a time column make one timestamp."""
        first, earlier = self.columns[str(heading.column)]
        if key(earlier.stem) != "date" or key(heading.stem) == "date":
            raise InputError(
                f"columns {shown(earlier.text)} and {shown(heading.text)} "
                f"both mean {heading.column}"
            )
        for (_, row), (_, time) in zip(self.rows, self.cells(position), strict=True):
            clock = f"{time}:00" if str(time).isdigit() else time
            row[first] = f"{str(row[first]).removesuffix(' 00:00:00')} {clock}"

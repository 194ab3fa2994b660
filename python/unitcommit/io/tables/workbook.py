"""The sheets of an xlsx workbook, as a reader of them sees their cells."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from unitcommit.errors import InputError, import_extra, shown
from unitcommit.files import MOST_BYTES
from unitcommit.io.tables.cells import MOST_ROWS, Formula, Row, Sheet, tidy_rows, too_large
from unitcommit.io.tables.numerals import Percent

# Real sheets pack about tenfold. One that packs far better is padding, and slow to parse.
MOST_PACKING = 40
SMALL_BYTES = 2**21
MOST_CELLS = 3_000_000
_LITERAL = re.compile(r'"[^"]*"|\\.|_.|\[[^\]]*\]')


def read_workbook(data: bytes, file: str) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            return [sheet for sheet in _Workbook(data, file).sheets() if sheet.rows]
    except (InputError, ImportError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"is not a readable xlsx workbook ({type(error).__name__}: {str(error)[:200]})",
            file=file,
        ) from None


class _Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self._openpyxl = import_extra("openpyxl", "tables")
        self._data, self._file = data, file
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(entry.file_size for entry in self._archive.infolist())
        if size > min(MOST_BYTES, SMALL_BYTES + MOST_PACKING * len(data)):
            raise InputError(
                f"unpacks to {size >> 20} MB, above the size limit: {MOST_BYTES >> 20} MB, "
                f"or {MOST_PACKING} times the file",
                file=file,
            )
        stale = False
        for name in self._archive.namelist():
            if name.endswith(".xml"):
                part = self._archive.read(name)
                if b"<!DOCTYPE" in part[:2000]:
                    raise ValueError(f"{name} declares a document type")
                expat.ParserCreate().Parse(part, True)
                stale |= name.endswith("workbook.xml") and bool(
                    re.search(rb'fullCalcOnLoad="(1|true)"', part)
                )
        # Programs that cannot calculate ask Excel to, and store 0 or nothing for each formula.
        self._zeros_are_stale = stale
        self._book = self._open(values=True)
        self._typed: Any = None

    def _open(self, values: bool) -> Any:
        return self._openpyxl.load_workbook(
            io.BytesIO(self._data), read_only=True, data_only=values, keep_links=False
        )

    def sheets(self) -> Iterator[Sheet]:
        for sheet in self._book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            place = f"{self._file}, sheet {shown(sheet.title)}"
            source = self._archive.read(sheet._worksheet_path)
            rows = self._cells(sheet, place)
            if re.search(rb"<(\w+:)?f[ >/]", source):
                self._mark_uncalculated(sheet.title, rows)
            _spread_merged(
                rows,
                re.findall(rb'mergeCell ref="([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)"', source),
                place,
            )
            yield Sheet(place, sheet.title, tidy_rows(place, rows))

    def _cells(self, sheet: Any, place: str) -> list[Row]:
        sheet.reset_dimensions()
        rows: list[Row] = []
        cells = 0
        for line, row in enumerate(sheet.iter_rows(), 1):
            cells += len(row)
            if cells > MOST_CELLS or (
                line > MOST_ROWS and any(cell.value is not None for cell in row)
            ):
                raise too_large(place)
            if line <= MOST_ROWS:
                rows.append((line, [self._value(cell) for cell in row]))
        return rows

    def _value(self, cell: Any) -> Any:
        value = cell.value
        if value is None:
            return "" if cell.data_type != "n" else None
        if type(value) in (int, float) and "%" in (style := cell.number_format or ""):
            return Percent(f"{100 * value:.14g}" if "%" in _LITERAL.sub("", style) else value)
        # A time of 24:00 or more, in a format that shows no date.
        if (
            isinstance(value, dt.datetime)
            and value.year < 1905
            and not re.search("[dy]", cell.number_format.lower())
        ):
            return dt.timedelta(
                days=self._openpyxl.utils.datetime.to_excel(value, self._book.epoch)
            )
        return value

    def _mark_uncalculated(self, title: str, rows: list[Row]) -> None:
        self._typed = self._typed or self._open(values=False)
        sheet = self._typed[title]
        sheet.reset_dimensions()
        for (_, row), typed in zip(rows, sheet.iter_rows(), strict=False):
            for at, cell in enumerate(typed):
                if cell.data_type == "f" and (
                    row[at] is None or (self._zeros_are_stale and row[at] == 0)
                ):
                    row[at] = Formula(getattr(cell.value, "text", cell.value))


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _spread_merged(rows: list[Row], ranges: list[tuple[bytes, ...]], place: str) -> None:
    """A merged cell holds for all its rows. Only a number holds across columns; text is a title."""
    filled = 0
    for left, top, right, bottom in ranges:
        covered, first = rows[int(top) - 1 : int(bottom)], _column(left)
        if not covered or first >= len(covered[0][1]):
            continue
        value = covered[0][1][first]
        width = _column(right) - first + 1 if isinstance(value, (int, float)) else 1
        if (filled := filled + (first + width) * len(covered)) > MOST_CELLS:
            raise too_large(place)
        for _, row in covered:
            row.extend([None] * (first + width - len(row)))
            row[first : first + width] = [value] * width

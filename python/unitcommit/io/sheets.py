"""Grids of cells, from delimited text, workbooks and DataFrames."""

from __future__ import annotations

import csv
import io
import itertools
import re
import zipfile
from collections import Counter
from dataclasses import dataclass
from typing import Any

from unitcommit.errors import InputError, import_extra, shown
from unitcommit.io.decoding import decode
from unitcommit.files import MOST_BYTES, read_bytes

MOST_ROWS = 50_000
MOST_CELLS = 12_000_000


@dataclass
class Sheet:
    """Rows of cells, each with its line number. Empty cells are None; no row is empty."""

    place: str
    title: str
    rows: list[tuple[int, list[Any]]]
    delimiter: str = ""


def load_sheets(source: Any, label: str, encoding: str | None) -> list[Sheet]:
    if hasattr(source, "to_dict") and hasattr(source, "index"):
        return [_from_frame(source, label)]
    data = read_bytes(source)
    if data[:4] == b"PK\x03\x04":
        return _from_workbook(data, str(source))
    if data[:4] == b"\xd0\xcf\x11\xe0":
        raise InputError(
            "is an old .xls or a password-protected workbook; save it as .xlsx or CSV",
            file=str(source),
        )
    return [_from_text(decode(data, str(source), encoding), str(source))]


def _tidy(place: str, numbered: Any) -> list[tuple[int, list[Any]]]:
    rows: list[tuple[int, list[Any]]] = []
    cells = 0
    for line, row in numbered:
        kept = [
            (cell.replace("\xa0", " ").strip().strip("\u200b\ufeff") or None)
            if isinstance(cell, str)
            else cell
            for cell in row
        ]
        cells += len(kept) + 1
        while kept and kept[-1] is None:
            kept.pop()
        if kept:
            rows.append((line, kept))
        if len(rows) > MOST_ROWS or cells > MOST_CELLS:
            raise InputError(
                f"is above the size limit, {MOST_ROWS:,} rows or {MOST_CELLS:,} cells", file=place
            )
    return rows


def _from_text(text: str, place: str) -> Sheet:
    declared = re.match(r'"?sep=(.)"?\s*?[\r\n]', text)
    if declared:
        text = text[declared.end() - 1 :]

    def reader(delimiter: str) -> Any:
        return csv.reader(
            io.StringIO(text, newline=None),
            delimiter=delimiter,
            skipinitialspace=True,
            strict=False,
        )

    def fit(delimiter: str) -> int:
        # The true delimiter splits the headings as it splits the data; a decimal comma does not.
        rows = [row for row in itertools.islice(reader(delimiter), 60) if len(row) > 1]
        widths = Counter(len(row) for row in rows)
        wordy = {
            len(row) for row in rows if sum(bool(re.search(r"[^\W\d]", cell)) for cell in row) > 1
        }
        return max(
            (widths[width] * width for width in wordy if widths[width] > 1),
            default=min(1, len(wordy)),
        )

    try:
        delimiter = declared[1] if declared else max(";\t,|", key=fit)
        lines = reader(delimiter)
        return Sheet(place, "", _tidy(place, ((lines.line_num, row) for row in lines)), delimiter)
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"is not a readable table: {error}", file=place) from None


def _from_workbook(data: bytes, file: str) -> list[Sheet]:
    openpyxl = import_extra("openpyxl", "tables")
    try:
        if (
            sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > MOST_BYTES
        ):
            raise InputError(f"unpacks to above the size limit, {MOST_BYTES >> 20} MB", file=file)
        stored, typed = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
            for only in (True, False)
        )
        sheets = []
        for sheet, formulas in zip(stored.worksheets, typed.worksheets, strict=True):
            place = f"{file}, sheet {shown(sheet.title)}"
            sheet.reset_dimensions()
            formulas.reset_dimensions()
            rows = (
                [_cell(cell, formula) for cell, formula in zip(*pair, strict=True)]
                for pair in zip(
                    sheet.iter_rows(), formulas.iter_rows(values_only=True), strict=True
                )
            )
            if sheet.sheet_state == "visible":
                sheets.append(Sheet(place, sheet.title, _tidy(place, enumerate(rows, 1))))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"is not a readable xlsx workbook ({type(error).__name__}: {error})", file=file
        ) from None
    return [sheet for sheet in sheets if sheet.rows]


def _cell(cell: Any, formula: Any) -> Any:
    if cell.value is None:
        # A formula that was never calculated must not pass for an empty cell.
        return formula if cell.data_type == "n" and isinstance(formula, str) else None
    if isinstance(cell.value, (int, float)) and "%" in (cell.number_format or ""):
        return f"{100 * cell.value:.12g}%"
    return cell.value


def _from_frame(frame: Any, label: str) -> Sheet:
    if frame.ndim == 1:
        frame = frame.to_frame(label)
    # An index of names or times is a column; a bare row count is not.
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        key = frame.index.name or ("name" if label == "units" else "time")
        if key not in frame.columns:
            frame = frame.rename_axis(key).reset_index()
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    place = f"the {label} table"
    return Sheet(
        place, label, _tidy(place, enumerate([[str(name) for name in frame.columns], *body]))
    )

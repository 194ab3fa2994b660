"""Writes rows as CSV, TSV or xlsx, so that text stays text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from unitcommit.errors import import_extra

Rows = Sequence[Sequence[Any]]

MOST_COLUMNS = 16_384  # in a worksheet
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def delimited(rows: Rows, delimiter: str = ",") -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    text = buffer.getvalue()
    # Excel takes a file without a byte-order mark for the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def workbook(sheets: Mapping[str, Rows]) -> bytes:
    book = import_extra("openpyxl", "tables").Workbook(write_only=True)
    cell_type = import_extra("openpyxl.cell", "tables").WriteOnlyCell

    def as_text(sheet: Any, text: str) -> Any:
        cell = cell_type(sheet, _NOT_XML.sub("\ufffd", text.encode(errors="replace").decode()))
        cell.data_type = "s"
        cell.quotePrefix = bool(_FORMULA.match(text))
        return cell

    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        sheet.column_dimensions["A"].width = 22
        # A table too wide for a worksheet lies on its side.
        for row in rows if len(rows[0]) <= MOST_COLUMNS else zip(*rows, strict=True):
            sheet.append([as_text(sheet, cell) if isinstance(cell, str) else cell for cell in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()

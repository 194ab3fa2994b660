"""Sheets from delimited text, workbooks and DataFrames."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections import Counter
from typing import Any

from unitcommit.errors import InputError
from unitcommit.files import read_bytes
from unitcommit.io.decoding import decode
from unitcommit.io.tables.cells import MOST_CELLS, MOST_ROWS, Sheet, tidy_rows, too_large
from unitcommit.io.tables.workbook import read_workbook

SAMPLE_ROWS = 60
SAMPLE_CHARACTERS = 2_000_000
_DELIMITERS = ";\t,|"
_SERIES_TITLES = ("demand", "availability")


def is_frame(source: Any) -> bool:
    return hasattr(source, "to_dict") and hasattr(source, "index")


def load_sheets(source: Any, title: str, encoding: str | None) -> list[Sheet]:
    if is_frame(source):
        return [_from_frame(source, title)]
    data = read_bytes(source)
    if data[:4] == b"PK\x03\x04":
        return read_workbook(data, str(source))
    if data[:4] == b"\xd0\xcf\x11\xe0":
        raise InputError(
            "is an old .xls or a password-protected workbook; save it as .xlsx or CSV",
            file=str(source),
        )
    return [_from_text(decode(data, str(source), encoding), str(source))]


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(
        io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True, strict=False
    )


def _fit(sample: str, delimiter: str) -> float:
    """The true delimiter splits the headings as it splits the data; a decimal comma does not."""
    try:
        rows = [row for row in itertools.islice(_reader(sample, delimiter), SAMPLE_ROWS) if row]
    except csv.Error:
        return 0
    widths = Counter(len(row) for row in rows)
    words = [
        (len(row), sum(bool(re.search(r"[^\W\d]", cell)) for cell in row[:200])) for row in rows
    ]
    headed = {width for width, count in words if width > 1 and count > 0}
    if fits := [widths[width] * width for width in headed if widths[width] > 1]:
        return max(fits)
    if any(count > 1 for _, count in words):
        return 1
    if len(widths) != 1 or len(rows[0]) == 1:
        return 0
    # With no heading, "0,250" is two cells only if the first ones count up.
    firsts = [row[0].strip() for row in rows]
    counts = len(rows) > 2 and any(
        firsts == [str(n + first) for n in range(len(rows))] for first in (0, 1)
    )
    return (
        0.5
        if delimiter != ","
        or len(rows[0]) > 2
        or counts
        or re.search(r"[.:/]|\d-", firsts[0] + rows[0][1])
        else 0
    )


def _from_text(text: str, place: str) -> Sheet:
    declared = re.match(r'"?sep=(.)"?[ \t]*[\r\n]', text)
    if declared:
        text = text[declared.end() - 1 :]
    try:
        sample = text[:SAMPLE_CHARACTERS]
        delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda own: _fit(sample, own))
        if text.count(delimiter) > MOST_CELLS or max(map(text.count, "\n\r")) > 10 * MOST_ROWS:
            raise too_large(place)
        lines = _reader(text, delimiter)
        return Sheet(
            place, "", tidy_rows(place, ((lines.line_num, row) for row in lines)), delimiter
        )
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        raise InputError(f"is not a readable table: {error}", file=place) from None


def _from_frame(frame: Any, title: str) -> Sheet:
    if frame.ndim == 1:
        frame = frame.to_frame(title if title == "demand" or frame.name is None else frame.name)
    # An index of names or times is a column; a bare row count is not.
    index = frame.index
    if index.nlevels > 1:
        frame = frame.reset_index(
            [name for name in index.names if name and name not in frame.columns]
        )
    elif index.name is not None or index.dtype.kind not in "iu":
        heading = index.name or (
            "time" if title in _SERIES_TITLES or index.dtype.kind in "Mm" else "name"
        )
        if heading not in frame.columns:
            frame = frame.rename_axis(heading).reset_index()
    headings = [
        " ".join(map(str, own)) if isinstance(own, tuple) else str(own) for own in frame.columns
    ]
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    place = f"the {title} table"
    return Sheet(place, title, tidy_rows(place, enumerate([headings, *body])))

"""A grid of cells, whatever it was read from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from unitcommit.errors import InputError

MOST_ROWS = 120_000  # a year in steps of five minutes
MOST_COLUMNS = 40_000
MOST_CELLS = 12_000_000

Row = tuple[int, list[Any]]  # with its line number


class Formula(str):
    """One whose result was never stored."""


@dataclass
class Sheet:
    """Empty cells are None; no row is empty."""

    place: str
    title: str
    rows: list[Row]
    delimiter: str = ""


def too_large(place: str) -> InputError:
    return InputError(
        f"is above the size limit: {MOST_ROWS:,} rows, "
        f"{MOST_COLUMNS:,} columns, or {MOST_CELLS:,} cells",
        file=place,
    )


def tidy_rows(place: str, numbered: Iterable[Row]) -> list[Row]:
    rows: list[Row] = []
    cells = 0
    for line, row in numbered:
        cells += len(row) + 5
        if len(rows) >= MOST_ROWS or cells > MOST_CELLS:
            raise too_large(place)
        if row.count("") + row.count(None) == len(row):
            continue
        kept = [
            (cell.replace("\xa0", " ").strip().strip("\u200b\ufeff") or None)
            if type(cell) is str
            else cell
            for cell in row
        ]
        while kept and kept[-1] is None:
            kept.pop()
        if len(kept) > MOST_COLUMNS:
            raise too_large(f"{place}, line {line}")
        if kept:
            rows.append((line, kept))
    return rows

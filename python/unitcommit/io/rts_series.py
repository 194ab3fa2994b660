"""The series of a folder in RTS-GMLC's layout, found through its pointer file."""

from __future__ import annotations

import csv
import io
import math
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from unitcommit.errors import InputError, located, shown
from unitcommit.files import read_bytes
from unitcommit.io.decoding import decode
from unitcommit.model.values import Floats

POINTERS = "timeseries_pointers.csv"
DAY_AHEAD, REAL_TIME = "DAY_AHEAD", "REAL_TIME"


def find(folder: Path, relative: str) -> Path | None:
    """Letter case aside, as RTS-GMLC's own pointers differ from its folders in that."""
    path = folder
    for part in relative.replace("\\", "/").split("/"):
        if not (path / part).exists() and path.is_dir():
            part = next(
                (
                    own.name
                    for own in sorted(path.iterdir())
                    if own.name.casefold() == part.casefold()
                ),
                part,
            )
        path /= part
    return path if path.is_file() else None


def read_rows(path: Path | None, *needed: str) -> list[dict[str, str]]:
    if path is None:
        return []
    reader = csv.DictReader(
        io.StringIO(decode(read_bytes(path), str(path)), newline=None), restval=""
    )
    try:
        rows = list(reader)
    except csv.Error as error:
        raise InputError(f"is not a readable table: {error}", file=str(path)) from None
    for column in needed if rows else ():
        if column not in rows[0]:
            raise InputError(f"has no {column} column", file=str(path))
    return rows


def figure(row: dict[str, str], column: str, default: float | None = None) -> float:
    text = row.get(column, "").strip()
    if text in ("", "NA") and default is not None:
        return default
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise InputError(f"{shown(text)} is not a number", column, shown(next(iter(row.values()))))


class SeriesFile(NamedTuple):
    """`values` is periods by columns. A file with a row a day has one column, headed ""."""

    path: Path
    first: date
    per_day: int
    columns: dict[str, int]
    values: Floats

    @property
    def days(self) -> int:
        return len(self.values) // self.per_day


def read_series(path: Path) -> SeriesFile:
    with located(file=str(path)):
        text = io.StringIO(decode(read_bytes(path), str(path)), newline=None)
        headings = [own.strip() for own in next(csv.reader([text.readline()]), [])]
        if headings[:3] != ["Year", "Month", "Day"]:
            raise InputError("does not begin with the columns Year, Month and Day")
        try:
            table = np.loadtxt(text, delimiter=",", ndmin=2, quotechar='"')
            stamps, firsts = np.unique(table[:, :3] @ [10_000, 100, 1], return_index=True)
            days = [date(*map(int, table[row, :3])) for row in firsts]
        except (ValueError, IndexError, OverflowError) as error:
            raise InputError(f"holds something that is not a number or a date: {error}") from None
        if not np.isfinite(table).all() or table.shape[1] != len(headings):
            raise InputError("has values that are not finite, or that have no heading")
        rows = len(table) // len(stamps)
        is_even = (days[-1] - days[0]).days + 1 == len(days) and (
            firsts == rows * np.arange(len(days))
        ).all()
        if (
            not is_even
            or len(table) % rows
            or (headings[3:4] == ["Period"] and (np.diff(table[:, 3].reshape(-1, rows)) <= 0).any())
        ):
            raise InputError("must have every period of every day, in order")
        if headings[3:4] != ["Period"]:
            return SeriesFile(
                path, days[0], len(headings) - 3, {"": 0}, table[:, 3:].reshape(-1, 1)
            )
        return SeriesFile(
            path, days[0], rows, {own: at for at, own in enumerate(headings[4:])}, table[:, 4:]
        )


class Pointers:
    """`absent` gathers the real-time files for which the forecast stands in."""

    def __init__(self, folder: Path) -> None:
        self.absent: dict[str, None] = {}
        self._files: dict[Path, SeriesFile] = {}
        self._of: dict[tuple[str, str, str], SeriesFile] = {}
        columns = ("Simulation", "Object", "Parameter", "Data File")
        for row in read_rows(find(folder, POINTERS), *columns):
            stage, name, parameter, file = (row[column].strip() for column in columns)
            if (path := find(folder, file)) is not None:
                if path not in self._files:
                    self._files[path] = read_series(path)
                self._of[stage, name, parameter] = self._files[path]
            elif stage == REAL_TIME:
                self.absent[file.replace("\\", "/").rpartition("/")[2]] = None
            else:
                raise InputError(
                    f"{shown(file)} is not there", "Data File", shown(name), str(folder / POINTERS)
                )
        if not self._files:
            raise InputError("names no series", file=str(folder / POINTERS))
        self.first = max(own.first for own in self._files.values())
        self.days = min((own.first - self.first).days + own.days for own in self._files.values())

    def per_day(self, stage: str) -> int:
        """Real time is as fine as its finest file."""
        stages = (DAY_AHEAD,) if stage == DAY_AHEAD else (DAY_AHEAD, REAL_TIME)
        return max((own.per_day for key, own in self._of.items() if key[0] in stages), default=24)

    def has(self, name: str, parameter: str) -> bool:
        return (DAY_AHEAD, name, parameter) in self._of

    def series(self, stage: str, name: str, parameter: str, heading: str = "") -> tuple[Any, int]:
        """Over the days that are chosen: its values, and how many periods each lasts."""
        file = self._of.get((stage, name, parameter)) or self._of[DAY_AHEAD, name, parameter]
        column = next(
            (file.columns[own] for own in (name, heading, "") if own in file.columns), None
        )
        if column is None:
            raise InputError(f"has no column {shown(name)}", file=str(file.path))
        if self.per_day(stage) % file.per_day:
            raise InputError(
                f"its {file.per_day} periods a day do not divide {self.per_day(stage)}",
                file=str(file.path),
            )
        first = (self.first - file.first).days * file.per_day
        return file.values[first : first + self.days * file.per_day, column], self.per_day(
            stage
        ) // file.per_day

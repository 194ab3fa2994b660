"""What a simulation returns."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from unitcommit.errors import InputError, import_extra, located
from unitcommit.files import write_bytes, write_chunks
from unitcommit.io import spreadsheets
from unitcommit.io.result_writer import ending
from unitcommit.model import values
from unitcommit.model.facts import html_table
from unitcommit.simulation import report
from unitcommit.simulation.archive import Folder, time_column
from unitcommit.simulation.run_data import (
    RunData,
    by_day,
    by_hour,
    check_title,
    facts_of,
    first_time,
    step_of,
    whole,
)
from unitcommit.simulation.solution import solution_chunks
from unitcommit.simulation.text import facts
from unitcommit.views.text import aligned, printable

if TYPE_CHECKING:
    import pandas as pd

TABLES = (
    "units",
    "plants",
    "stores",
    "buses",
    "lines",
    "links",
    "reserves",
    "awards",
    "system",
    "unit_days",
    "line_days",
)


class Run(RunData):
    """What really ran, checked. Arrays have a row a unit, and a column for each actual period."""

    def write(self, path: str | PathLike[str], compare: Run | None = None) -> None:
        """Save it, atomically: as a report (.html), which may `compare` it with another run; as its
        sums (.csv, .tsv, .xlsx); or else as a solution file."""
        kind = ending(path)
        with located(file=str(path)):
            if kind in ("html", "htm"):
                write_bytes(path, report.render(self, compare).encode(errors="replace"))
            elif compare is not None:
                raise InputError("only a report (.html) compares two runs")
            elif kind in ("csv", "tsv"):
                write_bytes(
                    path,
                    spreadsheets.delimited(
                        _rows("hour", by_hour(self)), "," if kind == "csv" else "\t"
                    ),
                )
            elif kind == "xlsx":
                sheets: dict[str, Any] = {
                    "totals": list(self.totals.items()),
                    "days": _rows("day", by_day(self)),
                }
                write_bytes(
                    path, spreadsheets.workbook(sheets | {"hours": _rows("hour", by_hour(self))})
                )
            else:
                write_chunks(path, solution_chunks(self))

    def table(self, name: str, days: int | Iterable[int] | None = None) -> pd.DataFrame:
        """A row for each thing in each period of those days, counted from 1.

        `name` is units, plants, stores, buses, lines, links, reserves, awards or system; or, with
        a row for each day, unit_days or line_days.
        """
        pandas = import_extra("pandas", "tables")
        check_title(name, TABLES)
        given = (
            range(1, self.days + 1)
            if days is None
            else days
            if isinstance(days, Iterable)
            else [days]
        )
        chosen = [values.whole(day, "days", 1, self.days) - 1 for day in given]
        names, fields = whole(self, name, days=chosen)
        stride = time_column(facts_of(self), name)[1]
        length = next(iter(fields.values())).shape[1] if fields else 0
        numbers = np.add.outer(np.multiply(chosen, stride), np.arange(stride)).ravel()
        numbers = numbers[numbers < (self.days if stride == 1 else facts_of(self)["periods"])][
            :length
        ]
        index = pandas.MultiIndex.from_product(
            [self._index(name, numbers), pandas.Index(names, name="name")]
        )
        return pandas.DataFrame({field: own.T.ravel() for field, own in fields.items()}, index)  # type: ignore[no-any-return]

    def to_frames(self) -> dict[str, pd.DataFrame]:
        """The sums: by hour, by day, and by unit and line over the run."""
        pandas = import_extra("pandas", "tables")
        frames = {
            title: pandas.DataFrame(sums, self._index(table, np.arange(len(sums["cost"]))))
            for title, table, sums in (
                ("hours", "hours", by_hour(self)),
                ("days", "unit_days", by_day(self)),
            )
        }
        for title in ("unit", "line"):
            names, fields = whole(self, f"{title}_days")
            totals = {field: own.sum(axis=1) for field, own in fields.items()}
            frames |= (
                {f"{title}s": pandas.DataFrame(totals, pandas.Index(names, name=title))}
                if names
                else {}
            )
        return frames

    def _index(self, title: str, numbers: Any) -> Any:
        pandas, first = import_extra("pandas", "tables"), first_time(self)
        if first is None:
            return pandas.Index(numbers + 1, name=time_column(facts_of(self), title)[0])
        times = pandas.Timestamp(first) + pandas.to_timedelta(
            numbers * step_of(self, title).total_seconds(), "s"
        )
        zone = facts_of(self)["zone"]
        return (times.tz_convert(zone) if zone else times).rename("time")

    def summary(self) -> str:
        """The totals, as text."""
        return printable(aligned(facts(self)))

    def _repr_html_(self) -> str:
        return html_table(facts(self))


def _rows(heading: str, sums: dict[str, Any]) -> list[list[Any]]:
    table = np.round(list(sums.values()), 6).T.tolist()
    return [[heading, *sums], *([number, *row] for number, row in enumerate(table, 1))]


def read_run(folder: str | PathLike[str]) -> Run:
    """Open the folder of a simulation that has ended."""
    archive = Folder(folder, None)
    if "seconds" not in archive.facts:
        raise InputError("its run has not ended; simulate again to resume it", file=str(folder))
    return Run(archive)

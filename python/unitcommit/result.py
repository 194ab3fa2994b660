"""What a solve returns."""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING

from unitcommit import errors
from unitcommit.io.result_writer import write_result
from unitcommit.model.facts import html_table
from unitcommit.model.windows import UnitState
from unitcommit.result_data import ResultData
from unitcommit.views.tables import to_frames
from unitcommit.views.text import facts, summarise

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Interrupted", "Result", "UnitState"]  # pickles of release 0.1 look for UnitState here


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(ResultData):
    """A checked schedule. Arrays have a row a unit, store, line or bus, and a column a period.

    Without a feasible schedule, `total_cost` is infinite, the arrays hold the schedule with the
    least shortfall, and `violations` and `reasons` say what it misses and why.

    With scenarios, `scenarios` has each one's result, `commitment` what runs in any of them, and
    the other arrays their means.
    """

    def write(self, path: str | PathLike[str]) -> None:
        """Save it, atomically. The ending picks the format: .csv, .tsv, .xlsx, .html, else JSON."""
        write_result(self, path)

    def to_frames(self) -> dict[str, pd.DataFrame]:
        """Labelled DataFrames, most with a row a period: commitment, power, units and so on."""
        return to_frames(self)

    def summary(self) -> str:
        """The costs and an on/off chart, as text."""
        return summarise(self)

    def _repr_html_(self) -> str:
        return html_table(facts(self))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best schedule so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "the solve was interrupted; its best schedule is in `result`"


vars(errors)["Interrupted"] = Interrupted  # where pickles of release 0.1 look for it

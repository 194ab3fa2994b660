"""What a solve returns."""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unitcommit.checking.audit import Violation
from unitcommit.model import values
from unitcommit.model.problem import Problem
from unitcommit.model.unit import time_in_initial_state
from unitcommit.model.values import Floats

if TYPE_CHECKING:
    import pandas as pd

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


class UnitState(NamedTuple):
    """Whether a unit is on, for how many periods it has been so, and its output."""

    on: bool
    periods: int
    power: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A checked schedule. Arrays are units (or renewables) by periods, or one value a period.

    Without a feasible schedule, `total_cost` is infinite, the arrays hold the schedule with the
    least shortfall, and `violations` and `reasons` say what it misses and why.
    """

    problem: Problem
    status: Status
    total_cost: float
    lower_bound: float | None
    costs: dict[str, float]
    commitment: NDArray[np.int8]
    power: Floats
    renewable_power: Floats
    shed: Floats
    surplus: Floats
    reserve: Floats
    reserve_shortfall: Floats
    prices: Floats
    reserve_prices: Floats
    hull_prices: Floats | None
    hull_reserve_prices: Floats | None
    history: list[tuple[float, float]]
    violations: tuple[Violation, ...]
    reasons: tuple[str, ...]
    notes: tuple[str, ...]
    stop_reason: str
    generations: int
    seconds: float
    method: str
    seed: int

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        """(cost - bound) / cost: the most by which the schedule can miss the optimum."""
        return relative_gap(self.total_cost, self.lower_bound) if self.feasible else None

    def end_state(self, periods: int | None = None) -> dict[str, UnitState]:
        """Each unit's state after the horizon, or after its first `periods`."""
        end = self.problem.periods
        if periods is not None:
            end = values.whole(periods, "periods", 1, end)
        state = {}
        for unit, row, power in zip(self.problem.units, self.commitment, self.power, strict=True):
            on = bool(row[end - 1])
            other = np.nonzero(row[:end] != on)[0]
            spent = end - 1 - int(other[-1]) if other.size else end
            if not other.size and on == unit.initially_on:
                spent = min(values.LONGEST_TIME, spent + time_in_initial_state(unit))
            state[unit.name] = UnitState(on, spent, float(power[end - 1]))
        return state

    def write(self, path: str | PathLike[str]) -> None:
        """Save it, atomically. The ending picks the format: .csv, .tsv, .xlsx, .html, else JSON."""
        from unitcommit.io.result_writer import write_result

        write_result(self, path)

    def to_frames(self) -> dict[str, pd.DataFrame]:
        """Labelled DataFrames, a row a period: commitment, power, renewable_power and system."""
        from unitcommit.views.tables import to_frames

        return to_frames(self)

    def summary(self) -> str:
        """The costs and an on/off chart, as text."""
        from unitcommit.views.text import summarise

        return summarise(self)

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", gap {self.gap:.4%}"
        return f"<Result: {self.status}, cost {self.total_cost:,.2f}{gap}>"


def relative_gap(cost: float, bound: float | None) -> float | None:
    if bound is None:
        return None
    return max(0.0, cost - bound) / max(abs(cost), 1e-9) if cost - bound > 1e-9 else 0.0

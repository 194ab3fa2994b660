"""A mixed-integer program under construction."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from unitcommit.errors import import_extra

Terms = Iterable[tuple[int, float]]

LEAST_WEIGHT = 1e-9  # HiGHS drops a smaller one
# HiGHS's tolerances are absolute. Past these figures, its bounds and verdicts are not proofs.
LARGEST_SOUND_COST = 1e7
LARGEST_SOUND_AMOUNT = 1e6
LEAST_SOUND_AMOUNT = 1e-5


class Program:
    def __init__(self) -> None:
        self.cost: list[float] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.integers: list[int] = []
        # A variable belongs to the `part` in hand, whose weight its cost has in the objective.
        self.part, self.part_weights = 0, [1.0]
        self.parts: list[int] = []
        self._rows = _Rows()
        self._highs: Any = None
        self._sent = 0  # variables
        self.is_well_scaled = True  # as far as it has been sent

    def variable(self, cost: float = 0.0, lower: float = 0.0, upper: float = math.inf) -> int:
        self.cost.append(cost)
        self.parts.append(self.part)
        self.lower.append(lower)
        self.upper.append(upper)
        return len(self.cost) - 1

    def binary(self, cost: float = 0.0, copies: int = 1) -> int:
        """With `copies`, the sum of that many."""
        self.integers.append(self.variable(cost, 0, copies))
        return self.integers[-1]

    def constrain(self, terms: Terms, lower: float = -math.inf, upper: float = math.inf) -> None:
        rows = self._rows
        rows.starts.append(len(rows.columns))
        rows.lower.append(lower)
        rows.upper.append(upper)
        for column, weight in terms:
            if abs(weight) > LEAST_WEIGHT:
                rows.columns.append(column)
                rows.weights.append(weight)

    def highs(self) -> Any:
        """The HiGHS model, with everything added so far."""
        if self._highs is None:
            self._highs = import_extra("highspy", "milp").Highs()
            self._highs.setOptionValue("output_flag", False)
        first, self._sent = self._sent, len(self.cost)
        new = np.arange(first, self._sent, dtype=np.int32)
        lower, upper, cost = (
            np.array(own[first:], dtype=float) for own in (self.lower, self.upper, self.cost)
        )
        self._highs.addVars(len(new), lower, upper)
        self._highs.changeColsCost(
            len(new), new, cost * np.take(self.part_weights, self.parts[first:])
        )
        if not first:
            self.set_integrality(True)
        rows, self._rows = self._rows, _Rows()
        amounts = np.abs(np.concatenate((lower, upper, rows.weights, rows.lower, rows.upper)))
        ranges = upper - lower
        self.is_well_scaled &= bool(
            np.abs(cost).max(initial=0) <= LARGEST_SOUND_COST
            and amounts[np.isfinite(amounts)].max(initial=0) <= LARGEST_SOUND_AMOUNT
            and ranges[ranges > LEAST_WEIGHT].min(initial=1) >= LEAST_SOUND_AMOUNT
        )
        self._highs.addRows(
            len(rows.starts),
            np.array(rows.lower, dtype=float),
            np.array(rows.upper, dtype=float),
            len(rows.columns),
            np.array(rows.starts, dtype=np.int32),
            np.array(rows.columns, dtype=np.int32),
            np.array(rows.weights, dtype=float),
        )
        return self._highs

    def set_integrality(self, whole: bool) -> None:
        integers = np.array(self.integers, dtype=np.int32)
        self._highs.changeColsIntegrality(
            len(integers), integers, np.full(len(integers), whole, dtype=np.uint8)
        )


class _Rows:
    def __init__(self) -> None:
        self.starts: list[int] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.columns: list[int] = []
        self.weights: list[float] = []

"""Side rows and columns under construction. The core's side.hpp says what their fields mean."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unitcommit.model.values import Floats

Indices: TypeAlias = NDArray[np.int64]
SPANNING = -1  # as a row's period
# A unit's quantities. The award of its k-th offer is AWARD + k.
OUTPUT, ONLINE, START, STOP, AWARD = 0, 2, 3, 4, 5
ROW_PERIOD = 2  # fields of the tables
COLUMN_PERIOD, COLUMN_SPANS = 3, 6


class _Table:
    def __init__(self, width: int) -> None:
        self._blocks = [np.empty((0, width))]
        self._count = 0

    def add(self, *fields: ArrayLike) -> Indices:
        """The fields broadcast together. Returns the new items' numbers, in that shape."""
        arrays = np.broadcast_arrays(*fields)
        block = np.empty((*arrays[0].shape, len(arrays)))
        for at, array in enumerate(arrays):
            block[..., at] = array
        self._blocks.append(block.reshape(-1, len(arrays)))
        self._count += arrays[0].size
        return np.arange(self._count - arrays[0].size, self._count).reshape(arrays[0].shape)

    def array(self) -> Floats:
        return np.concatenate(self._blocks)

    def summed(self) -> Floats:
        """For indexes and then a weight: in order, each set of indexes once, and no zero weight."""
        table = self.array()
        keys = np.zeros(len(table), dtype=np.int64)
        for index in table.T[:-1].astype(np.int64):
            keys = keys * (index.max(initial=0) + 1) + index
        order = np.argsort(keys, kind="stable")
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        merged: Floats = table[order[firsts]]
        merged[:, -1] = np.add.reduceat(table[order, -1], firsts)
        return merged if merged[:, -1].all() else merged[merged[:, -1] != 0]


class SideBuilder:
    """Arrays given to it have the periods as their last axis."""

    def __init__(self, periods: int) -> None:
        self.periods = np.arange(periods)
        self.rows, self.columns = _Table(8), _Table(9)
        self.entries, self.injections, self.load_entries = _Table(3), _Table(3), _Table(3)
        self.terms, self.offers, self.exclusive = _Table(5), _Table(4), _Table(2)

    def add_rows(
        self,
        low: ArrayLike,
        high: ArrayLike = math.inf,
        period: Any = None,
        *,
        price: ArrayLike = math.inf,
        severity: ArrayLike = 1.0,
        is_balance: bool = False,
        is_level: bool = False,
        is_standby: bool = False,
    ) -> Indices:
        """By default, one a period. `low` must be finite."""
        period = self.periods if period is None else period
        return self.rows.add(low, high, period, price, severity, is_balance, is_level, is_standby)

    def add_columns(
        self,
        low: ArrayLike,
        high: ArrayLike,
        price: ArrayLike = 0.0,
        *,
        balance: ArrayLike = 0.0,
        reserve: ArrayLike = 0.0,
        spans: ArrayLike = False,
        is_kept: ArrayLike = False,
    ) -> Indices:
        """One a period. Both bounds must be finite."""
        return self.columns.add(
            low, high, price, self.periods, balance, reserve, spans, -1, is_kept
        )

    def add_driven(
        self, low: ArrayLike, high: ArrayLike, period: Any = None, *, balance: float = 0.0
    ) -> tuple[Indices, Indices]:
        """Columns that statuses, starts and stops set, and the rows in which those are summed."""
        period = self.periods if period is None else period
        rows = self.add_rows(np.zeros(np.broadcast(low, high, period).shape), 0, SPANNING)
        return self.columns.add(low, high, 0, period, balance, 0, False, rows, False), rows

    def weigh(
        self,
        units: ArrayLike,
        quantity: ArrayLike,
        rows: ArrayLike,
        weight: ArrayLike,
        period: Any = None,
    ) -> None:
        """Puts units' quantities into rows. Statuses, starts and stops must have theirs alone."""
        self.terms.add(units, self.periods if period is None else period, quantity, rows, weight)

    def enter(self, columns: ArrayLike, rows: ArrayLike, weight: ArrayLike) -> None:
        self.entries.add(columns, rows, weight)

"""Side rows and columns under construction. The core's side.hpp says what their fields mean."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unitcommit.model.values import Floats

Indices: TypeAlias = NDArray[np.int64]
SPANNING = -1  # as a row's period


class _Table:
    def __init__(self, width: int) -> None:
        self._blocks = [np.empty((0, width))]
        self._count = 0

    def add(self, *fields: ArrayLike) -> Indices:
        """The fields broadcast together. Returns the new items' numbers, in that shape."""
        arrays = np.broadcast_arrays(*fields)
        self._blocks.append(np.stack([array.ravel() for array in arrays], axis=1).astype(float))
        self._count += arrays[0].size
        return np.arange(self._count - arrays[0].size, self._count).reshape(arrays[0].shape)

    def array(self) -> Floats:
        return np.concatenate(self._blocks)

    def by_first(self) -> Floats:
        table = self.array()
        return table[np.argsort(table[:, 0], kind="stable")]

    def summed(self) -> Floats:
        """For (owner, index, weight): one entry a pair, and none of zero weight."""
        table = self.array()
        width = table[:, 1].max(initial=0) + 1
        keys, where = np.unique(table[:, 0] * width + table[:, 1], return_inverse=True)
        weights = np.bincount(where, table[:, 2], len(keys))
        entries: Floats = np.column_stack((keys // width, keys % width, weights))[weights != 0]
        return entries


class SideBuilder:
    """Arrays given to it have the periods as their last axis."""

    def __init__(self, periods: int) -> None:
        self.periods = np.arange(periods)
        self.rows, self.columns = _Table(7), _Table(7)
        self.entries, self.injections = _Table(3), _Table(3)
        self.terms, self.offers, self.exclusive = _Table(6), _Table(5), _Table(2)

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
    ) -> Indices:
        """By default, one a period. `low` must be finite."""
        period = self.periods if period is None else period
        return self.rows.add(low, high, period, price, severity, is_balance, is_level)

    def add_columns(
        self,
        low: ArrayLike,
        high: ArrayLike,
        price: ArrayLike = 0.0,
        *,
        balance: ArrayLike = 0.0,
        reserve: ArrayLike = 0.0,
        spans: ArrayLike = False,
    ) -> Indices:
        """One a period. Both bounds must be finite."""
        return self.columns.add(low, high, price, self.periods, balance, reserve, spans)

    def enter(self, columns: ArrayLike, rows: ArrayLike, weight: ArrayLike) -> None:
        self.entries.add(columns, rows, weight)

"""The results of many solves."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from unitcommit.errors import InputError
from unitcommit.model.values import Floats
from unitcommit.result import Result


@dataclass(frozen=True)
class Failure:
    """Stands in for the result of a problem that could not be read, built or run."""

    error: str
    status: ClassVar[str] = "invalid"
    feasible: ClassVar[bool] = False
    total_cost: ClassVar[float] = math.inf
    lower_bound: ClassVar[None] = None
    gap: ClassVar[None] = None


class Results(list[Result | Failure]):
    """Results in order. Each property stacks them, with NaN (or 0, for status) where one failed."""

    @property
    def status(self) -> NDArray[np.str_]:
        return np.array([result.status for result in self], dtype=str)

    @property
    def total_cost(self) -> Floats:
        return np.array([result.total_cost for result in self], dtype=float)

    @property
    def lower_bound(self) -> Floats:
        return np.array([result.lower_bound for result in self], dtype=float)

    @property
    def gap(self) -> Floats:
        return np.array([result.gap for result in self], dtype=float)

    @property
    def commitment(self) -> NDArray[np.int8]:
        return self._stack("commitment", 0)

    @property
    def power(self) -> Floats:
        return self._stack("power", math.nan)

    @property
    def prices(self) -> Floats:
        return self._stack("prices", math.nan)

    def _stack(self, field: str, missing: float) -> NDArray[Any]:
        arrays = [getattr(result, field, None) for result in self]
        present = [array for array in arrays if array is not None]
        if len({array.shape for array in present}) > 1:
            raise InputError("cannot be stacked, as the problems differ in size", field)
        if not present:
            return np.empty((len(self), 0))
        blank = np.full_like(present[0], missing)
        return np.stack([blank if array is None else array for array in arrays])

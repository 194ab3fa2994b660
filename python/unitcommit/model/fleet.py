"""The units of a problem, prepared once however many problems share them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from unitcommit.errors import InputError
from unitcommit.model import values
from unitcommit.model.prepared import Prepared
from unitcommit.model.unit import Unit

FREE = -1  # in a status array, beside 0 and 1


class Fleet(Prepared):
    def __init__(self, units: Sequence[Unit], periods: int) -> None:
        super().__init__()
        self.units = tuple(units)
        self.periods = periods
        self.names = tuple(unit.name for unit in units)
        if not units:
            raise InputError("there must be at least one", "units")
        status = np.full((len(units), periods), FREE, dtype=np.int8)
        for row, unit in zip(status, units, strict=True):
            if unit.must_run:
                row[:] = 1
            if unit.fixed_status is not None:
                unfixed = 1 if unit.must_run else FREE
                row[:] = [unfixed if fixed is None else fixed for fixed in unit.fixed_status]
        self.status = values.frozen(status)

    def __reduce__(self) -> tuple[Any, ...]:
        return Fleet, (self.units, self.periods)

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


# The fields of a unit that came with version 3 of the case format.
DETAIL_DEFAULTS: dict[str, Any] = {
    "startup_power": (),
    "shutdown_power": (),
    "startup_cost_factor": 1.0,
    "forced_outages": None,
    "quick_start": False,
    "hours_to_failure": None,
}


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
            if unit.forced_outages is not None:
                tripped = np.array(unit.forced_outages, dtype=bool)
                down = min(periods, max(1, int(unit.min_down)))
                excused = np.convolve(tripped, np.ones(down))[:periods] > 0
                row[excused & (row == 1)] = FREE
                row[tripped] = 0
        self.status = values.frozen(status)
        self.details = [
            field
            for field, default in DETAIL_DEFAULTS.items()
            if any(getattr(unit, field) != default for unit in units)
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return Fleet, (self.units, self.periods)

"""The units of a problem, prepared once however many problems share them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from unitcommit.errors import InputError, located, shown
from unitcommit.model import values
from unitcommit.model.unit import Plant, Renewable, Unit, series_fields

Form = TypeVar("Form")
FREE = -1  # in a status array, beside 0 and 1


class Fleet:
    def __init__(self, units: Sequence[Unit], periods: int) -> None:
        self.units = tuple(units)
        self.periods = periods
        self.names = tuple(unit.name for unit in units)
        self._forms: dict[Callable[[Fleet], Any], Any] = {}
        if not units:
            raise InputError("there must be at least one", "units")
        check_plants(units, periods, "unit")
        status = np.full((len(units), periods), FREE, dtype=np.int8)
        for row, unit in zip(status, units, strict=True):
            if unit.must_run:
                row[:] = 1
            if unit.fixed_status is not None:
                unfixed = 1 if unit.must_run else FREE
                row[:] = [unfixed if fixed is None else fixed for fixed in unit.fixed_status]
        self.status = values.frozen(status)

    def prepared(self, build: Callable[[Fleet], Form]) -> Form:
        """`build(self)`, computed once."""
        if build not in self._forms:
            self._forms[build] = build(self)
        form: Form = self._forms[build]
        return form

    def __reduce__(self) -> tuple[Any, ...]:
        return Fleet, (self.units, self.periods)


def check_size(plants: int, periods: int) -> None:
    if plants > values.MOST_UNITS:
        raise InputError(f"{plants:,} are above the limit, {values.MOST_UNITS:,}", "units")
    if plants * periods > values.MOST_UNIT_PERIODS:
        raise InputError(
            f"{plants:,} units over {periods:,} periods are above the limit, "
            f"{values.MOST_UNIT_PERIODS:,} unit-periods"
        )


def collect(given: Iterable[Plant], kind: type[Plant], field: str) -> list[Plant]:
    if not isinstance(given, Iterable):
        raise InputError(f"{shown(given)} is not a list", field)
    plants = list(given)
    for plant in plants:
        if not isinstance(plant, kind):
            raise InputError(f"{shown(plant)} is not a {kind.__name__}", field)
    return plants


def check_plants(plants: Sequence[Unit | Renewable], periods: int, kind: str) -> None:
    check_size(len(plants), periods)
    for name, count in Counter(plant.name for plant in plants).items():
        if count > 1:
            raise InputError(f"is used by {count} {kind}s", "name", f"{kind} {shown(name)}")
    for plant in plants:
        for field, series in series_fields(plant):
            with located(item=f"{kind} {shown(plant.name)}"):
                values.check_length(series, periods, field)

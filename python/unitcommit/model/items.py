"""What all named parts of a problem have in common."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, ClassVar, TypeVar

import numpy as np

from unitcommit.errors import InputError, located, shown
from unitcommit.model import curves, labels, values
from unitcommit.model.values import Floats


class Item:
    """The base of frozen dataclasses that validate themselves in `_clean`."""

    KIND: ClassVar[str]
    SERIES: ClassVar[tuple[str, ...]] = ()  # the fields that may hold one value a period
    RATES: ClassVar[tuple[str, ...]] = ()  # and those per hour, which the step scales
    name: str

    def __post_init__(self) -> None:
        with located(item=self.label):
            vars(self)["name"] = values.text(self.name, "name")
            self._clean(vars(self))
            for (first, expected), (field, given) in pairwise(series_fields(self)):
                if len(given) != len(expected):
                    raise InputError(
                        f"has {len(given)} values, but {first} has {len(expected)}", field
                    )
            self._check()

    @property
    def label(self) -> str:
        return f"{self.KIND} {shown(self.name)}"

    def _clean(self, own: dict[str, Any]) -> None:
        raise NotImplementedError

    def _check(self) -> None:
        """Rules between fields, once each is clean."""


SomeItem = TypeVar("SomeItem", bound=Item)


def amended(item: SomeItem, **changes: Any) -> SomeItem:
    """A copy with changes that are known to be valid, so it is not validated again."""
    result = copy.copy(item)
    vars(result).update(changes)
    return result


def series_fields(item: Item) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """The fields that hold one value a period."""
    for field in item.SERIES:
        value = getattr(item, field)
        if isinstance(value, tuple) and (field != "cost_curve" or curves.varies(value)):
            yield field, value


def sliced(item: SomeItem, span: slice) -> SomeItem:
    return amended(item, **{field: series[span] for field, series in series_fields(item)})


def in_order_of(item: SomeItem, index: Sequence[Any] | None, notes: list[str]) -> SomeItem:
    changes = {
        field: labels.aligned(
            series, index, f"{item.label}, {field}", notes if type(series[0]) is float else None
        )
        for field, series in series_fields(item)
        if isinstance(series, labels.Labelled)
    }
    return amended(item, **changes) if changes else item


def stacked(items: Sequence[Any], field: str, periods: int, missing: float = np.inf) -> Floats:
    """Items by periods. `missing` stands for None."""
    array = np.empty((len(items), periods))
    for row, item in zip(array, items, strict=True):
        value = getattr(item, field)
        row[:] = missing if value is None else value
    return array


def collect(given: Iterable[SomeItem], kind: type[SomeItem], field: str) -> list[SomeItem]:
    if not isinstance(given, Iterable):
        raise InputError(f"{shown(given)} is not a list", field)
    items = list(given)
    for item in items:
        if not isinstance(item, kind):
            raise InputError(f"{shown(item)} is not a {kind.__name__}", field)
    return items


def check_items(items: Sequence[Item], periods: int) -> None:
    """Their names differ, and their series cover the horizon."""
    uses = Counter(item.name for item in items)
    for item in items:
        if uses[item.name] > 1:
            raise InputError(f"is used by {uses[item.name]} {item.KIND}s", "name", item.label)
        for field, series in series_fields(item):
            with located(item=item.label):
                values.check_length(series, periods, field)


def check_order(item: Item, low: str, high: str) -> None:
    """The first field is nowhere above the second."""
    least, most = getattr(item, low), getattr(item, high)
    periods = values.length(least, most)
    for period in range(periods):
        one, other = values.at(least, period), values.at(most, period)
        if one > other:
            when = f"in period {period + 1}, " if periods > 1 else ""
            raise InputError(f"{when}{shown(one)} is above the maximum, {shown(other)}", low)


def clean_series(
    own: dict[str, Any], fields: Iterable[str], low: float, high: float, optional: bool = False
) -> None:
    for field in fields:
        if own[field] is not None or not optional:
            own[field] = values.series(own[field], field, low, high)


def clean_names(own: dict[str, Any], *fields: str) -> None:
    """Optional references to other things. Buses are often numbered, so a whole number will do."""
    for field in fields:
        if own[field] is not None:
            own[field] = values.identifier(own[field], field)

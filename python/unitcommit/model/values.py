"""Checks and conversions of single values and series."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unitcommit.errors import InputError, shown
from unitcommit.model.labels import like

Floats: TypeAlias = NDArray[np.float64]
Series: TypeAlias = float | Sequence[float] | Floats  # one value, or one a period

MOST_PERIODS = 120_000  # more than a year in steps of five minutes
MOST_SOLVED_PERIODS = 8_784
MOST_UNITS = 20_000
MOST_UNIT_PERIODS = 10_000_000
LONGEST_TIME = 1_000_000  # periods
LARGEST_MW = 1e11  # a national load in watts
LARGEST_COST = 1e15
LARGEST_PENALTY = 1e13


class ReadOnlyDict(dict[str, Any]):
    """Problems and results share their parts, so none of those may change."""

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError("this mapping is read-only; build a new item, and use Problem.replace")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def number(
    value: object, field: str, low: float = -LARGEST_COST, high: float = LARGEST_COST
) -> float:
    if type(value) is not float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{shown(value)} is not a number", field)
        try:
            value = float(value)
        except OverflowError:
            raise InputError(f"the number is above the limit, {high:g}", field) from None
    if low <= value <= high:
        return value
    if not math.isfinite(value):
        raise InputError(f"{shown(value)} is not a finite number", field)
    side = f"below the least allowed, {low:g}" if value < low else f"above the limit, {high:g}"
    raise InputError(f"{shown(value)} is {side}", field)


def whole(value: object, field: str, low: int = 0, high: int = LONGEST_TIME) -> int:
    if type(value) is int and low <= value <= high:
        return value
    amount = number(value, field, low, high)
    if not amount.is_integer():
        raise InputError(f"{shown(amount)} is not a whole number", field)
    return int(amount)


def flag(value: object, field: str) -> bool:
    if isinstance(value, (bool, np.bool_, Real)) and value in (0, 1):
        return bool(value)
    raise InputError(f"{shown(value)} is not 0, 1, true or false", field)


def text(value: object, field: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{shown(value)} is not a name", field)
    try:
        value.encode()
    except UnicodeError:
        raise InputError(f"{value!a} is not valid Unicode", field) from None
    return str(value)


def identifier(value: object, field: str) -> str:
    """A name, or a whole number that stands for one."""
    numbered = isinstance(value, (int, np.integer)) and not isinstance(value, bool)
    return str(value) if numbered else text(value, field)


def pairs(value: Any, field: str) -> list[tuple[str, Any]]:
    """The names and entries of a mapping, a Series or a DataFrame's columns."""
    if not hasattr(value, "items"):
        raise InputError(f"{shown(value)} does not map names to values", field)
    entries = [(identifier(name, field), entry) for name, entry in value.items()]
    for name, uses in Counter(name for name, _ in entries).most_common(1):
        if uses > 1:
            raise InputError(f"names {shown(name)} {uses} times", field)
    return entries


def is_sequence(value: object) -> bool:
    return isinstance(value, (list, tuple, range)) or getattr(value, "ndim", 0) > 0


def items(value: Any, field: str) -> list[Any]:
    if not is_sequence(value):
        raise InputError(f"{shown(value)} is not a list", field)
    return list(value.tolist() if hasattr(value, "tolist") else value)


def vector(value: Any, field: str, low: float, high: float) -> Floats:
    """One number a period, as a new read-only array."""
    if is_sequence(value) and len(value) > MOST_PERIODS:
        raise InputError(f"{len(value):,} periods are above the limit, {MOST_PERIODS:,}", field)
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "fiu":
        array = np.array(value, dtype=np.float64)
        if array.size and low <= array.min() and array.max() <= high:
            return frozen(array)
    checked = []
    for period, entry in enumerate(items(value, field), 1):
        try:
            checked.append(number(entry, field, low, high))
        except InputError as error:
            raise InputError(f"in period {period}, {error.fault}", field) from None
    if not checked:
        raise InputError("the list is empty", field)
    return frozen(np.array(checked))


def series(value: object, field: str, low: float, high: float) -> float | tuple[float, ...]:
    if is_sequence(value):
        return like(value, vector(value, field, low, high).tolist())
    return number(value, field, low, high)


def at(value: Any, period: int) -> Any:
    """A validated series' value in one period, counted from 0."""
    return value[period] if isinstance(value, tuple) else value


def mapped(value: Any, function: Callable[[float], Any]) -> Any:
    """A validated series with the function applied to each value. None stays None."""
    if isinstance(value, tuple):
        return tuple(float(function(entry)) for entry in value)
    return None if value is None else float(function(value))


def length(*values: object) -> int:
    """The number of periods that these validated series cover; 1 if none varies."""
    return max((len(value) for value in values if isinstance(value, tuple)), default=1)


def check_length(values: Collection[Any], periods: int, field: str) -> None:
    if len(values) != periods:
        raise InputError(f"has {len(values)} values, but there are {periods} periods", field)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array

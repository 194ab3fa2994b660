"""Weighted sums of a schedule's quantities, from which users write their own rules."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.model import values

# For each quantity, the parts of a problem that have it.
HOLDERS = {
    **dict.fromkeys(("status", "start", "stop"), ("units",)),
    "power": ("units", "renewables"),
    **dict.fromkeys(("charge", "discharge", "energy"), ("storage",)),
    "flow": ("lines", "links"),
    "award": ("units", "storage"),
}
OF_COMMITMENT = ("status", "start", "stop")

Members: TypeAlias = str | Iterable[str] | Mapping[str, Any] | None


@dataclass(frozen=True)
class Term:
    """One quantity of several members, each with a weight, or one weight a period.

    A problem resolves the last three fields into `weights`.
    """

    quantity: str
    weights: Mapping[str, Any] | None
    lag: int = 0
    product: str | None = None
    fuel: str | None = None
    bus: str | None = None
    factor: Any = 1.0


@dataclass(frozen=True)
class Comparison:
    terms: tuple[Term, ...]
    minimum: Any = None
    maximum: Any = None

    def __bool__(self) -> bool:
        raise InputError(
            "a rule is not true or false until it is solved; for two bounds, write "
            "Constraint(name, total, minimum=..., maximum=...)"
        )


def _numbers(value: Any) -> Any:
    """Ready for arithmetic. A pandas Series keeps its labels."""
    if isinstance(value, (Sum, Comparison)):
        raise InputError("a rule must be linear: multiply a term by numbers only")
    if isinstance(value, (list, tuple, range)):
        return np.array([np.nan if entry is None else values.number(entry, "") for entry in value])
    return value if values.is_sequence(value) else values.number(value, "", -1e18, 1e18)


def _combined(operation: Any, left: Any, right: Any) -> Any:
    if values.is_sequence(left) and values.is_sequence(right) and len(left) != len(right):
        raise InputError(f"a series of {len(left)} values cannot be joined to one of {len(right)}")
    return operation(left, right)


@dataclass(frozen=True, eq=False)
class Sum:
    """Terms that can be added, scaled and compared. Plain numbers end up in the bound."""

    terms: tuple[Term, ...]
    constant: Any = 0.0

    # NumPy and pandas then leave `array * sum` to this class.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def __add__(self, other: Any) -> Sum:
        added = other if isinstance(other, Sum) else Sum((), _numbers(other))
        return Sum(self.terms + added.terms, _combined(np.add, self.constant, added.constant))

    def __mul__(self, other: Any) -> Sum:
        factor = _numbers(other)
        terms = tuple(
            dataclasses.replace(term, factor=_combined(np.multiply, term.factor, factor))
            for term in self.terms
        )
        unused = not values.is_sequence(self.constant) and self.constant == 0
        return Sum(terms, 0.0 if unused else _combined(np.multiply, self.constant, factor))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Sum:
        return self * -1

    def __sub__(self, other: Any) -> Sum:
        return self.__add__(-(other if isinstance(other, Sum) else _numbers(other)))

    def __rsub__(self, other: Any) -> Sum:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> Sum:
        if np.any(_numbers(other) == 0):
            raise InputError("a term cannot be divided by 0")
        return self.__mul__(1 / _numbers(other))

    def _compared(self, other: Any, *sides: str) -> Comparison:
        difference = self - other
        bound = 0.0 - difference.constant
        if isinstance(other, (list, tuple)) and None in other:
            bound = [None if own is None else mw for own, mw in zip(other, bound, strict=True)]
        return Comparison(difference.terms, **dict.fromkeys(sides, bound))

    def __ge__(self, other: Any) -> Comparison:
        return self._compared(other, "minimum")

    def __le__(self, other: Any) -> Comparison:
        return self._compared(other, "maximum")

    def __eq__(self, other: Any) -> Comparison:  # type: ignore[override]
        return self._compared(other, "minimum", "maximum")

    __hash__ = None  # type: ignore[assignment]


def _sum_of(quantity: str, members: Members, lag: int, **choice: str | None) -> Sum:
    weights: dict[str, Any] | None
    if members is None:
        weights = None
    elif hasattr(members, "items"):
        weights = dict(values.pairs(members, quantity))
    elif isinstance(members, (str, int)):
        weights = {values.identifier(members, quantity): 1.0}
    elif isinstance(members, Iterable):
        weights = {}
        for member in members:
            name = values.identifier(getattr(member, "name", member), quantity)
            weights[name] = weights.get(name, 0.0) + 1
    else:
        raise InputError(f"{shown(members)} is not a name, a list of names or a mapping", quantity)
    return Sum((Term(quantity, weights, lag, **choice),))


def status(
    units: Members = None, *, fuel: str | None = None, bus: str | None = None, lag: int = 0
) -> Sum:
    """1 for each of these units that is on, for use in a `Constraint`.

    `units` is a name, several, or a mapping from names to weights; by default, all. `fuel` and
    `bus` keep only those that match. With a `lag`, it is the status that many periods before.
    """
    return _sum_of("status", units, lag, fuel=fuel, bus=bus)


def start(
    units: Members = None, *, fuel: str | None = None, bus: str | None = None, lag: int = 0
) -> Sum:
    """1 for each of these units in its first period on. The arguments are those of `status`."""
    return _sum_of("start", units, lag, fuel=fuel, bus=bus)


def stop(
    units: Members = None, *, fuel: str | None = None, bus: str | None = None, lag: int = 0
) -> Sum:
    """1 for each of these units in its first period off. The arguments are those of `status`."""
    return _sum_of("stop", units, lag, fuel=fuel, bus=bus)


def power(
    plants: Members = None, *, fuel: str | None = None, bus: str | None = None, lag: int = 0
) -> Sum:
    """The MW of these units and renewables. The arguments are those of `status`."""
    return _sum_of("power", plants, lag, fuel=fuel, bus=bus)


def charge(stores: Members = None, *, bus: str | None = None, lag: int = 0) -> Sum:
    """The MW that these stores take in. The arguments are those of `status`."""
    return _sum_of("charge", stores, lag, bus=bus)


def discharge(stores: Members = None, *, bus: str | None = None, lag: int = 0) -> Sum:
    """The MW that these stores give. The arguments are those of `status`."""
    return _sum_of("discharge", stores, lag, bus=bus)


def energy(stores: Members = None, *, bus: str | None = None, lag: int = 0) -> Sum:
    """The MWh in these stores at the period's end. The arguments are those of `status`."""
    return _sum_of("energy", stores, lag, bus=bus)


def flow(branches: Members, *, lag: int = 0) -> Sum:
    """The MW on these links, and on these lines while all are in service, from `from_bus`."""
    return _sum_of("flow", branches, lag)


def award(
    product: str,
    givers: Members = None,
    *,
    fuel: str | None = None,
    bus: str | None = None,
    lag: int = 0,
) -> Sum:
    """The MW of a reserve product that these units and stores hold. See `status` for the rest."""
    return _sum_of("award", givers, lag, product=product, fuel=fuel, bus=bus)

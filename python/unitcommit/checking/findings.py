"""What a check is given, and what it finds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unitcommit.model.values import Floats

TOLERANCE_MW = 1e-4
RELATIVE_TOLERANCE = 1e-7  # of the load, for the system's rules
ROUNDING = 1e-12  # of a plant's own size, which matters only for figures far above MW

NOTHING: Floats = np.empty((0, 0))


@dataclass(frozen=True)
class Violation:
    """One broken rule. Periods count from 1; `amount` is by how much, in `measure`.

    `unit` names whatever breaks it: a unit, a store, a budget, a product, a line, a bus or a
    constraint.
    """

    rule: str
    period: int | None = None
    unit: str | None = None
    amount: float | None = None
    measure: str = "MW"
    scenario: str | None = None

    def __str__(self) -> str:
        place = [
            self.scenario and f"scenario {self.scenario}",
            self.unit,
            self.period and f"period {self.period}",
        ]
        where = ", ".join(part for part in place if part)
        size = "" if self.amount is None else f" by {self.amount:,.6g} {self.measure}".rstrip()
        return f"{where}{': ' if where else ''}{self.rule}{size}"


class Schedule(NamedTuple):
    """Every decision. Arrays have a row for each thing, and a column a period."""

    commitment: NDArray[Any]
    power: Floats
    renewable_power: Floats
    shed: Floats  # summed over the buses
    charge: Floats = NOTHING
    discharge: Floats = NOTHING
    energy: Floats = NOTHING
    link_flows: Floats = NOTHING
    bus_shed: Floats = NOTHING
    reserve_awards: Mapping[str, Mapping[str, Floats]] | None = None  # by product, then giver
    surplus: Floats = NOTHING  # summed over the buses; a decision only where it has a price
    bus_surplus: Floats = NOTHING


class Findings:
    def __init__(self) -> None:
        self.violations: list[Violation] = []
        self.costs: dict[str, float] = {}

    def limit(
        self,
        rule: str,
        excess: Floats,
        names: Sequence[str | None],
        slack: Floats | float = TOLERANCE_MW,
        measure: str = "MW",
    ) -> None:
        """`excess` has a row for each name, and a column a period."""
        broken = excess > slack
        if broken.any():
            self.violations += [
                Violation(rule, int(t) + 1, names[i], float(excess[i, t]), measure)
                for i, t in np.argwhere(broken)
            ]

    def within(
        self,
        what: str,
        amounts: Floats,
        low: Floats | float,
        high: Floats | float,
        names: Sequence[str],
        measure: str = "MW",
    ) -> None:
        slack = TOLERANCE_MW + ROUNDING * np.abs(amounts)
        self.limit(f"maximum {what} is exceeded", amounts - high, names, slack, measure)
        self.limit(f"minimum {what} is missed", low - amounts, names, slack, measure)

    def finite(self, what: str, amounts: Floats, names: Sequence[str | None]) -> Floats:
        """The amounts, with zero for any that is not finite, which is a violation."""
        if np.isfinite(amounts.sum()):
            return amounts
        good = np.isfinite(amounts)
        self.violations += [
            Violation(f"{what} is not finite", int(t) + 1, names[i]) for i, t in np.argwhere(~good)
        ]
        return np.where(good, amounts, 0.0)

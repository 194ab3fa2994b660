"""Emission caps, fuel contracts and must-takes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from unitcommit.errors import InputError, located, shown
from unitcommit.model import values
from unitcommit.model.items import Item, check_order

LARGEST_AMOUNT = 1e18


@dataclass(frozen=True)
class Budget(Item):
    """Bounds on the plants' energy, each MWh weighted: by its emissions, its fuel, or 1.

    It covers the periods `first_period` to `last_period`, counted from 1; by default, all.
    """

    KIND = "budget"

    name: str
    weights: Mapping[str, float]
    maximum: float | None = None
    _: KW_ONLY
    minimum: float | None = None
    first_period: int = 1
    last_period: int | None = None

    def _clean(self, own: dict[str, Any]) -> None:
        weights = {}
        for plant, weight in values.pairs(self.weights, "weights"):
            with located(names={"weights": f"weight of {shown(plant)}"}):
                weights[plant] = values.number(weight, "weights")
        own["weights"] = values.ReadOnlyDict(weights)
        for field in ("minimum", "maximum"):
            if own[field] is not None:
                own[field] = values.number(own[field], field, -LARGEST_AMOUNT, LARGEST_AMOUNT)
        own["first_period"] = values.whole(
            self.first_period, "first_period", 1, values.MOST_PERIODS
        )
        if self.last_period is not None:
            own["last_period"] = values.whole(
                self.last_period, "last_period", self.first_period, values.MOST_PERIODS
            )

    def _check(self) -> None:
        if self.minimum is None and self.maximum is None:
            raise InputError("needs a minimum or a maximum")
        if self.minimum is not None and self.maximum is not None:
            check_order(self, "minimum", "maximum")

    def __hash__(self) -> int:
        return hash(self.name)


def span_of(budget: Budget, periods: int) -> slice:
    return slice(budget.first_period - 1, budget.last_period or periods)

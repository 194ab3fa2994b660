"""The objective over scenarios."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from unitcommit.errors import InputError, located
from unitcommit.model import values


@dataclass(frozen=True)
class Risk:
    """The objective is (1 - `weight`) × the mean cost + `weight` × the mean cost over the dearest
    `tail` of the probability, which is the conditional value at risk."""

    weight: float
    tail: float

    def __post_init__(self) -> None:
        with located(item="risk"):
            for field in ("weight", "tail"):
                vars(self)[field] = values.number(getattr(self, field), field, 0, 1)
            if self.tail == 0:
                raise InputError("0 is not above 0; a tiny tail gives the worst case", "tail")


NEUTRAL = Risk(0, 1)


def values_at_risk(
    costs: Sequence[float], probabilities: Sequence[float], tail: float
) -> tuple[float, float]:
    """The least cost in the dearest `tail` of the probability, and the mean there."""
    order = np.argsort(costs)[::-1]
    dearest, chances = np.take(costs, order), np.take(probabilities, order)
    taken = np.clip(tail - (np.cumsum(chances) - chances), 0, chances)
    inside = taken > 1e-9 * tail
    return float(dearest[inside][-1]), float(dearest[inside] @ taken[inside] / tail)


def objective(costs: Sequence[float], probabilities: Sequence[float], risk: Risk | None) -> float:
    if not np.isfinite(costs).all():
        return float(np.sum(costs))
    risk = risk or NEUTRAL
    mean = float(np.dot(costs, probabilities))
    return mean + risk.weight * (values_at_risk(costs, probabilities, risk.tail)[1] - mean)

"""Lines and links."""

from __future__ import annotations

import dataclasses
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.model import values
from unitcommit.model.items import Item, check_order, clean_series
from unitcommit.model.values import LARGEST_COST, LARGEST_MW, LARGEST_PENALTY, Series

NO_LIMIT = 1e30  # MW; it stands for infinity, which a case file cannot hold


def _clean_ends(own: dict[str, Any]) -> None:
    for field in ("from_bus", "to_bus"):
        own[field] = values.identifier(own[field], field)


@dataclass(frozen=True)
class Line(Item):
    """A line or transformer. Its flow is the angle difference / `reactance` + `shift_flow`.

    `limit` holds in the intact network, and `emergency_limit` (by default the same) after any
    outage. With an `overload_price`, the worst excess of each period is paid for instead.
    """

    KIND = "line"
    SERIES = ("limit", "emergency_limit", "overload_price")
    RATES = ("overload_price",)

    name: str
    from_bus: str
    to_bus: str
    reactance: float
    limit: Series | None = None
    _: KW_ONLY
    emergency_limit: Series | None = None
    overload_price: Series | None = None
    shift_flow: float = 0.0

    def _clean(self, own: dict[str, Any]) -> None:
        _clean_ends(own)
        own["reactance"] = values.number(self.reactance, "reactance", -1e15, 1e15)
        own["shift_flow"] = values.number(self.shift_flow, "shift_flow", -LARGEST_MW, LARGEST_MW)
        for field in ("limit", "emergency_limit"):
            if isinstance(own[field], float):
                own[field] = min(own[field], NO_LIMIT)
            elif values.is_sequence(own[field]) and np.inf in list(own[field]):
                own[field] = [NO_LIMIT if mw == np.inf else mw for mw in own[field]]
        clean_series(own, ("limit", "emergency_limit"), 0, NO_LIMIT, optional=True)
        clean_series(own, ("overload_price",), 0, LARGEST_PENALTY, optional=True)

    def _check(self) -> None:
        if abs(self.reactance) < 1e-15:
            raise InputError(
                f"{shown(self.reactance)} leaves its flow undefined; "
                "merge its two buses, or give it a small reactance",
                "reactance",
            )
        if self.from_bus == self.to_bus:
            raise InputError(f"{shown(self.to_bus)} is its other end too", "to_bus")


@dataclass(frozen=True)
class Link(Item):
    """A controllable flow, measured at `from_bus`; `efficiency` of it reaches `to_bus`.

    A lossy link with a negative `minimum` loses power both ways: a problem splits it in two. With
    `linear`, it keeps the one equation of case files, PyPSA and MATPOWER, and so gains backwards.
    """

    KIND = "link"
    SERIES = ("maximum", "minimum", "price")
    RATES = ("price",)

    name: str
    from_bus: str
    to_bus: str
    maximum: Series
    _: KW_ONLY
    minimum: Series = 0.0
    efficiency: float = 1.0
    price: Series = 0.0
    linear: bool = dataclasses.field(default=False, compare=False)

    def _clean(self, own: dict[str, Any]) -> None:
        own["linear"] = values.flag(self.linear, "linear")
        _clean_ends(own)
        clean_series(own, ("maximum", "minimum"), -LARGEST_MW, LARGEST_MW)
        clean_series(own, ("price",), -LARGEST_COST, LARGEST_COST)
        own["efficiency"] = values.number(self.efficiency, "efficiency", 0, 100)

    def _check(self) -> None:
        check_order(self, "minimum", "maximum")

"""Reserve products, and the offers that meet them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from unitcommit.errors import InputError, located, shown
from unitcommit.model import values
from unitcommit.model.items import Item, clean_series
from unitcommit.model.values import LARGEST_MW, LARGEST_PENALTY, Series


@dataclass(frozen=True)
class Offer:
    """Up to `maximum` MW while on and `while_off` MW by a quick start, at `price` a MW-hour."""

    maximum: float | None = None
    price: float = 0.0
    while_off: float = 0.0

    def __post_init__(self) -> None:
        own = vars(self)
        if self.maximum is not None:
            unlimited = isinstance(self.maximum, float) and self.maximum == math.inf
            own["maximum"] = (
                None if unlimited else values.number(self.maximum, "maximum", 0, LARGEST_MW)
            )
        own["price"] = values.number(self.price, "price", -LARGEST_PENALTY, LARGEST_PENALTY)
        own["while_off"] = values.number(self.while_off, "while_off", 0, LARGEST_MW)


@dataclass(frozen=True)
class ReserveProduct(Item):
    """A requirement in MW, met by the units and stores in `offers`.

    `offers` lists their names, or maps each to its most MW or to an `Offer`. Without a
    `shortfall_price`, the requirement is hard.
    """

    KIND = "reserve product"
    SERIES = ("requirement", "shortfall_price")
    RATES = ("shortfall_price",)

    name: str
    requirement: Series
    offers: Mapping[str, Any] | Iterable[str]
    _: KW_ONLY
    direction: Literal["up", "down"] = "up"
    shortfall_price: Series | None = None

    def _clean(self, own: dict[str, Any]) -> None:
        clean_series(own, ("requirement",), 0, LARGEST_MW)
        clean_series(own, ("shortfall_price",), 0, LARGEST_PENALTY, optional=True)
        if self.direction not in ("up", "down"):
            raise InputError(f"{shown(self.direction)} is not 'up' or 'down'", "direction")
        given = self.offers
        if not hasattr(given, "items"):
            given = dict.fromkeys(
                values.identifier(name, "offers") for name in values.items(given, "offers")
            )
        offers = {}
        for giver, offer in values.pairs(given, "offers"):
            with located(item=f"{self.label}, offer of {shown(giver)}"):
                offers[giver] = offer if isinstance(offer, Offer) else Offer(offer)
        own["offers"] = values.ReadOnlyDict(offers)

    def __hash__(self) -> int:
        return hash(self.name)


def offers_of(product: ReserveProduct) -> dict[str, Offer]:
    assert isinstance(product.offers, dict)
    return product.offers

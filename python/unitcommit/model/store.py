"""Batteries, pumped storage and dams."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.model import values
from unitcommit.model.items import Item, check_order, clean_names, clean_series, stacked
from unitcommit.model.values import LARGEST_COST, LARGEST_MW, Floats, Series

LEAST_EFFICIENCY = 1e-3
LARGEST_MWH = 100 * LARGEST_MW


@dataclass(frozen=True)
class Store(Item):
    """A store of `p_max` MW and `energy_max` MWh. Its `efficiency` is that of a round trip.

    It begins at `initial_energy`. Without that it is cyclic: it begins where it ends. `charge_max`
    defaults to `p_max`, and the two efficiencies each to the square root of the round trip's.
    `standing_loss` is the share lost in an hour, `inflow` is MW that may be spilled, and an
    `exclusive` store never charges and discharges at once.
    """

    KIND = "store"
    SERIES = (
        *("p_max", "energy_max", "efficiency", "charge_max", "energy_min", "charge_efficiency"),
        *("discharge_efficiency", "standing_loss", "inflow", "charge_price", "discharge_price"),
    )
    RATES = ("charge_price", "discharge_price")

    name: str
    p_max: Series
    energy_max: Series
    efficiency: Series | None = None
    _: KW_ONLY
    charge_max: Series | None = None
    energy_min: Series = 0.0
    initial_energy: float | None = None
    final_energy_min: float | None = None
    cyclic: bool | None = None
    charge_efficiency: Series | None = None
    discharge_efficiency: Series | None = None
    standing_loss: Series = 0.0
    inflow: Series = 0.0
    charge_price: Series = 0.0
    discharge_price: Series = 0.0
    gives_reserve: bool = False
    exclusive: bool = False
    bus: str | None = None

    def _clean(self, own: dict[str, Any]) -> None:
        clean_series(own, ("p_max", "inflow"), 0, LARGEST_MW)
        clean_series(own, ("charge_max",), 0, LARGEST_MW, optional=True)
        clean_series(own, ("energy_max", "energy_min"), -LARGEST_MWH, LARGEST_MWH)
        efficiencies = ("efficiency", "charge_efficiency", "discharge_efficiency")
        clean_series(own, efficiencies, LEAST_EFFICIENCY, 1, optional=True)
        clean_series(own, ("standing_loss",), 0, 1)
        clean_series(own, self.RATES, -LARGEST_COST, LARGEST_COST)
        for field in ("initial_energy", "final_energy_min"):
            if own[field] is not None:
                own[field] = values.number(own[field], field, -LARGEST_MWH, LARGEST_MWH)
        for field in ("gives_reserve", "exclusive", *(() if self.cyclic is None else ("cyclic",))):
            own[field] = values.flag(own[field], field)
        clean_names(own, "bus")

    def _check(self) -> None:
        check_order(self, "energy_min", "energy_max")
        if self.efficiency is not None and (self.charge_efficiency or self.discharge_efficiency):
            raise InputError(
                "cannot be given together with a charge or discharge efficiency", "efficiency"
            )
        if self.cyclic and self.initial_energy is not None:
            raise InputError(
                f"{shown(self.initial_energy)} cannot be given for a "
                "cyclic store, which begins where it ends",
                "initial_energy",
            )
        if self.cyclic is False and self.initial_energy is None:
            raise InputError("is needed, unless the store is cyclic", "initial_energy")


def charge_limit(store: Store) -> Any:
    return store.p_max if store.charge_max is None else store.charge_max


def one_way_efficiency(store: Store, field: str) -> Any:
    if (own := getattr(store, field)) is not None:
        return own
    return values.mapped(1.0 if store.efficiency is None else store.efficiency, np.sqrt)


class StoreSeries:
    """Stores by periods, with the defaults filled in."""

    def __init__(self, stores: Sequence[Store], periods: int) -> None:
        def table(field: str) -> Floats:
            return stacked(stores, field, periods)

        def derived(series: list[Any]) -> Floats:
            return np.array([np.broadcast_to(own, periods) for own in series]).reshape(-1, periods)

        self.discharge_max = table("p_max")
        self.charge_max = derived([charge_limit(store) for store in stores])
        self.energy_min, self.energy_max = table("energy_min"), table("energy_max")
        self.charge_efficiency, self.discharge_efficiency = (
            derived([one_way_efficiency(store, field) for store in stores])
            for field in ("charge_efficiency", "discharge_efficiency")
        )
        self.standing_loss, self.inflow = table("standing_loss"), table("inflow")
        self.charge_price, self.discharge_price = table("charge_price"), table("discharge_price")

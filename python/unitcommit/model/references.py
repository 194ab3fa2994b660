"""Checks of what one part of a problem says about another."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.model import limits
from unitcommit.model.branches import Link
from unitcommit.model.budget import Budget, span_of
from unitcommit.model.grid import Grid
from unitcommit.model.hints import suggestion
from unitcommit.model.items import Item
from unitcommit.model.product import ReserveProduct, offers_of
from unitcommit.model.store import Store
from unitcommit.model.unit import Unit
from unitcommit.model.values import Floats


def _check_known(
    names: Collection[str], known: Collection[str], what: str, field: str, item: Item
) -> None:
    for name in names:
        if name not in known:
            raise InputError(
                f"{shown(name)} is not {what}{suggestion(name, known)}", field, item.label
            )


def check_span(budget: Budget, periods: int) -> None:
    for field in ("first_period", "last_period"):
        if (period := getattr(budget, field) or 0) > periods:
            raise InputError(f"{period} is past the last period, {periods}", field, budget.label)


def check_budgets(budgets: Sequence[Budget], plants: Sequence[Item], periods: int) -> None:
    names = {plant.name for plant in plants} if budgets else set()
    terms = 0
    for budget in budgets:
        _check_known(budget.weights, names, "a unit or a renewable", "weights", budget)
        check_span(budget, periods)
        terms += len(budget.weights) * len(range(periods)[span_of(budget, periods)])
    limits.check_count("weights", terms // periods, periods)


def check_givers(
    products: Sequence[ReserveProduct], units: Sequence[Unit], stores: Sequence[Store], periods: int
) -> None:
    if not products and not stores:
        return
    names = {unit.name for unit in units}
    for store in stores:
        if store.name in names:
            raise InputError("is also the name of a unit", "name", store.label)
    names |= {store.name for store in stores}
    for product in products:
        _check_known(offers_of(product), names, "a unit or a store", "offers", product)
    limits.check_count("offers", sum(len(offers_of(product)) for product in products), periods)


def check_islands(
    grid: Grid, suppliers: Sequence[Item], links: Sequence[Link], load: Floats
) -> None:
    """Every bus that is named exists, and no island has load with nothing to serve it."""
    fed = np.concatenate(
        [grid.buses_of(suppliers), grid.buses_of(links, "from_bus"), grid.buses_of(links, "to_bus")]
    )
    for island in np.setdiff1d(grid.island, grid.island[fed]):
        members = np.flatnonzero(grid.island == island)
        total = load[members].sum(axis=0)
        if total.max() > 0:
            bus = grid.buses[members[load[members].max(axis=1).argmax()]]
            size = (
                "is joined to no other"
                if len(members) == 1
                else f"is in an island of {len(members)} buses"
            )
            raise InputError(
                f"{size}, with {total.max():,.6g} MW of load in period {total.argmax() + 1} and no "
                "plant, store or link to supply it",
                item=f"bus {shown(bus)}",
            )

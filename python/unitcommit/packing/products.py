"""Reserve products as rows, with the offers of running units and of idle ones."""

from __future__ import annotations

import math

import numpy as np

from unitcommit.model.items import stacked
from unitcommit.model.problem_data import ProblemData, fixed_status
from unitcommit.model.product import offers_of
from unitcommit.model.unit import time_in_initial_state
from unitcommit.packing.rows import AWARD, ONLINE, STOP, Indices, SideBuilder


class Products:
    """`offers` has the quantity of each unit's award while on, by product and unit, in the core's
    order. `columns` has the awards of idle units and, once they are added, of stores."""

    def __init__(self, side: SideBuilder, problem: ProblemData) -> None:
        products = problem.reserve_products
        needed, price = (
            stacked(products, field, problem.periods)
            for field in ("requirement", "shortfall_price")
        )
        self.rows = side.add_rows(needed, price=price)
        self.offers: dict[tuple[str, str], int] = {}
        self.columns: dict[tuple[str, str], Indices] = {}
        table = []
        for index, unit in enumerate(problem.units if products else ()):
            quantity, idle = AWARD, []
            for number, product in enumerate(products):
                if (offer := offers_of(product).get(unit.name)) is None:
                    continue
                self.offers[product.name, unit.name] = quantity
                most = math.inf if offer.maximum is None else offer.maximum
                table.append((index, number, most, offer.price, quantity))
                quantity += 1
                if offer.while_off and product.direction == "up":
                    idle.append(number)
            if idle:
                self._add_standby(side, problem, index, idle)
        units, numbers, most_mw, prices, quantities = np.reshape(table, (-1, 5)).T[..., np.newaxis]
        side.offers.add(units, numbers, most_mw, prices)
        side.weigh(units, quantities, self.rows[numbers[:, 0].astype(int)], 1)

    def _add_standby(
        self, side: SideBuilder, problem: ProblemData, index: int, numbers: list[int]
    ) -> None:
        """Its idle awards share one capacity, which being on takes, as does a recent stop."""
        unit, periods = problem.units[index], side.periods
        offers = {own: offers_of(problem.reserve_products[own])[unit.name] for own in numbers}
        capacity = np.minimum(max(offer.while_off for offer in offers.values()), unit.p_max)
        capacity = capacity * (fixed_status(problem)[index] != 0)
        if not unit.initially_on:
            capacity = capacity * (time_in_initial_state(unit) + periods + 1 >= unit.min_down)
        shared = side.add_rows(-capacity, is_standby=True)
        taken, drivers = side.add_driven(0, capacity)
        side.enter(taken, shared, -1)
        side.weigh(index, ONLINE, drivers, capacity)
        for age in range(min(problem.periods, int(unit.min_down) - 1)):
            side.weigh(index, STOP, drivers[age:], capacity[age:], periods[age:] - age)
        for number, offer in offers.items():
            # A bound that cannot bind leaves the price to the row, where a start meets it.
            most = np.where(offer.while_off < capacity, offer.while_off, 2 * capacity)
            awards = side.add_columns(0, most, offer.price)
            side.enter(awards, shared, -1)
            side.enter(awards, self.rows[number], 1)
            self.columns[problem.reserve_products[number].name, unit.name] = awards

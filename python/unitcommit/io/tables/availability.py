"""What plants have available in each period, in MW or as shares of their capacity."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.io.tables import measures
from unitcommit.io.tables.headings import Heading
from unitcommit.io.tables.plants import Plant, Register
from unitcommit.io.tables.table import Table
from unitcommit.io.tables.vocabulary import key
from unitcommit.model.fuels import fuel_of
from unitcommit.model.unit import Renewable

AVAILABLE = "available"
_RENEWABLE_WORDS = ("renewable", "renewables", "wind", "solar", "pv", "hydro")
ROUNDING = 1e-6
# A column that passes 1, as rivers do in flood, is still one of shares if it stays under this,
LARGEST_SHARE = 3
LEAST_CAPACITY = 10  # and the plants have this many times its peak in MW.


class Availability:
    """A column is about one plant, about all of a type or fuel, or is a plant of its own."""

    def __init__(self, table: Table, register: Register) -> None:
        self.table = table
        self._subjects: dict[Heading, list[Plant]] = {}
        # In a table of demand, a heading is more likely a zone than a thermal unit.
        any_plant = table.vocabulary.title != "demand"
        taken: set[Plant] = set()
        self._named: set[Heading] = set()  # these overrule a column of the plant's kind
        for find in (register.named, register.of_kind):
            for heading in table.headings:
                if heading.column not in (None, AVAILABLE) or heading in self._subjects:
                    continue
                texts = [heading.subject] if heading.subject else [heading.text, heading.stem]
                found = next(filter(None, map(find, texts)), [])
                allowed = any_plant or heading.column == AVAILABLE
                plants = [
                    own for own in found if own not in taken and (allowed or own.may_follow_weather)
                ]
                if plants:
                    self._claim(heading, plants)
                    taken.update(plants)
                    self._named |= {heading} if find == register.named else set()
        for heading in table.headings:
            if heading in self._subjects or register.named(heading.stem):
                continue
            if heading.column == AVAILABLE or (
                heading.column is None
                and key(heading.stem).rstrip("0123456789") in _RENEWABLE_WORDS
            ):
                self._claim(heading, [])

    def _claim(self, heading: Heading, plants: list[Plant]) -> None:
        heading.column = AVAILABLE
        self._subjects[heading] = plants

    def apply(self, rows: Sequence[Sequence[int]]) -> list[Renewable]:
        """Tells each plant what it has, and returns those that have no row among the units."""
        others, guessed, cut = [], [], []
        of_shares = self._columns_of_shares()
        if not self._subjects and self.table.vocabulary.title != "demand":
            self.table.note("no column is about a plant, so the table has no effect")
        for heading, plants in self._subjects.items():
            series, basis = self.table.means(heading, measures.OUTPUT, rows, 0)
            for plant in (own for own in plants if own.available is not None):
                if plant.is_named == (heading in self._named):
                    raise InputError(
                        f"{plant.source} gives the availability of {shown(plant.name)} too",
                        heading.text,
                        file=self.table.place,
                    )
            before = {own: own.available for own in plants if own.is_named}
            for plant in plants:
                plant.source, plant.is_named = (
                    self.table.place,
                    plant.is_named or heading in self._named,
                )
            sizes = [plant.record.get("p_max") for plant in plants]
            if not plants or None in sizes:
                if basis or len(plants) > 1:
                    raise InputError(
                        "is a share, or is shared, but no p_max is given for it",
                        heading.text,
                        file=self.table.place,
                    )
                if plants:
                    plants[0].available = series / max(1, plants[0].count)
                else:
                    name = heading.subject or heading.stem
                    others.append(Renewable(name, series, fuel=fuel_of(name)))
                continue
            capacity = sum(plant.record["p_max"] * plant.count for plant in plants)
            if not basis and heading in of_shares:
                basis = measures.PER_CAPACITY
                guessed += [heading.text] if series.any() else []
                cut += [heading.text] if series.max() > 1 + ROUNDING else []
                series = np.minimum(series, 1)
            shares = series if basis else series / (capacity or 1)
            if capacity and shares.max() > 1 + ROUNDING:
                with plants[0].record.located():
                    raise InputError(
                        f"is below the {shares.max() * capacity:g} MW in column "
                        f"{shown(heading.text)} of {self.table.place}",
                        "p_max",
                    )
            for plant in plants:
                exact = not basis and len(plants) == plant.count == 1
                own = series if exact else np.minimum(shares, 1) * plant.record["p_max"]
                plant.available = before.get(plant, own)
        if cut:
            self.table.note("columns of shares that pass 1 are cut to the capacity", cut)
        if guessed:
            self.table.note(
                "columns that never pass 1 are taken as shares of "
                "capacity (add '(MW)' to a heading if not)",
                guessed,
            )
        return others

    def _columns_of_shares(self) -> set[Heading]:
        """Judged over the whole table, as a calm day's MW may stay under 1."""
        sure, small = set[Heading](), set[Heading]()
        for heading, plants in self._subjects.items():
            capacity = sum(plant.record.get("p_max", 0) * plant.count for plant in plants)
            if heading.measure or not capacity:
                continue
            peak = self.table.peak(heading)
            if peak <= 1 + ROUNDING:
                (sure if capacity > 1 or peak > capacity else small).add(heading)
            elif peak <= LARGEST_SHARE and capacity >= LEAST_CAPACITY * peak:
                sure.add(heading)
        return sure | small if sure else sure

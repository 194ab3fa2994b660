"""What each row of a table of units is, before its numbers are read."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from unitcommit.errors import InputError
from unitcommit.io.tables.records import Record, read_labels
from unitcommit.io.tables.table import Table
from unitcommit.io.tables.vocabulary import key
from unitcommit.model.fuels import STORAGE, fuel_of
from unitcommit.model.values import Floats

NOT_A_PLANT = "not a plant"
_NOT_PLANTS = re.compile(r"sync.*cond|p2ht|p2gs|heatpump|demandresponse|flexibledemand")


@dataclass(eq=False)
class Plant:
    """One row, which may stand for several like units."""

    record: Record
    name: str
    nature: str | None  # its type or fuel, in our own words
    renewable: bool | None  # if the table says
    available: Floats | None = None  # MW, for each of its units
    source: str = ""  # the table that gave that,
    is_named: bool = False  # and whether by the plant's name
    count: int = 1
    bus: str | None = None  # even where the network is ignored
    fuel_line: tuple[float, float, float] = (0, 0, 0)  # for a MWh, an hour on, and a start
    emits_by_fuel: bool = False
    heat_rate: float = 0.0  # at full output, in the table's unit of fuel
    names: list[str] = field(default_factory=list)  # in the problem; none if it is left out

    @property
    def follows_weather(self) -> bool:
        return self.renewable or (self.renewable is None and self.nature in ("wind", "solar"))

    @property
    def may_follow_weather(self) -> bool:
        return self.follows_weather or (self.renewable is None and self.nature == "hydro")

    @property
    def burns_fuel(self) -> bool:
        return not self.renewable and self.nature not in (
            "wind",
            "solar",
            "hydro",
            "geothermal",
            STORAGE,
            NOT_A_PLANT,
        )


def _nature(record: Record) -> str | None:
    """A name is a poor guide, and is asked only where a table of fuels gives the plant none."""
    described = [record[column] for column in ("type", "fuel") if column in record]
    if "fuel" in record.table.columns and "fuel" not in record:
        described.append(record["name"])
    if any(_NOT_PLANTS.search(key(text)) for text in described):
        return NOT_A_PLANT
    natures = [fuel_of(text) for text in described]
    return STORAGE if STORAGE in natures else next(filter(None, natures), None)


def identify(table: Table) -> list[Plant]:
    all_renewable = table.vocabulary.title == "renewables"
    records = read_labels(table, "R" if all_renewable else "G")
    plants = []
    for record in records:
        said = True if all_renewable else record.get("renewable")
        nature = _nature(record)
        # A published table's flag does not tell thermal plants from stores and dams.
        plants.append(
            Plant(record, record["name"], nature, None if table.layout and not said else said)
        )
    if table.layout is not None:
        _tell_apart(plants)
    return plants


def _tell_apart(plants: Sequence[Plant]) -> None:
    """GenX names a kind of plant once for each of its regions and clusters."""
    for column in ("region", "bus", "cluster", None):
        alike = defaultdict(list)
        for plant in plants:
            alike[plant.name].append(plant)
        for group in alike.values():
            endings = [
                plant.record.get(column, "") if column else str(n)
                for n, plant in enumerate(group, 1)
            ]
            if len(set(endings)) > 1:
                for plant, ending in zip(group, endings, strict=True):
                    plant.name = f"{plant.name} {ending}".strip()


class Register:
    """Finds the plants that a heading or a cell names: by name, else by type or fuel."""

    def __init__(self, plants: Sequence[Plant]) -> None:
        self.plants = plants
        self._exact = {plant.name: plant for plant in plants}
        self._named: dict[str, list[Plant]] = defaultdict(list)
        self._kinds: dict[str, list[Plant]] = defaultdict(list)
        for plant in plants:
            own = plant.record
            full = key(own.get("region", "") + own["name"] + own.get("cluster", ""))
            for name in {key(plant.name), full, *([full + "0"] if "cluster" in own else [])}:
                self._named[name].append(plant)
            for kind in {
                key(own.get("type", "")),
                key(own.get("group", "")),
                key(own.get("fuel", "")),
                key(plant.nature or ""),
            } - {""}:
                self._kinds[kind].append(plant)
        for name, uses in Counter(plant.name for plant in plants).most_common(1):
            if uses > 1:
                record = self._exact[name].record
                with record.located():
                    raise InputError(f"is used by {uses} units", "name")

    def named(self, text: str) -> list[Plant]:
        if text in self._exact:
            return [self._exact[text]]
        found = self._named.get(key(text), [])
        return found if len(found) == 1 else []

    def of_kind(self, text: str) -> list[Plant]:
        return self._kinds.get(key(text), [])

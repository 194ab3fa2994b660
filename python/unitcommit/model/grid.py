"""The buses, lines and outages of a problem, prepared once however many problems share them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unitcommit.errors import InputError, shown
from unitcommit.model.branches import NO_LIMIT, Line
from unitcommit.model.hints import suggestion
from unitcommit.model.items import Item, stacked
from unitcommit.model.prepared import Prepared
from unitcommit.model.values import Floats

MOST_OUTAGES_NAMED = 8


class Grid(Prepared):
    """What flows depend on. Limits are left out, as they may differ between its problems."""

    def __init__(
        self, buses: Sequence[str], lines: Sequence[Line], contingencies: Sequence[str]
    ) -> None:
        super().__init__()
        self.buses = tuple(buses)
        self.index = {bus: number for number, bus in enumerate(buses)}
        self.signature = signature(buses, lines, contingencies)
        self.ends = np.array(
            [[self.bus_of(line, "from_bus"), self.bus_of(line, "to_bus")] for line in lines],
            dtype=np.int32,
        ).reshape(-1, 2)
        self.reactance = np.array([line.reactance for line in lines])
        self.watched = np.array([_has_emergency_limit(line) for line in lines], dtype=bool)
        number = {line.name: at for at, line in enumerate(lines)}
        for name in contingencies:
            if name not in number:
                raise InputError(
                    f"{shown(name)} is not a line{suggestion(name, number)}", "contingencies"
                )
        self.island, bridges = _explore(len(buses), self.ends.tolist())
        self.listed = np.array([number[name] for name in contingencies], dtype=np.int32)
        self.outages = np.array(
            [at for at in self.listed.tolist() if at not in bridges], dtype=np.int32
        )
        self.skipped = [name for name in contingencies if number[name] in bridges]

    def bus_of(self, item: Item, field: str = "bus") -> int:
        bus = getattr(item, field)
        if bus is None:
            raise InputError("is needed, as the case has buses", field, item.label)
        if bus not in self.index:
            raise InputError(
                f"{shown(bus)} is not a bus{suggestion(bus, self.buses)}", field, item.label
            )
        return self.index[bus]

    def buses_of(self, items: Sequence[Item], field: str = "bus") -> NDArray[np.int32]:
        return np.array([self.bus_of(item, field) for item in items], dtype=np.int32)

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.skipped:
            return ()
        rest = len(self.skipped) - MOST_OUTAGES_NAMED
        names = ", ".join(self.skipped[:MOST_OUTAGES_NAMED]) + (
            f" and {rest} more" if rest > 0 else ""
        )
        return (f"outages that would split the network are skipped: {names}",)


def signature(
    buses: Sequence[str], lines: Sequence[Line], contingencies: Sequence[str]
) -> tuple[Any, ...]:
    """Equal for two networks that one `Grid` can serve."""
    shape = [
        (line.name, line.from_bus, line.to_bus, line.reactance, _has_emergency_limit(line))
        for line in lines
    ]
    return tuple(buses), shape, tuple(contingencies)


def _has_emergency_limit(line: Line) -> bool:
    limit = line.limit if line.emergency_limit is None else line.emergency_limit
    return limit is not None and limit != NO_LIMIT


def line_series(lines: Sequence[Line], periods: int) -> tuple[Floats, Floats, Floats]:
    """Limits, emergency limits and overload prices, with a column a period or one for all."""
    fields = ("limit", "emergency_limit", "overload_price")
    varies = any(isinstance(getattr(line, field), tuple) for line in lines for field in fields)
    normal, emergency, price = (
        stacked(lines, field, periods if varies else 1, np.nan) for field in fields
    )
    emergency = np.where(np.isnan(emergency), normal, emergency)
    return tuple(np.where(own < NO_LIMIT, own, np.inf) for own in (normal, emergency, price))  # type: ignore[return-value]


def _explore(buses: int, ends: list[list[int]]) -> tuple[NDArray[np.int32], set[int]]:
    """Each bus's island, and the lines whose loss would split one (Tarjan's bridges)."""
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(buses)]
    for line, (one, other) in enumerate(ends):
        neighbours[one].append((other, line))
        neighbours[other].append((one, line))
    island, entered, lowest = [-1] * buses, [0] * buses, [0] * buses
    bridges = set()
    islands = clock = 0
    for root in range(buses):
        if island[root] >= 0:
            continue
        island[root] = islands
        entered[root] = lowest[root] = clock = clock + 1
        path = [(root, -1, iter(neighbours[root]))]
        while path:
            bus, came_by, rest = path[-1]
            for other, line in rest:
                if island[other] < 0:
                    island[other] = islands
                    entered[other] = lowest[other] = clock = clock + 1
                    path.append((other, line, iter(neighbours[other])))
                    break
                if line != came_by:
                    lowest[bus] = min(lowest[bus], entered[other])
            else:
                path.pop()
                if path:
                    parent = path[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[bus])
                    if lowest[bus] > entered[parent]:
                        bridges.add(came_by)
        islands += 1
    return np.array(island, dtype=np.int32), bridges

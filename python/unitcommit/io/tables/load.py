"""The table of demand: its horizon, its zones, and its reserve."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from unitcommit.errors import InputError, listed, shown
from unitcommit.io.tables import measures
from unitcommit.io.tables.headings import Heading
from unitcommit.io.tables.numerals import is_number
from unitcommit.io.tables.table import Table
from unitcommit.io.tables.timeline import Timeline
from unitcommit.io.tables.vocabulary import key
from unitcommit.model import limits, values
from unitcommit.model.values import LARGEST_MW, Floats

_LOAD_WORDS = r"(?<![a-z])(?:load|demand|mw)(?![a-z])"
_ZONE = re.compile(r"(?:z|zone|area|region|bus|node)?(\d+)|(?:zone|area|region).+")
_NOT_LOADS = re.compile(r"forecast|net|residual|peak|shed|curtail|price|cost|factor|max|min|temp")
TOTAL_TOLERANCE = 1e-3
ROWS_SAMPLED = 5  # to tell a column of numbers, even if one cell is bad


def _zone_of(heading: Heading) -> str:
    return (
        heading.subject
        or re.sub(_LOAD_WORDS, "", heading.stem, flags=re.I).strip(" _-:")
        or heading.stem
    )


def claim_zones(table: Table, places: Collection[str]) -> None:
    """With no column of total demand, finds those of zones. `places` are buses and areas."""
    if "demand" in table.columns:
        return
    unknown = table.unknown
    keys = {key(place) for place in places}
    zones = [
        own for own in unknown if _zone_of(own) != own.stem and not _NOT_LOADS.search(key(own.stem))
    ]
    if table.headless and len(unknown) > 1:
        raise InputError(
            f"has no header and {len(unknown)} columns of values; "
            f"add headings, or map {shown(unknown[0].text)} "
            "and the others with --columns",
            file=table.place,
        )
    if not zones or table.headless:
        early = range(min(ROWS_SAMPLED, len(table.rows)))
        numeric = [
            own for own in unknown if any(is_number(cell) for _, cell in table.cells(own, early))
        ]
        zones = [
            own for own in numeric if key(own.stem) in keys or not _NOT_LOADS.search(key(own.stem))
        ]
        if table.headless and zones:
            table.warn("has no header; its values are taken as demand in MW")
        elif len(zones) == 1:
            table.note(f"column {shown(zones[0].text)} is taken as the demand")
    elif len(zones) == 1 < len(unknown):
        table.note(f"column {shown(zones[0].text)} is taken as the demand")
    for heading in zones:
        heading.column = "demand"
        table.columns.setdefault("demand", heading)


class Load:
    def __init__(self, table: Table, between: tuple[Any, Any] | None) -> None:
        self.table = table
        if not table.meaning("demand"):
            found = listed([heading.text for heading in table.headings])
            raise InputError(f"has no demand column among {found}", file=table.place)
        self.timeline = Timeline(table)
        self.span = self.timeline.select(between)
        if len(self.span) > values.MOST_PERIODS:
            raise InputError(
                f"{len(self.span):,} periods are above the limit, "
                f"{values.MOST_PERIODS:,}; pick some with --from and --to",
                file=table.place,
            )
        self.step_hours = self.timeline.step(self.span)
        self.zones: dict[str, Floats] = {}
        self.are_shares = False
        for heading in table.meaning("demand"):
            series, basis = table.series(heading, measures.OUTPUT, self.span, -LARGEST_MW)
            if _zone_of(heading) in self.zones:
                raise InputError(
                    f"two columns give the demand of {shown(_zone_of(heading))}", file=table.place
                )
            self.zones[_zone_of(heading)] = series
            self.are_shares |= bool(basis)
        self._drop_total()

    def _drop_total(self) -> None:
        total = sum(self.zones.values())
        for zone, series in self.zones.items():
            if (
                len(self.zones) > 2
                and series.any()
                and np.allclose(2 * series, total, rtol=TOTAL_TOLERANCE)
            ):
                self.table.note(
                    f"the demand of {shown(zone)} is the sum of the others, "
                    "and is not added to them"
                )
                del self.zones[zone]
                return

    def settings(self, total: Floats) -> dict[str, Any]:
        stamps = self.timeline.stamps
        found: dict[str, Any] = {
            "step_hours": self.step_hours,
            "timestamps": stamps and stamps[self.span.start : self.span.stop],
        }
        if "reserve" in self.table.columns:
            found["reserve"] = self.requirement(self.table.columns["reserve"], total)
        return found

    def requirement(self, heading: Heading, total: Floats) -> Floats:
        series, basis = self.table.series(heading, measures.OUTPUT, self.span, 0)
        return series * np.maximum(total, 0) if basis else series

    def on_one_bus(self) -> Floats:
        self._refuse_shares()
        if len(self.zones) > 1:
            self.table.note("demand is the sum of the zones", list(self.zones))
        return np.asarray(np.sum(list(self.zones.values()), axis=0))

    def _refuse_shares(self) -> None:
        if self.are_shares:
            raise InputError(
                "gives demand as shares, which needs each bus's load in MW", file=self.table.place
            )

    def on_buses(self, loads: Mapping[str, float], areas: Mapping[str, str]) -> dict[str, Floats]:
        """A zone is a bus, an area or the whole system. The last two are spread as `loads` are."""
        limits.check_count("buses", len(loads), len(self.span))
        demand = {bus: np.zeros(len(self.span)) for bus in loads}
        shares = self.are_shares
        peak = max(np.abs(series).max() for series in self.zones.values())
        if (
            not shares
            and peak <= 2
            and sum(loads.values()) > 20
            and not self.table.columns["demand"].measure
        ):
            shares = True
            self.table.note("demand is at most 2, and is taken as a factor on each bus's own load")
        for zone, buses in self._members(loads, areas).items():
            total = sum(loads[bus] for bus in buses)
            if not total and (shares or len(buses) > 1):
                raise InputError(
                    f"the demand of {shown(zone)} cannot be spread over its buses, "
                    "as the table of buses gives them no load",
                    file=self.table.place,
                )
            for bus in buses:
                demand[bus] += self.zones[zone] * (
                    loads[bus] if shares else loads[bus] / total if total else 1
                )
        return demand

    def _members(
        self, loads: Mapping[str, float], areas: Mapping[str, str]
    ) -> dict[str, list[str]]:
        by_area: dict[str, list[str]] = {}
        for bus, area in areas.items():
            by_area.setdefault(key(area), []).append(bus)
        readings = []
        for places in (by_area, {key(bus): [bus] for bus in loads}):
            found = {
                zone: places.get(key(zone)) or places.get(_number_of(zone)) for zone in self.zones
            }
            readings.append({zone: buses for zone, buses in found.items() if buses})
        for word, reading in zip(("area", "bus"), readings, strict=True):
            if len(reading) == len(self.zones):
                if word == "area" and len(readings[1]) == len(self.zones):
                    self.table.note("its zones name both areas and buses, and are taken as areas")
                covered = {bus for buses in reading.values() for bus in buses}
                if missed := [bus for bus, load in loads.items() if load and bus not in covered]:
                    self.table.note(
                        "no column gives the demand of these buses, which is taken as 0", missed
                    )
                return reading
        if len(self.zones) == 1:
            return {zone: list(loads) for zone in self.zones}
        strays = [zone for zone in self.zones if zone not in max(readings, key=len)]
        raise InputError(
            f"the zones {listed(strays)} are neither buses nor areas", file=self.table.place
        )


def _number_of(zone: str) -> str:
    found = _ZONE.fullmatch(key(zone))
    return found[1] or "" if found else ""

"""Reads MATPOWER's case files, version 2, as its DC optimal power flow does."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from unitcommit.errors import InputError, import_extra, located, shown
from unitcommit.model import curves, values
from unitcommit.model.branches import Line, Link
from unitcommit.model.problem import Problem
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import Floats

# Columns, counted from 0.
BUS_NUMBER, BUS_TYPE, PD, GS, AREA = 0, 1, 2, 4, 6
GEN_BUS, GEN_STATUS, PMAX, PMIN = 0, 7, 8, 9
FROM, TO, X, RATE_A, RATE_C, TAP, SHIFT, STATUS, ANGLE_MIN, ANGLE_MAX = (
    0,
    1,
    3,
    5,
    7,
    8,
    9,
    10,
    11,
    12,
)
MODEL, COUNT = 0, 3
DC_STATUS, DC_MIN, DC_MAX, DC_LOSS, DC_LOSS_SHARE = 2, 9, 10, 15, 16
ISOLATED, PIECEWISE, POLYNOMIAL = 4, 1, 2
UNRATED = 1e10
_WIDTHS = {
    "bus": AREA + 1,
    "gen": PMIN + 1,
    "branch": STATUS + 1,
    "gencost": COUNT + 1,
    "dcline": DC_LOSS_SHARE + 1,
}

# From each bus's load in the file, and its area: each bus's series, and settings of the problem.
Profile = Callable[[dict[str, float], dict[str, str]], tuple[dict[str, Floats], dict[str, Any]]]


def read_matpower(text: str, name: str, profile: Profile | None) -> Problem:
    matrices = _Matrices(text)
    buses = {_name(row[BUS_NUMBER]): row for row in matrices["bus"] if row[BUS_TYPE] != ISOLATED}
    isolated = {_name(row[BUS_NUMBER]) for row in matrices["bus"]} - buses.keys()
    if len(buses) + len(isolated) < len(matrices["bus"]):
        raise InputError("gives two buses the same number", "mpc.bus")
    base = {bus: row[PD] for bus, row in buses.items()}
    settings: dict[str, Any] = {}
    demand = {bus: np.array([load]) for bus, load in base.items()}
    if profile is not None:
        demand, settings = profile(base, {bus: _name(row[AREA]) for bus, row in buses.items()})
    for bus, row in buses.items():
        demand[bus] = demand[bus] + row[GS]

    notes = ["every generator in service must run, as in MATPOWER's optimal power flow"]
    plants = list(_plants(matrices, isolated, notes))
    links = []
    for number, row in enumerate(matrices["dcline"], 1):
        ends = _name(row[FROM]), _name(row[TO])
        if row[DC_STATUS] > 0 and isolated.isdisjoint(ends):
            links.append(
                Link(
                    f"dcline {number}",
                    *ends,
                    row[DC_MAX],
                    minimum=row[DC_MIN],
                    efficiency=1 - row[DC_LOSS_SHARE],
                )
            )
            demand[ends[1]] = demand.get(ends[1], np.zeros(1)) + row[DC_LOSS]
    return Problem(
        [plant for plant in plants if isinstance(plant, Unit)],
        demand,
        renewables=[plant for plant in plants if isinstance(plant, Renewable)],
        lines=list(_lines(matrices, isolated)),
        links=links,
        name=name,
        notes=[*notes, *settings.pop("notes", ())],
        **settings,
    )


def _name(number: float) -> str:
    return f"{number:.15g}"


class _Matrices:
    def __init__(self, text: str) -> None:
        self._reader = import_extra("matpowercaseframes.reader", "matpower")
        code = re.sub(r"\.\.\..*\n", " ", re.sub(r"%.*", "", text.replace("\r", "\n")))
        if change := re.search(
            r"^[ \t]*mpc\.(?:bus|gen|branch|gencost|dcline)[ \t]*\(.*", code, re.MULTILINE
        ):
            raise InputError(
                f"changes its matrices by code ({shown(change[0].strip())}); "
                "save it again with MATPOWER's savecase"
            )
        for unmodelled in ("A", "N", "dclinecost"):
            if re.search(rf"^[ \t]*mpc\.{unmodelled}[ \t]*=", code, re.MULTILINE):
                raise InputError("is not modelled", f"mpc.{unmodelled}")
        # The reader wants each row on a line of its own, with spaces between its numbers.
        self._code = re.sub(r"\][ \t]*;?", "];", code.replace(",", " ")).replace(";", ";\n")
        self._rows = {title: self._read(title, width) for title, width in _WIDTHS.items()}
        self.base_mva = values.number(self._read("baseMVA", 1)[0][0], "mpc.baseMVA", 1e-9)

    def __getitem__(self, title: str) -> list[list[float]]:
        return self._rows[title]

    def _read(self, title: str, width: int) -> list[list[float]]:
        field = f"mpc.{title}"
        if (count := len(re.findall(rf"mpc\.{title}[ \t]*=", self._code))) > 1:
            raise InputError(f"is assigned {count} times", field)
        rows = self._reader.parse_file(title, self._code)
        if not rows and (title not in ("dcline", "branch") or (count and rows is None)):
            raise InputError(
                "is missing or cut short; a case of version 2, with costs, is needed", field
            )
        for number, row in enumerate(rows or (), 1):
            for cell in row:
                if isinstance(cell, str) or math.isnan(cell):
                    raise InputError(f"{shown(cell)} is not a number", field, f"row {number}")
            if len(row) < width or (title != "gencost" and len(row) != len(rows[0])):
                raise InputError(
                    f"has {len(row)} columns, where {max(width, len(rows[0]))} are needed",
                    field,
                    f"row {number}",
                )
        return [[float(cell) for cell in row] for row in rows or ()]


def _plants(
    matrices: _Matrices, isolated: set[str], notes: list[str]
) -> Iterator[Unit | Renewable]:
    if len(matrices["gencost"]) < len(matrices["gen"]):
        raise InputError(
            f"has {len(matrices['gencost'])} rows, but there are {len(matrices['gen'])} generators",
            "mpc.gencost",
        )
    shifted = []
    for number, (row, cost) in enumerate(
        zip(matrices["gen"], matrices["gencost"], strict=False), 1
    ):
        name, bus, low, high = f"gen {number}", _name(row[GEN_BUS]), row[PMIN], row[PMAX]
        if row[GEN_STATUS] <= 0 or bus in isolated:
            continue
        with located(item=name, names={"p_min": "Pmin", "p_max": "Pmax", "cost_curve": "gencost"}):
            fields = _cost(cost, low, high, 0)
            if low < 0 and not any(
                value for field, value in fields.items() if field != "cost_linear"
            ):
                yield Renewable(name, high, low, fields["cost_linear"], bus=bus)
                continue
            floor = min(low, 0)
            if floor:
                shifted.append(name)
                yield Renewable(f"{name} (Pmin)", floor, floor, bus=bus)
            yield Unit(
                name,
                low - floor,
                high - floor,
                must_run=True,
                initially_on=True,
                bus=bus,
                **_cost(cost, low, high, floor),
            )
    if shifted:
        notes.append(
            f"a generator with a negative Pmin, such as {shifted[0]}, "
            "is that fixed load and a unit for the output above it"
        )


def _cost(row: list[float], low: float, high: float, floor: float) -> dict[str, Any]:
    """As a function of the output above `floor`."""
    if row[MODEL] not in (PIECEWISE, POLYNOMIAL):
        raise InputError(f"model {row[MODEL]:g} is not 1 or 2", "gencost")
    count = values.whole(row[COUNT], "gencost", 1, curves.MOST_POINTS) * (
        2 if row[MODEL] == PIECEWISE else 1
    )
    terms = row[COUNT + 1 : COUNT + 1 + count]
    if len(terms) < count:
        raise InputError(f"has {len(terms)} terms, where {count} are announced", "gencost")
    if row[MODEL] == PIECEWISE:
        points = list(zip(terms[::2], terms[1::2], strict=True))
        hull = curves.lower_hull(tuple(points))
        inner = [(mw, cost) for mw, cost in points if low < mw < high]
        ends = [(mw, curves.interpolate(hull, mw)) for mw in (low, high)]
        return {"cost_curve": [(mw - floor, cost) for mw, cost in (ends[0], *inner, ends[1])]}
    if any(terms[:-3]):
        raise InputError("a cost of the third degree or more is not modelled", "gencost")
    a, b, c = [0.0, 0.0, *terms][-3:]
    return {
        "cost_quadratic": a,
        "cost_linear": b + 2 * a * floor,
        "cost_constant": c + (b + a * floor) * floor,
    }


def _lines(matrices: _Matrices, isolated: set[str]) -> Iterator[Line]:
    for number, row in enumerate(matrices["branch"], 1):
        name, ends = f"branch {number}", (_name(row[FROM]), _name(row[TO]))
        if row[STATUS] <= 0 or not isolated.isdisjoint(ends):
            continue
        with located(
            item=name, names={"reactance": "x", "limit": "rateA", "emergency_limit": "rateC"}
        ):
            reactance = row[X] * (row[TAP] or 1)
            per_degree = math.radians(matrices.base_mva) / reactance if reactance else 0.0
            normal, emergency = (
                row[rate] if 0 < row[rate] < UNRATED else math.inf for rate in (RATE_A, RATE_C)
            )
            limit = _within_angles(normal, row, per_degree)
            yield Line(
                name,
                *ends,
                reactance,
                limit,
                emergency_limit=emergency,
                shift_flow=-row[SHIFT] * per_degree + 0.0,
            )


def _within_angles(limit: float, row: list[float], per_degree: float) -> float:
    if len(row) <= ANGLE_MAX or not per_degree or row[ANGLE_MIN] == row[ANGLE_MAX] == 0:
        return limit
    back = row[SHIFT] - row[ANGLE_MIN] if row[ANGLE_MIN] > -360 else math.inf
    forth = row[ANGLE_MAX] - row[SHIFT] if row[ANGLE_MAX] < 360 else math.inf
    back, forth = (min(limit, degrees * abs(per_degree)) for degrees in (back, forth))
    if not math.isclose(back, forth):
        raise InputError(
            f"{row[ANGLE_MIN]:g} and {row[ANGLE_MAX]:g} limit "
            "its flow unequally, which is not modelled",
            "angmin and angmax",
        )
    return forth

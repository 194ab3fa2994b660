"""Reads MATPOWER's case files, version 2, as its DC optimal power flow does."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from unitcommit.errors import InputError, located
from unitcommit.io.matpower_text import Matrices
from unitcommit.model import curves, values
from unitcommit.model.branches import Line, Link
from unitcommit.model.constraint import Constraint
from unitcommit.model.problem import Problem
from unitcommit.model.terms import flow
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import Floats

# Columns, counted from 0.
BUS_NUMBER, BUS_TYPE, PD, GS, AREA, VA = 0, 1, 2, 4, 6, 8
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
REFERENCE, ISOLATED, PIECEWISE, POLYNOMIAL = 3, 4, 1, 2
UNRATED = 1e10
_WIDTHS = {
    "bus": AREA + 1,
    "gen": PMIN + 1,
    "branch": STATUS + 1,
    "gencost": COUNT + 1,
    "dcline": DC_LOSS_SHARE + 1,
    "if.map": 2,
    "if.lims": 3,
}

# From each bus's load in the file, and its area: each bus's series, and settings of the problem.
Profile = Callable[[dict[str, float], dict[str, str]], tuple[dict[str, Floats], dict[str, Any]]]


def read_matpower(text: str, name: str, profile: Profile | None) -> Problem:
    matrices = Matrices(text, _WIDTHS)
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
                    linear=True,
                )
            )
            demand[ends[1]] = demand.get(ends[1], np.zeros(1)) + row[DC_LOSS]
    rules: list[Constraint] = []
    lines = list(_lines(matrices, isolated, rules))
    rules += _interfaces(matrices, lines, notes)
    rules += _reference_angles(matrices, buses, lines)
    if links and "dcline" not in matrices.switched_on:
        notes.append("DC lines are in service, as after MATPOWER's toggle_dcline")
    return Problem(
        [plant for plant in plants if isinstance(plant, Unit)],
        demand,
        renewables=[plant for plant in plants if isinstance(plant, Renewable)],
        lines=lines,
        constraints=rules,
        links=links,
        name=name,
        notes=[*notes, *settings.pop("notes", ())],
        **settings,
    )


def _name(number: float) -> str:
    return f"{number:.15g}"


def _interfaces(matrices: Matrices, lines: list[Line], notes: list[str]) -> Iterator[Constraint]:
    if "iflims" not in matrices.switched_on:
        if matrices["if.lims"]:
            notes.append("the limits of mpc.if are left out, as no toggle_iflims turns them on")
        return
    in_service = {line.name for line in lines}
    for number, low, high in (row[:3] for row in matrices["if.lims"]):
        weights: dict[str, float] = defaultdict(float)
        for _, branch in (row[:2] for row in matrices["if.map"] if row[0] == number):
            if not 1 <= abs(branch) <= len(matrices["branch"]):
                raise InputError(f"{branch:g} is not a branch", "mpc.if.map")
            if (name := f"branch {abs(branch):.0f}") in in_service:
                weights[name] += math.copysign(1, branch)
        if weights:
            yield Constraint(f"interface {_name(number)}", flow(weights), minimum=low, maximum=high)


def _reference_angles(
    matrices: Matrices, buses: dict[str, list[float]], lines: list[Line]
) -> Iterator[Constraint]:
    """Every reference bus keeps its angle, which fixes a sum of flows on the path between two."""
    references = [bus for bus, row in buses.items() if row[BUS_TYPE] == REFERENCE]
    neighbours: dict[str, list[tuple[str, Line, int]]] = defaultdict(list)
    for line in lines if references[1:] else ():
        neighbours[line.from_bus].append((line.to_bus, line, 1))
        neighbours[line.to_bus].append((line.from_bus, line, -1))
    reached: dict[str, tuple[str, Line, int] | None] = {}
    for root in references:
        if root not in reached:
            reached[root], queue = None, [root]
            for bus in queue:
                for other, line, sign in neighbours[bus]:
                    if other not in reached:
                        reached[other] = bus, line, sign
                        queue.append(other)
            continue
        bus, weights, total = root, {}, 0.0
        while step := reached[bus]:
            bus, line, sign = step
            weights[line.name] = sign * line.reactance
            total += sign * line.reactance * line.shift_flow
        first, own = (buses[end][VA] if len(buses[end]) > VA else 0 for end in (bus, root))
        total += math.radians(first - own) * matrices.base_mva
        yield Constraint(f"angle of reference bus {root}", flow(weights) == total)


def _plants(matrices: Matrices, isolated: set[str], notes: list[str]) -> Iterator[Unit | Renewable]:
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
        curves.read_curve([(mw - points[0][0], cost) for mw, cost in points])  # it must be convex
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


def _lines(matrices: Matrices, isolated: set[str], rules: list[Constraint]) -> Iterator[Line]:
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
            low, high = _angle_limits(row, per_degree)
            limit = (
                min(normal, high) if math.isclose(-max(low, -normal), min(high, normal)) else normal
            )
            if low > -limit * (1 - 1e-9) or high < limit * (1 - 1e-9):
                rules.append(Constraint(f"angle of {name}", flow(name), minimum=low, maximum=high))
            yield Line(
                name,
                *ends,
                reactance,
                limit,
                emergency_limit=normal if row[RATE_C] == 0 else emergency,
                shift_flow=-row[SHIFT] * per_degree + 0.0,
            )


def _angle_limits(row: list[float], per_degree: float) -> tuple[float, float]:
    """As the least and the most flow."""
    if len(row) <= ANGLE_MAX or not per_degree or row[ANGLE_MIN] == row[ANGLE_MAX] == 0:
        return -math.inf, math.inf
    least = row[ANGLE_MIN] if row[ANGLE_MIN] > -360 else -math.inf
    most = row[ANGLE_MAX] if row[ANGLE_MAX] < 360 else math.inf
    low, high = sorted((degrees - row[SHIFT]) * per_degree for degrees in (least, most))
    return low, high

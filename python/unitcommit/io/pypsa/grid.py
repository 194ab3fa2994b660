"""PyPSA's buses, lines, transformers and links."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.io.pypsa.components import Component, Components, distinct_names
from unitcommit.model.branches import Line, Link
from unitcommit.model.constraint import Constraint
from unitcommit.model.terms import flow
from unitcommit.model.values import Floats

LINES = ("Line", "Transformer")
AT_A_BUS = ("Generator", "Load", "StorageUnit", "Store")
# A link that loses more than this is a plant, not a part of the transmission network.
LEAST_TRANSMISSION_EFFICIENCY = 0.9
_ELECTRIC = ("", "AC", "DC", "electricity")
_ATTRIBUTE_OF_FIELD = {
    "limit": "s_max_pu times s_nom",
    "maximum": "p_max_pu times p_nom",
    "minimum": "p_min_pu times p_nom",
    "price": "marginal_cost",
    "from_bus": "bus0",
    "to_bus": "bus1",
}


def loads_by_bus(components: Components) -> dict[str, Floats]:
    loads = {bus.name: np.zeros(components.periods) for bus in components("Bus")}
    for component in components(*AT_A_BUS, *LINES, "Link"):
        for end in ("bus",) if component.kind in AT_A_BUS else ("bus0", "bus1"):
            if component[end] not in loads:
                with component.located():
                    raise InputError(f"{shown(component[end])} is not a bus", end)
    for load in components("Load"):
        loads[load["bus"]] -= load["sign"] * load["p_set"]
    return loads


def place_buses(components: Components, ignore_network: bool) -> dict[str, str | None]:
    """Our bus for each of PyPSA's; None throughout if there is but one."""
    buses = [bus.name for bus in components("Bus")]
    used = {component["bus"] for component in components(*AT_A_BUS)}
    if not components(*LINES, "Link") and len(used) <= 1:
        return dict.fromkeys(buses)
    if not ignore_network:
        return {bus: bus for bus in buses}
    merged = _merge(components)
    return (
        dict.fromkeys(buses)
        if len({merged[bus] for bus in used}) <= 1 and not conversions(components)
        else {**merged}
    )


def _forms_of_energy(components: Components) -> dict[str, str]:
    return {
        bus.name: "" if bus["carrier"] in _ELECTRIC else bus["carrier"] for bus in components("Bus")
    }


def conversions(components: Components) -> list[Component]:
    """The links that are plants or chargers. Ignoring the network must not turn fuel into power."""
    form = _forms_of_energy(components)
    stored = {store["bus"] for store in components("Store")} - {
        load["bus"] for load in components("Load")
    }
    return [
        link
        for link in components("Link")
        if form[link["bus0"]] != form[link["bus1"]]
        or not LEAST_TRANSMISSION_EFFICIENCY <= np.min(link["efficiency"]) <= 1
        or stored & {link["bus0"], link["bus1"]}
        or _further_ports(link)
    ]


def _merge(components: Components) -> dict[str, str]:
    """Joins what transmission joins, and then what holds the load's form of energy unconverted."""
    loads, form, kept = (
        loads_by_bus(components),
        _forms_of_energy(components),
        conversions(components),
    )
    leader = {bus: bus for bus in loads}

    def find(bus: str) -> str:
        while leader[bus] != bus:
            leader[bus] = bus = leader[leader[bus]]
        return bus

    for branch in components(*LINES, "Link"):
        if branch not in kept:
            leader[find(branch["bus1"])] = find(branch["bus0"])
    main = find(max(loads, key=lambda bus: (not form[bus], loads[bus].max())))
    converted = {find(link[end]) for link in kept for end in ("bus0", "bus1")}
    return {
        bus: main if form[bus] == form[main] and find(bus) not in converted else find(bus)
        for bus in loads
    }


def line_names(components: Components) -> list[str]:
    return distinct_names(components(*LINES))


def read_lines(components: Components, rules: list[Constraint]) -> list[Line]:
    """Adds to `rules` the limits on angles that a line's own limit cannot state."""
    direct = {bus.name for bus in components("Bus") if bus["carrier"] != "AC"}
    lines = []
    for line, name in zip(components(*LINES), line_names(components), strict=True):
        impedance = "r" if line["bus0"] in direct else "x"
        with line.located(_ATTRIBUTE_OF_FIELD | {"reactance": impedance}):
            line.refuse(s_nom_extendable=False, s_nom_mod=0)
            if line.get("phase_shift_min", 0) < line.get("phase_shift_max", 0):
                raise InputError(
                    "a phase shift that is a decision is not modelled", "phase_shift_max"
                )
            reactance = line[f"{impedance}_pu_eff"]
            limit = math.inf if math.isinf(line["s_nom"]) else line["s_max_pu"] * line["s_nom"]
            shift = math.radians(line.constant("phase_shift")) if line.kind == "Transformer" else 0
            shift_flow = -shift / reactance if shift and reactance else 0.0
            emergency = None
            has_angle = line.kind == "Transformer" or components.carrier(line) == "AC"
            if has_angle and line["x_pu_eff"] and math.isfinite(line["v_ang_max"]):
                reach = math.radians(line["v_ang_max"]) / abs(line["x_pu_eff"])
                middle = -shift / line["x_pu_eff"]
                if middle:
                    bounds = {"minimum": middle - reach, "maximum": middle + reach}
                    rules.append(Constraint(f"angle of {name}", flow(name), **bounds))
                else:
                    emergency, limit = limit, np.minimum(limit, reach)
            ends = line["bus0"], line["bus1"]
            lines.append(
                Line(
                    name, *ends, reactance, limit, emergency_limit=emergency, shift_flow=shift_flow
                )
            )
    return lines


def _further_ports(link: Component) -> dict[str, str]:
    return {
        key: ""
        for key in link.attributes()
        if re.fullmatch(r"bus([2-9]|\d\d+)", key) and link[key] and link[key] == link[key]
    }


def read_links(
    links: list[Component],
    components: Components,
    bus_of: Mapping[str, str | None],
    rules: list[Constraint],
) -> list[Link]:
    read = []
    for link in links:
        with link.located(_ATTRIBUTE_OF_FIELD):
            link.refuse(
                p_nom_extendable=False, p_nom_mod=0, committable=False, maintainable=False, delay=0
            )
            link.refuse(marginal_cost_quadratic=0, **_further_ports(link))
            rules += _link_ramps(link, components)
            low, high = (
                components.times_size(link[key], link["p_nom"]) for key in ("p_min_pu", "p_max_pu")
            )
            read.append(
                Link(
                    link.name,
                    str(bus_of[link["bus0"]]),
                    str(bus_of[link["bus1"]]),
                    np.fmin(high, link["p_set"]),
                    minimum=np.fmax(low, link["p_set"]),
                    efficiency=link.constant("efficiency"),
                    price=components.per_period(link["marginal_cost"]),
                    linear=True,
                )
            )
    return read


def _link_ramps(link: Component, components: Components) -> list[Constraint]:
    """Either limit of a direction brings its row, with an unset ramp as 1."""
    bounds: dict[str, Any] = {}
    for bound, sign, kinds in (
        ("maximum", 1, ("up", "start_up")),
        ("minimum", -1, ("down", "shut_down")),
    ):
        ramp, switch = (link.constant(f"ramp_limit_{kind}") for kind in kinds)
        if math.isfinite(link["p_nom"]) and not (math.isnan(ramp) and math.isnan(switch)):
            bounds[bound] = sign * (1.0 if math.isnan(ramp) else ramp) * link["p_nom"]
    if not bounds:
        return []
    link.refuse(p_init=math.nan, up_time_before=1)
    if any(line.name == link.name for line in components(*LINES)):
        raise InputError("is not modelled for a link that has a line's name", "ramp_limit_up")
    return [Constraint(f"ramp of {link.name}", flow(link.name) - flow(link.name, lag=1), **bounds)]

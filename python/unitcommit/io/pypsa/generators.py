"""PyPSA's generators, as units and renewables."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.io.pypsa.components import Component, Components
from unitcommit.model.unit import Renewable, Unit

NO_UNIT = "(no unit)"  # a problem needs one
_ATTRIBUTE_OF_FIELD = {
    "p_min": "p_min_pu times p_nom",
    "p_max": "p_max_pu times p_nom",
    "cost_linear": "marginal_cost",
    "price": "marginal_cost",
    "cost_quadratic": "marginal_cost_quadratic",
    "cost_constant": "stand_by_cost",
    "startup_cost": "start_up_cost",
    "shutdown_cost": "shut_down_cost",
    "initial_power": "p_init",
}


def read_generators(
    components: Components, bus_of: Mapping[str, str | None]
) -> tuple[list[Unit], list[Renewable]]:
    units: list[Unit] = []
    renewables = []
    generators = components("Generator")
    emissions = {carrier.name: carrier["co2_emissions"] for carrier in components("Carrier")}
    needs_a_unit = not any(generator["committable"] for generator in generators)
    for generator in generators:
        with generator.located(_ATTRIBUTE_OF_FIELD):
            efficiency = float(np.mean(generator["efficiency"]) * generator["sign"])
            description = {
                "bus": bus_of[generator["bus"]],
                "fuel": generator["carrier"] or None,
                "emission_rate": efficiency
                and emissions.get(generator["carrier"], 0.0) / efficiency,
            }
            plant = _convert(generator, components, needs_a_unit and not units, description)
            if isinstance(plant, Unit):
                units.append(plant)
            else:
                renewables.append(plant)
    if not units:
        bus = next(iter(bus_of.values()), None)
        units.append(Unit(NO_UNIT, 0, 0, cost_linear=1, must_run=True, initially_on=True, bus=bus))
    return units, renewables


def _convert(
    generator: Component, components: Components, as_unit: bool, description: dict[str, Any]
) -> Unit | Renewable:
    generator.refuse(p_nom_extendable=False, p_nom_mod=0, maintainable=False)
    sign = generator["sign"]  # the MW that reach the bus for each unit of its output
    low, high = (
        components.times_size(generator[key] * np.sign(sign), generator["p_nom"] * abs(sign))
        for key in ("p_min_pu", "p_max_pu")
    )
    ramps = _ramps(generator)
    quadratic = generator["marginal_cost_quadratic"]
    is_unit = generator["committable"] or ramps or np.any(quadratic)
    if sign == 0 or (sign < 0 and is_unit):
        raise InputError(f"{shown(sign)} is not modelled for this generator", "sign")
    if math.isinf(generator["p_nom"]) and np.max(generator["p_min_pu"]) > 0:
        raise InputError("inf leaves no finite minimum output", "p_nom")
    if sign < 0:
        low, high = high, low
    if not np.isnan(fixed := generator["p_set"] * sign).all():
        if generator["committable"]:
            raise InputError("a fixed dispatch is not modelled; use p_min_pu and p_max_pu", "p_set")
        low, high = np.fmax(low, fixed), np.fmin(high, fixed)
    linear = components.per_period(generator["marginal_cost"] / sign)
    if not (is_unit or (as_unit and np.min(low) >= 0)):
        return Renewable(generator.name, high, low, linear, **description)

    if ramps and np.ptp(low) > 0:
        raise InputError(
            "a minimum that varies is not modelled together with ramp limits", "p_min_pu"
        )
    if generator["committable"]:
        fields = _commitment(generator, components, np.broadcast_to(low > high, components.periods))
        high = np.maximum(low, high)
    else:
        fields = {"must_run": True, "initially_on": True, "gives_reserve": False}
    if ramps and not fields["initially_on"]:
        ramps["initial_power"] = None
    quadratic = components.per_period(quadratic / sign**2)
    return Unit(
        generator.name,
        low,
        high,
        cost_linear=linear,
        cost_quadratic=quadratic,
        **fields,
        **ramps,
        **description,
    )


def _commitment(generator: Component, components: Components, out: Any) -> dict[str, Any]:
    up, down = generator["up_time_before"], generator["down_time_before"]
    on = up > 0 and not down > 0  # time down overrides the default time up
    return {
        "cost_constant": components.per_period(generator["stand_by_cost"]),
        "startup_cost": generator.constant("start_up_cost"),
        "shutdown_cost": generator.constant("shut_down_cost"),
        "min_up": generator["min_up_time"],
        "min_down": generator["min_down_time"],
        "initially_on": bool(on),
        "initial_periods": up if on else down or None,
        "fixed_status": [0 if is_out else None for is_out in out] if out.any() else None,
    }


def _ramps(generator: Component) -> dict[str, Any]:
    """PyPSA has a ramp row for each direction in which a limit is set, with the unset one as 1."""
    up, down, start, stop = (
        generator.constant(f"ramp_limit_{kind}") for kind in ("up", "down", "start_up", "shut_down")
    )
    fields: dict[str, Any] = {}
    size = generator["p_nom"] * generator["sign"]
    if math.isinf(size):
        return fields
    if not (math.isnan(up) and math.isnan(start)):
        up, start = np.nan_to_num([up, start], nan=1.0) * size
        fields |= {"ramp_up": up, "startup_limit": start, "shutdown_floor": max(0.0, start - up)}
    if not (math.isnan(down) and math.isnan(stop)):
        down, stop = np.nan_to_num([down, stop], nan=1.0) * size
        fields |= {
            "ramp_down": down,
            "shutdown_limit": stop,
            "startup_floor": max(0.0, stop - down),
        }
    if fields:
        power = generator.constant("p_init") * generator["sign"]
        fields |= {
            "ramps_at_switches": False,
            "initial_power": None if math.isnan(power) else power,
        }
    return fields

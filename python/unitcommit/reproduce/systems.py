"""Test systems of our own."""

from __future__ import annotations

import dataclasses
import random
from collections.abc import Sequence

import numpy as np

from unitcommit.cases.kazarlis_system import LOAD, kazarlis
from unitcommit.model.problem import Problem
from unitcommit.model.unit import Renewable, Unit, startup_tiers

SPREAD = 0.1
WEEK = (1.0, 0.98, 0.99, 0.97, 0.95, 0.8, 0.78)
_MOVED = ("p_min", "p_max", "cost_quadratic", "cost_linear", "cost_constant")


def load_profile(days: int, seed: int) -> list[float]:
    """The Kazarlis day, lighter at weekends, with 3% noise."""
    week = np.concatenate([np.array(LOAD) * WEEK[day % 7] for day in range(days)])
    return list(week * np.random.default_rng(seed).uniform(0.97, 1.0, len(week)))


def unlike_system(
    units: int, profile: Sequence[float], seed: int = 1, ramps: bool = False
) -> Problem:
    """Kazarlis units with sizes and costs moved by up to 10%, so that no two are alike.

    `profile` is the load for ten of the original units; it is scaled to the fleet's capacity.
    """
    draw = random.Random(seed)
    originals = kazarlis().units
    fleet = []
    for index in range(units):
        unit = originals[index % 10]
        changes = {
            field: getattr(unit, field) * draw.uniform(1 - SPREAD, 1 + SPREAD) for field in _MOVED
        }
        factor = draw.uniform(1 - SPREAD, 1 + SPREAD)
        changes["startup_cost"] = [(lag, cost * factor) for lag, cost in startup_tiers(unit)]
        if ramps and unit.min_up > 1:
            changes["ramp_up"] = changes["ramp_down"] = 0.4 * changes["p_max"]
            changes["initial_power"] = 0.75 * changes["p_max"] if unit.initially_on else None
        fleet.append(dataclasses.replace(unit, name=f"G{index + 1}", **changes))
    scale = np.sum([unit.p_max for unit in fleet]) / np.sum([unit.p_max for unit in originals])
    demand = np.array(profile) * scale * (0.93 if ramps else 1.0)
    return Problem(fleet, demand, "10%", name=f"unlike-{units}" + ("-ramps" if ramps else ""))


def _lumpy_unit(draw: random.Random, name: str, size: float, slow: bool) -> Unit:
    low = size * draw.uniform(0.25, 0.5 if size > 40 else 0.85)
    price = draw.uniform(0.7, 1.3) * 550 / size**0.55
    points = np.linspace(low, size, 4)
    costs = np.cumsum([1.2 * price * low, *(price * np.diff(points) * (0.95, 1.05, 1.15))])
    up, down = (1 if size < 90 else round(size * draw.uniform(0.015, 0.035)) for _ in range(2))
    start = size * draw.uniform(3, 8) * down
    on = size >= 90
    ramps = {}
    if slow:
        ramp = size * (draw.uniform(0.12, 0.6) if on else draw.uniform(0.7, 1.2))
        ramps = {
            field: draw.choice([low, low + ramp]) for field in ("startup_limit", "shutdown_limit")
        }
        ramps |= {"ramp_up": ramp, "ramp_down": ramp}
    return Unit(
        name,
        low,
        size,
        cost_curve=list(zip(points, costs, strict=True)),
        min_up=up,
        min_down=down,
        startup_cost=[(down, start), (down + 4, 1.6 * start)],
        initially_on=on,
        initial_periods=draw.choice([2, 8, 30]),
        initial_power=low + 0.3 * (size - low) if on else None,
        **ramps,  # type: ignore[arg-type]
    )


def lumpy_system(seed: int, units: int | None = None) -> Problem:
    """An island's day: 4 to 12 very unequal units, most fleets with slow ramps, some with wind."""
    draw = random.Random(f"lumpy {seed}")
    count = units or draw.randint(4, 12)
    slow = draw.random() < 0.8
    sizes = [15 * 35 ** draw.uniform(k / count, (k + 1) / count) for k in range(count)]
    fleet = [_lumpy_unit(draw, f"G{k + 1}", size, slow) for k, size in enumerate(sizes)]
    phase, peak = draw.uniform(2, 5), sum(sizes) * draw.uniform(0.62, 0.8)
    demand = [
        peak * (0.8 - 0.2 * np.cos(np.pi * (t - phase) / 12) + draw.gauss(0, 0.01))
        for t in range(24)
    ]
    gusts = np.abs(draw.uniform(0.1, 0.4) + np.cumsum([draw.gauss(0, 0.05) for _ in demand]))
    wind = [Renewable("wind", peak * gusts, 0.2 * peak * gusts)] * (draw.random() < 0.5)
    return Problem(fleet, demand, "10%", renewables=wind, name=f"lumpy-{seed}")

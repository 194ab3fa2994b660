"""Test systems of our own."""

from __future__ import annotations

import dataclasses
import random
from collections.abc import Sequence

import numpy as np

from unitcommit.cases.kazarlis_system import LOAD, kazarlis
from unitcommit.model.problem import Problem
from unitcommit.model.unit import startup_tiers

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

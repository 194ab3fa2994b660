"""An invented year for the six-bus system: a forecast, and what really happens."""

from __future__ import annotations

import dataclasses
import itertools
from datetime import datetime, timedelta

import numpy as np

from unitcommit.cases.six_bus import LOAD, LOAD_SHARES, six_bus
from unitcommit.model.problem import Problem
from unitcommit.model.values import Floats

DAYS = 365
FIRST_HOUR = datetime(2030, 1, 1)  # a Tuesday
WIND_MW, SOLAR_MW = 360, 260


def _weather(stream: int, hours: float) -> Floats:
    """Of unit variance, and correlated over about so many hours."""
    shocks = np.random.Generator(np.random.PCG64(stream)).random(24 * DAYS) - 0.5
    kept = 1 - 1 / hours
    drift = np.array([*itertools.accumulate(shocks, lambda last, shock: kept * last + shock)])
    return np.asarray(drift * (12 * (1 - kept**2)) ** 0.5)


def six_bus_year(actual: bool = False) -> Problem:
    day, hour = np.divmod(np.arange(24 * DAYS), 24)
    winter = np.cos(2 * np.pi * (day - 10) / DAYS)
    load = np.take(LOAD, hour) * (0.88 + 0.09 * winter) * np.where((day + 1) % 7 < 5, 1, 0.9)
    load *= 1 + 0.025 * _weather(1, 48) + 0.015 * actual * _weather(2, 8)
    speed = 0.4 * winter + 1.4 * _weather(3, 30) + 0.45 * actual * _weather(4, 6)
    daylight = np.clip(1 - ((hour - 12) / (6 - 1.5 * winter)) ** 2, 0, 1) * (0.8 - 0.2 * winter)
    clear = np.clip(0.75 + 0.2 * _weather(5, 24) + 0.1 * actual * _weather(6, 4), 0.15, 1)
    available = WIND_MW / (1 + np.exp(0.4 - speed)), SOLAR_MW * daylight * clear
    system = six_bus()
    return Problem(
        [
            dataclasses.replace(
                unit, quick_start=unit.min_up <= 1, hours_to_failure=1500, hours_to_repair=40
            )
            for unit in system.units
        ],
        {bus: (share * load).round(1) for bus, share in LOAD_SHARES.items()},
        "8%",
        renewables=[
            dataclasses.replace(plant, p_max=mw.round(1))
            for plant, mw in zip(system.renewables, available, strict=True)
        ],
        storage=system.storage,
        lines=system.lines,
        shed_price=3000,
        shortfall_price=300,
        surplus_price=300,
        timestamps=[FIRST_HOUR + timedelta(hours=own) for own in range(24 * DAYS)],
        name="six-bus-actual" if actual else "six-bus-year",
    )

"""A small invented system with a network, renewables and a battery, to try things on.

Cheap power in the north and west reaches the city over lines that are too weak at the peak.
"""

from __future__ import annotations

import numpy as np

from unitcommit.model.branches import Line
from unitcommit.model.problem import Problem
from unitcommit.model.store import Store
from unitcommit.model.unit import Renewable, Unit

# fmt: off
LOAD = (620, 590, 570, 565, 580, 640, 760, 870, 920, 930, 925, 910,
        895, 880, 885, 920, 1000, 1090, 1120, 1070, 980, 870, 760, 670)
WIND = (290, 300, 300, 295, 280, 250, 210, 170, 140, 110, 90, 80,
        70, 70, 60, 50, 50, 40, 50, 80, 120, 170, 220, 260)
# name, bus, fuel, least and most MW, cost a MWh, an hour and a start, least hours, t/MWh
UNITS = (
    ("Nuclear", "west", "nuclear", 200, 250, 9, 400, 30_000, 24, 0.0),
    ("Coal 1", "north", "coal", 90, 240, 27, 700, 6_000, 6, 0.92),
    ("Coal 2", "north", "coal", 70, 180, 30, 600, 4_500, 6, 0.97),
    ("Gas 1", "harbour", "gas", 80, 260, 43, 800, 3_000, 4, 0.37),
    ("Gas 2", "south", "gas", 60, 200, 47, 650, 2_200, 3, 0.40),
    ("Peaker 1", "city", "gas", 20, 110, 72, 300, 400, 1, 0.58),
    ("Peaker 2", "city", "oil", 10, 90, 115, 200, 250, 1, 0.78),
)
LINES = (
    ("north", "west", 0.10, 300), ("north", "hills", 0.08, 300), ("west", "hills", 0.10, 260),
    ("hills", "city", 0.06, 380), ("west", "south", 0.14, 260), ("south", "city", 0.07, 300),
    ("north", "harbour", 0.15, 240), ("harbour", "city", 0.05, 340),
)
# fmt: on
LOAD_SHARES = {
    "north": 0.08,
    "west": 0.07,
    "hills": 0.05,
    "harbour": 0.15,
    "south": 0.15,
    "city": 0.5,
}


def six_bus() -> Problem:
    units = [
        Unit(
            name,
            low,
            high,
            cost_linear=price,
            cost_constant=idle,
            startup_cost=start,
            min_up=hours,
            min_down=hours,
            initially_on=hours > 4,
            bus=bus,
            fuel=fuel,
            emission_rate=emissions,
        )
        for name, bus, fuel, low, high, price, idle, start, hours, emissions in UNITS
    ]
    sun = np.round(
        220 * np.clip(np.sin(np.pi * (np.arange(24) - 6.5) / 11), 0, 1) * (np.arange(24) < 18)
    )
    return Problem(
        units,
        {bus: share * np.array(LOAD) for bus, share in LOAD_SHARES.items()},
        "8%",
        renewables=[
            Renewable("Wind", WIND, bus="hills", fuel="wind"),
            Renewable("Solar", sun, bus="south", fuel="solar"),
        ],
        storage=[Store("Battery", 80, 240, 0.88, bus="city")],
        lines=[
            Line(f"{start}-{end}", start, end, x, mw, emergency_limit=1.15 * mw)
            for start, end, x, mw in LINES
        ],
        contingencies="all",
        name="six-bus",
    )

"""The MW of starts and stops, as columns of supply that those drive."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from unitcommit.model.problem_data import ProblemData
from unitcommit.model.unit import time_in_initial_state
from unitcommit.packing.rows import START, STOP, Indices, SideBuilder


def add_trajectories(side: SideBuilder, problem: ProblemData) -> list[tuple[str | None, Indices]]:
    """Returns the columns, each with its bus."""
    by_bus = defaultdict(list)
    for index, unit in enumerate(problem.units):
        if unit.startup_power or unit.shutdown_power:
            by_bus[unit.bus if problem.buses else None].append(index)
    added = []
    for bus, members in by_bus.items():
        # A step is the MW, by period, of a start or stop `lead` periods later.
        steps, earlier = [], np.zeros(problem.periods)
        for index in members:
            unit = problem.units[index]
            rise, fall = unit.startup_power, unit.shutdown_power
            working = 1 - np.array(unit.forced_outages or [0] * problem.periods)
            for age, mw in enumerate(rise):
                steps.append((index, START, len(rise) - age, mw * working))
            for age, mw in enumerate(fall):
                steps.append((index, STOP, -age, mw * working * np.roll(working, age)))
                t = age - time_in_initial_state(unit)
                if not unit.initially_on and 0 <= t < problem.periods:
                    earlier[t] += mw * working[t]
        low, high = (sum(end(mw, 0) for *_, mw in steps) for end in (np.minimum, np.maximum))
        columns, drivers = side.add_driven(low, high, balance=1)
        for index, quantity, lead, weights in steps:
            fed = side.periods[max(0, -lead) : max(0, problem.periods - lead)]
            side.weigh(index, quantity, drivers[fed], weights[fed], fed + lead)
        added.append((bus, columns))
        if earlier.any():
            added.append((bus, side.add_columns(earlier, earlier, balance=1)))
    return added

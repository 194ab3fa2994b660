"""Supply and demand that need no commitment: renewables, shed load and surplus."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from unitcommit.model.items import stacked
from unitcommit.model.problem_data import ProblemData, load_by_bus, renewable_series
from unitcommit.model.values import Floats
from unitcommit.packing.rows import Indices


class Sources(NamedTuple):
    """Sources by periods. Renewables come first, then the buses that may shed, then any surplus."""

    low: Floats
    high: Floats
    price: Floats


def shedding_buses(problem: ProblemData, everywhere: bool) -> Indices:
    if problem.shed_price is None:
        return np.empty(0, dtype=np.int64)
    return np.flatnonzero((load_by_bus(problem).max(axis=1) > 0) | everywhere)


def most_surplus(problem: ProblemData) -> Floats:
    """By period: more than could ever be left over."""
    sizes = [unit.p_max for unit in problem.units] + [own.p_max for own in problem.storage]
    most = sum(float(np.max(size)) for size in sizes)
    most += sum(
        abs(mw) for unit in problem.units for mw in (*unit.startup_power, *unit.shutdown_power)
    )
    others = [
        np.maximum(renewable_series(problem, "p_max"), 0),
        np.maximum(-load_by_bus(problem), 0),
    ]
    for field in ("minimum", "maximum") if problem.links else ():
        gains = np.abs(stacked(problem.links, "efficiency", problem.periods) - 1)
        others.append(np.abs(stacked(problem.links, field, problem.periods)) * gains)
    return np.asarray(2 * (most + sum(own.sum(axis=0) for own in others)))


def list_sources(problem: ProblemData, shedding: Indices) -> Sources:
    """On a network, surplus is left out: it is a column at each bus."""
    series = [renewable_series(problem, field) for field in ("p_min", "p_max", "price")]
    extra: list[tuple[Floats | float, Floats | float, float]] = []
    if problem.shed_price is not None:
        load = load_by_bus(problem)[shedding]
        extra.append((0.0, np.maximum(load, 0), problem.shed_price))
    if problem.allow_surplus or (problem.surplus_price is not None and not problem.buses):
        extra.append((-most_surplus(problem), 0.0, 0.0 - (problem.surplus_price or 0)))
    for source in extra:
        added = np.broadcast_arrays(*source, np.empty((1, problem.periods)))
        series = [np.vstack(both) for both in zip(series, added, strict=False)]
    return Sources(*series)

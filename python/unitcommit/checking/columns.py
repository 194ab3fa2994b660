"""A fleet's data as arrays, for the check alone."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from unitcommit.model import curves
from unitcommit.model.fleet import Fleet
from unitcommit.model.unit import output_before_horizon, startup_tiers, time_in_initial_state
from unitcommit.model.values import Floats


class Columns:
    """Each array has one row a unit, and one column or one a period."""

    def __init__(self, fleet: Fleet) -> None:
        units = fleet.units

        def column(field: str, missing: float = np.inf) -> Floats:
            given = [getattr(unit, field) for unit in units]
            if any(isinstance(value, tuple) for value in given):
                return np.array([np.broadcast_to(value, fleet.periods) for value in given])
            return np.array([[missing if value is None else value] for value in given], dtype=float)

        self.p_min, self.p_max = column("p_min"), column("p_max")
        self.quadratic, self.linear = column("cost_quadratic"), column("cost_linear")
        self.constant = column("cost_constant")
        self.initially_on = column("initially_on") > 0
        self.gives_reserve = column("gives_reserve") > 0
        self.initial_periods = np.array([time_in_initial_state(unit) for unit in units])
        self.min_up, self.min_down = column("min_up")[:, 0], column("min_down")[:, 0]
        self.shutdown_cost = column("shutdown_cost")[:, 0]
        self.startup_factor = np.broadcast_to(column("startup_cost_factor"), fleet.status.shape)
        self.tripped = np.zeros(fleet.status.shape, dtype=bool)
        for i, unit in enumerate(units if "forced_outages" in fleet.details else ()):
            self.tripped[i] = unit.forced_outages or False
        self.with_trajectories = [
            i for i, unit in enumerate(units) if unit.startup_power or unit.shutdown_power
        ]
        tiers = [startup_tiers(unit) for unit in units]
        depth = max(map(len, tiers))
        padded = np.array([[*own, *[own[-1]] * (depth - len(own))] for own in tiers], dtype=float)
        self.lags, self.tier_costs = padded[..., 0], padded[..., 1]

        self.has_ramps = any(
            (unit.ramp_up, unit.ramp_down, unit.startup_limit, unit.shutdown_limit) != (None,) * 4
            or unit.startup_floor
            or unit.shutdown_floor
            for unit in units
        )
        if self.has_ramps:
            self.ramp_up, self.ramp_down = column("ramp_up"), column("ramp_down")
            self.startup_limit, self.shutdown_limit = (
                column("startup_limit"),
                column("shutdown_limit"),
            )
            self.startup_floor, self.shutdown_floor = (
                column("startup_floor"),
                column("shutdown_floor"),
            )
            self.ramps_at_switches = column("ramps_at_switches") > 0
            # NaN where it is unknown, so that no comparison with it finds a fault.
            self.initial_power = np.array(
                [[output_before_horizon(unit)] for unit in units], dtype=float
            )

        self.piecewise = [i for i, unit in enumerate(units) if unit.cost_curve is not None]
        if self.piecewise:
            self._lines = _lines([units[i].cost_curve for i in self.piecewise], fleet.periods)

    def fuel(self, power: Floats) -> Floats:
        """What each unit would cost at that output, if on."""
        cost = (self.quadratic * power + self.linear) * power + self.constant
        if self.piecewise:
            own = power[self.piecewise]
            total = np.zeros_like(own)
            for applies_above, mw, money, slope in self._lines:
                total = np.where(own > applies_above, money + slope * (own - mw), total)
            cost[self.piecewise] = total
        return cost


def _lines(given: Sequence[Any], periods: int) -> Floats:
    """Segments by 4 by units by periods. The first and last segments extend past the ends."""
    width = periods if any(curves.varies(curve) for curve in given) else 1
    table = [[_segments(points) for points in (c if curves.varies(c) else [c])] for c in given]
    depth = max(len(segments) for row in table for segments in row)
    lines = np.zeros((len(given), width, depth, 4))
    lines[..., 0] = np.inf
    for own, row in zip(lines, table, strict=True):
        for period, segments in enumerate(row):
            own[period if len(row) > 1 else slice(None), : len(segments)] = segments
    return np.ascontiguousarray(lines.transpose(2, 3, 0, 1))


def _segments(points: curves.Points) -> list[list[float]]:
    lines = [
        [mw, mw, cost, (next_cost - cost) / (next_mw - mw)]
        for (mw, cost), (next_mw, next_cost) in pairwise(points)
        if next_mw > mw
    ] or [[0.0, 0.0, points[-1][1], 0.0]]
    lines[0][0] = -np.inf
    return lines

"""One unit's part of the three-binary model."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from unitcommit.milp.program import Program
from unitcommit.model.fleet import FREE
from unitcommit.packing.units import CoreUnit

NOISE_MW = 1e-6


class UnitBlock:
    """`on`, `start` and `stop` are binary; `output` and `available` are MW above the minimum.

    With `copies`, each is a sum over that many identical units, which is exact without ramps.
    """

    def __init__(
        self,
        program: Program,
        data: CoreUnit,
        status: Sequence[int],
        needs_reserve: bool,
        copies: int = 1,
    ) -> None:
        self.program = program
        self.unit, self.copies = data, copies
        self.periods = periods = range(len(status))
        self.curves = [data.curves[t % len(data.curves)] for t in periods]
        self.span = [sum(segment[0] for segment in curve.segments) for curve in self.curves]
        self.min_up, self.min_down = max(1, data.min_up), max(1, data.min_down)
        self.on = [program.binary(curve.base_cost, copies) for curve in self.curves]
        self.factors = data.startup_factors or [1.0] * len(periods)
        self.trips = [*(data.trips or [0] * len(periods)), 0]
        self.start = [program.binary(data.tiers[-1][1] * own, copies) for own in self.factors]
        self.stop = [
            program.binary(data.shutdown_cost * (not self.trips[t]), copies) for t in periods
        ]
        self.output = [program.variable(upper=copies * span) for span in self.span]
        self.excess: dict[int, int] = {}  # by period: the quadratic part of the cost

        self.start_cap = [self._cap(t, data.startup_limit, data.ramp_up) for t in periods]
        self.stop_cap = [self._cap(t, data.shutdown_limit, data.ramp_down) for t in periods]
        self.stop_ceiling = [self._cap(t, data.shutdown_limit, math.inf) for t in periods]
        for t in periods:
            if self.trips[t + 1]:
                self.stop_cap[t] = self.stop_ceiling[t] = self.span[t]
        limited = (
            data.ramp_up < max(self.span)
            or self.start_cap != self.span
            or self.stop_ceiling != self.span
        )
        # Without ramps, what is available is the whole span, and needs no variable.
        self.available = (
            [program.variable(upper=span) for span in self.span]
            if needs_reserve and limited
            else None
        )
        self._fix(status)
        self._add_minimum_times()
        self._add_startup_tiers()
        self._add_output_limits()
        self._add_ramps()
        self._add_fuel()

    def energy(self, t: int) -> list[tuple[int, float]]:
        return [(self.on[t], self.curves[t].p_min), (self.output[t], 1.0)]

    def headroom(self, t: int) -> list[tuple[int, float]]:
        top = (self.on[t], self.span[t]) if self.available is None else (self.available[t], 1.0)
        return [top, (self.output[t], -1.0)]

    def capacity(self, t: int) -> list[tuple[int, float]]:
        """Output plus reserve."""
        if not self.unit.gives_reserve:
            return self.energy(t)
        if self.available is None:
            return [(self.on[t], self.curves[t].p_min + self.span[t])]
        return [(self.on[t], self.curves[t].p_min), (self.available[t], 1.0)]

    def add_tangent(self, t: int, above_minimum: float) -> None:
        """A perspective cut: it touches the quadratic cost there, and is 0 while off."""
        curvature = self.curves[t].segments[0][2]
        terms = [
            (self.excess[t], 1.0),
            (self.output[t], -2 * curvature * above_minimum),
            (self.on[t], curvature * above_minimum**2),
        ]
        self.program.constrain(terms, lower=0)

    def _cap(self, t: int, limit: float, ramp: float) -> float:
        cap = min(
            self.span[t],
            limit - self.curves[t].p_min,
            ramp if self.unit.ramps_at_switches else math.inf,
        )
        return max(cap, 0.0) if cap > -NOISE_MW else cap

    def _binding_starts(self, t: int) -> int:
        """A start in any of this many periods, up to and including t, leaves the unit on in t."""
        ages = min(self.min_up, t + 1)
        if not self.unit.trips:
            return ages
        return next((age for age in range(ages) if self.trips[t - age]), ages)

    def _require(self, variable: int, value: int) -> None:
        self.program.constrain([(variable, 1)], value * self.copies, value * self.copies)

    def _fix(self, status: Sequence[int]) -> None:
        unit = self.unit
        owed = (unit.min_up if unit.initially_on else unit.min_down) - unit.initial_periods
        if unit.initially_on and unit.trips:
            owed = min(owed, unit.trips.index(1))
        for t in self.periods:
            if status[t] != FREE:
                self._require(self.on[t], status[t])
            if t < owed:
                self._require(self.on[t], int(unit.initially_on))
            if self.start_cap[t] < 0:
                self._require(self.start[t], 0)
            if t > 0 and self.stop_cap[t - 1] < 0:
                self._require(self.stop[t], 0)
        if (power := unit.initial_power) is not None and not self.trips[0]:
            ramp = unit.ramp_down if unit.ramps_at_switches else math.inf
            highest = min(unit.shutdown_limit, self.curves[0].p_min + ramp)
            if not unit.shutdown_floor - NOISE_MW <= power <= highest + NOISE_MW:
                self._require(self.stop[0], 0)

    def _add_minimum_times(self) -> None:
        """The turn-on and turn-off inequalities (Rajan and Takriti, 2005)."""
        for t in self.periods:
            change = [(self.on[t], 1), (self.start[t], -1), (self.stop[t], 1)]
            before = 0 if t else self.copies * self.unit.initially_on
            self.program.constrain(
                [*change, *([(self.on[t - 1], -1)] if t else [])], before, before
            )
            starts = self.start[t + 1 - self._binding_starts(t) : t + 1]
            self.program.constrain([*((start, 1) for start in starts), (self.on[t], -1)], upper=0)
            stops = self.stop[max(0, t - self.min_down + 1) : t + 1]
            self.program.constrain(
                [*((stop, 1) for stop in stops), (self.on[t], 1)], upper=self.copies
            )

    def _add_startup_tiers(self) -> None:
        """Each start is matched to the stop before it (Knueven, Ostrowski and Watson, 2020)."""
        tiers = self.unit.tiers
        cold_lag, cold_cost = tiers[-1]
        # Where a colder start is cheaper, the solver would not match of its own accord.
        must_match = any(colder[1] < hotter[1] for hotter, colder in pairwise(tiers))
        by_stop: dict[int | None, list[tuple[int, float]]] = defaultdict(list)
        for t in self.periods:
            waits: dict[int | None, int] = {
                stop: t - stop for stop in range(max(0, t - cold_lag + 1), t - self.min_down + 1)
            }
            if not self.unit.initially_on:
                waits[None] = self.unit.initial_periods + t
            matches = []
            for stop, wait in waits.items():
                cost = next((cost for lag, cost in reversed(tiers) if lag <= wait), tiers[0][1])
                if wait >= cold_lag or (cost == cold_cost and not must_match):
                    continue
                match = self.program.variable(
                    (cost - cold_cost) * self.factors[t], upper=self.copies
                )
                matches.append((match, 1.0))
                by_stop[stop].append((match, 1.0))
                if must_match:
                    between = self.stop[0 if stop is None else stop + 1 : t]
                    ends = [self.start[t], *([] if stop is None else [self.stop[stop]])]
                    terms = [
                        (match, 1),
                        *((end, -1) for end in ends),
                        *((other, 1) for other in between),
                    ]
                    self.program.constrain(terms, lower=1 - len(ends))
            if matches:
                self.program.constrain([*matches, (self.start[t], -1)], upper=0)
        for stop, matches in by_stop.items():
            if stop is None:
                self.program.constrain(matches, upper=self.copies)
            else:
                self.program.constrain([*matches, (self.stop[stop], -1)], upper=0)

    def _limit(
        self, variable: int, t: int, full: float, starts: list[float], stops: list[float]
    ) -> None:
        """variable <= full × on, less what each nearby start and stop takes off it."""
        start_terms = [(self.start[t - age], cut) for age, cut in enumerate(starts) if cut > 0]
        stop_terms = [(self.stop[t + 1 + left], cut) for left, cut in enumerate(stops) if cut > 0]
        base = [(variable, 1.0), (self.on[t], -full)]
        reach = sum(
            max((k + 1 for k, cut in enumerate(cuts) if cut > 0), default=0)
            for cuts in (starts, stops)
        )
        if reach <= self.min_up:
            self.program.constrain([*base, *start_terms, *stop_terms], upper=0)
        elif self.min_up == 1:
            # Both can happen in one period; then the larger cut decides.
            for (own, cut), (other, other_cut) in (
                (start_terms[0], stop_terms[0]),
                (stop_terms[0], start_terms[0]),
            ):
                self.program.constrain(
                    [*base, (own, cut), (other, max(0.0, other_cut - cut))], upper=0
                )
        else:
            self._limit(variable, t, full, starts, stops[: self.min_up - len(starts)])
            self._limit(variable, t, full, starts[: self.min_up - len(stops)], stops)

    def _trajectory_cuts(self, t: int) -> tuple[list[float], list[float]]:
        def positive(cuts: list[float]) -> list[float]:
            while cuts and cuts[-1] <= NOISE_MW:
                cuts.pop()
            return cuts

        span, reach = self.span[t], min(self.min_up, 24)
        up, down = min(self.unit.ramp_up, 1e9), min(self.unit.ramp_down, 1e9)
        starts = [
            span - self.start_cap[t - age] - age * up
            for age in range(min(reach, self._binding_starts(t)))
        ]
        stops = [
            span - self.stop_cap[t + k] - k * down
            for k in range(min(reach, len(self.span) - 1 - t))
        ]
        return positive(starts), positive(stops)

    def _add_output_limits(self) -> None:
        for t in self.periods:
            starts, stops = self._trajectory_cuts(t)
            span, p_min = self.span[t], self.curves[t].p_min
            self._limit(self.output[t], t, span, starts, stops)
            if self.available is not None:
                self.program.constrain([(self.output[t], 1), (self.available[t], -1)], upper=0)
                self._limit(
                    self.available[t],
                    t,
                    span,
                    starts,
                    [span - self.stop_ceiling[t]] if stops else [],
                )
            if self.unit.startup_floor > p_min:
                floor = self.unit.startup_floor - p_min
                self.program.constrain([(self.output[t], 1), (self.start[t], -floor)], lower=0)
            if self.unit.shutdown_floor > p_min and t + 1 in self.periods and not self.trips[t + 1]:
                floor = self.unit.shutdown_floor - p_min
                self.program.constrain([(self.output[t], 1), (self.stop[t + 1], -floor)], lower=0)

    def _add_ramps(self) -> None:
        """Two-period ramp rows that know of starts and stops (Damcı-Kurt and others, 2016)."""
        up, down = self.unit.ramp_up, self.unit.ramp_down
        top = self.available or self.output
        if (power := self.unit.initial_power) is not None:
            above = power - self.curves[0].p_min
            if above + up < self.span[0]:
                self.program.constrain([(top[0], 1), (self.on[0], -above - up)], upper=0)
            if above > down:
                self.program.constrain([(self.output[0], 1), (self.on[0], down - above)], lower=0)
        for t in self.periods[1:]:
            if up < self.span[t]:
                change = [(top[t], 1.0), (self.output[t - 1], -1.0)]
                self.program.constrain(
                    [*change, (self.on[t], -up), (self.start[t], up - self.start_cap[t])], upper=0
                )
            if down < self.span[t - 1]:
                change = [(self.output[t - 1], 1.0), (self.output[t], -1.0)]
                allowance = [(self.on[t - 1], -down), (self.stop[t], down - self.stop_cap[t - 1])]
                self.program.constrain([*change, *allowance], upper=0)

    def _add_fuel(self) -> None:
        for t, curve in enumerate(self.curves):
            if len(curve.segments) == 1:
                _, price, curvature = curve.segments[0]
                self.program.cost[self.output[t]] = price
                if curvature > 0:
                    self.excess[t] = self.program.variable(1.0)
            elif curve.segments:
                parts, reached = [], 0.0
                caps = [self.start_cap[t], *self.stop_cap[t : min(t + 1, len(self.span) - 1)]]
                for width, price, _ in curve.segments:
                    parts.append(self.program.variable(price, upper=self.copies * width))
                    cuts = [width - min(width, max(0.0, cap - reached)) for cap in caps]
                    self._limit(parts[-1], t, width, cuts[:1], cuts[1:])
                    reached += width
                self.program.constrain([(self.output[t], -1), *((part, 1) for part in parts)], 0, 0)

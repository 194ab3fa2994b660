"""The check of each thermal unit's own rules."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from unitcommit.checking.columns import Columns
from unitcommit.checking.findings import ROUNDING, TOLERANCE_MW, Findings, Schedule, Violation
from unitcommit.model.problem_data import ProblemData, fixed_status, fleet_of
from unitcommit.model.values import Floats


class UnitCheck:
    """Adds the units' violations and costs to `findings`, and keeps their output and headroom."""

    def __init__(
        self,
        problem: ProblemData,
        schedule: Schedule,
        findings: Findings,
        later: NDArray[np.bool_] | None,
    ) -> None:
        self._findings = findings
        self._problem = problem
        self._names = fleet_of(problem).names
        self._columns = columns = fleet_of(problem).prepared(Columns)
        self._slack = TOLERANCE_MW + ROUNDING * columns.p_max
        self.on = on = schedule.commitment == 1
        self._was_on = np.concatenate((columns.initially_on, on[:, :-1]), axis=1)
        self._onward = on if later is None else np.concatenate((on, later), axis=1)
        self._flag("status is not 0 or 1", on != schedule.commitment)
        self.power = findings.finite("output", schedule.power, self._names)
        findings.costs["fuel"] = float(columns.fuel(self.power)[on].sum())
        self._check_switches()
        self.commitment_faults = len(findings.violations)
        self.headroom = self._check_outputs(self.power)
        self.gives_reserve = columns.gives_reserve

    def footroom(self) -> Floats:
        return np.asarray(self.power - self._columns.p_min * self.on)

    def can_start(self) -> NDArray[np.bool_]:
        """Where a unit is off and in service, and has rested by the period's end."""
        columns, periods = self._columns, np.arange(self._problem.periods)
        before = np.where(columns.initially_on, -1, -1 - columns.initial_periods[:, np.newaxis])
        last_on = np.maximum.accumulate(np.where(self.on, periods, before), axis=1)
        rested = periods - last_on >= np.maximum(1, columns.min_down[:, np.newaxis])
        return np.asarray(rested & (fixed_status(self._problem) != 0))

    def trajectories(self) -> Floats:
        """The MW that units give before their starts and after their stops."""
        mw, tripped = np.zeros(self.on.shape), self._columns.tripped
        for i in self._columns.with_trajectories:
            unit, on, was_on = self._problem.units[i], self.on[i], self._was_on[i]
            rise, fall = unit.startup_power, unit.shutdown_power
            firsts = [
                (t - len(rise), rise)
                for t in np.flatnonzero(np.diff(self._onward[i].astype(int), prepend=was_on[0]) > 0)
            ]
            firsts += [(t, fall) for t in np.flatnonzero(was_on & ~on & ~tripped[i])]
            if not unit.initially_on:
                firsts.append((-self._columns.initial_periods[i], fall))
            for first, steps in firsts:
                periods = first + np.arange(len(steps))
                inside = (periods >= 0) & (periods < len(on))
                mw[i, periods[inside]] += np.array(steps)[inside]
        return mw * ~tripped

    def _flag(self, rule: str, broken: NDArray[np.bool_]) -> None:
        if broken.any():
            self._findings.violations += [
                Violation(rule, int(t) + 1, self._names[i]) for i, t in np.argwhere(broken)
            ]

    def _limit(self, rule: str, excess: Floats) -> None:
        self._findings.limit(
            rule, excess, self._names, self._slack if excess.shape[1] > 1 else self._slack[:, :1]
        )

    def _check_switches(self) -> None:
        columns, on = self._columns, self.on
        status = fixed_status(self._problem)
        if (wrong := status == ~on).any():
            self._flag("is off but must run", wrong & ~on)
            self._flag("is on but must be off", wrong & on)

        switched = on != self._was_on
        unit, period = np.nonzero(switched)
        spent = period + columns.initial_periods[unit]
        np.copyto(spent[1:], period[1:] - period[:-1], where=unit[1:] == unit[:-1])
        starts = on[unit, period]
        early = np.where(starts, columns.min_down[unit], columns.min_up[unit]) - spent
        planned = ~columns.tripped[unit, period]
        for k in np.nonzero((early > 0) & planned)[0]:
            rule = f"minimum {'down' if starts[k] else 'up'} time is missed"
            self._findings.violations.append(
                Violation(
                    rule, int(period[k]) + 1, self._names[unit[k]], float(early[k]), "periods"
                )
            )
        tier = (columns.lags[unit, 1:] <= spent[:, None]).sum(axis=1)
        start_costs = columns.tier_costs[unit, tier] * columns.startup_factor[unit, period]
        self._findings.costs["startup"] = float(start_costs @ starts)
        self._findings.costs["shutdown"] = float(columns.shutdown_cost[unit] @ (~starts & planned))

        for plant, limit in self._problem.crew_limits.items():
            made = switched[[member.plant == plant for member in self._problem.units]].sum(axis=0)
            self._findings.violations += [
                Violation(
                    "crew limit is exceeded", int(t) + 1, plant, float(made[t] - limit), "switches"
                )
                for t in np.nonzero(made > limit)[0]
            ]

    def _check_outputs(self, power: Floats) -> Floats:
        """Returns the headroom."""
        columns, on = self._columns, self.on
        ceiling = columns.p_max * on
        if np.maximum(power - ceiling, columns.p_min * on - power).max() > TOLERANCE_MW:
            self._limit("output while off exceeds zero", np.abs(power) * ~on)
            self._limit("maximum output is exceeded", (power - columns.p_max) * on)
            self._limit("minimum output is missed", (columns.p_min - power) * on)
        if columns.has_ramps:
            ceiling = np.minimum(ceiling, self._check_ramps(power))
        headroom: Floats = np.maximum(ceiling - power, 0) * on
        return headroom

    def _check_ramps(self, power: Floats) -> Floats:
        """Returns the ceiling that ramps put on each output."""
        columns, on, was_on = self._columns, self.on, self._was_on
        above = (power - columns.p_min) * on
        initial = np.where(columns.initially_on, columns.initial_power - columns.p_min[:, :1], 0)
        before = np.concatenate((initial, above[:, :-1]), axis=1)
        ramping = ((on & was_on) | columns.ramps_at_switches) & ~columns.tripped
        self._limit(
            "ramp-down limit is exceeded", np.where(ramping, before - above - columns.ramp_down, 0)
        )

        first = on & ~was_on
        last = np.zeros_like(on)
        last[:, :-1] = on[:, :-1] & ~on[:, 1:] & ~columns.tripped[:, 1:]
        if self._onward is not on and self._onward.shape > on.shape:
            last[:, -1] = on[:, -1] & ~self._onward[:, on.shape[1]]
        ceiling = np.full(power.shape, np.inf)
        for rule, applies, top in (
            ("ramp-up", on & ramping, columns.p_min + before + columns.ramp_up),
            ("start-up", first, columns.startup_limit),
            ("shut-down", last, columns.shutdown_limit),
        ):
            limit = np.where(applies, top, np.inf)
            self._limit(f"{rule} limit is exceeded", power - limit)
            ceiling = np.fmin(ceiling, limit)
        self._limit("start-up floor is missed", (columns.startup_floor - power) * first)
        self._limit("shut-down floor is missed", (columns.shutdown_floor - power) * last)
        at_once = columns.initially_on & ~on[:, :1] & ~columns.tripped[:, :1]
        for rule, excess in (
            ("shut-down limit is exceeded", columns.initial_power - columns.shutdown_limit),
            ("shut-down floor is missed", columns.shutdown_floor - columns.initial_power),
        ):
            self._limit(rule, np.where(at_once, excess, 0))
        return ceiling

"""Recomputes a schedule's cost and finds every rule that it breaks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from unitcommit.checking.columns import Columns
from unitcommit.model.problem import Problem, fixed_status, fleet_of, renewable_series, total_load
from unitcommit.model.values import Floats

TOLERANCE_MW = 1e-4
RELATIVE_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Violation:
    """One broken rule. Periods count from 1; `amount` is by how much, in `measure`."""

    rule: str
    period: int | None = None
    unit: str | None = None
    amount: float | None = None
    measure: str = "MW"

    def __str__(self) -> str:
        place = [self.unit, self.period and f"period {self.period}"]
        where = ", ".join(part for part in place if part)
        size = "" if self.amount is None else f" by {self.amount:,.6g} {self.measure}".rstrip()
        return f"{where}{': ' if where else ''}{self.rule}{size}"


class Schedule(NamedTuple):
    commitment: NDArray[Any]
    power: Floats
    renewable_power: Floats
    shed: Floats


class Audit:
    """The check of one schedule: its violations, its costs and its reserve."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self.violations: list[Violation] = []
        self.costs: dict[str, float] = {}
        self._problem = problem
        self._names = fleet_of(problem).names
        self._columns = fleet_of(problem).prepared(Columns)
        self._on = on = schedule.commitment == 1
        self._was_on = np.concatenate((self._columns.initially_on, on[:, :-1]), axis=1)
        power = schedule.power
        if not (np.isfinite(power.sum()) and (on == schedule.commitment).all()):
            self._flag("status is not 0 or 1", on != schedule.commitment)
            self._flag("output is not finite", ~np.isfinite(power))
            power = np.where(np.isfinite(power), power, 0.0)
        self.costs["fuel"] = float(self._columns.fuel(power)[on].sum())
        self._check_switches()
        self.commitment_faults = len(self.violations)
        self.reserve = self._check_outputs(power)
        self._check_system(power.sum(axis=0), schedule)

    @property
    def total_cost(self) -> float:
        return sum(self.costs.values())

    def _flag(self, rule: str, broken: NDArray[np.bool_]) -> None:
        if broken.any():
            self.violations += [
                Violation(rule, int(t) + 1, self._names[i]) for i, t in np.argwhere(broken)
            ]

    def _limit(self, rule: str, excess: Floats, names: tuple[str, ...] | None = None) -> None:
        broken = excess > TOLERANCE_MW
        if broken.any():
            self.violations += [
                Violation(rule, int(t) + 1, (names or self._names)[i], float(excess[i, t]))
                for i, t in np.argwhere(broken)
            ]

    def _check_switches(self) -> None:
        columns, on = self._columns, self._on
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
        for k in np.nonzero(early > 0)[0]:
            rule = f"minimum {'down' if starts[k] else 'up'} time is missed"
            self.violations.append(
                Violation(
                    rule, int(period[k]) + 1, self._names[unit[k]], float(early[k]), "periods"
                )
            )
        tier = (columns.lags[unit, 1:] <= spent[:, None]).sum(axis=1)
        self.costs["startup"] = float(columns.tier_costs[unit, tier] @ starts)
        self.costs["shutdown"] = float(columns.shutdown_cost[unit] @ ~starts)

        for plant, limit in self._problem.crew_limits.items():
            made = switched[[member.plant == plant for member in self._problem.units]].sum(axis=0)
            self.violations += [
                Violation(
                    "crew limit is exceeded", int(t) + 1, plant, float(made[t] - limit), "switches"
                )
                for t in np.nonzero(made > limit)[0]
            ]

    def _check_outputs(self, power: Floats) -> Floats:
        """Returns the reserve held in each period."""
        columns, on = self._columns, self._on
        ceiling = columns.p_max * on
        if np.maximum(power - ceiling, columns.p_min * on - power).max() > TOLERANCE_MW:
            self._limit("output while off exceeds zero", np.abs(power) * ~on)
            self._limit("maximum output is exceeded", (power - columns.p_max) * on)
            self._limit("minimum output is missed", (columns.p_min - power) * on)
        if columns.has_ramps:
            ceiling = np.minimum(ceiling, self._check_ramps(power))
        reserve: Floats = (np.maximum(ceiling - power, 0) * (on & columns.gives_reserve)).sum(
            axis=0
        )
        return reserve

    def _check_ramps(self, power: Floats) -> Floats:
        """Returns the ceiling that ramps put on each output."""
        columns, on, was_on = self._columns, self._on, self._was_on
        above = (power - columns.p_min) * on
        initial = np.where(columns.initially_on, columns.initial_power - columns.p_min[:, :1], 0)
        before = np.concatenate((initial, above[:, :-1]), axis=1)
        ramping = (on & was_on) | columns.ramps_at_switches
        self._limit(
            "ramp-down limit is exceeded", np.where(ramping, before - above - columns.ramp_down, 0)
        )

        first = on & ~was_on
        last = np.zeros_like(on)
        last[:, :-1] = on[:, :-1] & ~on[:, 1:]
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
        at_once = columns.initially_on & ~on[:, :1]
        for rule, excess in (
            ("shut-down limit is exceeded", columns.initial_power - columns.shutdown_limit),
            ("shut-down floor is missed", columns.shutdown_floor - columns.initial_power),
        ):
            self._limit(rule, np.where(at_once, excess, 0))
        return ceiling

    def _check_system(self, supply: Floats, schedule: Schedule) -> None:
        problem = self._problem
        load = total_load(problem)
        slack = TOLERANCE_MW + RELATIVE_TOLERANCE * np.abs(load)

        def limit(rule: str, excess: Floats) -> None:
            if not (excess <= slack).all():
                self.violations += [
                    Violation(rule, int(t) + 1, None, float(excess[t]))
                    for t in np.nonzero(~(excess <= slack))[0]
                ]

        self.costs |= {"renewables": 0.0, "shedding": 0.0, "reserve_shortfall": 0.0}
        if problem.renewables:
            names, output = (
                tuple(plant.name for plant in problem.renewables),
                schedule.renewable_power,
            )
            self._limit(
                "maximum output is exceeded", output - renewable_series(problem, "p_max"), names
            )
            self._limit(
                "minimum output is missed", renewable_series(problem, "p_min") - output, names
            )
            self.costs["renewables"] = float((output * renewable_series(problem, "price")).sum())
            supply = supply + output.sum(axis=0)
        if problem.shed_price is not None:
            shed = schedule.shed
            limit(
                "shed load is outside zero to demand", np.maximum(-shed, shed - np.maximum(load, 0))
            )
            self.costs["shedding"] = problem.shed_price * float(shed.sum())
            supply = supply + shed

        self.surplus = np.maximum(supply - load, 0) * problem.allow_surplus
        limit("supply is short of demand", load - supply)
        if not problem.allow_surplus:
            limit("supply exceeds demand", supply - load)
        self.reserve_shortfall = np.maximum(problem.reserve - self.reserve, 0)
        if problem.shortfall_price is None:
            limit("reserve is short", self.reserve_shortfall)
        else:
            self.costs["reserve_shortfall"] = problem.shortfall_price * float(
                self.reserve_shortfall.sum()
            )


def check_claims(
    true_cost: float, feasible: bool, cost: float | None, bound: float | None
) -> list[Violation]:
    """Whether the stated cost is the true one, and the stated bound is under it."""
    slack = 1e-4 + RELATIVE_TOLERANCE * abs(true_cost)
    faults = []
    if cost is not None and not abs(cost - true_cost) <= slack:
        rule = f"stated cost {cost:,.2f} differs from the true cost {true_cost:,.2f}"
        faults.append(Violation(rule, amount=abs(cost - true_cost), measure=""))
    if bound is not None and feasible and not bound <= true_cost + slack:
        faults.append(
            Violation("lower bound exceeds the cost", amount=bound - true_cost, measure="")
        )
    return faults

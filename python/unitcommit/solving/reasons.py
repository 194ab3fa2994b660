"""Why a case has no feasible schedule."""

from __future__ import annotations

import bisect
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from unitcommit import _core
from unitcommit.checking.findings import Violation
from unitcommit.model import values
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import extensions, fixed_status, renewable_series, total_load
from unitcommit.model.store import StoreSeries
from unitcommit.model.unit import Unit, output_before_horizon, time_in_initial_state
from unitcommit.packing.case import Packed

MOST_PERIODS_TOLD = 12
MOST_UNITS_TOLD = 8


def explain(problem: Problem, packed: Packed, violations: Sequence[Violation]) -> tuple[str, ...]:
    """What the least-shortfall schedule misses, and what ties the units' hands there."""
    by_period: dict[int, list[Violation]] = defaultdict(list)
    for violation in violations:
        if violation.period is not None:
            by_period[violation.period].append(violation)
    status, low, high = _core.envelope(packed.case)
    most = (high * (status != 0)).sum(axis=0) + renewable_series(problem, "p_max").sum(axis=0)
    least = (low * (status == 1)).sum(axis=0) + renewable_series(problem, "p_min").sum(axis=0)
    stores = StoreSeries(problem.storage, problem.periods)
    most, least = most + stores.discharge_max.sum(axis=0), least - stores.charge_max.sum(axis=0)
    load = total_load(problem)

    reasons = _broken_rules(violations)
    reasons += [str(violation) for violation in violations if violation.period is None]
    periods = sorted(by_period)
    for period in periods[:MOST_PERIODS_TOLD]:
        t = period - 1
        faults = by_period[period]
        too_much = any(fault.rule == "supply exceeds demand" for fault in faults)
        parts = [str(Violation(f.rule, None, f.unit, f.amount, f.measure)) for f in faults]
        parts = [_some(parts, len(parts), "; ")]
        system = any(fault.rule.startswith(("supply", "reserve", "crew")) for fault in faults)
        if too_much and least[t] > load[t]:
            parts.append(
                f"at least {least[t]:,.6g} MW must be produced, for a demand of {load[t]:,.6g}"
            )
        elif not too_much and most[t] < load[t] + problem.reserve[t]:
            parts.append(
                f"at most {most[t]:,.6g} MW is available, for a demand of {load[t]:,.6g} "
                f"and a reserve of {problem.reserve[t]:,.6g}"
            )
        elif system:
            others = ", or the case's other rules," if extensions(problem) else ""
            parts.append(
                "limits on output, minimum times, "
                f"ramps or crews{others} keep the units from fitting it"
            )
        locked = np.nonzero(status[:, t] == int(too_much))[0]
        if locked.size and system:
            told = (f"{problem.units[i].name} ({_lock(problem, int(i), t)})" for i in locked)
            parts.append(f"locked {'on' if too_much else 'off'}: {_some(told, locked.size)}")
        stamp = f" ({problem.timestamps[t]})" if problem.timestamps else ""
        reasons.append(f"period {period}{stamp}: " + "; ".join(parts))
    if rest := periods[MOST_PERIODS_TOLD:]:
        reasons.append(f"{len(rest)} more periods fail too: {_some(map(str, rest), len(rest))}")
    return tuple(reasons)


def _broken_rules(violations: Sequence[Violation]) -> list[str]:
    worst: dict[str | None, Violation] = {}
    for own in sorted(violations, key=lambda own: own.amount or 0):
        if own.rule.startswith("the constraint's"):
            worst[own.unit] = own
    return [
        f"constraint {own}; with a violation_price, it could be missed at that cost"
        for own in list(worst.values())[:MOST_UNITS_TOLD]
    ]


def explain_unit(problem: Problem, index: int) -> tuple[str, ...]:
    """For a unit whose own rules leave it no schedule."""
    unit = problem.units[index]
    fixed = fixed_status(problem)[index]
    clashes = np.nonzero(fixed[: max(0, _owed(unit))] == int(not unit.initially_on))[0]
    if clashes.size:
        t = int(clashes[0])
        cause = f"in period {t + 1}, {_lock(problem, index, t)}, but {_initial_lock(unit)}"
    else:
        cause = _first_dead_end(problem, index)
    return (f"unit {unit.name} has no legal schedule: {cause}",)


def _first_dead_end(problem: Problem, index: int) -> str:
    """Finds the first period that the unit cannot get through, and what it is asked for there."""
    unit, fixed = problem.units[index], fixed_status(problem)[index]
    statuses = tuple(None if status < 0 else int(status) for status in fixed)
    alone = Problem(
        [amended(unit, fixed_status=statuses, must_run=False)],
        np.zeros(problem.periods),
        hourly=False,
    )

    def is_stuck(stop: int) -> bool:
        return _core.is_stuck(Packed(alone.window(0, stop)).case)

    t = min(
        problem.periods - 1, bisect.bisect_left(range(1, problem.periods + 1), True, key=is_stuck)
    )
    asked = (
        f"in period {t + 1}, {_lock(problem, index, t)}"
        if fixed[t] >= 0
        else f"in period {t + 1}, it can be neither on nor off"
    )
    power, low = output_before_horizon(unit), float(values.at(unit.p_min, max(0, t - 1)))
    facts = []
    if (
        fixed[t] != 1
        and power is not None
        and (unit.ramp_down is not None or unit.shutdown_limit is not None)
    ):
        least = max(
            low, power - t * (np.inf if unit.ramp_down is None else unit.ramp_down) if t else power
        )
        ramp = unit.ramp_down if unit.ramp_down is not None and unit.ramps_at_switches else np.inf
        highest = min(low + ramp, np.inf if unit.shutdown_limit is None else unit.shutdown_limit)
        if least > highest:
            facts.append(
                f"from its initial {power:,.6g} MW it can come "
                f"down only to {least:,.6g} MW by then, "
                f"{least - highest:,.6g} MW above the {highest:,.6g} MW from which it may stop"
            )
    start = float(values.at(unit.p_min, t))
    if (
        fixed[t] != 0
        and unit.startup_limit is not None
        and unit.startup_limit < max(start, unit.startup_floor)
    ):
        facts.append(
            f"it cannot start: its start-up limit is {unit.startup_limit:,.6g} MW, "
            f"and it needs {max(start, unit.startup_floor):,.6g} MW"
        )
    others = np.flatnonzero(fixed[:t] == 1 - fixed[t]) if fixed[t] >= 0 else np.empty(0, dtype=int)
    if not facts and others.size:
        side, time = ("down", unit.min_down) if fixed[t] else ("up", unit.min_up)
        facts.append(
            f"it is {'off' if fixed[t] else 'on'} in period {others[-1] + 1}, "
            f"and its minimum {side} time is {time}"
        )
    if not facts:
        begins = (
            "off" if not unit.initially_on else "on" if power is None else f"at {power:,.6g} MW"
        )
        facts.append(
            f"it begins {begins}, and its ramp, start-up and shut-down limits do not let it reach "
            f"{start:,.6g} to {values.at(unit.p_max, t):,.6g} MW or stop"
        )
    return f"{asked}, but {' and '.join(facts)}"


def _owed(unit: Unit) -> int:
    return int(unit.min_up if unit.initially_on else unit.min_down) - time_in_initial_state(unit)


def _initial_lock(unit: Unit) -> str:
    side, time = ("up", unit.min_up) if unit.initially_on else ("down", unit.min_down)
    return f"minimum {side} time of {time} lasts through period {_owed(unit)}"


def _lock(problem: Problem, index: int, t: int) -> str:
    unit = problem.units[index]
    fixed = fixed_status(problem)[index, t]
    if fixed == 0:
        return "an outage or fixed status keeps it off"
    if fixed == 1:
        return "it must run"
    if t < _owed(unit):
        return _initial_lock(unit)
    return "its ramps from the initial output"


def _some(entries: Iterable[str], count: int, joiner: str = ", ") -> str:
    told = [entry for entry, _ in zip(entries, range(MOST_UNITS_TOLD), strict=False)]
    return joiner.join(told) + (f" and {count - len(told)} more" if count > len(told) else "")

"""Why a case has no feasible schedule."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from unitcommit import _core
from unitcommit.checking.audit import Violation
from unitcommit.model.problem import Problem, fixed_status, renewable_series, total_load
from unitcommit.model.unit import Unit, time_in_initial_state
from unitcommit.solving.packing import pack_case

MOST_PERIODS_TOLD = 12
MOST_UNITS_TOLD = 8


def explain(problem: Problem, violations: Sequence[Violation]) -> tuple[str, ...]:
    """What the least-shortfall schedule misses, and what ties the units' hands there."""
    by_period: dict[int, list[Violation]] = defaultdict(list)
    for violation in violations:
        by_period[violation.period or 0].append(violation)
    status, low, high = _core.envelope(pack_case(problem))
    most = (high * (status != 0)).sum(axis=0) + renewable_series(problem, "p_max").sum(axis=0)
    least = (low * (status == 1)).sum(axis=0) + renewable_series(problem, "p_min").sum(axis=0)
    load = total_load(problem)

    reasons = []
    periods = sorted(by_period)
    for period in periods[:MOST_PERIODS_TOLD]:
        t = period - 1
        faults = by_period[period]
        too_much = any(fault.rule == "supply exceeds demand" for fault in faults)
        parts = [str(Violation(f.rule, None, f.unit, f.amount, f.measure)) for f in faults]
        if too_much and least[t] > load[t]:
            parts.append(
                f"at least {least[t]:,.6g} MW must be produced, for a demand of {load[t]:,.6g}"
            )
        elif not too_much and most[t] < load[t] + problem.reserve[t]:
            parts.append(
                f"at most {most[t]:,.6g} MW is available, for a demand of {load[t]:,.6g} "
                f"and a reserve of {problem.reserve[t]:,.6g}"
            )
        else:
            parts.append(
                "limits on output, minimum times, ramps or crews keep the units from fitting it"
            )
        locked = np.nonzero(status[:, t] == int(too_much))[0]
        if locked.size:
            told = (f"{problem.units[i].name} ({_lock(problem, int(i), t)})" for i in locked)
            parts.append(f"locked {'on' if too_much else 'off'}: {_some(told, locked.size)}")
        stamp = f" ({problem.timestamps[t]})" if problem.timestamps else ""
        reasons.append(f"period {period}{stamp}: " + "; ".join(parts))
    if rest := periods[MOST_PERIODS_TOLD:]:
        reasons.append(f"{len(rest)} more periods fail too: {_some(map(str, rest), len(rest))}")
    return tuple(reasons)


def explain_unit(problem: Problem, index: int) -> tuple[str, ...]:
    """For a unit whose own rules leave it no schedule."""
    unit = problem.units[index]
    fixed = fixed_status(problem)[index]
    clashes = np.nonzero(fixed[: max(0, _owed(unit))] == int(not unit.initially_on))[0]
    if clashes.size:
        t = int(clashes[0])
        cause = f"in period {t + 1}, {_lock(problem, index, t)}, but {_initial_lock(unit)}"
    else:
        cause = (
            "its fixed status, initial state, minimum times and "
            "ramp, start-up and shut-down limits "
            "cannot all hold"
        )
    return (f"unit {unit.name} has no legal schedule: {cause}",)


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


def _some(entries: Iterable[str], count: int) -> str:
    told = [entry for entry, _ in zip(entries, range(MOST_UNITS_TOLD), strict=False)]
    return ", ".join(told) + (f" and {count - len(told)} more" if count > len(told) else "")

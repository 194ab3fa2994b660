"""What a window's units must heed of the periods before and after it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from unitcommit.model import values
from unitcommit.model.fleet import FREE
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem
from unitcommit.model.unit import Unit, time_in_initial_state
from unitcommit.result_data import ResultData


def with_status(unit: Unit, status: Sequence[int]) -> Unit:
    return amended(
        unit,
        must_run=False,
        fixed_status=tuple(None if own == FREE else int(own) for own in status),
    )


def keep_promises(units: Sequence[Unit], previous: ResultData, kept: int, status: Any) -> None:
    """Fixes what the periods that were kept have counted on: the MW before a start, and the
    reserve of a unit that was not about to stop."""
    last, planned = kept - 1, previous.commitment[:, kept:]
    needed = previous.problem.reserve[last]
    spare = float(previous.reserve[last] - needed) if needed else math.inf
    for i, unit in enumerate(units):
        lead = min(len(unit.startup_power), status.shape[1])
        if lead:
            _keep_starts(
                status[i, :lead], planned[i, :lead], bool(previous.commitment[i, last]), unit
            )
        limit, power = unit.shutdown_limit, previous.power[i, last]
        stays = previous.commitment[i, last : kept + 1].all()
        if not stays or limit is None or status[i, 0] != FREE or power > limit + 1e-6:
            continue
        awards = (own.get(unit.name) for own in previous.reserve_awards.values())
        top = values.at(previous.problem.units[i].p_max, last)
        lost = max(0.0, top - limit) * unit.gives_reserve
        if lost > spare or any(mw is not None and mw[last] > 0 for mw in awards):
            status[i, 0] = 1
        else:
            spare -= lost


def _keep_starts(status: Any, planned: Any, is_on: bool, unit: Unit) -> None:
    if is_on and unit.min_down >= len(status):
        return
    known = np.concatenate((planned, np.full(len(status), planned[-1] if len(planned) else is_on)))
    np.copyto(status, known[: len(status)], where=status == FREE)


def see_fixed_periods_coming(units: Sequence[Unit], ahead: Any, status: Any) -> None:
    """A start or stop near the window's end must not strand a unit before a period, past that
    end, in which it is fixed the other way. Such a unit takes that status in good time."""
    for i in np.flatnonzero((ahead != FREE).any(axis=1)).tolist():
        unit = units[i]
        wait = int(np.flatnonzero(ahead[i] != FREE)[0])
        wanted = int(ahead[i, wait])
        if int(unit.min_down if wanted else unit.min_up) - wait <= 1:
            continue
        on = unit.initially_on
        free_from = int(unit.min_up if on else unit.min_down) - time_in_initial_state(unit)
        if on and not wanted:
            free_from = max(free_from, periods_to_stop(unit))
        # One that is the other way already may stay so for as long as it is allowed.
        if (on == wanted or free_from < status.shape[1]) and status[i, -1] == FREE:
            status[i, -1] = wanted


def periods_to_stop(unit: Unit) -> int:
    """From full output."""
    if not unit.ramp_down:
        return 0
    return math.ceil((np.max(unit.p_max) - np.min(unit.p_min)) / unit.ramp_down)


def led_down(own: Unit, problem: Problem, index: int, ahead: Any, span: slice) -> Unit:
    """The window's unit, held low enough at its end to meet a later derate or planned outage."""
    unit, last = problem.units[index], span.stop - 1
    if unit.ramp_down is None:
        return own
    low, high = (values.at(getattr(unit, field), last) for field in ("p_min", "p_max"))
    room = high - low
    for wait, status in enumerate(ahead[: math.ceil(room / (unit.ramp_down or math.inf)) + 1]):
        t = span.stop + wait
        if status == 0:
            if not (unit.forced_outages and unit.forced_outages[t]):
                cap = math.inf if unit.shutdown_limit is None else unit.shutdown_limit - low
                drop = min(cap, unit.ramp_down if unit.ramps_at_switches else math.inf)
                room = min(room, max(0.0, drop) + wait * unit.ramp_down)
            break
        span_then = values.at(unit.p_max, t) - values.at(unit.p_min, t)
        room = min(room, span_then + (wait + 1) * unit.ramp_down)
    if room >= high - low:
        return own
    tops = np.array(np.broadcast_to(own.p_max, span.stop - span.start))
    tops[-1] = low + room
    return amended(own, p_max=tuple(tops.tolist()))

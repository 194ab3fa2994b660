"""The parts of a problem, cut to some of its periods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from unitcommit.errors import InputError, located
from unitcommit.model import values
from unitcommit.model.budget import Budget, span_of
from unitcommit.model.constraint import (
    BOUNDS,
    Constraint,
    bounds_of,
    largest_lag,
    run_edges,
    weight_matrix,
    weights_of,
    with_weights,
)
from unitcommit.model.items import Item, amended, sliced
from unitcommit.model.problem_data import ProblemData, renewable_series
from unitcommit.model.store import LARGEST_MWH, Store
from unitcommit.model.unit import Unit
from unitcommit.model.values import LARGEST_MW, Floats


class UnitState(NamedTuple):
    """Whether a unit is on, for how many periods it has been so, and its output."""

    on: bool
    periods: int
    power: float


State = Mapping[str, Any]  # a UnitState for each unit's name, and MWh for each store's


class EndState(dict[str, Any]):
    """A state that also has the `past` of each quantity, product and member in some rule."""

    past: Mapping[Any, Floats]


def _entry(state: State, item: Item) -> Any:
    if item.name not in state:
        raise InputError("has no entry for it", "state", item.label)
    return state[item.name]


def unit_in(unit: Unit, span: slice, state: State | None, **changes: Any) -> Unit:
    """`changes` replace fields of the unit once it is cut."""
    own = amended(sliced(unit, span), **changes)
    if state is None:
        return own
    given = _entry(state, unit)
    on, periods = values.flag(given[0], "state"), values.whole(given[1], "state")
    power = values.number(given[2], "state", -1e-3, LARGEST_MW)
    if on and span.start:
        # Ramps are measured above the minimum, which may move across the seam.
        power += values.at(unit.p_min, span.start) - values.at(unit.p_min, span.start - 1)
    own = amended(own, initially_on=on, initial_periods=periods, initial_power=max(0.0, power))
    trips = unit.forced_outages or ()
    if on or not trips:
        return own
    down = max(1, int(unit.min_down))
    recent = [t for t in range(max(0, span.start - down), span.start) if trips[t]]
    stop = span.start - periods
    return after_trip(
        own,
        span.stop - span.start,
        recent[-1] + down - span.start if recent else 0,
        stop >= 0 and bool(trips[stop]),
    )


def after_trip(unit: Unit, periods: int, excused: int, stopped_by_it: bool) -> Unit:
    """For an idle unit that tripped before the horizon: `excused` periods in which it need not
    run, and no trajectory from that stop."""
    spent, fall = int(unit.initial_periods or 0), len(unit.shutdown_power)
    hides_fall = stopped_by_it and spent < fall
    if excused <= 0 and not hides_fall:
        return unit
    status = [
        1 if own is None and unit.must_run else own for own in unit.fixed_status or [None] * periods
    ]
    for t in range(periods):
        if t < excused and status[t] == 1:
            status[t] = None
        if t < unit.min_down - spent and hides_fall:
            status[t] = 0
    return amended(
        unit,
        must_run=False,
        fixed_status=tuple(status),
        initial_periods=fall if hides_fall else spent,
    )


def store_in(store: Store, span: slice, state: State | None, reaches_end: bool) -> Store:
    """A final level binds only at the horizon's end."""
    changes: dict[str, Any] = {} if reaches_end else {"final_energy_min": None}
    if state is not None:
        with located(item=store.label):
            level = values.number(_entry(state, store), "state", -LARGEST_MWH, LARGEST_MWH)
        changes |= {"initial_energy": level, "cyclic": None}
    return amended(sliced(store, span), **changes)


def constraint_in(
    rule: Constraint, periods: int, span: slice, past: Mapping[Any, Floats], shared: bool = True
) -> Constraint:
    """The rule in a window, less what the `past` has used of it.

    Periods before the window that the past does not cover take their share of a run's bounds. So
    do those after it, if `shared`; otherwise the window is given all that is left.
    """
    start, stop = span.start, min(span.stop, periods)
    keys = [
        [(term.quantity, term.product, name) for name in weights_of(term)] for term in rule.terms
    ]
    known = min((len(past.get(key, ())) for own in keys for key in own), default=start)
    first_counted = 0 if known >= start else start - known + largest_lag(rule)

    used, terms = np.zeros(periods), []
    for term, own in zip(rule.terms, keys, strict=True):
        weights = weight_matrix(term, periods)
        oldest = max(0, start - known, start - rule.block - term.lag)
        newest = min(start, periods - term.lag)
        counted = slice(oldest + term.lag, newest + term.lag)
        for row, key in zip(weights, own if newest > oldest else (), strict=False):
            used[counted] += row[counted] * past[key][oldest - start : newest - start or None]
        if first_counted > start:
            rows = (weights * (np.arange(periods) >= first_counted))[:, span].tolist()
            cut = dict(zip(weights_of(term), map(tuple, rows), strict=True))
        else:
            cut = {
                name: w[span] if isinstance(w, tuple) else w for name, w in weights_of(term).items()
            }
        terms.append(with_weights(term, cut))

    edges = run_edges(rule, periods)
    inside = (edges[1:] > start) & (edges[:-1] < stop)
    first, end = edges[:-1][inside], edges[1:][inside]
    counted_from = np.clip(first_counted, first, end)
    open_from = np.maximum(counted_from, start)
    spent = np.concatenate(([0], np.cumsum(used)))
    share = (np.minimum(end, stop) - open_from) / np.maximum(end - open_from, 1) if shared else 1
    bounds: dict[str, Any] = {}
    for field, whole in zip(BOUNDS, bounds_of(rule, len(edges) - 1), strict=True):
        if getattr(rule, field) is None:
            continue
        applies = np.isfinite(whole[inside]) & (open_from < np.minimum(end, stop))
        left = np.where(applies, whole[inside], 0) * ((end - counted_from) / (end - first))
        left = (left - spent[open_from] + spent[counted_from]) * share
        left -= spent[np.minimum(end, stop)] - spent[np.minimum(open_from, stop)]
        bounds[field] = tuple(
            own if ok else None for own, ok in zip(left.tolist(), applies, strict=True)
        )
    elapsed, lag = rule.elapsed + start, largest_lag(rule)
    elapsed = min(elapsed, lag + (elapsed - lag) % rule.block)
    return amended(rule, terms=tuple(terms), elapsed=elapsed, **bounds)


def expected_use(problem: ProblemData, budget: Budget) -> Floats:
    """A weight a period, 0 outside the budget's: the load that its plants may have to serve."""
    others = [plant.name not in budget.weights for plant in problem.renewables]
    left = problem.demand - renewable_series(problem, "p_max")[others].sum(axis=0)
    weights = np.zeros(problem.periods)
    span = span_of(budget, problem.periods)
    weights[span] = np.maximum(left, 0.1 * np.abs(problem.demand).mean() + 1e-9)[span]
    return weights


def budget_in(budget: Budget, span: slice, use: Floats) -> Budget | None:
    """The window's share of the budget."""
    inside = np.flatnonzero(use[span])
    if not inside.size:
        return None
    share = float(use[span].sum() / use.sum())
    bounds = {
        field: amount * share
        for field in ("minimum", "maximum")
        if (amount := getattr(budget, field)) is not None
    }
    return amended(
        budget, first_period=int(inside[0]) + 1, last_period=int(inside[-1]) + 1, **bounds
    )

"""The parts of a problem, cut to some of its periods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from unitcommit.errors import InputError, located
from unitcommit.model import values
from unitcommit.model.budget import Budget, span_of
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


def _entry(state: State, item: Item) -> Any:
    if item.name not in state:
        raise InputError("has no entry for it", "state", item.label)
    return state[item.name]


def unit_in(unit: Unit, span: slice, state: State | None) -> Unit:
    if state is None:
        return sliced(unit, span)
    on, periods, power = _entry(state, unit)
    return amended(
        sliced(unit, span),
        initially_on=values.flag(on, "state"),
        initial_periods=values.whole(periods, "state"),
        initial_power=values.number(power, "state", -1e-3, LARGEST_MW),
    )


def store_in(store: Store, span: slice, state: State | None, reaches_end: bool) -> Store:
    """A final level binds only at the horizon's end."""
    changes: dict[str, Any] = {} if reaches_end else {"final_energy_min": None}
    if state is not None:
        with located(item=store.label):
            level = values.number(_entry(state, store), "state", -LARGEST_MWH, LARGEST_MWH)
        changes |= {"initial_energy": level, "cyclic": None}
    return amended(sliced(store, span), **changes)


def expected_use(problem: ProblemData, budget: Budget) -> Floats:
    """A weight a period, 0 outside the budget's: the load that its plants may have to serve."""
    others = [plant.name not in budget.weights for plant in problem.renewables]
    left = problem.demand - renewable_series(problem, "p_max")[others].sum(axis=0)
    weights = np.zeros(problem.periods)
    span = span_of(budget, problem.periods)
    weights[span] = np.maximum(left, 0.1 * np.abs(problem.demand).mean() + 1e-9)[span]
    return weights


def budget_in(
    budget: Budget, span: slice, use: Floats, spent: float | None = None
) -> Budget | None:
    """The window's share of the budget or, given what is `spent` before it, of the rest."""
    inside = np.flatnonzero(use[span])
    if not inside.size:
        return None
    share = float(use[span].sum() / use[0 if spent is None else span.start :].sum())
    bounds = {
        field: (amount - (spent or 0)) * share
        for field in ("minimum", "maximum")
        if (amount := getattr(budget, field)) is not None
    }
    return amended(
        budget, first_period=int(inside[0]) + 1, last_period=int(inside[-1]) + 1, **bounds
    )

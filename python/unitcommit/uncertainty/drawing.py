"""Scenarios from a forecast and its past errors."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from unitcommit.errors import InputError, listed, shown
from unitcommit.model import values
from unitcommit.model.hints import suggestion
from unitcommit.model.matrices import by_period
from unitcommit.model.problem import Problem, check_scenario_count, require_problem
from unitcommit.model.problem_data import demand_by_bus, index_of, renewable_series
from unitcommit.model.values import LARGEST_MW, Floats


def draw_scenarios(
    problem: Problem,
    count: int | None = None,
    *,
    demand_errors: Any = None,
    renewable_errors: Mapping[str, Any] | None = None,
    capacities: Mapping[str, float] | None = None,
    seed: int = 1,
) -> Problem:
    """The forecast, with scenarios that each add the errors of one past day.

    Errors are actual less forecast, in MW, as past days by periods: for the whole demand, and by
    the name of each renewable plant. A day is drawn whole, so its errors stay correlated. Without
    `count`, every day is taken. More than there are days are drawn from the normal law with their
    mean and covariance. A plant stays between 0 and its capacity: by default, the most that its
    forecast reaches.
    """
    require_problem(problem)
    names = [plant.name for plant in problem.renewables]
    given = {
        at: _days(problem, own, f"renewable_errors of {shown(names[at])}")
        for at, own in _by_plant(names, renewable_errors, "renewable_errors").items()
    }
    if demand_errors is not None:
        given[len(names)] = _days(problem, demand_errors, "demand_errors")
    if len(lengths := {len(own) for own in given.values()}) != 1:
        counts = listed([str(own) for own in sorted(lengths)])
        raise InputError(
            f"the numbers of days differ: {counts}" if given else "give some", "errors"
        )
    days = lengths.pop()
    count = days if count is None else values.whole(count, "count", 1)
    check_scenario_count(problem, count)
    draw = np.random.Generator(np.random.PCG64(values.whole(seed, "seed", 0, 2**63 - 1)))
    if count <= days:
        mix = np.eye(days)[np.sort(draw.permutation(days)[:count])]
    else:
        shocks = draw.standard_normal((count, days)) / max(1, days - 1) ** 0.5
        mix = 1 / days + shocks - shocks.mean(axis=1, keepdims=True)
    errors = np.zeros((count, len(names) + 1, problem.periods))
    for at, own in given.items():
        errors[:, at] = mix @ own
    most = renewable_series(problem, "p_max").max(axis=1, initial=0)
    for at, mw in _by_plant(names, capacities, "capacities").items():
        most[at] = values.number(mw, "capacities", 0, LARGEST_MW)
    loads = np.abs(demand_by_bus(problem)) + 1e-300
    return with_errors(problem, errors[:, -1:] * (loads / loads.sum(axis=0)), errors[:, :-1], most)


def with_errors(problem: Problem, loads: Floats, plants: Floats, capacities: Floats) -> Problem:
    """The errors are scenarios by buses, or by plants, by periods."""
    usual, available = demand_by_bus(problem), renewable_series(problem, "p_max")
    demand = np.maximum(usual + loads, np.minimum(usual, 0))
    most = np.maximum(capacities[:, np.newaxis], available)
    return problem.with_scenarios(
        demand=demand if problem.buses else demand[:, 0],
        renewables=np.clip(available + plants, np.minimum(available, 0), most),
    )


def _by_plant(names: list[str], given: Any, field: str) -> dict[int, Any]:
    pairs = [] if given is None else values.pairs(given, field)
    for name, _ in pairs:
        if name not in names:
            raise InputError(f"{shown(name)} is no renewable plant{suggestion(name, names)}", field)
    return {names.index(name): own for name, own in pairs}


def _days(problem: Problem, given: Any, field: str) -> Floats:
    if hasattr(given, "iterrows"):
        given = by_period(given.T, index_of(problem), field).T.to_numpy()
    rows = [
        values.vector(own, field, -LARGEST_MW, LARGEST_MW) for own in values.items(given, field)
    ]
    for row in rows:
        values.check_length(row, problem.periods, field)
    if not rows:
        raise InputError("has no day", field)
    return np.array(rows)

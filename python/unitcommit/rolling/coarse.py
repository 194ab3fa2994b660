"""A problem with no commitment left to choose, which one linear program solves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from unitcommit.checking.columns import Columns
from unitcommit.model.constraint import Constraint, weights_of, with_weights
from unitcommit.model.items import amended
from unitcommit.model.one_bus import on_one_bus
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import fixed_status, fleet_of
from unitcommit.model.terms import Term
from unitcommit.model.unit import Unit
from unitcommit.model.values import Floats

POINTS = 6  # at which each cost curve is sampled
MOST_NETWORK_CELLS = 100_000  # units by periods; past this, the network is left out too


def coarsened(problem: Problem) -> Problem:
    """Each unit may run for any part of a period, with no ramps, starts or minimum times. Its
    status is then its output's share of its capacity. Reserve products are left out, as are
    rules on them, on starts and on stops."""
    available = fixed_status(problem)
    coarse = problem.replace(
        hourly=False,
        units=list(_divisible_units(problem, available)),
        outages=None,
        crew_limits=None,
        contingencies=(),
        reserve_products=(),
        storage=[amended(store, exclusive=False) for store in problem.storage],
        constraints=[
            amended(rule, terms=tuple(_without_status(term, problem) for term in rule.terms))
            for rule in problem.constraints
            if can_be_coarse(rule)
        ],
    )
    return on_one_bus(coarse) if available.size > MOST_NETWORK_CELLS else coarse


def can_be_coarse(rule: Constraint) -> bool:
    return not any(term.quantity in ("start", "stop", "award") for term in rule.terms)


def _without_status(term: Term, problem: Problem) -> Term:
    if term.quantity != "status":
        return term
    sizes = {unit.name: float(np.max(unit.p_max)) or 1.0 for unit in problem.units}
    weights = {
        name: tuple(own / sizes[name] for own in weight)
        if isinstance(weight, tuple)
        else weight / sizes[name]
        for name, weight in weights_of(term).items()
    }
    return with_weights(Term("power", weights, term.lag), weights)


def _divisible_units(problem: Problem, status: Floats | np.ndarray) -> Iterator[Unit]:
    data = fleet_of(problem).prepared(Columns)
    low, high = (np.broadcast_to(own, status.shape) for own in (data.p_min, data.p_max))
    shares = np.linspace(0, 1, POINTS)[:, np.newaxis, np.newaxis]
    outputs = data.p_min + shares * (data.p_max - data.p_min)
    costs = np.array([data.fuel(np.array(np.broadcast_to(own, status.shape))) for own in outputs])
    outputs = np.broadcast_to(outputs, costs.shape)
    for i, unit in enumerate(problem.units):
        varies = np.ptp(outputs[:, i], axis=1).any() or np.ptp(costs[:, i], axis=1).any()
        curves = [
            _from_zero(outputs[:, i, t], costs[:, i, t])
            for t in range(problem.periods if varies else 1)
        ]
        least, most = low[i] * (status[i] == 1), high[i] * (status[i] != 0)
        yield amended(
            Unit(
                unit.name,
                0,
                0,
                must_run=True,
                initially_on=True,
                gives_reserve=unit.gives_reserve,
                bus=unit.bus,
            ),
            p_min=tuple(least.tolist()) if np.ptp(least) else float(least[0]),
            p_max=tuple(most.tolist()) if np.ptp(most) else float(most[0]),
            cost_curve=tuple(curves) if varies else curves[0],
        )


def _from_zero(outputs: Floats, costs: Floats) -> tuple[tuple[float, float], ...]:
    """Up to its output of least average cost, a unit runs there for part of the period."""
    points = [
        (mw, cost) for mw, cost in zip(outputs.tolist(), costs.tolist(), strict=True) if mw > 0
    ]
    best = min(range(len(points)), key=lambda at: points[at][1] / points[at][0], default=0)
    return ((0.0, 0.0), *dict(points[best:]).items())

"""Seeded scenarios and outcomes, added to any problem."""

import dataclasses
import random

import numpy as np

import unitcommit as uc
from unitcommit.model.problem_data import demand_by_bus


def with_scenarios(problem, seed):
    """Three to five, of load and wind, and sometimes with quick starts, a trip and risk."""
    draw, rng = random.Random(f"scenarios {seed}"), np.random.default_rng(seed)
    count, periods = draw.randint(3, 5), problem.periods
    share = draw.choice([0, 0.3, 0.5])
    units = [dataclasses.replace(own, quick_start=draw.random() < share) for own in problem.units]
    problem = problem.replace(
        units=units, shed_price=problem.shed_price or draw.choice([None, 900])
    )
    drift = 1 + rng.normal(0, 0.07, (count, 1, 1)) + rng.normal(0, 0.03, (count, 1, periods))
    demand = demand_by_bus(problem) * drift
    trips = np.zeros((count, len(units), periods), dtype=int)
    if draw.random() < 0.3 and not any(unit.forced_outages for unit in units):
        trips[-1, draw.randrange(len(units)), draw.randrange(periods) :] = 1
    wind = np.reshape([plant.p_max for plant in problem.renewables], (-1, periods))
    return problem.with_scenarios(
        demand=demand if problem.buses else demand[:, 0],
        renewables=wind * rng.uniform(0.2, 1.4, (count, 1, 1)),
        forced_outages=trips,
        probabilities=rng.dirichlet([3] * count),
        risk=draw.choice([None, uc.Risk(draw.uniform(0.1, 1), draw.uniform(0.05, 0.6))]),
    )


def outcome_of(forecast, seed, parts=1):
    """What really happens, in steps that are so many times shorter."""
    rng = np.random.default_rng(seed)
    periods = parts * forecast.periods
    loads = np.repeat(demand_by_bus(forecast), parts, axis=1) * rng.normal(1, 0.02, periods)
    demand = dict(zip(forecast.buses, loads, strict=True)) if forecast.buses else loads[0]
    actual = forecast.replace(
        demand=demand, step_hours=forecast.step_hours / parts, timestamps=None
    )
    plants = [
        dataclasses.replace(own, p_max=np.multiply(own.p_max, rng.uniform(0.7, 1.1, periods)))
        for own in actual.renewables
    ]
    return actual.replace(renewables=plants, hourly=False)

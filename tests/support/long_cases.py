"""Seeded cases of many periods: days that budgets and stores tie together, and short steps."""

import dataclasses
import random

import numpy as np

import unitcommit as uc
from unitcommit.model.steps import refined


def tied_days(seed, days=5, period_hours=2):
    draw, rng = random.Random(f"tied {seed}"), np.random.default_rng(seed)
    per_day = 24 // period_hours
    periods = days * per_day
    units = []
    for i in range(draw.randint(4, 8)):
        size = draw.uniform(50, 300)
        units.append(
            uc.Unit(
                f"G{i}",
                size * draw.uniform(0.1, 0.45),
                size,
                cost_linear=draw.uniform(15, 70),
                cost_constant=size * draw.uniform(0.5, 4),
                startup_cost=size * draw.uniform(1, 20),
                min_up=draw.randint(1, 4),
                min_down=draw.randint(1, 4),
                ramp_up=draw.choice([None, 0.5 * size]),
                ramp_down=draw.choice([None, 0.3 * size]),
            )
        )
    capacity = sum(unit.p_max for unit in units)
    shape = 0.5 + 0.15 * np.sin(2 * np.pi * (np.arange(periods) / per_day - 0.3))
    demand = capacity * shape * np.repeat(rng.uniform(0.75, 1.15, days), per_day)
    outages = np.zeros((len(units), periods))
    if draw.random() < 0.5:
        day = draw.randrange(1, days)
        outages[draw.randrange(len(units)), day * per_day : (day + 1) * per_day] = 1
    shed_price = draw.choice([None, 2000])
    plain = uc.Problem(units, demand, "5%", outages=outages, shed_price=shed_price)
    power = uc.solve(plain, threads=1, generations=0).power.sum(axis=1)
    kinds = draw.sample(["cap", "take", "dam", "battery", "hours"], draw.randint(1, 3))
    busiest, idlest = units[power.argmax()], units[power.argmin()]
    size = 0.1 * capacity
    dam = uc.Store("dam", size, 40 * size, charge_max=0, inflow=draw.uniform(0, 0.3) * size)
    parts = {
        "cap": uc.Budget("cap", {busiest.name: 1}, power.max() * draw.uniform(0.4, 0.9)),
        "take": uc.Budget("take", {idlest.name: 1}, minimum=0.25 * idlest.p_max * periods),
        "dam": dataclasses.replace(dam, initial_energy=draw.uniform(5, 30) * size),
        "battery": uc.Store("battery", size, 3 * size, 0.85),
        "hours": uc.Constraint("hours", uc.status(busiest.name) <= 0.7 * periods, block=periods),
    }
    chosen = [parts[kind] for kind in kinds]
    return plain.replace(
        **{
            field: [item for item in chosen if isinstance(item, kind)]
            for field, kind in (
                ("budgets", uc.Budget),
                ("storage", uc.Store),
                ("constraints", uc.Constraint),
            )
        }
    )


def in_short_steps(hourly, times, may_miss=True):
    """Splits each hour. Load and renewables run straight between the hours' middles."""

    def smooth(series):
        middles = (np.arange(hourly.periods * times) + 0.5) / times - 0.5
        hours = np.arange(hourly.periods)
        return np.interp(middles, hours, np.broadcast_to(series, hourly.periods))

    demand = smooth(hourly.demand)
    if hourly.buses:
        demand = dict(zip(hourly.buses, map(smooth, hourly.bus_demand), strict=True))
    plants = [
        dataclasses.replace(refined(own, times), p_min=smooth(own.p_min), p_max=smooth(own.p_max))
        for own in hourly.renewables
    ]
    priced = hourly.replace(shed_price=1000, surplus_price=300) if may_miss else hourly
    return priced.replace(
        hourly=False,
        step_hours=1 / times,
        demand=demand,
        reserve=smooth(hourly.reserve) / times,  # what a unit can add in one period shrinks with it
        renewables=plants,
    )

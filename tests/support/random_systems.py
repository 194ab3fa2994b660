"""Seeded problems with stores, budgets, reserve products and networks."""

import dataclasses
import random

import numpy as np

import unitcommit as uc
from tests.support.random_cases import random_problem

FEATURES = ("storage", "budgets", "products", "network")


def ordinary_problem(seed, units=6, periods=12, ramps=True):
    """Unequal units under a daily load, nearly always feasible."""
    draw = random.Random(seed)
    fleet = []
    for number in range(units):
        high = draw.choice([40, 60, 100, 150, 250, 400]) * draw.uniform(0.8, 1.2)
        low, price = high * draw.uniform(0.15, 0.45), draw.uniform(15, 30) + 2000 / high
        on = draw.random() < 0.6
        middle = (low + high) / 2
        at_low = low * price + high * draw.uniform(1, 5)
        at_middle = at_low + (middle - low) * price
        ramp = high * draw.uniform(0.3, 0.7) if ramps and draw.random() < 0.6 else None
        fleet.append(
            uc.Unit(
                f"U{number}",
                low,
                high,
                cost_curve=[
                    (low, at_low),
                    (middle, at_middle),
                    (high, at_middle + 1.2 * price * (high - middle)),
                ],
                min_up=draw.randint(1, 4),
                min_down=draw.randint(1, 4),
                startup_cost=high * draw.uniform(2, 15),
                ramp_up=ramp,
                ramp_down=ramp,
                initially_on=on,
                initial_power=middle if on else None,
            )
        )
    capacity = sum(unit.p_max for unit in fleet)
    phase = draw.uniform(0, 1)
    demand = [
        capacity * (0.38 + 0.3 * np.sin(np.pi * t / periods + phase) ** 2 + draw.uniform(0, 0.04))
        for t in range(periods)
    ]
    wind = uc.Renewable(
        "wind", [capacity * draw.uniform(0, 0.25) for _ in demand], price=draw.choice([0, 0, -8])
    )
    return uc.Problem(
        fleet, demand, draw.choice([0, "5%", "10%"]), renewables=[wind][: draw.randint(0, 1)]
    )


def _store(draw, name, size, periods):
    power = size * draw.uniform(0.05, 0.25)
    energy = power * draw.uniform(1, 5)
    fields = {"cyclic": True} if draw.random() < 0.4 else {"initial_energy": energy * draw.random()}
    if "initial_energy" in fields and draw.random() < 0.6:
        fields["final_energy_min"] = fields["initial_energy"]
    if draw.random() < 0.25:
        fields["inflow"] = [power * draw.uniform(0, 0.5) for _ in range(periods)]
    return uc.Store(
        name,
        power,
        energy,
        charge_max=power * draw.choice([0.6, 1, 1]),
        charge_efficiency=draw.choice([1, 0.95, 0.8]),
        discharge_efficiency=draw.choice([1, 0.9]),
        standing_loss=draw.choice([0, 0, 0.02]),
        discharge_price=draw.choice([0, 2]),
        gives_reserve=draw.random() < 0.5,
        exclusive=draw.random() < 0.3,
        **fields,
    )


def _budget(draw, problem, name):
    plants = [*problem.units, *problem.renewables]
    first = draw.choice([1, 1, draw.randint(1, problem.periods)])
    chosen = draw.sample(plants, draw.randint(1, len(plants)))
    weights = {plant.name: draw.uniform(0.3, 1.1) for plant in chosen}
    loading = problem.demand.mean() / sum(np.mean(plant.p_max) for plant in plants)
    even = sum(weights[plant.name] * np.mean(plant.p_max) for plant in chosen) * loading
    even *= (problem.periods - first + 1) * problem.step_hours
    bounds = (
        {"maximum": even * draw.uniform(0.9, 1.3)}
        if draw.random() < 0.7
        else {"minimum": even * draw.uniform(0.5, 1)}
    )
    return uc.Budget(name, weights, first_period=first, **bounds)


def _product(draw, name, givers, size):
    offers = {
        giver: uc.Offer(
            draw.choice([None, size * draw.uniform(0.02, 0.1)]),
            draw.choice([0, 0, 1.5, 4]),
            draw.choice([0, 0, 0, size * 0.03]),
        )
        for giver in draw.sample(givers, draw.randint((len(givers) + 1) // 2, len(givers)))
    }
    return uc.ReserveProduct(
        name,
        size * draw.uniform(0.02, 0.1),
        offers,
        direction=draw.choice(["up", "up", "down"]),
        shortfall_price=draw.choice([None, None, 20, 800]),
    )


def _network(draw, problem, size):
    buses = [f"B{number}" for number in range(draw.randint(3, 9))]
    apart = draw.random() < 0.15  # the last bus is then reached by a link alone
    joined = buses[:-1] if apart else buses
    pairs = [(bus, draw.choice(joined[:at])) for at, bus in enumerate(joined) if at]
    pairs += [tuple(draw.sample(joined, 2)) for _ in range(draw.randint(1, len(joined)))]
    price = draw.choice([None, None, 300])
    lines = [
        uc.Line(
            f"L{number}",
            *pair,
            draw.uniform(0.05, 0.4) * draw.choice([1] * 19 + [-0.1]),
            (limit := size * draw.uniform(0.25, 0.8)),
            emergency_limit=draw.choice([None, 1.25 * limit]),
            overload_price=price,
            shift_flow=draw.choice([0] * 7 + [0.05 * size]),
        )
        for number, pair in enumerate(pairs)
    ]
    links = []
    if apart or draw.random() < 0.3:
        links.append(
            uc.Link(
                "DC",
                buses[0],
                buses[-1],
                0.5 * size,
                minimum=draw.choice([0, -0.5 * size]),
                efficiency=draw.choice([1, 0.95]),
                price=draw.choice([0, 1]),
            )
        )
    shares = np.array([draw.choice([0, 1, 2, 3]) + 0.01 for _ in buses])

    def placed(items):
        return [dataclasses.replace(item, bus=draw.choice(buses)) for item in items]

    return problem.replace(
        units=placed(problem.units),
        renewables=placed(problem.renewables),
        storage=placed(problem.storage),
        demand={
            bus: problem.demand * share / shares.sum()
            for bus, share in zip(buses, shares, strict=True)
        },
        reserve=problem.reserve,
        lines=lines,
        links=links,
        allow_surplus=False,
        contingencies=[line.name for line in lines if draw.random() < 0.5]
        if draw.random() < 0.6
        else [],
        shed_price=problem.shed_price or draw.choice([None, None, 1000]),
    )


def extended(problem, seed, features):
    draw, size = random.Random(f"extended {seed}"), float(problem.demand.max()) + 1
    if "storage" in features:
        problem = problem.replace(
            storage=[
                _store(draw, f"S{n}", size, problem.periods) for n in range(draw.randint(1, 2))
            ]
        )
    if "budgets" in features:
        problem = problem.replace(
            budgets=[_budget(draw, problem, f"cap{n}") for n in range(draw.choice([1, 1, 2]))]
        )
    if "products" in features:
        givers = [giver.name for giver in (*problem.units, *problem.storage)]
        problem = problem.replace(
            reserve_products=[
                _product(draw, f"R{n}", givers, size) for n in range(draw.randint(1, 3))
            ]
        )
    return _network(draw, problem, size) if "network" in features else problem


def some_features(seed, among=FEATURES):
    draw = random.Random(f"features {seed}")
    return draw.sample(among, draw.choice([1, 1, 2, len(among)]))


def random_system(seed, units=3, periods=4, features=None, awkward=False):
    base = (
        random_problem(seed, units, periods, seed % 2, seed % 3 == 0)
        if awkward
        else ordinary_problem(seed, units, periods)
    )
    return extended(base, seed, some_features(seed) if features is None else features)

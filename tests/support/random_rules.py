"""Seeded constraints and unit detail, added to any problem."""

import dataclasses
import random

import numpy as np

import unitcommit as uc

KINDS = ("status", "blocks", "modes", "trajectories", "dispatch", "trips")


def _some(draw, items, least=1):
    names = [item.name for item in items]
    return draw.sample(names, draw.randint(min(least, len(names)), len(names)))


def _price(draw, problem, of_mw=False):
    return draw.choice([None, None, 30 if of_mw else 500, 3000])


def _status_rules(draw, problem):
    group = _some(draw, problem.units, 2)
    inertia = {unit.name: np.max(unit.p_max) * draw.uniform(2, 6) for unit in problem.units}
    yield uc.status(group) >= draw.randint(1, (len(group) + 1) // 2), 1, _price(draw, problem)
    yield uc.status(inertia) >= sum(inertia.values()) * draw.uniform(0.4, 0.7), 1, None
    yield uc.status(group) <= max(1, len(group) - 1), 1, _price(draw, problem)
    yield uc.status(group[0]) <= uc.status(group[-1], lag=draw.randint(0, 2)), 1, None


def _block_rules(draw, problem):
    block = draw.choice([problem.periods, max(1, problem.periods // 2), 3])
    group = _some(draw, problem.units)
    yield uc.start(group) <= draw.randint(0, len(group)), block, _price(draw, problem)
    yield uc.status(group[0]) <= round(block * draw.uniform(0.3, 0.8)), block, _price(draw, problem)
    yield uc.status(group[-1]) >= 1, block, _price(draw, problem)
    yield uc.start(group) + uc.stop(group) <= 1, 1, _price(draw, problem)


def _mode_rules(draw, problem):
    """One of the modes runs at most, and the last is reached only through the first."""
    modes = [unit.name for unit in problem.units if not unit.initially_on][:2]
    modes = [problem.units[0].name, *(name for name in modes if name != problem.units[0].name)]
    yield uc.status(modes) <= 1, 1, None
    yield uc.start(modes[-1]) <= uc.status(modes[0], lag=1), 1, None


def _dispatch_rules(draw, problem):
    size = float(problem.demand.max())
    plants = _some(draw, [*problem.units, *problem.renewables])
    unit = draw.choice(problem.units)
    price = _price(draw, problem, of_mw=True)
    yield uc.power(plants) <= problem.demand * draw.uniform(0.6, 1), 1, price
    yield uc.power(plants) - uc.power(plants, lag=1) <= 0.15 * size, 1, price
    yield uc.power(unit.name) >= 0.6 * np.min(unit.p_max) * uc.status(unit.name), 1, price
    yield uc.power(plants) + 0.2 * size * uc.start(unit.name) <= 2.2 * size, 3, price
    yield uc.power(unit.name) <= 0.25 * size * uc.status(_some(draw, problem.units)), 1, price
    for store in problem.storage:
        yield uc.energy(store.name) >= 0.3 * np.min(store.energy_max), 1, 40
        yield uc.discharge(store.name) + uc.charge(store.name) <= np.max(store.p_max), 2, price
    if branches := [*problem.lines, *problem.links]:
        signs = {name: draw.choice([1, -1]) for name in _some(draw, branches)[:3]}
        yield uc.flow(signs, lag=draw.choice([0, 0, 1])) <= 0.2 * size, 1, price
    for product in problem.reserve_products:
        yield uc.award(product.name) >= 0.3 * uc.power(unit.name), 1, price or 100


def _with_detail(draw, unit, periods, kinds):
    changes, low = {}, float(np.min(unit.p_min))
    if "trajectories" in kinds and draw.random() < 0.7:
        rise, fall = (draw.randint(0, 3) for _ in range(2))
        changes["startup_power"] = [low * (k + 1) / (rise + 1) for k in range(rise)]
        changes["shutdown_power"] = [low * (fall - k) / (fall + 1) for k in range(fall)]
        if draw.random() < 0.4:
            changes["startup_cost_factor"] = [draw.choice([0, 0.5, 1, 3]) for _ in range(periods)]
    if "trips" in kinds and draw.random() < 0.3:
        first = draw.randrange(periods)
        last = draw.choice([first, first + 1, periods])
        changes["forced_outages"] = [int(first <= t <= last) for t in range(periods)]
    return dataclasses.replace(unit, **changes)


def with_rules(problem, seed, kinds=None):
    draw = random.Random(f"rules {seed}")
    kinds = kinds or draw.sample(KINDS, draw.choice([1, 1, 2, 3]))
    makers = {
        "status": _status_rules,
        "blocks": _block_rules,
        "modes": _mode_rules,
        "dispatch": _dispatch_rules,
    }
    rules = []
    for kind in (kind for kind in kinds if kind in makers):
        drawn = list(makers[kind](draw, problem))
        rules += drawn if kind == "modes" else draw.sample(drawn, draw.randint(1, 3))
    changes = {}
    if "trips" in kinds:
        changes["shed_price"] = problem.shed_price or draw.choice([None, 2000])
    if not problem.allow_surplus and draw.random() < 0.25:
        changes["surplus_price"] = draw.choice([0, 15, 900])
    return problem.replace(
        units=[_with_detail(draw, unit, problem.periods, kinds) for unit in problem.units],
        constraints=[
            uc.Constraint(f"rule {number}", rule, block=block, violation_price=price)
            for number, (rule, block, price) in enumerate(rules)
        ],
        **changes,
    )

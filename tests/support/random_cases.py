"""Seeded, deliberately awkward problems."""

import random

import unitcommit as uc


def random_unit(draw, name, periods, ramps=False, extras=False):
    low = draw.choice([0, 10, 20, 40])
    high = low + draw.choice([0, 30, 50, 100, 100])
    if high == 0:
        high = 25
    fields = {
        "min_up": draw.choice([0, 1, 1, 2, 3, periods + 2]),
        "min_down": draw.choice([0, 1, 1, 2, 3, periods + 2]),
        "shutdown_cost": draw.choice([0, 0, 35]),
        "initially_on": draw.random() < 0.6,
        "initial_periods": draw.choice([0, 1, 2, 9, None, None]),
        "must_run": draw.random() < 0.05,
    }
    lags = sorted(draw.sample(range(1, 6), draw.randint(1, 3)))
    costs = [draw.choice([0, 50, 200, 400]) for _ in lags]
    fields["startup_cost"] = list(
        zip(lags, costs if draw.random() < 0.2 else sorted(costs), strict=True)
    )
    linear, constant = draw.choice([10, 10, 20, draw.uniform(5, 40)]), draw.choice([0, 100, 300])
    if draw.random() < 0.4 and high > low:
        middle = draw.uniform(low, high)
        bend = (middle, constant + linear * middle)
        top = bend[1] + (linear + draw.choice([0, 3, 15])) * (high - middle)
        fields["cost_curve"] = [(low, constant + linear * low), bend, (high, top)]
    else:
        fields |= {
            "cost_quadratic": draw.choice([0, 0.002, 0.1]),
            "cost_linear": linear,
            "cost_constant": constant,
        }
    if ramps:
        for field in ("ramp_up", "ramp_down"):
            fields[field] = draw.choice([None, 8, 20, 45, 500])
        for field in ("startup_limit", "shutdown_limit"):
            fields[field] = draw.choice([None, low, low + 15, low + 60])
        fields["initial_power"] = (
            draw.choice([low, high, draw.uniform(low, high)]) * fields["initially_on"]
        )
    if extras:
        return _with_extras(draw, name, periods, low, high, fields, ramps)
    return uc.Unit(name, low, high, **fields)


def _with_extras(draw, name, periods, low, high, fields, ramps):
    fields["gives_reserve"] = draw.random() < 0.75
    fields["plant"] = draw.choice(["north", "south"])
    if draw.random() < 0.2:
        fields["fixed_status"] = [draw.choice([None] * 8 + [0, 1]) for _ in range(periods)]
    if "cost_linear" in fields and draw.random() < 0.3:
        fields["cost_linear"] = [
            fields["cost_linear"] * draw.uniform(0.5, 1.5) for _ in range(periods)
        ]
    if ramps and draw.random() < 0.3:
        fields["ramps_at_switches"] = False
        fields["startup_floor"] = draw.choice([0, low + 10])
        fields["shutdown_floor"] = draw.choice([0, low + 10])
    if draw.random() < 0.3:
        span = high - low
        high = [low + span * draw.choice([0.6, 1]) for _ in range(periods)]
        low = [low + span * draw.choice([0, 0, 0.1]) for _ in range(periods)]
    return uc.Unit(name, low, high, **fields)


def random_problem(seed, units=3, periods=4, ramps=False, extras=False):
    draw = random.Random(seed)
    fleet = [random_unit(draw, f"U{i}", periods, ramps, extras) for i in range(units)]
    capacity = sum(
        max(unit.p_max) if isinstance(unit.p_max, tuple) else unit.p_max for unit in fleet
    )
    share, demand = draw.uniform(0.35, 0.55), []
    for _ in range(periods):
        demand.append(round(capacity * share))
        share = min(0.7, max(0.25, share + draw.uniform(-0.1, 0.1)))
    settings = {}
    if draw.random() < 0.4:
        available = [draw.uniform(0, 0.3) * capacity for _ in range(periods)]
        settings["renewables"] = [
            uc.Renewable("wind", available, price=draw.choice([0, -5, 15]) * extras)
        ]
    if extras:
        settings |= {
            "losses": draw.choice([0, 0.03]),
            "allow_surplus": draw.random() < 0.3,
            "shed_price": draw.choice([None, 30, 500]),
            "shortfall_price": draw.choice([None, 4, 100]),
            "crew_limits": {fleet[0].plant: 1} if draw.random() < 0.3 else None,
        }
    return uc.Problem(fleet, demand, draw.choice([0, "5%", "20%"]), **settings)

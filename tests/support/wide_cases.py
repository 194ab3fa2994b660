"""Seeded problems in which costs, sizes, quadratic terms and reactances span many orders."""

import dataclasses
import random

import unitcommit as uc


class _Magnitudes:
    """Draws figures over up to twelve orders, often repeating one, or 0."""

    def __init__(self, draw, usual, least, most):
        self._draw, self._usual, self._drawn = draw, usual, []
        self._range = (least, most) if draw.random() < 0.7 else (usual - 1, usual + 1)

    def __call__(self, zeros=0.1):
        draw = self._draw
        if draw.random() < zeros:
            return 0.0
        if self._drawn and draw.random() < 0.25:
            return draw.choice(self._drawn) * draw.choice([1, 1, 1 + 1e-9, 1.003])
        exponent = (
            draw.uniform(*self._range) if draw.random() < 0.6 else self._usual + draw.random() / 2
        )
        self._drawn.append(10 ** (round(exponent) if draw.random() < 0.3 else exponent))
        return self._drawn[-1]


def _unit(draw, name, size, price, bend, ramps):
    high = size(0)
    low = high * draw.choice([0, 0, 0.25, 0.5, 1])
    fields = {
        "min_up": draw.choice([1, 1, 2]),
        "min_down": draw.choice([1, 1, 2]),
        "startup_cost": price(0.5) * min(high, 100),
        "initially_on": draw.random() < 0.6,
        "must_run": draw.random() < 0.1,
    }
    first, second = sorted((price(), price()))
    constant = price(0.4) * min(high, 100)
    if low < high and draw.random() < 0.25 and second * high < 1e14:
        middle = (low + high) / 2
        costs = [constant, constant + first * (middle - low)]
        costs.append(costs[-1] + second * (high - middle))
        fields["cost_curve"] = list(zip((low, middle, high), costs, strict=True))
    else:
        linear = draw.choice([first, second]) * draw.choice([1] * 15 + [-1])
        fields |= {"cost_quadratic": bend(0.4), "cost_linear": linear, "cost_constant": constant}
    if ramps and draw.random() < 0.6:
        fields |= {field: high * draw.choice([0.3, 0.6, 0.9]) for field in ("ramp_up", "ramp_down")}
        fields["initial_power"] = (low + high) / 2 * fields["initially_on"]
    return uc.Unit(name, low, high, **fields)


def _with_lines(draw, problem, load):
    buses = ["A", "B", "C", "D"][: draw.randint(2, 4)]
    reactance = _Magnitudes(draw, -1, -7, 5)
    pairs = [(bus, draw.choice(buses[:at])) for at, bus in enumerate(buses) if at]
    pairs += [draw.sample(buses, 2) for _ in range(draw.randint(0, 3))]
    price = draw.choice([None, None, 300, 1e7])
    shares = [draw.choice([0, 1, 1, 2]) + (bus == "A") for bus in buses]
    return problem.replace(
        demand={
            bus: problem.demand * own / sum(shares) for bus, own in zip(buses, shares, strict=True)
        },
        lines=[
            uc.Line(
                f"L{k}",
                *pair,
                reactance(0),
                load * draw.choice([0.3, 0.6, 2]),
                overload_price=price,
            )
            for k, pair in enumerate(pairs)
        ],
        contingencies=draw.choice([(), "all"]),
        **{
            part: [
                dataclasses.replace(item, bus=draw.choice(buses)) for item in getattr(problem, part)
            ]
            for part in ("units", "renewables", "storage")
        },
    )


def wide_problem(seed, ramps=False, stores=False, lines=False):
    draw = random.Random(f"wide {seed}")
    count, periods = draw.choice([(2, 3), (3, 1), (3, 2), (3, 3), (4, 1), (4, 2), (5, 1), (5, 2)])
    size, price = _Magnitudes(draw, 2, -3, 9), _Magnitudes(draw, 1, -3, 9)
    bend = _Magnitudes(draw, -2.5, -12, 0)
    units = [_unit(draw, f"U{i}", size, price, bend, ramps) for i in range(count)]
    load = sum(unit.p_max for unit in draw.sample(units, draw.randint(1, count)))
    demand = [
        load * draw.choice([1, 0.5, draw.uniform(0.2, 1), draw.uniform(0.2, 1)])
        for _ in range(periods)
    ]
    for k in range(draw.choice([0, 0, 0, 1, 3])):
        penalty = 10.0 ** draw.randint(4, 12)
        units.append(
            uc.Unit(f"slack{k}", 0, draw.choice([load, 1e9]), cost_linear=penalty, must_run=True)
        )
    renewables = []
    if draw.random() < 0.3:
        renewables.append(
            uc.Renewable("wind", [load * draw.random() for _ in demand], price=-price(0.6))
        )
    if draw.random() < 0.2:
        renewables.append(
            uc.Renewable("sink", [0] * periods, -draw.choice([load, 1e8, 1e11]), -price())
        )
    power = draw.choice([0.2 * load, size(0)])
    store = uc.Store(
        "store", power, 3 * power, draw.choice([1, 0.8]), initial_energy=draw.choice([None, power])
    )
    problem = uc.Problem(
        units,
        demand,
        draw.choice([0, 0, "10%"]),
        renewables=renewables,
        shed_price=draw.choice([None, 1e4, 10.0 ** draw.randint(2, 12)]),
        storage=[store] * stores,
    )
    return _with_lines(draw, problem, load) if lines else problem

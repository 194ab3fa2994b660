"""Answers reached without the solver's search or dispatch."""

import bisect
import functools
import itertools
import math
from fractions import Fraction

from tests.support.plain_model import PlainModel


def row_cost(unit, row):
    on, cost = unit.initially_on, 0.0
    spent = 10**6 if unit.initial_periods is None else unit.initial_periods
    for now in row:
        if unit.must_run and not now:
            return math.inf
        if now != on:
            if spent < (unit.min_up if on else unit.min_down):
                return math.inf
            tiers = unit.startup_cost
            tiers = tiers if isinstance(tiers, tuple) else [(0, tiers)]
            reached = [price for lag, price in tiers if lag <= spent]
            cost += unit.shutdown_cost if on else (reached or [tiers[0][1]])[-1]
            spent = 0
        on, spent = now, spent + 1
    return cost


@functools.lru_cache(maxsize=64)
def _offers(unit):
    """Its cost at its minimum, and its stretches of output: (MW, first price, last price)."""
    if unit.cost_curve:
        points = [(Fraction(mw), Fraction(cost)) for mw, cost in unit.cost_curve]
        pairs = [(b[0] - a[0], b[1] - a[1]) for a, b in itertools.pairwise(points) if b[0] > a[0]]
        return points[0][1], [(mw, cost / mw, cost / mw) for mw, cost in pairs]
    low, high, a, b, c = map(
        Fraction,
        (unit.p_min, unit.p_max, unit.cost_quadratic, unit.cost_linear, unit.cost_constant),
    )
    return (a * low + b) * low + c, [(high - low, b + 2 * a * low, b + 2 * a * high)]


def _least_cost(stretches, load):
    """Of that load from those stretches, in exact arithmetic."""

    def filled(price, ties):
        return [
            mw * (ties if first == price else price > first)
            if first == last
            else mw * min(1, max(0, (price - first) / (last - first)))
            for mw, first, last in stretches
        ]

    ends = sorted({price for _, *ends in stretches for price in ends})
    steps = [(price, ties) for price in ends for ties in (0, 1)]
    if not load:
        return 0
    at = bisect.bisect_left(steps, load, key=lambda step: sum(filled(*step)))
    before, after = filled(*steps[at - 1]), filled(*steps[at])
    share = (load - sum(before)) / (sum(after) - sum(before))
    outputs = (one + share * (other - one) for one, other in zip(before, after, strict=True))
    return sum(
        output * (first + (last - first) * output / (2 * mw))
        for output, (mw, first, last) in zip(outputs, stretches, strict=True)
        if output
    )


def _period_cost(problem, t, running):
    """Units give `thermal` MW in all, and other sources the rest; reserve caps the first."""
    base, own = (
        sum(_offers(unit)[0] for unit in running),
        [s for u in running for s in _offers(u)[1]],
    )
    load = Fraction(problem.demand[t]) - sum(Fraction(unit.p_min) for unit in running)
    sources = [(plant.p_min, plant.p_max[t], plant.price) for plant in problem.renewables]
    sources += [(0, problem.demand[t], problem.shed_price)] * (problem.shed_price is not None)
    others = []
    for low, high, price in ([*map(Fraction, source)] for source in sources):
        load, base = load - low, base + low * price
        others.append((high - low, price, price))
    most = sum(mw for mw, *_ in own) - Fraction(problem.reserve[t])
    spare = sum(mw for mw, *_ in others)
    noise = Fraction(1, 10**12) * Fraction(problem.demand[t])
    if min(load, most, most + spare - load) < -noise:
        return math.inf
    load, most = max(0, min(load, most + spare)), max(0, most)
    cost = _least_cost(own + others, load)
    if most < min(load, sum(mw for mw, *_ in own)):
        capped = _least_cost(own, most) + _least_cost(others, load - most)
        step = min(most, spare - load + most) / 10**30
        # The cost is convex in the units' share, so the cap binds if giving up a little is dearer.
        if (
            not step
            or _least_cost(own, most - step) + _least_cost(others, load - most + step) > capped
        ):
            cost = capped
    return float(base + cost)


def brute_force(problem):
    """The optimum of a small problem without ramps or extras; infinite if there is none."""
    periods = range(problem.periods)

    @functools.cache
    def period_cost(t, mask):
        return _period_cost(problem, t, list(itertools.compress(problem.units, mask)))

    rows = [
        [
            (row, cost)
            for row in itertools.product((0, 1), repeat=len(periods))
            if (cost := row_cost(unit, row)) < math.inf
        ]
        for unit in problem.units
    ]
    return min(
        (
            sum(cost for _, cost in choice)
            + sum(period_cost(t, tuple(row[t] for row, _ in choice)) for t in periods)
            for choice in itertools.product(*rows)
        ),
        default=math.inf,
    )


def highs_bracket(problem, commitment=None, tolerance=0.02, slack=1e-8):
    """The optimum from below and above. Both are infinite if there is none."""
    model = PlainModel(problem, commitment)
    low, point = model.solve(tolerance, slack)
    assert low is not None, "HiGHS failed"
    return low, math.inf if point is None else max(low, model.witness(point)[0])


def highs_optimum(problem, commitment=None, tolerance=1e-4):
    return highs_bracket(problem, commitment, tolerance)[0]

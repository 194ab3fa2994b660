"""A price is the cost of one more MW of load there."""

import random

import numpy as np
import pytest

import unitcommit as uc
from tests.support.random_rules import with_rules
from tests.support.random_systems import random_system

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")
NUDGE_MW = 0.01


def round_figures(seed):
    """Round numbers put many units and lines exactly at their limits."""
    draw = random.Random(seed)
    buses = "ABCD"
    units = [
        uc.Unit(
            f"G{i}",
            0,
            draw.choice([50, 100, 150]),
            cost_linear=10 * (i + 1),
            bus=draw.choice(buses),
            must_run=True,
            initially_on=True,
            initial_power=50,
            ramp_up=draw.choice([None, 50]),
        )
        for i in range(6)
    ]
    ends = ["AB", "BC", "CD", *draw.sample(["AC", "BD", "AD"], draw.randint(0, 2))]
    lines = [uc.Line(own, *own, 1, draw.choice([None, 50, 100])) for own in ends]
    rules = [uc.Constraint("corridor", uc.flow({"AB": 1, "CD": -1}) <= 50)] * (seed % 2)
    demand = {bus: [draw.choice([0, 50, 100]) for _ in range(3)] for bus in buses}
    losses = draw.choice([0, 0, 0.25])
    return uc.Problem(units, demand, lines=lines, shed_price=500, losses=losses, constraints=rules)


def assert_prices_are_differences(problem):
    result = uc.solve(problem, threads=1, generations=1)
    if not result.feasible:
        return 0
    loads = problem.bus_demand if problem.buses else problem.demand[np.newaxis]
    prices = result.bus_prices if problem.buses else result.prices[np.newaxis]
    compared = 0
    for bus, t in np.ndindex(loads.shape):
        more = loads.copy()
        more[bus, t] += NUDGE_MW
        try:
            changed = problem.replace(
                demand=more if problem.buses else more[0], reserve=problem.reserve
            )
        except uc.InputError:  # an island with no supply
            continue
        cost = uc.evaluate(changed, result.commitment, threads=1).total_cost[0]
        if np.isfinite(cost):
            compared += 1
            slope = (cost - result.total_cost) / NUDGE_MW
            assert prices[bus, t] == pytest.approx(slope, rel=5e-3, abs=0.02), (bus, t)
    return compared


@pytest.mark.parametrize("first", [0, 15])
def test_where_limits_are_met_exactly(first):
    seeds = range(first, first + 15)
    assert sum(assert_prices_are_differences(round_figures(seed)) for seed in seeds) > 150


def test_on_random_systems():
    problems = [random_system(seed, 4, 3) for seed in range(30)]
    problems += [with_rules(problem, seed) for seed, problem in enumerate(problems[:15])]
    smooth = [own for own in problems if not any(store.exclusive for store in own.storage)]
    assert sum(map(assert_prices_are_differences, smooth)) > 100


def test_make_whole_counts_reserve_and_products():
    units = [
        uc.Unit("cheap", 0, 80, cost_linear=10, cost_constant=2000),
        uc.Unit("dear", 0, 200, cost_linear=30),
    ]
    product = uc.ReserveProduct("spin", 30, {"cheap": uc.Offer(price=2)})
    table = uc.solve(uc.Problem(units, [100], reserve_products=[product])).to_frames()["units"]
    cost, for_energy, for_reserve = 2000 + 50 * 10 + 30 * 2, 50 * 30, 30 * 22
    assert table.loc["cheap", "reserve_revenue"] == pytest.approx(for_reserve)
    assert table.loc["cheap", "make_whole"] == pytest.approx(cost - for_energy - for_reserve)


def test_stored_energy_is_worth_the_fuel_that_it_saves():
    dam = uc.Store("dam", 50, 500, charge_max=0, initial_energy=60)
    result = uc.solve(
        uc.Problem([uc.Unit("gas", 0, 200, cost_linear=40)], [100] * 3, storage=[dam])
    )
    assert result.energy_values == pytest.approx(np.full((1, 3), 40))

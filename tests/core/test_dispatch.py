"""Dispatch and prices for a fixed commitment."""

import numpy as np
import pytest

import unitcommit as uc
from tests.support.oracles import highs_optimum
from tests.support.random_cases import random_problem
from tests.support.random_systems import FEATURES, random_system

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")


def cost_of(problem, commitment):
    return uc.evaluate(problem, commitment).total_cost[0]


def dispatch_beside_highs(problem, seed):
    """Of a repaired random commitment. True if it is feasible."""
    guesses = np.random.default_rng(seed).random((1, len(problem.units), problem.periods)) < 0.7
    batch = uc.evaluate(problem, guesses, repair=True)
    assert batch.total_cost[0] == pytest.approx(
        highs_optimum(problem, batch.commitment[0]), rel=1e-7, abs=2e-3
    )
    assert (batch.violations(0) == []) == batch.feasible[0]
    return batch.feasible[0]


@pytest.mark.parametrize("ramps", [False, True])
def test_dispatch_matches_highs(ramps):
    problems = (random_problem(seed, 8, 12, ramps, extras=seed % 2) for seed in range(25))
    assert sum(dispatch_beside_highs(problem, seed) for seed, problem in enumerate(problems)) >= 15


@pytest.mark.parametrize("feature", FEATURES)
def test_dispatch_with_side_rows_matches_highs(feature):
    assert (
        sum(
            dispatch_beside_highs(random_system(seed, 6, 10, [feature]), seed) for seed in range(12)
        )
        >= 9
    )


@pytest.mark.parametrize("ramps", [False, True])
def test_prices_lie_between_the_costs_of_the_last_and_the_next_mw(ramps):
    step, compared = 0.05, 0
    for seed in range(12):
        problem = random_problem(seed, 6, 5, ramps, extras=seed % 2).replace(
            losses=0, shed_price=None
        )
        result = uc.solve(problem)
        for t in range(problem.periods if result.feasible else 0):
            for field, prices in (("demand", result.prices), ("reserve", result.reserve_prices)):
                series = {"demand": problem.demand, "reserve": problem.reserve}
                for sign in (1, -1) if series[field][t] > step else (1,):
                    moved = series | {
                        field: series[field] + sign * step * np.eye(problem.periods)[t]
                    }
                    change = (
                        cost_of(problem.replace(**moved), result.commitment) - result.total_cost
                    )
                    assert change >= sign * step * prices[t] - 1e-3
                    compared += 1
    assert compared > 100


def test_quadratic_dispatch_by_hand():
    # Equal marginal costs: 10 + 0.2 a = 12 + 0.1 b with a + b = 100 gives a = 40, at a price of 18.
    units = [
        uc.Unit("a", 0, 100, cost_quadratic=0.1, cost_linear=10),
        uc.Unit("b", 0, 100, cost_quadratic=0.05, cost_linear=12),
    ]
    result = uc.solve(uc.Problem(units, [100]))
    assert result.power[:, 0] == pytest.approx([40, 60])
    assert result.prices == pytest.approx([18])


def test_a_long_horizon_with_ramps_is_dispatched_exactly():
    units = [
        uc.Unit(
            f"U{i}",
            10,
            200,
            cost_linear=10 + 7 * i,
            ramp_up=8 + 12 * i,
            ramp_down=10 + 9 * i,
            must_run=True,
            initially_on=True,
            initial_power=80,
        )
        for i in range(4)
    ]
    problem = uc.Problem(units, 330 + 180 * np.sin(np.arange(700) / 4), 20)
    on = np.ones((4, 700), dtype=int)
    assert cost_of(problem, on) == pytest.approx(highs_optimum(problem, on), rel=1e-9)
    assert np.isfinite(cost_of(problem, on))

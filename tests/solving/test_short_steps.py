"""Periods of a few minutes, in which ramps and runs outlast a frame."""

import math

import numpy as np
import pytest

import unitcommit as uc
from tests.support.long_cases import in_short_steps
from tests.support.oracles import highs_bracket
from tests.support.random_systems import ordinary_problem, random_system
from tests.support.shared import needs_shared, referee


@pytest.mark.parametrize("seed", range(3))
def test_five_minute_fleets_end_near_the_optimum(seed):
    problem = in_short_steps(ordinary_problem(seed, 4, 6), 12)
    result = uc.solve(problem, threads=1, target_gap=1e-3)
    low, high = highs_bracket(problem)
    assert low - 1e-3 <= result.total_cost <= high + 2e-3 * abs(high)
    assert result.lower_bound <= high + 1e-3


@needs_shared
@pytest.mark.parametrize("seed", range(8))
def test_the_referee_agrees_whatever_the_features(seed):
    hourly = random_system(seed, 14, 17, None if seed % 2 else [])
    problem = in_short_steps(hourly, 4)
    result = uc.solve(problem, threads=1, generations=1)
    cost, faults = referee(problem, result)
    assert not faults
    assert cost == pytest.approx(result.total_cost, rel=1e-7)


def test_like_units_stop_one_after_another():
    """In half hours all three stop at once; in five minutes the rest can't make up for that."""
    dear = [
        uc.Unit(f"D{k}", 50, 50, cost_linear=90, min_down=3, initially_on=True) for k in range(3)
    ]
    slow = uc.Unit("S", 0, 900, cost_linear=10, ramp_up=600, initially_on=True, initial_power=50)
    result = uc.solve(uc.Problem([*dear, slow], [200] * 96, step_hours=1 / 12), threads=1)
    assert sorted(result.commitment[:3].sum(axis=1)) == [0, 1, 2]


def test_threads_change_nothing():
    problem = in_short_steps(ordinary_problem(5, 30, 12), 6)
    one, two = (uc.solve(problem, threads=threads, generations=1) for threads in (1, 2))
    assert math.isfinite(one.total_cost)
    assert np.array_equal(one.commitment, two.commitment)

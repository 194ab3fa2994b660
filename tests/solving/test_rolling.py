import numpy as np
import pytest

import unitcommit as uc
from tests.support.shared import case_path, load_case, needs_shared, referee
from unitcommit.cases.kazarlis_system import LOAD
from unitcommit.reproduce.systems import unlike_system


@pytest.mark.parametrize(("step", "look_ahead"), [(24, 24), (5, 12), (100, 0)])
@pytest.mark.parametrize("ramps", [False, True])
def test_the_stitched_schedule_passes_as_one_case(ramps, step, look_ahead):
    problem = unlike_system(10, LOAD * 3, ramps=ramps)
    result = uc.solve_rolling(problem, step, look_ahead, generations=3)
    assert result.feasible
    assert uc.check(problem, result) == []
    assert result.total_cost < 1.01 * uc.solve(problem, generations=3).total_cost


def test_time_up_and_output_cross_each_seam():
    slow = uc.Unit("slow", 10, 100, cost_linear=1, min_up=9, ramp_up=10)
    problem = uc.Problem([slow, uc.Unit("dear", 0, 100, cost_linear=50)], [90] * 6)
    result = uc.solve_rolling(problem, 1, 0)
    assert result.power[0] == pytest.approx([20, 30, 40, 50, 60, 70])
    assert result.end_state()["slow"] == pytest.approx((True, 6, 70))
    assert result.end_state(2)["slow"] == pytest.approx((True, 2, 30))


def test_an_unplanned_stop_does_not_take_back_counted_reserve():
    units = [
        uc.Unit("spare", 10, 100, cost_constant=500, cost_linear=9, shutdown_limit=10),
        uc.Unit("main", 0, 100, cost_linear=1),
    ]
    result = uc.solve_rolling(uc.Problem(units, [90, 20, 20], [60, 0, 0]), 1, 0)
    assert result.feasible
    assert result.commitment[0].tolist() == [1, 1, 0]


def test_an_impossible_window_is_reported_at_its_own_period():
    demand = np.tile(LOAD, 2)
    demand[30] = 5000
    result = uc.solve_rolling(uc.kazarlis().replace(demand=demand), 12, 12)
    assert not result.feasible
    assert result.reasons[0].startswith("period 31:")


@needs_shared
def test_a_real_fleet():
    name = "rts_gmlc-2020-07-06"
    result = uc.solve_rolling(uc.read(case_path(name)), 12, 12, generations=1)
    assert referee(load_case(name), result)[1] == []


def test_a_unit_is_not_started_into_an_outage_past_the_look_ahead():
    units = [
        uc.Unit("slow", 30, 200, cost_linear=15, min_up=5),
        uc.Unit("quick", 0, 300, cost_linear=50),
    ]
    problem = uc.Problem(units, [10, 10, *[150] * 7], outages=[[0] * 6 + [1, 1, 0], [0] * 9])
    assert uc.solve_rolling(problem, 1, 2).total_cost == pytest.approx(uc.solve(problem).total_cost)


def test_stores_are_not_emptied_at_seams_and_a_budget_is_shared_out():
    days = unlike_system(10, LOAD * 4)
    free = uc.solve(days, generations=1)
    cap = uc.Budget("fuel", {"G1": 1.0}, 0.9 * free.power[0].sum())
    problem = days.replace(
        storage=[uc.Store("dam", 100, 3000, initial_energy=2500, final_energy_min=1500)],
        budgets=[cap],
    )
    result = uc.solve_rolling(problem, 24, 6, generations=1)
    assert uc.check(problem, result) == []
    assert result.energy[0, [23, 47, 71]].min() > 1000
    assert np.ptp(result.power[0].reshape(4, 24).sum(axis=1)) < 0.15 * cap.maximum / 4
    assert result.total_cost < 1.01 * uc.solve(problem, generations=1).total_cost


def test_a_network_with_a_cyclic_store():
    problem = uc.read("six-bus")
    assert uc.check(problem, uc.solve_rolling(problem, 8, 8)) == []

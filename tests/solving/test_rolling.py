import numpy as np
import pytest

import unitcommit as uc
from tests.support.long_cases import tied_days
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


@pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")
@pytest.mark.slow
def test_it_is_feasible_and_near_the_whole_solve_with_budgets_and_stores():
    ratios = []
    for seed in range(10):
        problem = tied_days(seed, days=4)
        if (whole := uc.solve(problem, threads=1, generations=6)).feasible:
            rolled = uc.solve_rolling(problem, 12, 12, threads=1, target_gap=0.003)
            assert uc.check(problem, rolled) == []
            ratios.append(rolled.total_cost / whole.total_cost)
    assert len(ratios) >= 7
    assert sorted(ratios)[-2] < 1.01


def test_a_block_and_a_lag_carry_over_the_seams():
    units = [uc.Unit("cheap", 10, 100, cost_linear=10), uc.Unit("dear", 0, 100, cost_linear=50)]
    rules = [
        uc.Constraint("hours", uc.status("cheap") <= 5, block=8),
        uc.Constraint("starts", uc.start("cheap") <= 3, block=16),
        uc.Constraint("pace", uc.power("cheap") - uc.power("cheap", lag=2) <= 70),
    ]
    problem = uc.Problem(units, [80] * 16, constraints=rules)
    result = uc.solve_rolling(problem, 3, 3)
    assert uc.check(problem, result) == []
    assert 9 <= result.constraint_values["hours"].sum() <= 10
    assert not any("again" in note or "at once" in note for note in result.notes)


def test_a_unit_is_led_down_to_a_derate_beyond_the_window():
    coal = uc.Unit(
        "coal",
        20,
        [200] * 9 + [60] * 3,
        cost_linear=5,
        ramp_down=20,
        initially_on=True,
        initial_power=200,
    )
    problem = uc.Problem([coal, uc.Unit("gas", 0, 300, cost_linear=50)], [200] * 12)
    result = uc.solve_rolling(problem, 3, 0)
    assert result.total_cost == pytest.approx(uc.solve(problem).total_cost)
    assert not any("again" in note for note in result.notes)


def test_a_window_with_no_schedule_is_named_and_solved_from_further_back():
    slow = uc.Unit("slow", 0, 200, cost_linear=50, ramp_up=25, initially_on=True, must_run=True)
    problem = uc.Problem([slow, uc.Unit("cheap", 0, 100, cost_linear=5)], [100] * 6 + [200] * 3)
    with pytest.warns(uc.DataWarning):
        result = uc.solve_rolling(problem, 3, 0)
    assert result.feasible
    assert any("periods 7 to 9" in note for note in result.notes)


def test_the_mw_before_a_start_are_kept_across_a_seam():
    steam = uc.Unit("steam", 50, 100, cost_linear=5, min_down=3, startup_power=[10, 20])
    problem = uc.Problem([steam, uc.Unit("gas", 0, 200, cost_linear=50)], [30] * 4 + [90] * 4)
    result = uc.solve_rolling(problem, 1, 3)
    assert result.total_cost == pytest.approx(uc.solve(problem).total_cost)
    assert result.trajectory_power[0, 2:4].tolist() == [10, 20]

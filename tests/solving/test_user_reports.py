"""What has gone wrong for users of other unit commitment tools."""

import numpy as np
import pytest

import unitcommit as uc
from unitcommit.model import fleet

BACKUP = uc.Unit("backup", 0, 1000, cost_linear=100)


def solve(unit, demand, **settings):
    return uc.solve(uc.Problem([unit, BACKUP], demand, **settings))


def test_history_before_the_horizon_counts():
    dear = uc.Unit("dear", 10, 50, cost_linear=500, min_up=4, initially_on=True, initial_periods=1)
    assert solve(dear, [20] * 5).commitment[0].tolist() == [1, 1, 1, 0, 0]
    cheap = uc.Unit("cheap", 10, 50, cost_linear=1, min_down=4, initial_periods=2)
    assert solve(cheap, [20] * 4).commitment[0].tolist() == [0, 0, 1, 1]


def test_minimum_times_hold_in_the_last_periods():
    unit = uc.Unit("big", 50, 100, cost_linear=1, min_up=3)
    assert solve(unit, [10, 10, 80, 10]).commitment[0].tolist() == [0, 0, 0, 0]
    assert solve(unit, [10, 10, 80, 80]).commitment[0].tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("periods", [1, 3])
def test_minimum_times_may_exceed_the_horizon(periods):
    unit = uc.Unit("long", 10, 50, cost_linear=1, min_up=500, min_down=500)
    assert solve(unit, [20] * periods).total_cost == pytest.approx(20 * periods)


@pytest.mark.parametrize(("cost", "on"), [(1, 1), (500, 0)])
def test_the_default_initial_state_imposes_nothing(cost, on):
    assert (
        solve(uc.Unit("u", 10, 50, cost_linear=cost, min_up=9, min_down=9), [20]).commitment[0, 0]
        == on
    )


def test_a_startup_limit_holds_in_period_1_and_without_a_ramp():
    unit = uc.Unit("u", 10, 100, cost_linear=1, startup_limit=30)
    assert solve(unit, [80, 80]).power[0] == pytest.approx([30, 80])


def test_a_shutdown_limit_holds_alone():
    unit = uc.Unit("u", 10, 100, cost_linear=1, shutdown_limit=30)
    assert solve(unit, [80, 80, 5]).power[0] == pytest.approx([80, 30, 0])


def test_a_startup_limit_below_the_minimum_is_warned_of():
    with pytest.warns(uc.DataWarning, match=r"unit u: .* 5 MW, .* 10 MW"):
        result = solve(uc.Unit("u", 10, 100, cost_linear=1, startup_limit=5), [80, 80])
    assert not result.commitment[0].any()


def test_ramps_larger_than_capacity_do_not_bind():
    huge = dict.fromkeys(["ramp_up", "ramp_down", "startup_limit", "shutdown_limit"], 1e20)
    assert solve(
        uc.Unit("u", 10, 100, cost_linear=1, **huge), [100, 10, 100]
    ).total_cost == pytest.approx(210)


def test_scenarios_prepare_the_fleet_once(monkeypatch):
    problem = uc.kazarlis()
    monkeypatch.setattr(fleet.Fleet, "__init__", None)
    assert all(
        result.feasible for result in uc.solve_many(problem, demand=[problem.demand * 0.9] * 2)
    )


def test_prices_come_by_default_and_costs_add_up():
    result = uc.solve(uc.kazarlis())
    assert result.prices.min() > 16
    assert result.hull_reserve_prices.max() > 0
    assert sum(result.costs.values()) == result.total_cost
    assert result.costs["startup"] == 4090


def test_hours_become_periods():
    unit = uc.Unit(
        "u",
        0,
        100,
        cost_linear=8,
        cost_constant=4,
        ramp_up=40,
        min_up=1.1,
        startup_cost=[(1, 5), (2, 9)],
    )
    result = solve(unit, [50] * 4, step_hours=0.25)
    converted = result.problem.units[0]
    assert (converted.min_up, converted.startup_cost) == (5, ((4, 5), (8, 9)))
    assert result.power[0] == pytest.approx([10, 20, 30, 40])
    assert result.total_cost == pytest.approx(9 + 4 + 8 * 25 + 100 * 25)
    assert result.problem.replace(demand=[1] * 4).units == result.problem.units


def test_infeasible_names_the_period_the_rule_the_mw_and_the_locks():
    units = [uc.Unit("ready", 0, 100), uc.Unit("resting", 0, 100, min_down=4, initial_periods=1)]
    result = uc.solve(uc.Problem(units, [50, 95, 50, 150], 10))
    assert (result.status, result.total_cost, result.gap) == ("infeasible", np.inf, None)
    assert result.violations == (uc.Violation("reserve is short", 2, None, 5),)
    [reason] = result.reasons
    assert reason.startswith("period 2: reserve is short by 5 MW")
    assert "locked off: resting (minimum down time of 4 lasts through period 3)" in reason


def test_too_much_minimum_output_is_explained():
    result = uc.solve(uc.Problem([uc.Unit("base", 60, 100, must_run=True)], [80, 45]))
    assert "period 2: supply exceeds demand by 15 MW" in result.reasons[0]
    assert "locked on: base (it must run)" in result.reasons[0]


def test_a_unit_at_odds_with_itself_is_named():
    result = solve(uc.Unit("torn", 0, 9, must_run=True, min_down=3, initial_periods=1), [5, 5])
    assert result.status == "infeasible"
    assert "unit torn" in result.reasons[0]


def test_not_found_is_told_apart_from_proved():
    # Even outputs cannot sum to an odd demand, which no bound shows.
    units = [uc.Unit(f"u{i}", 2 * i + 2, 2 * i + 2, cost_linear=1) for i in range(8)]
    problem = uc.Problem(units, [31] * 13)
    assert uc.solve(problem, generations=2, options=uc.IdeOptions(proof=False)).status == "unknown"
    assert uc.solve(problem).status == "infeasible"
    assert uc.solve(uc.Problem(units, [31])).status == "infeasible"


def test_shedding_and_shortfall_are_priced_apart_from_fuel():
    problem = uc.Problem(
        [uc.Unit("u", 0, 100, cost_linear=10)], [120], 30, shed_price=1000, shortfall_price=50
    )
    costs = uc.solve(problem).costs
    assert (costs["fuel"], costs["shedding"], costs["reserve_shortfall"]) == pytest.approx(
        (1000, 20_000, 1500)
    )


def test_losses_surplus_and_crews():
    unit = uc.Unit("u", 50, 100, cost_linear=1)
    assert solve(unit, [80], losses=0.1).power[0] == pytest.approx([88])
    assert solve(unit, [20], allow_surplus=True).surplus == pytest.approx([30])
    twins = [uc.Unit(name, 10, 100, cost_linear=1, cost_constant=5, plant="p") for name in "ab"]
    crewed = uc.solve(uc.Problem([*twins, BACKUP], [200, 200], crew_limits={"p": 1}))
    assert crewed.commitment[:2].sum(axis=0).tolist() == [1, 2]

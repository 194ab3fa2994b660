import csv
import dataclasses
import json

import numpy as np
import pytest

import unitcommit as uc
from tests.support.long_cases import tied_days
from tests.support.random_rules import with_rules
from tests.support.random_scenarios import outcome_of
from tests.support.random_systems import ordinary_problem, random_system
from tests.support.shared import CASES, case_path, needs_shared, referee

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")
PRICED = {"shed_price": 2000, "surplus_price": 500, "shortfall_price": 400}


def simulate(*problems, **settings):
    """A wide target keeps the tests short. Those that judge the cost ask for a narrower one."""
    return uc.simulate(
        *problems, **{"threads": 1, "progress": False, "target_gap": 0.05} | settings
    )


def written(run, folder):
    run.write(folder / "run.json")
    return json.loads((folder / "run.json").read_text())


def drawn(seed):
    plain = random_system(seed, 6, 60) if seed % 3 else ordinary_problem(seed, 6, 60)
    kinds = ["trajectories", "trips"] if seed % 2 else []
    problem = with_rules(plain, seed, kinds) if kinds else plain
    units = [dataclasses.replace(own, quick_start=own.p_max < 70) for own in problem.units]
    products = [dataclasses.replace(own, shortfall_price=90) for own in problem.reserve_products]
    lines = [dataclasses.replace(own, overload_price=900) for own in problem.lines]
    return problem.replace(
        units=units, reserve_products=products, lines=lines, budgets=(), **PRICED
    )


@needs_shared
@pytest.mark.parametrize("seed", range(12))
def test_what_ran_is_a_solution_of_the_actual_case(seed, tmp_path):
    forecast = drawn(seed)
    actual = outcome_of(forecast, seed, parts=1 + 3 * (seed % 4 == 0))
    run = simulate(forecast, actual)
    assert run.violations == ()
    assert referee(actual, written(run, tmp_path)) == (pytest.approx(run.total_cost), [])
    assert uc.check(actual, tmp_path / "run.json") == []


@pytest.mark.parametrize("seed", range(6))
def test_nothing_depends_on_a_value_that_has_not_yet_come(seed):
    forecast = drawn(seed)
    actual, other = (outcome_of(forecast, seed + offset, 2) for offset in (0, 99))
    now = [9, 31, 32, 47, 48, 85][seed]

    def spliced(early, late):
        return np.concatenate((np.asarray(early)[..., :now], np.asarray(late)[..., now:]), axis=-1)

    loads = (own.bus_demand if own.buses else own.demand for own in (actual, other))
    tripped = dataclasses.replace(
        actual.units[0],
        forced_outages=spliced(actual.units[0].forced_outages or [0] * 120, [1] * 120),
    )
    changed = actual.replace(
        demand=spliced(*loads), units=[tripped, *actual.units[1:]], hourly=False
    )
    one, two = simulate(forecast, actual), simulate(forecast, changed)
    assert (one.commitment[:, :now] == two.commitment[:, :now]).all()
    assert one.power[:, :now] == pytest.approx(two.power[:, :now], abs=1e-6)
    assert one.total_cost != two.total_cost


def test_a_true_forecast_mostly_costs_about_as_much_as_one_solve_of_the_whole():
    ratios = []
    for seed in range(6):
        problem = tied_days(seed, days=3, period_hours=1).replace(shed_price=2000)
        whole = uc.solve(problem, threads=1, generations=3)
        run = simulate(problem, target_gap=0.01)
        assert run.feasible
        assert run.total_cost >= whole.lower_bound - 1e-3
        ratios.append(run.total_cost / whole.total_cost)
    assert sorted(ratios)[-2] < 1.03


def two_units(load, **peaker):
    units = [
        uc.Unit("base", 0, 100, cost_linear=10, initially_on=True),
        uc.Unit("peaker", 10, 60, cost_linear=80, startup_cost=200, **peaker),
    ]
    return uc.Problem(units, load)


def test_a_quick_start_meets_a_surprise_and_otherwise_load_is_shed_at_a_stated_price():
    forecast, actual = (
        two_units([80] * 10 + [mw] * 2 + [80] * 12, quick_start=True) for mw in (80, 130)
    )
    quick, slow = (simulate(forecast, actual, quick_starts=flag) for flag in (True, False))
    assert quick.power[1].tolist() == pytest.approx([0] * 10 + [30, 30, 10] + [0] * 11)
    assert slow.totals["shed_mwh"] == pytest.approx(60)
    assert any("shed load 10,000" in note for note in slow.notes)


def test_a_sale_is_settled_at_both_prices_and_a_loss_is_made_whole():
    forecast, actual = (two_units([mw] * 24, quick_start=True) for mw in (90, 120))
    units = simulate(forecast, actual).to_frames()["units"]
    assert units.loc["base", "revenue"] == pytest.approx(24 * (90 * 10 + 10 * 80))
    assert units.loc["peaker", "uplift"] == pytest.approx(200, abs=0.01)


def test_a_unit_is_led_down_to_its_stop_with_no_look_ahead():
    steam = uc.Unit(
        "steam", 20, 100, cost_linear=5, ramp_down=20, initially_on=True, initial_power=100
    )
    problem = uc.Problem([steam, uc.Unit("gas", 0, 100, cost_linear=50)], [100] * 24)
    plan = [[1] * 12 + [0] * 12, [1] * 24]
    run = simulate(problem, commitment=plan, dispatch_horizon=1)
    assert run.commitment.tolist() == plan
    assert run.power[0, 8:13] == pytest.approx([100, 80, 60, 40, 0])


def days(count):
    return [uc.read(f"six-bus-{own}").window(0, 24 * count) for own in ("year", "actual")]


def test_drawn_trips_depend_on_the_seed_and_the_units_name_alone():
    frail = uc.Unit("frail", 0, 50, must_run=True, hours_to_failure=20, hours_to_repair=8)
    spare = uc.Unit("spare", 0, 99, cost_linear=9)
    other = dataclasses.replace(frail, name="other")

    def status(units, seed):
        run = simulate(uc.Problem(units, [40] * 96), seed=seed, random_outages=True)
        return run.commitment[-1].tolist()

    assert (
        status([spare, frail], 1) == status([other, spare, frail], 1) != status([spare, frail], 2)
    )


def test_a_killed_run_resumes_to_the_same_result(tmp_path, monkeypatch):
    from unitcommit.simulation.cycle import Cycle

    forecast, actual = days(5)
    rule = uc.Constraint("hours", uc.status("Coal 2") <= 70, block=120)
    forecast, actual = (own.replace(constraints=[rule]) for own in (forecast, actual))
    whole, advance, begun = simulate(forecast, actual), Cycle.advance, []

    def advance_or_die(cycle):
        begun.append(cycle.day)
        if begun == [0, 1, 2, 3]:
            raise KeyboardInterrupt
        return advance(cycle)

    monkeypatch.setattr(Cycle, "advance", advance_or_die)
    with pytest.raises(KeyboardInterrupt):
        simulate(forecast, actual, folder=tmp_path)
    resumed = simulate(forecast, actual, folder=tmp_path)
    assert begun == [0, 1, 2, 3, 3, 4]
    assert resumed.totals == whole.totals == uc.read_run(tmp_path).totals
    assert resumed.table("buses").equals(whole.table("buses"))
    with pytest.raises(uc.InputError, match="other data or settings"):
        simulate(forecast, actual, folder=tmp_path, seed=2)


def test_scenarios_use_only_the_errors_of_the_past():
    forecast, actual = days(6)
    later = actual.replace(demand=actual.demand * np.where(np.arange(144) < 113, 1, 1.2))
    plain, one, two = (
        simulate(forecast, own, scenarios=count)
        for own, count in ((actual, None), (actual, 3), (later, 3))
    )
    assert one.feasible
    assert one.table("units", 6)["day_ahead_power"].equals(two.table("units", 6)["day_ahead_power"])
    assert one.table("units", 1).equals(plain.table("units", 1))


def test_ones_own_scenarios_decide_the_commitment():
    def hedge(window, day):
        return window.replace(shed_price=5000).with_scenarios(
            demand=[window.demand, window.demand + 50]
        )

    run = simulate(two_units([80] * 48), scenarios=hedge)
    assert run.commitment.all()


@pytest.mark.parametrize(
    ("actual", "message"),
    [
        (two_units([80] * 23), "covers 23 h"),
        (two_units([80] * 24).replace(step_hours=0.7), "does not divide"),
        (uc.Problem([uc.Unit("base", 0, 9)], [8] * 24), "'peaker'"),
    ],
)
def test_an_outcome_that_does_not_fit_is_refused(actual, message):
    with pytest.raises(uc.InputError, match=message):
        simulate(two_units([80] * 24), actual)


@needs_shared
def test_a_folder_of_rts_gmlc_at_five_minutes(tmp_path):
    forecast, actual = uc.from_rts_gmlc(CASES / "RTS_Data", ("2020-07-06", "2020-07-06"))
    assert (forecast.periods, actual.periods, len(actual.lines), len(actual.links)) == (
        24,
        288,
        120,
        1,
    )
    run = simulate(forecast, actual)
    assert referee(actual, written(run, tmp_path)) == (pytest.approx(run.total_cost), [])
    assert any("forecast stands in" in note for note in run.notes)


@needs_shared
def test_prescients_week_is_replayed_to_its_cost():
    statuses = {}
    with (CASES / "prescient" / "baseline" / "thermal_detail.csv").open() as file:
        for row in csv.DictReader(file):
            statuses.setdefault(row["Generator"], []).append(row["Unit State"] == "True")

    forecast, actual = (uc.read(case_path(f"prescient-{own}")) for own in ("forecast", "actual"))
    run = simulate(forecast, actual, commitment=statuses)
    assert run.totals["running_cost"] == pytest.approx(4_509_902.54, rel=1e-5)

import dataclasses
import json
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import unitcommit as uc
from tests.campaign import false_claims
from tests.support.random_rules import with_rules
from tests.support.random_scenarios import with_scenarios
from tests.support.random_systems import ordinary_problem, random_system
from tests.support.shared import case_path, needs_shared, referee
from unitcommit.cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")


def town(quick=False, **settings):
    """A third of the time, 60 MW more are needed than `base` has. Shedding them costs 6,000."""
    units = [
        uc.Unit("base", 0, 100, cost_linear=10),
        uc.Unit("spare", 0, 80, cost_linear=30, cost_constant=900, quick_start=quick),
    ]
    problem = uc.Problem(units, [100], shed_price=100)
    return problem.with_scenarios(demand=[[60], [70], [160]], names=["a", "b", "hot"], **settings)


def test_a_slow_unit_is_committed_once_and_a_quick_one_in_each():
    slow, quick = uc.solve(town()), uc.solve(town(quick=True))
    assert [own.total_cost for own in slow.scenarios.values()] == pytest.approx([1500, 1600, 3700])
    assert [own.total_cost for own in quick.scenarios.values()] == pytest.approx([600, 700, 3700])
    assert (slow.status, slow.total_cost) == ("optimal", pytest.approx(6800 / 3))
    assert slow.scenarios["hot"].prices == pytest.approx([30])


def test_the_saving_and_the_value_of_foresight():
    found = uc.assess(uc.solve(town()))
    assert found.mean_plan.total_cost == pytest.approx((600 + 700 + 7000) / 3)
    assert (found.saving, found.foresight) == pytest.approx((500, 600))


@pytest.mark.parametrize(
    ("risk", "cost"),
    [((0, 0.1), 1270), ((1, 1), 1270), ((1, 1e-6), 3700), ((0.5, 0.2), (1750 + 2650) / 2)],
)
def test_risk_at_its_edges_and_between(risk, cost):
    problem = town(probabilities=[0.6, 0.3, 0.1], risk=uc.Risk(*risk))
    assert uc.solve(problem).total_cost == pytest.approx(cost)


@pytest.mark.parametrize("seed", range(4))
def test_one_scenario_is_a_plain_solve_and_splitting_one_changes_nothing(seed):
    plain = random_system(seed, 6, 12)
    assert uc.solve(plain.with_scenarios([plain])).total_cost == uc.solve(plain).total_cost
    whole = with_scenarios(plain, seed)
    chances, problems = map(list, zip(*whole.scenarios.values(), strict=True))
    chances[0] /= 2
    split = whole.with_scenarios([*problems, problems[0]], probabilities=[*chances, chances[0]])
    assert uc.solve(split).total_cost == pytest.approx(uc.solve(whole).total_cost, rel=1e-9)


def drawn(seed, units=4, periods=6):
    plain = (
        random_system(seed, units, periods) if seed % 3 else ordinary_problem(seed, units, periods)
    )
    return with_scenarios(with_rules(plain, seed) if seed % 4 == 0 else plain, seed)


@pytest.mark.parametrize("seed", range(24))
def test_it_agrees_with_the_extensive_form(seed):
    problem = drawn(seed)
    exact = uc.solve(problem, "bb", threads=1, options=uc.BbOptions(from_ide=False))
    result = uc.solve(problem, threads=1)
    best = exact.total_cost
    assert false_claims(result, best, best, 1e-6 * min(abs(best), 1e12)) == []
    assert result.total_cost == pytest.approx(best, rel=5e-3)


@needs_shared
@pytest.mark.parametrize("seed", range(24, 36))
def test_the_referee_and_the_check_accept_saved_files(seed, tmp_path):
    problem = drawn(seed)
    problem.write(tmp_path / "case.json")
    result = uc.solve(uc.read(tmp_path / "case.json"), threads=1)
    result.write(tmp_path / "solution.json")
    cost, faults = referee(problem, result) if result.feasible else (math.inf, [])
    assert (cost, faults) == (pytest.approx(result.total_cost), [])
    assert (uc.check(problem, tmp_path / "solution.json") == []) == result.feasible


def test_the_check_covers_each_scenario_and_the_sharing(tmp_path):
    uc.solve(town()).write(tmp_path / "solution.json")
    solution = json.loads((tmp_path / "solution.json").read_text())
    solution["scenarios"]["a"]["commitment"]["spare"] = [0]
    solution["scenarios"]["b"]["power"]["base"] = [50]
    faults = "\n".join(map(str, uc.check(town(), solution)))
    assert "scenario a" in faults
    assert "shared commitment" in faults
    assert "scenario b" in faults


@pytest.mark.parametrize("seed", range(3))
def test_threads_do_not_change_the_answer(seed):
    problem = drawn(seed + 40, 12, 24)
    one, three = (uc.solve(problem, threads=threads, generations=2) for threads in (1, 3))
    assert (one.total_cost, one.lower_bound) == (three.total_cost, three.lower_bound)


def test_a_plan_on_fresh_scenarios():
    plan, fresh = uc.solve(town()), town().with_scenarios(demand=[[50], [200]])
    with ThreadPoolExecutor(2) as pool:
        result = uc.evaluate_plan(plan, fresh, executor=pool)
    assert (result.total_cost, result.lower_bound) == (pytest.approx((1400 + 6300) / 2), None)
    assert uc.check(fresh, result) == []
    costs = uc.evaluate(fresh, [[[1], [1]], [[1], [0]]]).total_cost
    assert costs == pytest.approx([3850, (500 + 11_000) / 2])


def test_a_plan_that_leaves_out_a_must_run_unit_fails():
    units = [dataclasses.replace(unit, must_run=True) for unit in town().units]
    assert not uc.evaluate_plan([[1], [0]], town().replace(units=units)).feasible


def windy():
    wind = uc.Renewable("wind", [20, 40])
    return uc.Problem([uc.Unit("gas", 0, 300, cost_linear=10)], [100, 120], renewables=[wind])


def test_drawn_scenarios_keep_each_days_errors_together():
    errors = {
        "demand_errors": [[5, 6], [-7, -8]],
        "renewable_errors": {"wind": [[-30, 5], [9, 50]]},
    }
    problem = uc.draw_scenarios(windy(), **errors, capacities={"wind": 60})
    assert [
        (own.demand.tolist(), own.renewables[0].p_max) for _, own in problem.scenarios.values()
    ] == [([105, 126], (0, 45)), ([93, 112], (29, 60))]
    many = uc.draw_scenarios(windy(), 800, demand_errors=[[4, 8], [0, 0], [-1, -2]])
    errors = np.array([own.demand for _, own in many.scenarios.values()]) - [100, 120]
    assert errors[:, 1] == pytest.approx(2 * errors[:, 0])
    assert (errors[:, 0].mean(), errors[:, 0].var()) == pytest.approx((1, 7), rel=0.25)


def test_a_reduction_keeps_the_tails_and_the_mean():
    loads = np.random.default_rng(0).normal(100, 10, (200, 1)) * [1, 1.2]
    few = uc.reduce_scenarios(windy().with_scenarios(demand=loads), 8)
    chances, kept = np.transpose([(p, own.demand[0]) for p, own in few.scenarios.values()])
    assert (len(kept), kept.min(), kept.max()) == (8, loads[:, 0].min(), loads[:, 0].max())
    assert chances @ kept == pytest.approx(loads[:, 0].mean(), rel=5e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: town(probabilities=[0.5, 0.3, 0.1]), "probability.*sum to 0.9"),
        (lambda: town(probabilities=[1.5, 0, 0]), "scenario 'a', probability"),
        (lambda: windy().with_scenarios({"short": windy().window(0, 1)}), "'short', periods"),
        (lambda: windy().with_scenarios(forced_outages=[[[1, 0]]]), "'gas', forced_outages"),
        (lambda: uc.draw_scenarios(windy(), renewable_errors={"wnid": [[1, 2]]}), "'wnid'.*wind"),
        (lambda: uc.solve(town(), "ga"), "scenarios"),
    ],
)
def test_faults_are_named(make, message):
    with pytest.raises(uc.InputError, match=message):
        make()


def test_a_table_with_a_column_of_scenarios(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "units.csv").write_text(
        "name,p_max,cost_linear,renewable\ngas,200,10,\nwind,50,0,yes\n"
    )
    (tmp_path / "load.csv").write_text("hour,demand\n1,100\n2,120\n")
    (tmp_path / "wind.csv").write_text(
        "scenario,probability,hour,wind\ncalm,25%,1,1\ncalm,25%,2,0\ngale,75%,1,40\ngale,75%,2,50\n"
    )
    line = "solve units.csv --demand load.csv --availability wind.csv"
    assert main(f"{line} -o out.json".split()) == 0
    assert f"{0.25 * 2190 + 0.75 * 1300:,.2f}" in capsys.readouterr().out
    assert main(f"{line} --start out.json -o out.xlsx".split()) == 0


def test_the_frames_have_each_scenario_and_each_units_mean():
    frames = uc.solve(town(quick=True)).to_frames()
    assert frames["scenarios"]["cost"].to_dict() == pytest.approx({"a": 600, "b": 700, "hot": 3700})
    assert frames["units"]["cost"].sum() == pytest.approx(5000 / 3)


@needs_shared
def test_three_scenarios_of_wecc():
    result = uc.solve(uc.read(case_path("wecc-3")), threads=1)
    assert result.total_cost == pytest.approx(64_140.59, rel=1e-4)
    assert result.gap < 5e-4

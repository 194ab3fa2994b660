import json

import numpy as np
import pytest

import unitcommit as uc
from tests.support.random_rules import with_rules
from tests.support.random_systems import random_system
from tests.support.shared import needs_shared, referee
from unitcommit.cli.main import main
from unitcommit.model.case_format import case_document

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")


def pair(*rules, load=(60, 60, 60, 60), gas=None, **settings):
    """Coal alone costs 1,200 a period. Gas at its minimum adds 500."""
    units = [
        uc.Unit("coal", 0, 100, cost_linear=20, fuel="coal"),
        uc.Unit("gas", 10, 100, cost_linear=50, cost_constant=200, fuel="gas", **(gas or {})),
    ]
    return uc.Problem(units, load, constraints=rules, **settings)


@pytest.mark.parametrize("method", ["ide", "bb"])
@pytest.mark.parametrize(
    ("rule", "settings", "extra"),
    [
        (uc.status() >= 2, {}, 2000),
        (uc.status(fuel="gas") >= [None, 1, None, 0], {}, 500),
        (uc.status("gas") >= 1, {"block": 3}, 1000),
        (uc.status("gas") >= 1, {"violation_price": 300}, 1200),
        (uc.start("gas") + uc.stop("gas") >= 3, {"block": 4}, 1000),
        (uc.status("gas") + uc.status("gas", lag=1) >= 1, {}, 1000),
        (uc.power("coal") <= 40, {}, 3200),
        (uc.power("coal") <= 30 + 25 * uc.status("gas"), {}, 2000),
    ],
)
def test_rules_by_hand(rule, settings, extra, method):
    result = uc.solve(pair(uc.Constraint("rule", rule, **settings)), method)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(4800 + extra))


def test_a_rule_reports_its_value_and_price_and_a_start_counts_1_at_any_step():
    cap = uc.Constraint("cap", uc.power("coal") <= 40)
    starts = uc.Constraint("starts", uc.start() <= 2, block=4)
    result = uc.solve(pair(cap, starts, step_hours=0.5))
    assert result.constraint_values["cap"] == pytest.approx([40] * 4)
    assert result.constraint_prices["cap"] == pytest.approx([15] * 4)
    assert result.constraint_values["starts"] == pytest.approx([2])
    assert result.to_frames()["constraints"].loc["cap", "binding"] == 4


def test_an_impossible_rule_is_named_with_its_period_and_miss():
    rule = uc.Constraint("both on", uc.status() >= 2)
    result = uc.solve(pair(rule, outages=[[0, 0, 0, 0], [0, 0, 1, 0]]))
    assert result.status == "infeasible"
    assert any("both on" in own and "period 3" in own and " 1" in own for own in result.reasons)


def test_evaluate_and_check_see_a_rule():
    ruled = pair(uc.Constraint("both on", uc.status() >= 2))
    costs = uc.evaluate(ruled, [np.ones((2, 4)), [[1] * 4, [1, 1, 0, 1]]]).total_cost
    assert costs.tolist() == pytest.approx([6800, np.inf])
    assert "both on" in str(uc.check(ruled, uc.solve(pair()))[0])


def test_a_trajectory_gives_free_power_before_a_start_and_from_a_stop():
    gas = {"startup_power": [3, 6], "shutdown_power": [4]}
    result = uc.solve(pair(load=(60, 60, 130, 60), gas=gas))
    assert result.trajectory_power[1] == pytest.approx([3, 6, 0, 4])
    assert result.total_cost == pytest.approx(20 * (280 - 13) + 1700)


def test_a_start_is_made_when_it_is_cheap():
    gas = {"startup_cost": 1000, "startup_cost_factor": [1, 0.1, 1, 1]}
    assert uc.solve(pair(load=(60, 60, 130, 60), gas=gas)).commitment[1].tolist() == [0, 1, 1, 0]


def test_a_trip_waives_the_time_up_but_not_the_time_down():
    gas = {"must_run": True, "min_up": 9, "min_down": 2, "forced_outages": [0, 1, 0, 0]}
    assert uc.solve(pair(gas=gas)).commitment[1].tolist() == [1, 0, 0, 1]


def test_surplus_is_paid_for():
    result = uc.solve(pair(load=[4], gas={"must_run": True}, surplus_price=7))
    assert (result.surplus[0], result.total_cost) == pytest.approx((6, 742))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: pair(uc.Constraint("r", uc.status("gass") >= 1)),
            "'r', term 1.*'gass' is not a unit",
        ),
        (
            lambda: pair(uc.Constraint("r", uc.status({"gas": [1, 2]}) >= 1)),
            "'r', term 1.*2 values",
        ),
        (lambda: pair(uc.Constraint("r", uc.status(), minimum=2, maximum=1)), "'r'.*minimum"),
        (lambda: pair(uc.Constraint("r", uc.status(fuel="peat") >= 1)), "'r', term 1.*peat"),
        (lambda: uc.status() * uc.power(), "linear"),
        (lambda: uc.solve(pair(uc.Constraint("r", uc.status() >= 1)), "ide-paper"), "'r'"),
    ],
)
def test_a_bad_rule_is_named(make, message):
    with pytest.raises(uc.InputError, match=message):
        make()


def test_the_templates_rules_are_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["template"]) == 0
    tables = "--demand demand.csv --constraints constraints.csv --terms terms.csv"
    assert main(f"solve units.csv {tables} -o out.json".split()) == 0
    values = json.loads((tmp_path / "out.json").read_text())["constraint_values"]
    assert min(values["Two large units on"]) == 2
    assert len(values["Peaker starts a day"]) == 1


@needs_shared
@pytest.mark.parametrize("seed", range(30))
def test_random_rules_survive_saving_and_pass_the_referee(seed, tmp_path):
    problem = with_rules(random_system(seed, 5, 8), seed)
    problem.write(tmp_path / "case.json")
    copy = uc.read(tmp_path / "case.json")
    assert case_document(copy) | {"name": ""} == case_document(problem) | {"name": ""}
    if (result := uc.solve(copy, threads=1)).feasible:
        assert referee(problem, result) == (pytest.approx(result.total_cost), [])

"""Labels and times are honoured by every way in, and nothing made earlier ever changes."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import unitcommit as uc

UNITS = [uc.Unit("lignite", 0, 90, cost_linear=12), uc.Unit("turbine", 0, 90, cost_linear=70)]
HOURS = pd.date_range("2031-03-04", periods=3, freq="h", tz="Europe/Oslo")
LOAD = pd.Series([40.0, 110, 60], HOURS)
COST = 12 * 190 + 70 * 20


def test_series_in_another_order_or_zone_meet_at_the_same_instant():
    wind = pd.Series([0.0, 20, 0, 5], pd.date_range(HOURS[0], periods=4, freq="h")).tz_convert(
        "UTC"
    )
    result = uc.solve(uc.Problem(UNITS, LOAD, renewables=[uc.Renewable("wind", wind[:3][::-1])]))
    assert result.total_cost == pytest.approx(12 * 190)
    assert list(result.to_frames()["power"].index) == list(HOURS)


def test_a_step_is_taken_from_the_times_by_the_constructor_and_by_replace():
    halves = pd.Series(
        np.repeat(LOAD.to_numpy(), 2), pd.date_range(HOURS[0], periods=6, freq="30min")
    )
    for problem in (uc.Problem(UNITS, halves), uc.Problem(UNITS, LOAD).replace(demand=halves)):
        assert (problem.step_hours, uc.solve(problem).total_cost) == (0.5, pytest.approx(COST))


def test_commitments_and_outages_are_matched_by_name():
    problem = uc.Problem(UNITS, LOAD)
    plan = pd.DataFrame([[0, 1, 0], [1, 1, 1]], ["turbine", "lignite"], HOURS)
    assert uc.evaluate(problem, [plan]).total_cost == pytest.approx([COST])
    assert uc.solve(problem, start=plan, generations=0).total_cost == pytest.approx(COST)
    outage = pd.DataFrame({"lignite": [1, 0, 0]}, HOURS)
    assert uc.solve(problem.replace(outages=outage)).total_cost == pytest.approx(COST + 58 * 40)


def test_many_loads_are_matched_by_their_times():
    loads = pd.DataFrame([LOAD[::-1], LOAD[::-1] / 2], ["high", "low"])
    results = uc.solve_many(uc.Problem(UNITS, LOAD), demand=loads)
    assert results.power.sum(axis=1) == pytest.approx(np.array([LOAD, LOAD / 2]))


def test_later_changes_reach_no_earlier_problem_or_result():
    load, weights = np.array([40.0, 110, 60]), {"lignite": 1.0}
    problem = uc.Problem(UNITS, load, budgets=[uc.Budget("coal", weights, 500)])
    result = uc.solve(problem)
    load[:] = 0
    weights["lignite"] = 99
    assert uc.solve(problem).total_cost == pytest.approx(COST)
    problem.demand = [1, 1, 1]
    problem.units = [dataclasses.replace(unit, cost_linear=1) for unit in UNITS]
    assert result.problem.demand.tolist() == [40, 110, 60]
    assert uc.check(result.problem, result) == []

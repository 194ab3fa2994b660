import subprocess
import sys

import numpy as np
import pytest

import unitcommit as uc

UNITS = [uc.Unit("big", 10, 120, cost_linear=1), uc.Unit("small", 0, 80, cost_linear=2)]


@pytest.mark.parametrize(
    ("reserve", "mw"),
    [
        (7, [7, 7]),
        ([1, 2], [1, 2]),
        ("10%", [5, 8]),
        ("12.5 % of peak", [10, 10]),
        ("largest unit", [120, 120]),
    ],
)
def test_ways_to_state_reserve(reserve, mw):
    assert uc.Problem(UNITS, [50, 80], reserve).reserve == pytest.approx(mw)


def test_from_arrays_matches_unit_objects():
    problem = uc.Problem.from_arrays(
        np.array([50, 80]),
        names=["big", "small"],
        p_min=[10, 0],
        p_max=np.array([120, 80]),
        cost_linear=np.array([1.0, 2.0]),
        min_up=1,
    )
    assert problem.units == tuple(UNITS)


def test_a_problem_does_not_share_the_callers_array():
    demand = np.array([50.0, 80.0])
    problem = uc.Problem(UNITS, demand)
    demand[0] = 0
    assert problem.demand[0] == 50
    assert not problem.demand.flags.writeable


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: uc.Unit("u", 9, 5), "unit 'u', p_min: 9 is above the maximum, 5"),
        (lambda: uc.Unit("u", 0, [5, np.nan]), "p_max: in period 2, nan"),
        (lambda: uc.Unit("u", 0, "5"), "p_max: '5' is not a number"),
        (lambda: uc.Unit("u", 0, 5, cost_quadratic=-1), "concave"),
        (
            lambda: uc.Unit("u", 0, 4, cost_curve=[(0, 0), (2, 9), (4, 10)]),
            "'u', cost_curve: is not convex.* 2 MW",
        ),
        (lambda: uc.Unit("u", 0, 9, cost_curve=[(0, 0), (4, 9)]), "does not cover"),
        (lambda: uc.Unit("u", 0, 9, startup_cost=[(3, 1), (2, 5)]), "lags must rise"),
        (lambda: uc.Unit("u", [0, 0], [1, 1, 1]), "has 3 values"),
        (lambda: uc.Problem(UNITS * 2, [1]), "'big', name: is used by 2"),
        (lambda: uc.Problem([], [1]), "at least one"),
        (lambda: uc.Problem(UNITS, []), "demand: the list is empty"),
        (lambda: uc.Problem(UNITS, np.ones(120_001)), "above the limit"),
        (lambda: uc.solve(uc.Problem(UNITS, np.ones(9000))), "above the limit"),
        (lambda: uc.Problem(UNITS, [1, 2], [1]), "reserve: has 1 values"),
        (lambda: uc.Problem(UNITS, [1], "lots"), "reserve: 'lots'"),
        (
            lambda: uc.Problem(UNITS, [1], crew_limits={"east": 1}),
            "no unit belongs to plant 'east'",
        ),
        (
            lambda: uc.Problem.from_arrays([1], p_max=[1], cost_lineer=[1]),
            "did you mean 'cost_linear'",
        ),
        (lambda: uc.read("kazarlis-15"), "not a multiple of 10"),
        (lambda: uc.read("kazarlis-1000000000"), "above the limit"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(uc.InputError, match=message):
        build()


def test_importing_loads_no_extra():
    heavy = "{'pandas', 'matplotlib', 'highspy', 'pypsa', 'dask', 'openpyxl', 'scipy', 'tqdm'}"
    code = f"import sys, unitcommit; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_both_names_of_the_startup_cost_are_accepted():
    unit = uc.Unit("a", 0, 9, startup_cost=40)
    assert uc.Unit("a", 0, 9, start_cost=40) == unit
    assert uc.Problem.from_arrays([5], names=["a"], p_max=[9], start_cost=40).units[0] == unit
    with pytest.raises(uc.InputError, match="start_cost: is the same as startup_cost"):
        uc.Unit("a", 0, 9, start_cost=40, startup_cost=50)

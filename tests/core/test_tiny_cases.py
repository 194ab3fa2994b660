"""Tiny awkward cases come out exactly."""

import math

import pytest

import unitcommit as uc
from tests.support.oracles import brute_force, highs_optimum
from tests.support.random_cases import random_problem
from tests.support.random_systems import ordinary_problem
from tests.support.shared import needs_shared, referee

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")
SHAPES = [(1, 1), (4, 1), (2, 6), (3, 4), (4, 3)]


def assert_exact(result, optimum):
    if optimum == math.inf:
        assert result.status == "infeasible"
        assert result.reasons
    else:
        assert result.feasible
        assert result.total_cost == pytest.approx(optimum, rel=1e-7, abs=1e-3)


@pytest.mark.parametrize("method", ["ide", "dp", "bb"])
@pytest.mark.parametrize("seed", range(40))
def test_matches_brute_force(seed, method):
    problem = random_problem(seed, *SHAPES[seed % 5])
    assert_exact(uc.solve(problem, method, threads=1), brute_force(problem))


@pytest.mark.parametrize(("ramps", "extras"), [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize("seed", range(14))
def test_matches_highs(seed, ramps, extras):
    problem = random_problem(seed, *[(3, 5), (4, 6), (5, 2)][seed % 3], ramps, extras)
    assert_exact(uc.solve(problem), highs_optimum(problem))


@pytest.mark.parametrize("ramps", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_population_alone_comes_close_on_cases_too_large_to_enumerate(seed, ramps):
    problem = ordinary_problem(seed, 7, 14, ramps)
    result, optimum = (
        uc.solve(problem, threads=1, options=uc.IdeOptions(proof=False)),
        highs_optimum(problem),
    )
    assert result.lower_bound - 1e-3 <= optimum <= result.total_cost + 1e-3 <= optimum * 1.003


@needs_shared
def test_the_referee_accepts_every_schedule():
    results = [uc.solve(random_problem(seed, 6, 8, ramps=True), threads=1) for seed in range(30)]
    feasible = [result for result in results if result.feasible]
    assert len(feasible) >= 15
    for result in feasible:
        assert referee(result.problem, result)[1] == []

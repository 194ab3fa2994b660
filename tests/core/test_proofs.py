"""Claims of `optimal` and `infeasible`, and bounds."""

import math
from collections import Counter

import pytest

import unitcommit as uc
from tests import campaign
from tests.support.oracles import highs_bracket
from tests.support.random_cases import random_problem
from tests.support.random_systems import FEATURES, ordinary_problem, random_system
from unitcommit.reproduce.systems import lumpy_system

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")

FAMILIES = {
    "no ramps": lambda seed: ordinary_problem(seed, 7, 18, ramps=False),
    "ramps": lambda seed: ordinary_problem(seed, 6, 16),
    "lumpy": lambda seed: lumpy_system(seed, 5),
    "awkward": lambda seed: random_problem(seed, 4, 14, ramps=seed % 2, extras=seed % 3 == 0),
    **{
        feature: lambda seed, own=feature: random_system(seed, 5, 14, [own]) for feature in FEATURES
    },
}


@pytest.mark.parametrize("family", FAMILIES)
def test_a_target_gap_of_zero_proves_highs_optimum(family):
    feasible = 0
    for seed in range(4):
        problem = FAMILIES[family](seed)
        result, (low, high) = uc.solve(problem, target_gap=0, threads=1), highs_bracket(problem)
        assert result.status == ("optimal" if high < math.inf else "infeasible")
        if result.feasible:
            assert low - 1e-6 * abs(low) <= result.total_cost <= high + 2e-6 * abs(high)
            feasible += 1
    assert feasible >= 2


@pytest.mark.parametrize(("units", "optimum"), [(10, 563_937.69), (20, 1_123_297.43)])
def test_the_published_optima_are_proved(units, optimum):
    result = uc.solve(uc.kazarlis(units), target_gap=0)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(optimum, abs=0.01))


@pytest.mark.parametrize("ramp", [None, 15])
def test_a_load_that_only_part_of_a_unit_could_serve_is_proved_infeasible(ramp):
    # Two on give 160 MW or more, one gives at most 100, and the trough is too short for a stop.
    units = [
        uc.Unit(name, 80, 100 + k, cost_linear=20, min_down=3, ramp_up=ramp)
        for k, name in enumerate("abc")
    ]
    assert uc.solve(uc.Problem(units, [280] * 10 + [170, 280] + [280] * 8)).status == "infeasible"


@pytest.mark.parametrize(
    ("family", "first", "count"),
    [("ordinary", 0, 25), ("ordinary", 25, 25), ("rules", 0, 30), ("wide", 0, 120)],
)
def test_the_campaign(family, first, count):
    total = Counter()
    for seed in range(first, first + count):
        tally, faults = campaign.run_seed(family, seed)
        assert faults == []
        total += tally
    assert total["optimal, where a schedule is known"] >= count


def test_a_status_fixed_against_the_relaxed_solution_is_still_dispatched():
    """Its costs are below the simplex method's tie-breaks, which so choose another commitment."""
    assert campaign.run_seed("wide", 44151)[1] == []

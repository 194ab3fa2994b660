"""Quality on the benchmark cases, judged by the referee."""

import math

import pytest

import unitcommit as uc
from tests.support.shared import CASES, case_path, load_case, needs_shared, referee, reference

pytestmark = needs_shared

WITHIN = {
    **dict.fromkeys(["kazarlis-10", "kazarlis-20"], 1e-8),
    **{f"kazarlis-{units}": 1e-4 for units in (40, 60, 80, 100, 1000)},
    "taipower-40": 1e-4,
    "unlike-100": 2e-4,
    **dict.fromkeys(
        ["egret-1", "egret-2", "orlib-10_0_1", "orlib-50_0_1", "orlib-100_0_1", "orlib-200_0_1"],
        5e-4,
    ),
    **{f"rts_gmlc-2020-{day}": 1.5e-3 for day in ("01-27", "04-03", "07-06", "10-27")},
    **dict.fromkeys(["ca-2014-09-01_reserves_3", "ca-Scenario400_reserves_5"], 5e-4),
    **dict.fromkeys(["ferc-2015-01-01_lw", "ferc-2015-07-01_hw"], 2e-4),
    **dict.fromkeys(["rts-storage-spring", "rts-carbon-summer", "unlike-100-storage"], 5e-4),
    **dict.fromkeys(["rts-reserves-summer", "rts-secure-summer", "pegase-89", "pegase-1354"], 1e-3),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", WITHIN)
def test_default_call(name):
    result, known = uc.solve(uc.read(case_path(name)), threads=1), reference(name)
    true_cost, faults = referee(load_case(name), result)
    assert faults == []
    assert (
        known["proven_bound"] - 0.01 <= result.total_cost <= known["best_cost"] * (1 + WITHIN[name])
    )
    assert result.lower_bound <= known["best_cost"] + 0.01
    if not math.isnan(known["relaxation_bound"]):
        assert result.lower_bound >= known["relaxation_bound"] * (1 - 1e-3)
    assert sum(result.costs.values()) == pytest.approx(true_cost, rel=1e-9)


@pytest.mark.parametrize("name", ["kazarlis-10", "kazarlis-40", "taipower-40"])
def test_built_in_cases_match_the_published_ones(name):
    result = uc.solve(uc.read(name), generations=0)
    assert referee(load_case(name), result)[1] == []


def test_the_small_hard_cases():
    island = uc.solve(uc.read(CASES / "small" / "island-1.json"), threads=1)
    assert island.total_cost == pytest.approx(231_008.30, abs=0.01)
    for name in ("impossible-1", "impossible-2"):
        assert uc.solve(uc.read(CASES / "small" / f"{name}.json"), threads=1).status == "infeasible"

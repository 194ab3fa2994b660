"""Quality on the benchmark cases, judged by the referee."""

import pytest

import unitcommit as uc
from tests.support.shared import case_path, load_case, needs_shared, referee, reference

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
}


@pytest.mark.slow
@pytest.mark.parametrize("name", WITHIN)
def test_default_call(name):
    result, known = uc.solve(uc.read(case_path(name)), threads=1), reference(name)
    assert referee(load_case(name), result)[1] == []
    assert (
        known["proven_bound"] - 0.01 <= result.total_cost <= known["best_cost"] * (1 + WITHIN[name])
    )
    assert result.lower_bound <= known["best_cost"]
    assert not result.lower_bound < known["relaxation_bound"] * (1 - 5e-4)
    assert sum(result.costs.values()) == pytest.approx(result.total_cost, rel=1e-12)


@pytest.mark.parametrize("name", ["kazarlis-10", "kazarlis-40", "taipower-40"])
def test_built_in_cases_match_the_published_ones(name):
    result = uc.solve(uc.read(name), generations=0)
    assert referee(load_case(name), result)[1] == []

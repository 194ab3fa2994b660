"""A stall is no reason to stop while the gap is wide."""

import pytest

import unitcommit as uc
from tests.support.shared import CASES, needs_shared


@needs_shared
@pytest.mark.parametrize("seed", [11, 12])
def test_a_small_capped_fleet_ends_near_its_optimum(seed):
    result = uc.solve(uc.read(CASES / "small" / "capped-1.json"), seed=seed, threads=1)
    assert result.total_cost == pytest.approx(774_004.30, rel=5e-4)


def test_a_gap_that_stays_wide_is_warned_of():
    units = [uc.Unit(name, 0, 1000, cost_linear=1, cost_constant=5000) for name in "AB"]
    with pytest.warns(RuntimeWarning, match="gap above 2%.*try a time limit"):
        result = uc.solve(uc.Problem(units, [100] * 40), options=uc.IdeOptions(proof=False))
    assert "gap above 2%" in result.notes[-1]


def test_a_long_horizon_has_a_schedule_before_it_has_a_bound():
    day = uc.read("six-bus", ignore_network=True)
    units = [
        uc.Unit(f"{k}", 20, 100, cost_linear=20 + k, ramp_up=30, ramp_down=30, initially_on=k < 9)
        for k in range(20)
    ]
    result = uc.solve(uc.Problem(units, [*(300 + day.demand / 20)] * 4), generations=0)
    assert result.history[0][0] < result.bound_history[0][0]

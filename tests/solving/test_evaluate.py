import numpy as np
import pytest

import unitcommit as uc

PROBLEM = uc.kazarlis()
BEST = uc.solve(PROBLEM)


def batch():
    short, early = BEST.commitment.copy(), BEST.commitment.copy()
    short[9] = 0
    early[0, 3] = 0
    return np.stack([BEST.commitment, short, early])


def test_costs_dispatch_and_violations():
    evaluation = uc.evaluate(PROBLEM, batch())
    assert evaluation.total_cost == pytest.approx([BEST.total_cost, np.inf, np.inf])
    assert evaluation.power[0] == pytest.approx(BEST.power)
    assert evaluation.imbalance[1].nonzero()[0].tolist() == [11]
    assert [str(fault) for fault in evaluation.violations(1)] == [
        "period 12: reserve is short by 43 MW"
    ]
    assert evaluation.illegal[2].nonzero()[0].tolist() == [0]
    assert [str(fault) for fault in evaluation.violations(2)] == [
        "G1, period 5: minimum down time is missed by 7 periods"
    ]


@pytest.mark.parametrize(
    "kind", [bool, np.uint8, np.int16, np.int32, np.int64, np.float32, np.float64]
)
def test_any_type_and_layout_is_read(kind):
    strided = np.asfortranarray(batch().astype(kind))[::-1]
    evaluation = uc.evaluate(PROBLEM, strided)
    assert evaluation.feasible.tolist() == [False, False, True]
    assert (evaluation.commitment == strided).all()
    assert not np.shares_memory(evaluation.commitment, strided)


def test_repair_mends_the_infeasible_and_leaves_the_rest():
    given = np.concatenate(
        [np.ones((1, 10, 24)), np.random.default_rng(0).random((20, 10, 24)) < 0.5]
    )
    repaired = uc.evaluate(PROBLEM, given, repair=True, threads=2)
    assert all(repaired.violations(index) == [] for index in range(len(given)))
    assert repaired.commitment[0].all()
    assert np.array_equal(
        repaired.commitment, uc.evaluate(PROBLEM, given, repair=True, threads=1).commitment
    )


@pytest.mark.parametrize("value", [2, 0.5, np.nan, -1, 256])
def test_other_values_are_refused(value):
    given = batch().astype(type(value))
    given[1, 4, 0] = value
    with pytest.raises(uc.InputError, match=r"commitments\[1, 4\]"):
        uc.evaluate(PROBLEM, given)


def test_shapes():
    assert len(uc.evaluate(PROBLEM, np.zeros((0, 10, 24)))) == 0
    with pytest.raises(uc.InputError, match="shape"):
        uc.evaluate(PROBLEM, np.zeros((2, 24, 10)))

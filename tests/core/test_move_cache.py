"""The moves that the search keeps, against scoring each changed commitment afresh."""

import numpy as np
import pytest

import unitcommit as uc
from tests.support.oracles import row_cost
from tests.support.random_systems import ordinary_problem
from unitcommit import _core
from unitcommit.packing.case import Packed
from unitcommit.reproduce.systems import load_profile, unlike_system


@pytest.mark.parametrize("seed", range(6))
def test_every_move_is_legal_and_priced_exactly(seed):
    problem = (
        ordinary_problem(seed, 8, 20, ramps=False)
        if seed % 2
        else unlike_system(12, load_profile(2, seed), seed)
    )
    result = uc.solve(problem, generations=0)
    moves = _core.list_moves(Packed(problem).case, result.commitment.astype(np.uint8))
    changed = np.repeat(result.commitment[np.newaxis], len(moves), axis=0)
    for commitment, (unit, flips, _, _) in zip(changed, moves, strict=True):
        commitment[unit] ^= np.array(
            [flips >> t & 1 for t in range(problem.periods)], dtype=np.int8
        )
    fresh = uc.evaluate(problem, changed)
    switching, change = np.array([move[2:] for move in moves]).T
    assert len(moves) > 50
    assert change == pytest.approx(fresh.total_cost - result.total_cost, abs=1e-5)
    assert fresh.feasible.sum() > 10
    paid = [
        sum(map(row_cost, problem.units, own.tolist())) for own in (result.commitment, *changed)
    ]
    assert switching == pytest.approx(np.array(paid[1:]) - paid[0], abs=1e-6)

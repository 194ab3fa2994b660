"""The one-unit dynamic programs against HiGHS."""

import random

import numpy as np
import pytest

import unitcommit as uc
from tests.support.oracles import refine_until_exact
from tests.support.random_cases import random_unit
from unitcommit import _core
from unitcommit.milp.program import Program
from unitcommit.milp.unit_block import UnitBlock
from unitcommit.model.problem_data import fixed_status
from unitcommit.packing.case import Packed
from unitcommit.packing.units import pack_unit


@pytest.mark.parametrize("seed", range(150))
def test_the_best_answer_to_prices(seed):
    draw = random.Random(seed)
    periods = draw.choice([1, 2, 7, 16])
    problem = uc.Problem([random_unit(draw, "U", periods, seed % 5 > 0, seed % 2)], [0] * periods)
    energy = [draw.uniform(-5, 55) for _ in range(periods)]
    reserve = [draw.choice([0, draw.uniform(0, 15)]) for _ in range(periods)]

    program = Program()
    block = UnitBlock(
        program, pack_unit(problem.units[0], periods), fixed_status(problem)[0], needs_reserve=True
    )
    for t in range(periods):
        for terms, price in (
            (block.energy(t), energy[t] - reserve[t]),
            (block.capacity(t), reserve[t]),
        ):
            for variable, weight in terms:
                program.cost[variable] -= price * weight

    value, row, supply = _core.respond(Packed(problem).case, energy, reserve, 1)
    assert value == pytest.approx(refine_until_exact(program, [block])[0], abs=1e-3)
    if np.isfinite(value):
        alone = problem.replace(demand=supply[:periods], reserve=np.maximum(0, supply[periods:]))
        cost = uc.evaluate(alone, [row]).total_cost[0]
        assert cost - supply @ [*energy, *reserve] == pytest.approx(value, abs=1e-3)

"""The one-unit dynamic programs against HiGHS."""

import random

import numpy as np
import pytest

import unitcommit as uc
from tests.support.plain_model import PlainModel
from tests.support.random_cases import random_unit
from unitcommit import _core
from unitcommit.packing.case import Packed


@pytest.mark.parametrize("seed", range(150))
def test_the_best_answer_to_prices(seed):
    draw = random.Random(seed)
    periods = draw.choice([1, 2, 7, 16])
    problem = uc.Problem([random_unit(draw, "U", periods, seed % 5 > 0, seed % 2)], [0] * periods)
    energy = [draw.uniform(-5, 55) for _ in range(periods)]
    reserve = [draw.choice([0, draw.uniform(0, 15)]) for _ in range(periods)]

    # Alone in a market: it sells its output, and pays for the reserve that it does not give.
    market = uc.Renewable("market", 0, -1000, energy)
    model = PlainModel(problem.replace(renewables=[market]))
    for t in range(periods):
        for variable, weight in model.room["U", "up", t].items():
            model.costs[variable] -= reserve[t] * weight * problem.units[0].gives_reserve

    value, row, supply = _core.respond(Packed(problem).case, energy, reserve, 1)
    assert value == pytest.approx(model.solve()[0], abs=1e-3)
    if np.isfinite(value):
        alone = problem.replace(demand=supply[:periods], reserve=np.maximum(0, supply[periods:]))
        cost = uc.evaluate(alone, [row]).total_cost[0]
        assert cost - supply @ [*energy, *reserve] == pytest.approx(value, abs=1e-3)

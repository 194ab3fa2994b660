"""The one-unit dynamic programs against HiGHS."""

import random

import numpy as np
import pytest

import unitcommit as uc
from tests.support.plain_model import PlainModel
from tests.support.random_cases import random_unit
from unitcommit import _core
from unitcommit.packing.case import Packed


def assert_best_answer(unit, periods, draw, level):
    problem = uc.Problem([unit], [0] * periods)
    energy = [level(t) for t in range(periods)]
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


@pytest.mark.parametrize("seed", range(150))
def test_the_best_answer_to_prices(seed):
    draw = random.Random(seed)
    periods = draw.choice([1, 2, 7, 16])
    unit = random_unit(draw, "U", periods, seed % 5 > 0, seed % 2)
    assert_best_answer(unit, periods, draw, lambda _: draw.uniform(-5, 55))


@pytest.mark.parametrize("seed", range(30))
def test_runs_that_outlast_their_ramps(seed):
    """Such runs share one function, and must still each stop when they may."""
    draw = random.Random(seed)
    unit = uc.Unit(
        "U",
        40,
        100,
        cost_linear=32,
        cost_constant=draw.uniform(0, 300),
        startup_cost=draw.uniform(0, 500),
        min_up=draw.randint(8, 20),
        min_down=draw.randint(1, 6),
        ramp_up=draw.uniform(12, 30),
        ramp_down=draw.uniform(12, 30),
        initially_on=draw.random() < 0.3,
    )
    pace = draw.uniform(0.15, 0.5)
    assert_best_answer(unit, 48, draw, lambda t: 25 + 22 * np.sin(pace * t) + draw.uniform(-9, 9))

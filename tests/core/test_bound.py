"""The relaxation and its hull cuts, each on its own."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import unitcommit as uc
from tests.support.oracles import highs_optimum
from tests.support.random_systems import FEATURES, ordinary_problem, random_system
from unitcommit import _core
from unitcommit.milp.formulation import Formulation
from unitcommit.packing.case import Packed


def linear_relaxation(problem):
    formulation = Formulation(Packed(problem))
    while True:
        highs = formulation.program.highs()
        formulation.program.set_integrality(False)
        highs.setOptionValue("threads", 1)
        highs.run()
        if not formulation.add_broken_limits(np.array(highs.getSolution().col_value)):
            return highs.getObjectiveValue() * formulation.scale.money


@pytest.mark.parametrize("feature", [None, *FEATURES])
@pytest.mark.parametrize("seed", range(3))
def test_bounds_lie_between_the_linear_relaxation_and_the_optimum(seed, feature):
    problem = random_system(seed, 6, 14, [feature]) if feature else ordinary_problem(seed, 6, 14)
    plain, cut = (_core.lower_bound(Packed(problem).case, flag) for flag in (False, True))
    assert (
        0.995 * linear_relaxation(problem) <= plain <= cut <= highs_optimum(problem) + 1e-3 < np.inf
    )


def test_hull_cuts_close_most_of_the_gap_of_the_ten_unit_system():
    plain, cut = (_core.lower_bound(Packed(uc.kazarlis()).case, flag) for flag in (False, True))
    assert plain == pytest.approx(559_405, rel=2e-4)
    assert 563_400 < cut <= 563_937.69


def test_no_knapsack_cut_removes_a_whole_point():
    draw, cuts = random.Random(0), 0
    for _ in range(600):
        items = [
            (
                draw.choice([1, 1, 1, -1]) * draw.choice([55, 80, 130, draw.uniform(10, 400)]),
                most,
                value,
            )
            for most in draw.choices([1, 1, 2, 3], k=draw.randint(1, 7))
            for value in [draw.choice([0, most, draw.uniform(0, most)])]
        ]
        weights, mosts, values = map(np.array, zip(*items, strict=True))
        need = weights @ values - draw.choice([0, 0, 15])
        if (cut := _core.knapsack_cut(items, need)) is not None:
            points = np.array(list(itertools.product(*(range(most + 1) for most in mosts))))
            assert (
                values @ cut[0] < cut[1] <= (points[points @ weights >= need] @ cut[0]).min() + 1e-8
            )
            cuts += 1
    assert cuts > 100


def test_a_cost_whose_terms_cancel_is_bounded_by_its_exact_value():
    mw, linear, constant = 11.877803560236643, -13.382861410644066, 158.958998909502
    unit = uc.Unit("fixed", mw, mw, cost_linear=linear, cost_constant=constant)
    exact = Fraction(linear) * Fraction(mw) + Fraction(constant)
    assert (uc.solve(uc.Problem([unit], [mw])).lower_bound or -math.inf) <= exact

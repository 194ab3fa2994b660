"""Each of the paper's operators against values worked out by hand."""

import numpy as np
import pytest

import unitcommit as uc
from unitcommit import _core
from unitcommit.packing.case import Packed


def decode(bits, periods, **fields):
    problem = uc.Problem([uc.Unit("U", 0, 1, min_up=2, min_down=3, **fields)], [0] * periods)
    genes = [0.9 if bit == "1" else 0.2 for bit in bits.replace(" ", "")]
    return "".join(map(str, _core.decode(Packed(problem).case, genes)))


def test_figure_2_adds_the_duration_to_the_minimum_time():
    assert decode("1011 0011 1000 0000", 16) == "11111" + "000000" + "11" + "000"


def test_the_last_state_lasts_to_the_end():
    assert decode("0000 1000", 8) == "00011111"


def test_the_initial_state_is_served_first():
    assert decode("1000 0000", 8, initial_periods=1) == "00110000"


def test_equation_8_is_uniform_and_differs_by_member():
    genes = np.array(_core.draw_genes(20_000, 1, 0))
    assert np.histogram(genes, 4, (0, 1))[0] == pytest.approx([5000] * 4, rel=0.05)
    assert _core.draw_genes(4, 1, 1) != list(genes[:4])


def test_equation_9_and_clipping():
    parents = [[0.5, 0.9, 0.1], [0.4, 0.8, 0.2], [0.3, 0.1, 0.6]]
    assert _core.make_trial([0, 0, 0], parents, 1.2, [0, 0, 0], 1, 0) == pytest.approx([0.62, 1, 0])


def test_equation_10():
    parents = [[0.5], [0.6], [0.4], [0.1], [0.2]]
    assert _core.make_trial([0], parents, 1.2, [0], 1, 0) == pytest.approx([0.5 + 1.2 * 0.1])


def test_equation_11_takes_low_draws_and_the_forced_gene():
    parents = [[0.7] * 4, [0] * 4, [0] * 4]
    assert _core.make_trial([0.1] * 4, parents, 1, [0.4, 0.5, 0.6, 0.9], 0.5, 3) == [
        0.7,
        0.7,
        0.1,
        0.7,
    ]


def test_equation_12_replaces_a_member_only_by_a_trial_that_is_no_worse():
    changes = np.diff(_core.member_costs(Packed(uc.kazarlis()).case, 15), axis=0)
    assert changes.max() == 0
    assert 0.02 < (changes < 0).mean() < 0.9


def test_equation_13():
    assert _core.step_downhill([0.6, 0.4, 0.9], [1, -2, -5], 0.2) == pytest.approx([0.4, 0.8, 1])


def test_equation_14_moves_from_the_best_towards_a_bound():
    assert _core.migrate_gene(0.8, 0.1, 0.1) == pytest.approx(0.72)
    assert _core.migrate_gene(0.8, 0.1, 0.9) == pytest.approx(0.82)


def test_equations_6_and_7():
    assert _core.fitness(400, 0, 50) == 1 / 400
    assert _core.fitness(400, 2, 50) == 1 / 500
    assert _core.scaled_fitness(1 / 500, 1 / 400, 1000) == pytest.approx(1 / 251)

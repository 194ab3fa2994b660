"""The kernels, timed by pytest-benchmark: `pytest bench`."""

import numpy as np
import pytest

import unitcommit as uc
from unitcommit import _core
from unitcommit.cases.kazarlis_system import LOAD
from unitcommit.packing.case import Packed
from unitcommit.reproduce.systems import unlike_system

pytestmark = pytest.mark.parametrize("ramps", [False, True], ids=["plain", "ramps"])


def test_one_unit_program_1000_times(benchmark, ramps):
    case = Packed(unlike_system(1, LOAD * 2, ramps=ramps)).case
    energy = (18 + 8 * np.sin(np.arange(48) / 2)).tolist()
    assert benchmark(_core.respond, case, energy, [1.0] * 48, 1000)[0] < 0


def test_dispatch_of_20_commitments(benchmark, ramps):
    problem = unlike_system(100, LOAD, ramps=ramps)
    batch = np.stack([uc.solve(problem, generations=0).commitment] * 20)
    assert benchmark(uc.evaluate, problem, batch, threads=1).feasible.all()


def test_repair_of_20_commitments(benchmark, ramps):
    batch = np.random.default_rng(0).random((20, 40, 24)) < 0.5
    problem = unlike_system(40, LOAD, ramps=ramps)
    assert benchmark(uc.evaluate, problem, batch, repair=True, threads=1).feasible.any()


def test_lower_bound(benchmark, ramps):
    assert (
        benchmark(_core.lower_bound, Packed(unlike_system(100, LOAD, ramps=ramps)).case, True) > 0
    )


def test_five_generations(benchmark, ramps):
    problem = unlike_system(100, LOAD, ramps=ramps)
    assert benchmark(uc.solve, problem, threads=1, generations=5).feasible


def test_check(benchmark, ramps):
    result = uc.solve(unlike_system(100, LOAD, ramps=ramps), generations=0)
    assert benchmark(uc.check, result.problem, result) == []

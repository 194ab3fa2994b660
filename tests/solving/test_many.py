import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import unitcommit as uc

BASE = uc.kazarlis()
DEMAND = BASE.demand * np.random.default_rng(0).uniform(0.85, 1.0, (6, 24))


def test_scenarios_match_single_solves_on_any_threads():
    singles = [uc.solve(BASE.replace(demand=row), seed=3) for row in DEMAND]
    for threads in (1, 3):
        results = uc.solve_many(BASE, demand=DEMAND, seed=3, threads=threads)
        assert np.array_equal(results.commitment, [single.commitment for single in singles])
        assert results.total_cost.tolist() == [single.total_cost for single in singles]
    assert results[0].problem.reserve == pytest.approx(DEMAND[0] / 10)


def test_one_bad_scenario_costs_no_other_its_result():
    demand = DEMAND[:4].copy()
    demand[1, 5], demand[2, 5] = np.nan, 9000
    results = uc.solve_many(BASE, demand=demand)
    assert results.status.tolist() == ["optimal", "invalid", "infeasible", "optimal"]
    assert "period 6" in results[1].error
    assert results.power.shape == (4, 10, 24)
    assert np.isnan(results.power[1]).all()


def test_reserve_renewable_and_outage_scenarios():
    base = BASE.replace(renewables=[uc.Renewable("wind", 0)])
    outages = np.zeros((2, 10, 24), dtype=bool)
    outages[1, 2] = True
    wind = np.full((2, 1, 24), 200.0)
    results = uc.solve_many(base, reserve=np.full((2, 24), 20), renewables=wind, outages=outages)
    assert results.commitment[:, 2].any(axis=1).tolist() == [True, False]
    assert results[1].renewable_power == pytest.approx(wind[1])
    assert results[0].problem.reserve.max() == 20


def test_problems_files_and_names_mix(tmp_path):
    BASE.write(tmp_path / "case.json")
    results = uc.solve_many([BASE, tmp_path / "case.json", "kazarlis-10", tmp_path / "none.json"])
    assert len(set(results.total_cost[:3])) == 1
    assert "no such file" in results[3].error
    assert uc.solve_many([]) == []


def test_a_stream_takes_only_what_it_needs():
    stream = uc.solve_stream(BASE, demand=itertools.cycle(DEMAND), generations=0, threads=1)
    assert [result.feasible for result in itertools.islice(stream, 70)] == [True] * 70


def test_the_progress_bar_counts(capsys):
    uc.solve_many(BASE, demand=DEMAND, progress=True)
    assert "6/6" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_executors_give_the_same_results(kind):
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(2) if kind == "threads" else ProcessPoolExecutor(2, spawn) as pool:
        results = uc.solve_many(BASE, demand=[*DEMAND, [1]], executor=pool)
    assert np.array_equal(results.power[:-1], uc.solve_many(BASE, demand=DEMAND).power)
    assert results[-1].status == "invalid"


def test_mismatched_scenarios_are_refused():
    with pytest.raises(uc.InputError, match="numbers of scenarios differ"):
        uc.solve_many(BASE, demand=DEMAND, reserve=DEMAND[:2])
    with pytest.raises(uc.InputError, match="2 axes"):
        uc.solve_many(BASE, demand=DEMAND[0])

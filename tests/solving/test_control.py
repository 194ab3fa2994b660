"""Stopping, seeds, threads and callbacks."""

import multiprocessing
import pickle
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import unitcommit as uc
from unitcommit.cases.kazarlis_system import LOAD
from unitcommit.reproduce.systems import unlike_system
from unitcommit.solving.threads import choose_threads, cpu_quota


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({}, "stall"),
        ({"generations": 3}, "generations"),
        ({"time_limit": 0.05}, "time_limit"),
        ({"time_limit": 0}, "time_limit"),
        ({"target_gap": 0.05}, "gap"),
        ({"stall": 2, "generations": 10**6}, "stall"),
    ],
)
def test_why_it_stopped(settings, reason):
    result = uc.solve(uc.kazarlis(80), **settings)
    assert (result.status, result.stop_reason) == ("feasible", reason)


def test_a_budget_is_used_up():
    assert (
        uc.solve(uc.kazarlis(), generations=150, options=uc.IdeOptions(proof=False)).generations
        == 150
    )


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (uc.kazarlis(60), "ide"),
        (unlike_system(20, LOAD * 4), "ide"),
        (unlike_system(50, LOAD, ramps=True), "ide"),
        (unlike_system(10, LOAD * 3, ramps=True), "ide"),
        (uc.kazarlis(), "ide-paper"),
        (uc.kazarlis(), "ga"),
    ],
)
def test_threads_do_not_change_the_schedule(problem, method):
    first, *others = (
        uc.solve(problem, method, 7, threads, generations=14) for threads in (1, 2, 5)
    )
    assert first.feasible
    for other in others:
        assert np.array_equal(first.commitment, other.commitment)
        assert np.array_equal(first.power, other.power)


def test_history_falls_to_the_total_cost():
    result = uc.solve(uc.taipower(), generations=10)
    seconds, costs = np.array(result.history).T
    assert (np.diff(seconds) >= 0).all()
    assert (np.diff(costs) < 0).all()
    assert costs[-1] == result.total_cost


def test_a_callback_watches_and_cancels():
    seen = []
    result = uc.solve(
        uc.kazarlis(80), callback=lambda progress: seen.append(progress) or progress.generation == 2
    )
    assert result.stop_reason == "callback"
    assert [progress.generation for progress in seen] == [0, 1, 2]
    assert seen[-1].gap == pytest.approx(result.gap)


def test_an_error_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        uc.solve(uc.kazarlis(), callback=lambda _: 1 / 0)


@pytest.mark.parametrize("method", ["ide", "ga", "bb"])
@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_keeps_the_best_schedule(method):
    with pytest.raises(uc.Interrupted) as caught:
        uc.solve(
            uc.kazarlis(40),
            method,
            time_limit=60,
            callback=lambda _: signal.raise_signal(signal.SIGINT),
        )
    assert caught.value.result.feasible


def test_a_warm_start_is_never_made_worse():
    problem = uc.taipower()
    good = uc.solve(problem)
    for start in (good, good.commitment):
        assert uc.solve(problem, seed=5, time_limit=0, start=start).total_cost <= good.total_cost


@pytest.mark.parametrize("value", [0, 1])
def test_an_infeasible_start_is_repaired(value):
    assert uc.solve(uc.kazarlis(), start=np.full((10, 24), value)).gap < 0.01


def test_problems_and_results_pickle():
    result = uc.solve(uc.kazarlis())
    copy = pickle.loads(pickle.dumps(result))
    assert uc.check(copy.problem, copy) == []
    assert uc.solve(copy.problem).total_cost == result.total_cost


def cost_on_two_threads(seed):
    return uc.solve(uc.kazarlis(40), seed=seed, threads=2, generations=3).total_cost


def test_concurrent_solves_agree_with_serial_ones():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(cost_on_two_threads, range(8))) == list(
            map(cost_on_two_threads, range(8))
        )


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_does_not_hang():
    expected = cost_on_two_threads(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(cost_on_two_threads, (1,)).get(120) == expected


def test_the_argument_beats_the_environment(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "7,2")
    assert (choose_threads(3), choose_threads(None)) == (3, 7)


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "max 100000"}, None),
        ({"cpu.max": "800000 100000", "job/cpu.max": "250000 100000"}, 2),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
    ],
)
def test_cpu_quotas(tmp_path, files, cores):
    for name, text in {**files, "membership": "0::/job/step"}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cpu_quota(tmp_path, tmp_path / "membership") == cores


@pytest.mark.slow
def test_the_longest_horizon():
    problem = uc.kazarlis().replace(demand=np.tile(LOAD, 366))
    assert uc.solve(problem, generations=1).gap < 0.02


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "pso"},
        {"seed": -1},
        {"threads": 0},
        {"time_limit": float("nan")},
        {"generations": 1.5},
        {"start": [[1]]},
        {"options": uc.DpOptions()},
    ],
)
def test_bad_arguments_are_named(settings):
    with pytest.raises(uc.InputError, match=next(iter(settings))):
        uc.solve(uc.kazarlis(), **settings)


def test_no_thread_outlives_a_solve_that_ran_out_of_time():
    before = set(threading.enumerate())
    uc.solve(uc.kazarlis(100), "bb", time_limit=0.3, options=uc.BbOptions(from_ide=False))
    assert set(threading.enumerate()) <= before

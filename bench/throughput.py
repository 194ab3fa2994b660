"""Many small solves, and batches of commitments."""

from __future__ import annotations

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any
from unittest import mock

import numpy as np

import unitcommit as uc
from bench.peer import run_peer
from bench.scaling import memory_mb
from bench.setup import Setup, least_times, timed
from unitcommit import _core
from unitcommit.cases.kazarlis_system import LOAD
from unitcommit.model.values import Floats
from unitcommit.reproduce.systems import unlike_system
from unitcommit.views.text import columns

DAYS, PEER_DAYS, STREAMED = 200, 20, 30_000
ROUNDS = 5
HIGHS_DEFAULT_GAP = 1e-4


def varied_day(seed: int) -> uc.Problem:
    return unlike_system(
        10, (np.array(LOAD) * np.random.default_rng(seed).uniform(0.9, 1.0, 24)).tolist(), seed
    )


def _varied_days() -> list[uc.Problem]:
    return [varied_day(seed) for seed in range(1000, 1000 + DAYS)]


def _solve_alone(days: list[uc.Problem]) -> None:
    uc.solve_many(days, threads=1)


def _days_per_second(setup: Setup) -> list[list[str]]:
    days = _varied_days()
    unprepared = iter([_varied_days() for _ in range(2 * ROUNDS)])
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        works = (
            lambda: uc.solve_many(next(unprepared), threads=1),
            lambda: uc.solve_many(next(unprepared), threads=2),
            lambda: list(pool.map(_solve_alone, (days[::2], days[1::2]))),
        )
        ours, on_two, apart = (DAYS / seconds for seconds in least_times(*works, rounds=ROUNDS))
    peers = [run_peer(day, setup.peer_seconds, gap=HIGHS_DEFAULT_GAP) for day in days[:PEER_DAYS]]
    theirs = PEER_DAYS / sum(run.seconds for run in peers)
    excess = uc.solve_many(days[:PEER_DAYS]).total_cost / [run.cost for run in peers] - 1
    return [
        [
            "Ten-unit days a second, one thread: ours; HiGHS; ratio",
            f"{ours:.0f}; {theirs:.2f}; {ours / theirs:.0f}×",
        ],
        ["Their cost above HiGHS's: mean; worst", f"{excess.mean():.4%}; {excess.max():.4%}"],
        [
            "The same on two threads, against one; on two processes",
            f"{on_two / ours:.2f}×; {apart / ours:.2f}×",
        ],
    ]


def numpy_costs(problem: uc.Problem, on: Any) -> Floats:
    """Bisection on the price, for all commitments and periods at once. Then start-up costs."""
    low, high, quadratic, linear, constant = (
        np.array([[getattr(unit, field)] for unit in problem.units])
        for field in ("p_min", "p_max", "cost_quadratic", "cost_linear", "cost_constant")
    )
    floor, roof, slope = low * on, high * on, 0.5 / quadratic
    below = np.full((len(on), 1, problem.periods), linear.min())
    above = np.full_like(below, (linear + 2 * quadratic * high).max())
    for _ in range(36):  # enough to match costs to nine digits
        price = (below + above) / 2
        power = np.clip((price - linear) * slope, floor, roof)
        short = power.sum(axis=1, keepdims=True) < problem.demand
        below, above = np.where(short, price, below), np.where(short, above, price)
    costs: Floats = (((quadratic * power + linear) * power + constant) * on).sum(axis=(1, 2))
    tiers = np.array([unit.startup_cost for unit in problem.units])
    idle = np.array([0 if unit.initially_on else unit.initial_periods for unit in problem.units])
    for now in on.transpose(2, 0, 1):
        costs += (
            now * (idle > 0) * np.where(idle >= tiers[:, 1, 0], tiers[:, 1, 1], tiers[:, 0, 1])
        ).sum(axis=1)
        idle = np.where(now, 0, idle + 1)
    return costs


def _evaluation(problem: uc.Problem) -> list[str]:
    guesses = np.random.default_rng(0).random((500, len(problem.units), problem.periods)) < 0.6
    batch = uc.evaluate(problem, guesses, repair=True).commitment
    np.testing.assert_allclose(
        uc.evaluate(problem, batch).total_cost, numpy_costs(problem, batch), rtol=1e-9
    )
    ours = min(timed(lambda: uc.evaluate(problem, batch, threads=1)) for _ in range(7)) / len(batch)
    theirs = min(timed(lambda: numpy_costs(problem, batch)) for _ in range(3)) / len(batch)
    return [
        f"`evaluate` on {problem.name}, a commitment: ours; NumPy; ratio",
        f"{1e6 * ours:.0f} µs; {1e6 * theirs:.0f} µs; {theirs / ours:.0f}×",
    ]


def _python_share() -> list[str]:
    in_core, core_solve = 0.0, _core.solve

    def clocked(*arguments: Any) -> Any:
        nonlocal in_core
        began = time.perf_counter()
        outcome = core_solve(*arguments)
        in_core += time.perf_counter() - began
        return outcome

    days = _varied_days()
    with mock.patch.object(_core, "solve", clocked):
        total = timed(lambda: [uc.solve(day, threads=1) for day in days])
    return [
        "Python's share of a ten-unit `solve`, fleet preparation and check included",
        f"{1 - in_core / total:.1%}",
    ]


def _streaming() -> list[str]:
    base = uc.kazarlis().window(0, 6)
    draw = np.random.default_rng(0)
    demand = (base.demand * draw.uniform(0.9, 1.1, 6) for _ in range(STREAMED))
    stream = enumerate(uc.solve_stream(base, demand=demand, generations=0, threads=2), 1)
    sizes = [memory_mb("VmRSS") for count, _ in stream if count in (STREAMED // 30, STREAMED)]
    return [
        f"Memory after {STREAMED // 30:,} and {STREAMED:,} streamed six-hour solves",
        f"{sizes[0]:.0f} MB; {sizes[1]:.0f} MB",
    ]


def throughput(setup: Setup) -> str:
    evaluations = [_evaluation(problem) for problem in (uc.kazarlis(100), unlike_system(100, LOAD))]
    return columns(
        [
            ["Measure", "Figure"],
            *_days_per_second(setup),
            *evaluations,
            _python_share(),
            _streaming(),
        ]
    )

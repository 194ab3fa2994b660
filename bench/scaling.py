"""Time and memory against threads, units and periods."""

from __future__ import annotations

import re
import statistics
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import unitcommit as uc
from bench.setup import Setup, in_fresh_process, least_times, pglib_files
from bench.studies import rts_horizon
from unitcommit.reproduce.systems import load_profile, unlike_system
from unitcommit.views.text import columns

SEEDS = (1, 2, 3)


def memory_mb(field: str = "VmHWM") -> float:
    """This process's peak, or with VmRSS its present, resident memory. Linux only."""
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _solve_and_weigh(problem: uc.Problem, generations: int | None) -> tuple[float, float]:
    warnings.simplefilter("ignore", uc.DataWarning)
    before = memory_mb()
    uc.solve(problem, threads=1, generations=generations)
    return memory_mb(), memory_mb() - before


def peak_memory(problem: uc.Problem, generations: int | None = None) -> tuple[float, float]:
    """The peak of a fresh process, and the solve's part of it."""
    return in_fresh_process(_solve_and_weigh, problem, generations)


def _generation_seconds(problem: uc.Problem) -> float:
    times: list[float] = []
    uc.solve(
        problem,
        threads=1,
        generations=8,
        target_gap=0,
        options=uc.IdeOptions(proof=False),
        callback=lambda now: times.append(now.seconds),
    )
    return float(np.diff(times).mean())


def _median_ratio(slow: Callable[[int], float], fast: Callable[[int], float]) -> str:
    return f"{statistics.median(slow(seed) / fast(seed) for seed in SEEDS):.2f}×"


def _thread_gain(problem: uc.Problem, generations: int | None) -> str:
    """The machine's own gain is that of two separate solves at once."""

    def gains(seed: int) -> tuple[float, float]:
        def solve(threads: int) -> None:
            uc.solve(
                problem,
                "ide",
                seed,
                threads,
                generations=generations,
                target_gap=generations and 1e-5,
            )

        with ThreadPoolExecutor(2) as pool:
            one, two, separate = least_times(
                lambda: solve(1), lambda: solve(2), lambda: list(pool.map(solve, (1, 1))), rounds=3
            )
        return one / two, 2 * one / separate

    return "; ".join(f"{gain:.2f}×" for gain in np.median([gains(seed) for seed in SEEDS], axis=0))


def scaling(_: Setup) -> str:
    def fleet(units: int, days: int) -> uc.Problem:
        return unlike_system(units, load_profile(days, 1))

    def default_call(problem: uc.Problem) -> Callable[[int], float]:
        return lambda seed: uc.solve(problem, seed=seed, threads=1).seconds

    base, week = fleet(100, 1), rts_horizon(7)
    ferc = uc.read(pglib_files()["ferc-2015-07-01_hw"])
    rows = [
        ["Measure", "Figure"],
        [
            "Two threads against one, 200 unlike units; the machine's own gain",
            _thread_gain(fleet(200, 1), 20),
        ],
        [
            "Two threads against one, rts_gmlc; the machine's own gain",
            _thread_gain(week.window(0, 48), 5),
        ],
        [
            "The same for the default call, rts_gmlc",
            _thread_gain(week.window(0, 48), None),
        ],
    ]
    for label, larger in (
        ("units (100 to 1,000)", fleet(1000, 1)),
        ("periods (24 to 240)", fleet(100, 10)),
    ):
        time = _generation_seconds(larger) / _generation_seconds(base)
        memory = peak_memory(larger, 8)[1] / peak_memory(base, 8)[1]
        rows.append(
            [
                f"Ten times the {label}: a generation's time; the solve's memory",
                f"{time:.1f}×; {memory:.1f}×",
            ]
        )
    days = [default_call(week.window(24 * day, 24 * day + 24)) for day in range(7)]
    overruns = [
        uc.solve(problem, threads=1, time_limit=limit, target_gap=0).seconds / limit
        for problem, limit in ((base, 0.5), (week, 2), (ferc, 5))
    ]
    rows += [
        [
            "A week against its mean day, rts_gmlc fleet, default call",
            _median_ratio(
                default_call(week), lambda seed: statistics.mean(day(seed) for day in days)
            ),
        ],
        [
            "Peak memory of the process, kazarlis-1000",
            f"{peak_memory(uc.kazarlis(1000))[0]:.0f} MB",
        ],
        ["Peak memory of the process, ferc", f"{peak_memory(ferc)[0]:.0f} MB"],
        [
            "Time used of limits of 0.5 s (100 units), 2 s (rts_gmlc week), 5 s (ferc)",
            ", ".join(f"{share:.0%}" for share in overruns),
        ],
    ]
    return columns(rows)

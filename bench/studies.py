"""Warm starts, a rolling year and the ablation, on the rts_gmlc fleet."""

from __future__ import annotations

import statistics

import numpy as np

import unitcommit as uc
from bench.references import BEST_COSTS
from bench.setup import Setup, pglib_files
from unitcommit.model.problem_data import renewable_series
from unitcommit.model.values import Floats
from unitcommit.reproduce.ablation import compare
from unitcommit.reproduce.runner import Runner


def _rts_days(setup: Setup) -> list[uc.Problem]:
    return [day for name in BEST_COSTS if name.startswith("rts_gmlc") and (day := setup.load(name))]


def rts_horizon(days: int) -> uc.Problem:
    """Each month repeats its pglib-uc case, smoothed at the joins, with 2% daily noise in load."""
    months = [uc.read(path) for name, path in pglib_files().items() if name.startswith("rts")]
    names = [plant.name for plant in months[0].renewables]

    def stack(month: uc.Problem) -> Floats:
        order = [[plant.name for plant in month.renewables].index(name) for name in names]
        limits = [renewable_series(month, field)[order] for field in ("p_min", "p_max")]
        return np.vstack((month.demand, month.reserve, *limits))

    blocks = [stack(month) for month in months]
    series = np.hstack([blocks[day * 12 // 366] for day in range(0, days, 2)])[:, : 24 * days]
    series[0] *= np.repeat(np.random.default_rng(0).uniform(0.98, 1.02, days), 24)
    for join in range(48, 24 * days, 48):
        series[:, join - 3 : join + 3] = np.linspace(series[:, join - 3], series[:, join + 2], 6).T
    low, high = np.split(series[2:], 2)
    plants = [
        uc.Renewable(name, most, np.minimum(least, most))
        for name, least, most in zip(names, low, high, strict=True)
    ]
    return uc.Problem(months[0].units, series[0], series[1], renewables=plants)


def warm_start(setup: Setup) -> str:
    ratios, excess = [], []
    for problem in _rts_days(setup):
        before = uc.solve(problem, threads=1)
        for change in (0.98, 1.02):
            moved = problem.replace(demand=problem.demand * change)
            for seed in (101, 102, 103):
                cold, warm = (
                    uc.solve(moved, seed=seed, threads=1, start=start) for start in (None, before)
                )
                ratios.append(cold.seconds / warm.seconds)
                excess.append(warm.total_cost / cold.total_cost - 1)
    return (
        f"A warm call is {statistics.geometric_mean(ratios):.2f}× as quick as a cold one, "
        f"at {statistics.mean(excess):+.4%} of its cost."
    )


def rolling_year(_: Setup) -> str:
    stores = [
        uc.Store("battery", 150, 600, 0.85),
        uc.Store("pumped", 300, 3000, 0.76, initial_energy=1500),
    ]
    result = uc.solve_rolling(rts_horizon(366).replace(storage=stores), 24, 24, threads=1, stall=0)
    return (
        f"The year is {result.status}, with {len(result.violations)} "
        f"violations, after {result.seconds:.0f} s."
    )


def ramp_ablation(setup: Setup) -> str:
    problems = [*_rts_days(setup), setup.load("orlib-100_0_1")]
    trials = [(problem, 1.0) for problem in problems if problem is not None]
    return compare(Runner(False, 2, False, None), trials, seeds=8)

"""Warm starts, a rolling year and the ablation, on the rts_gmlc fleet."""

from __future__ import annotations

import statistics

import numpy as np

import unitcommit as uc
from bench.peer import peer_time, ratio, run_peer
from bench.references import REFERENCES
from bench.setup import Setup, percent, pglib_files, time_to
from unitcommit.model.problem_data import renewable_series
from unitcommit.model.values import Floats
from unitcommit.reproduce.ablation import compare
from unitcommit.reproduce.runner import Runner
from unitcommit.solving.rolling import next_window
from unitcommit.views.text import columns

SAME_QUALITY = 5e-4  # this close to the cost of the default call
YEAR_STALL = 1
SAMPLED_DAYS = (30, 100, 170, 240, 310)


def _rts_days(setup: Setup) -> list[uc.Problem]:
    return [day for name in REFERENCES if name.startswith("rts") and (day := setup.load(name))]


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
    rows = [["Case", "Load", "Cold s", "Warm s", "Ratio"]]
    ratios = []
    for problem in _rts_days(setup):
        before = uc.solve(problem, threads=1)
        for change in (0.98, 1.02):
            moved = problem.replace(demand=problem.demand * change)
            cold, warm = (
                [uc.solve(moved, seed=seed, threads=1, start=start) for seed in (1, 2, 3)]
                for start in (None, before)
            )
            goal = statistics.median(result.total_cost for result in cold) * (1 + SAME_QUALITY)
            slow, fast = (
                statistics.median(time_to(own.history, goal) for own in runs)
                for runs in (cold, warm)
            )
            ratios.append(slow / fast)
            rows.append(
                [
                    problem.name,
                    f"{change - 1:+.0%}",
                    f"{slow:.3f}",
                    *((f"{fast:.3f}", f"{ratios[-1]:.1f}×") if ratios[-1] else ("not reached", "")),
                ]
            )
    mean = statistics.geometric_mean(filter(None, ratios))
    return columns([*rows, ["**Geometric mean**, where reached", "", "", "", f"{mean:.1f}×"]])


def rolling_year(setup: Setup) -> str:
    year = rts_horizon(366)
    result = uc.solve_rolling(year, 24, 24, threads=1, stall=YEAR_STALL)
    rows = [
        [
            "Window from day",
            "Ours s",
            "HiGHS s to the same cost",
            "HiGHS's cost against ours %",
            "Ratio",
        ]
    ]
    pairs = []
    for day in SAMPLED_DAYS:
        window = next_window(year, 24 * day, 24 * day + 48, result, 24 * day)
        ours = uc.solve(window, threads=1, stall=YEAR_STALL)
        goal = ours.total_cost * (1 + SAME_QUALITY)
        peer = run_peer(window, setup.peer_seconds, goal=goal)
        seconds, floor = theirs = peer_time([peer], goal)
        pairs.append((theirs, ours.seconds))
        rows.append(
            [
                str(day),
                f"{ours.seconds:.2f}",
                f"{'>' * floor}{seconds:.1f}",
                percent(peer.cost, ours.total_cost),
                ratio(pairs[-1:]),
            ]
        )
    rows.append(["**Geometric mean**", "", "", "", ratio(pairs)])
    return (
        f"The year is {result.status}, with {len(result.violations)} violations, "
        f"after {result.seconds:.0f} s.\n\n{columns(rows)}"
    )


def ramp_ablation(setup: Setup) -> str:
    problems = [*_rts_days(setup), setup.load("orlib-100_0_1")]
    trials = [(problem, 1.0) for problem in problems if problem is not None]
    return compare(Runner(False, 2, False, None), trials, seeds=12)

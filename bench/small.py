"""Small fleets, against the optimum that HiGHS proves."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable

import numpy as np

import unitcommit as uc
from bench.peer import ratio, run_peer
from bench.setup import Setup, fresh
from bench.throughput import varied_day
from tests.support.random_systems import FEATURES, random_system, some_features
from unitcommit.reproduce.systems import load_profile, lumpy_system, unlike_system
from unitcommit.views.text import columns

FIRST_SEED = 5000  # far from those that the defaults were tuned on
PROOF_GAP = 1e-6
FAMILIES: dict[str, tuple[int, Callable[[int], uc.Problem]]] = {
    "Ten-unit days": (20, varied_day),
    "4 to 12 very unequal units, most with ramps": (30, lumpy_system),
    "4 to 8 units with stores, budgets or products": (
        30,
        lambda seed: random_system(seed, 4 + seed % 5, 24, some_features(seed, FEATURES[:3])),
    ),
    "4 to 8 units on 3 to 9 buses": (
        30,
        lambda seed: random_system(seed, 4 + seed % 5, 24, ["network"]),
    ),
    "20 unlike units": (3, lambda seed: unlike_system(20, load_profile(1, seed), seed)),
    "15 unlike units with ramps": (
        2,
        lambda seed: unlike_system(15, load_profile(1, seed), seed, ramps=True),
    ),
}


def small_fleets(setup: Setup) -> str:
    rows = [
        [
            "Family",
            "Cases",
            "Nine in ten within %",
            "Worst %",
            "Median proved gap %",
            "Median s",
            "Proved at gap 0",
            "Sooner than HiGHS's proof",
        ]
    ]
    for title, (count, build) in FAMILIES.items():
        errors, gaps, seconds, pairs, proved = [], [], [], [], 0
        for seed in range(FIRST_SEED, FIRST_SEED + count):
            problem = build(seed)
            default, proof = (
                uc.solve(fresh(problem), threads=1, target_gap=gap) for gap in (None, 0)
            )
            peer = run_peer(problem, setup.peer_seconds, gap=PROOF_GAP)
            if max(own.lower_bound or -math.inf for own in (default, proof)) > peer.cost * (
                1 + 1e-7
            ):
                raise AssertionError(f"{title}, seed {seed}: a bound is above HiGHS's schedule")
            proved += proof.status in ("optimal", "infeasible")
            pairs.append(((peer.seconds, not peer.ended), proof.seconds))
            if (best := min(peer.cost, proof.total_cost)) < math.inf:
                errors.append(100 * max(0.0, default.total_cost / best - 1))
                gaps.append(100 * (math.inf if default.gap is None else default.gap))
                seconds.append(default.seconds)
        quality = [
            f"{own:.4f}"
            for own in (
                np.percentile(errors, 90, method="higher"),
                max(errors),
                statistics.median(gaps),
            )
        ]
        rows.append(
            [
                title,
                str(count),
                *quality,
                f"{statistics.median(seconds):.3f}",
                str(proved),
                ratio(pairs),
            ]
        )
    return f"{columns(rows)}\n\n{_impossible(setup)}"


def _impossible(setup: Setup) -> str:
    rows = [["Case", "Status", "Ours s", "HiGHS s"]]
    for path in sorted(setup.cases.glob("small/impossible-*.json")) if setup.cases else ():
        result, peer = (
            uc.solve(uc.read(path), threads=1),
            run_peer(uc.read(path), setup.peer_seconds),
        )
        rows.append([path.stem, result.status, f"{result.seconds:.2f}", f"{peer.seconds:.2f}"])
    return columns(rows)

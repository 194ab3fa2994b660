"""Quality on cases without a best known cost."""

from __future__ import annotations

import statistics

import numpy as np

import unitcommit as uc
from bench.peer import run_peer
from bench.setup import Setup, percent, pglib_files
from unitcommit.reproduce.systems import load_profile, unlike_system
from unitcommit.views.text import columns


def generated(setup: Setup) -> str:
    rows = [
        [
            "Units",
            "Hours",
            "Worst of 3 seeds against HiGHS's best %",
            "Certified gap %",
            "Ours s",
            "HiGHS s",
        ]
    ]
    for days in (1, 7):
        for units in (20, 60, 200):
            problem = unlike_system(units, load_profile(days, units), seed=units + days)
            ours = [uc.solve(problem, seed=seed, threads=1) for seed in (1, 2, 3)]
            worst = max(ours, key=lambda result: result.total_cost)
            peer = run_peer(problem, setup.peer_seconds, gap=1e-5)
            against = percent(worst.total_cost, peer.cost) if peer.history else "HiGHS found none"
            seconds = statistics.median(result.seconds for result in ours)
            rows.append(
                [
                    str(units),
                    str(24 * days),
                    against,
                    f"{100 * (worst.gap or 0):.3f}",
                    f"{seconds:.2f}",
                    f"{peer.seconds:.0f}",
                ]
            )
    return columns(rows)


def pglib(setup: Setup) -> str:
    """Saves each solution too, for a referee to check."""
    families: dict[str, list[tuple[bool, float, float]]] = {}
    (setup.output / "pglib").mkdir(exist_ok=True)
    for name, path in pglib_files().items():
        result = uc.solve(uc.read(path), threads=1)
        result.write(setup.output / "pglib" / f"{name}.json")
        gap = np.inf if result.gap is None else 100 * result.gap
        families.setdefault(name.split("-")[0], []).append((result.feasible, gap, result.seconds))
    rows = [["Family", "Feasible", "Mean certified gap %", "Worst %", "Median s", "Longest s"]]
    for family, figures in families.items():
        feasible, gaps, seconds = np.array(figures).T
        rows.append(
            [
                family,
                f"{feasible.sum():.0f} of {len(feasible)}",
                f"{gaps.mean():.3f}",
                f"{gaps.max():.3f}",
                f"{np.median(seconds):.1f}",
                f"{seconds.max():.1f}",
            ]
        )
    return columns(rows)

"""Every case of pglib-uc."""

from __future__ import annotations

import numpy as np

import unitcommit as uc
from bench.setup import Setup, pglib_files
from unitcommit.views.text import columns


def pglib(setup: Setup) -> str:
    """Saves each solution too, for a referee to check."""
    families: dict[str, list[tuple[bool, float, float]]] = {}
    (setup.output / "pglib").mkdir(exist_ok=True)
    for name, path in pglib_files().items():
        result = uc.solve(uc.read(path), threads=1)
        result.write(setup.output / "pglib" / f"{name}.json")
        gap = np.inf if result.gap is None else 100 * result.gap
        families.setdefault(name.split("-")[0], []).append((result.feasible, gap, result.seconds))
    rows = [["Family", "Feasible", "Mean proved gap %", "Worst %", "Median s", "Longest s"]]
    for family, figures in families.items():
        feasible, gaps, seconds = np.array(figures).T
        times = [f"{np.median(seconds):.1f}", f"{seconds.max():.1f}"]
        rows.append(
            [
                family,
                f"{feasible.sum():.0f} of {len(feasible)}",
                f"{gaps.mean():.3f}",
                f"{gaps.max():.3f}",
                *times,
            ]
        )
    return columns(rows)

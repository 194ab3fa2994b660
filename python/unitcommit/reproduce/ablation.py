"""What each operator adds, at equal time."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from unitcommit.cases.kazarlis_system import LOAD, kazarlis
from unitcommit.cases.taipower_system import taipower
from unitcommit.errors import import_extra
from unitcommit.files import write_bytes
from unitcommit.model.problem import Problem
from unitcommit.reproduce.runner import Runner, mean
from unitcommit.reproduce.systems import load_profile, unlike_system
from unitcommit.result import Result
from unitcommit.solving.options import IdeOptions
from unitcommit.views.text import columns

LITERAL: dict[str, dict[str, Any]] = {
    method: {"method": method} for method in ("de", "hde", "ide-paper")
}
LITERAL_SEEDS = 6  # they lie far enough apart
# The proof would hide what an operator adds on a small fleet, so the variants go without it.
_LEFT_OUT = {
    "no proof": (),
    "no seeding": ("seeding",),
    "no evolution": ("evolution",),
    "no acceleration": ("acceleration",),
    "no migration": ("migration",),
    "seeds alone": ("evolution", "acceleration", "migration"),
}
TUNED: dict[str, dict[str, Any]] = {"ide": {}} | {
    label: {"options": IdeOptions(proof=False, **dict.fromkeys(steps, False))}
    for label, steps in _LEFT_OUT.items()
}
Runs = Mapping[str, Sequence[Result]]


def ablation(runner: Runner) -> str:
    # Each budget allows the default method several generations.
    trials = [
        (kazarlis(100), 0.5),
        (taipower(), 0.5),
        (unlike_system(10, LOAD), 0.2),
        (unlike_system(30, LOAD), 0.5),
        (unlike_system(60, load_profile(7, 1)).replace(name="unlike-60-week"), 1.5),
        (unlike_system(40, LOAD, ramps=True), 1.0),
    ]
    if runner.quick:
        return compare(runner, [(problem, seconds / 8) for problem, seconds in trials], 2)
    return compare(runner, trials, 16)


def compare(runner: Runner, trials: Sequence[tuple[Problem, float]], seeds: int) -> str:
    """Each trial is a problem, and the seconds that every variant gets for it."""
    results: dict[str, dict[str, list[Result]]] = {}
    for problem, seconds in trials:
        stand_in = " (stand-in load)" if problem.name == "taipower-40" else ""
        name = f"{problem.name}{stand_in}, {seconds:.2g} s"
        budget = {"time_limit": seconds, "target_gap": 0}
        ramps = any(unit.ramp_up is not None for unit in problem.units)
        results[name] = {}
        for variants, repeats in (
            ({} if ramps else LITERAL, min(seeds, LITERAL_SEEDS)),
            (TUNED, seeds),
        ):
            runs = {label: (problem, budget | own) for label, own in variants.items()}
            results[name] |= runner.run(f"Ablation, {name}", runs, repeats)
    if runner.plots is not None:
        _draw(results, [seconds for _, seconds in trials], runner.plots / "ablation.png")
    rows = [["Variant", *results]]
    for label in LITERAL | TUNED:
        if any(label in runs for runs in results.values()):
            rows.append([label, *(_cell(runs, label) for runs in results.values())])
    return (
        "Ablation: mean % above the best cost that any run found, "
        f"with its standard error; {seeds} seeds "
        f"(at most {LITERAL_SEEDS} for the literal methods)\n\n{columns(rows)}"
    )


def _best(runs: Runs) -> float:
    return min(result.total_cost for own in runs.values() for result in own)


def _cell(runs: Runs, label: str) -> str:
    if label not in runs:
        return "no ramps"
    excess = [100 * (result.total_cost / _best(runs) - 1) for result in runs[label]]
    if not np.isfinite(excess).all():
        return f"{np.isinf(excess).sum()} runs infeasible"
    return f"{mean(excess):.4f} ± {np.std(excess, ddof=1) / np.sqrt(len(excess)):.4f}"


def cost_by_time(history: Sequence[tuple[float, float]], times: Any) -> Any:
    """The best cost held at each time; infinite before the first schedule."""
    costs = np.array([np.inf, *(cost for _, cost in history)])
    return costs[np.searchsorted([second for second, _ in history], times, side="right")]


def _draw(results: Mapping[str, Runs], budgets: Sequence[float], path: Path) -> None:
    lines = -(-len(results) // 2)
    figure = import_extra("matplotlib.figure", "plot").Figure(
        figsize=(11, 3.2 * lines), layout="constrained"
    )
    axes = figure.subplots(lines, 2, squeeze=False).flat
    for ax, (name, runs), seconds in zip(axes, results.items(), budgets, strict=False):
        times = np.geomspace(seconds / 100, seconds, 200)
        for number, label in enumerate(LITERAL | TUNED):
            if label in runs:
                costs = np.mean(
                    [cost_by_time(result.history, times) for result in runs[label]], axis=0
                )
                style = (
                    {"color": "black", "linewidth": 2}
                    if label == "ide"
                    else {"color": f"C{number}"}
                )
                ax.loglog(
                    times, np.maximum(1e-5, 100 * (costs / _best(runs) - 1)), label=label, **style
                )
        ax.tick_params(which="minor", labelbottom=False)
        ax.set(title=name, xlabel="seconds", ylabel="mean % above the best")
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="outside right upper", frameon=False
    )
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=90)
    write_bytes(path, image.getvalue())

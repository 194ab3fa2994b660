"""The default call against the peer, on cases with a best known cost."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

import unitcommit as uc
from bench.peer import PeerRun, peer_time, ratio, run_peer
from bench.references import REFERENCES
from bench.setup import Setup, percent, time_to
from unitcommit.views.text import columns

RAMP_FREE = ("kazarlis", "taipower", "unlike")
WITH_RAMPS = ("egret", "orlib", "rts_gmlc", "ca", "ferc")
BEYOND_THE_PEER = ("kazarlis-1000",)


@dataclass
class Race:
    name: str
    best: float
    ours: list[uc.Result]
    theirs: list[PeerRun]

    def times(self, within: float) -> tuple[tuple[float, bool], float]:
        goal = self.best * (1 + within)
        return peer_time(self.theirs, goal), statistics.median(
            time_to(own.history, goal) for own in self.ours
        )

    @property
    def whole_call(self) -> float:
        return statistics.median(result.seconds for result in self.ours)


def _race(setup: Setup, families: Sequence[str], seeds: int, within: float) -> list[Race]:
    races = []
    for name in (
        name for family in families for name in REFERENCES if name.startswith(family + "-")
    ):
        if (problem := setup.load(name)) is not None:
            best = REFERENCES[name][0]
            ours = [uc.solve(problem, seed=seed, threads=1) for seed in range(1, seeds + 1)]
            peer_seeds = range(0 if name in BEYOND_THE_PEER else setup.peer_seeds)
            theirs = [
                run_peer(problem, setup.peer_seconds, seed, best * (1 + within))
                for seed in peer_seeds
            ]
            races.append(Race(name, best, ours, theirs))
    return races


def _quality(races: Sequence[Race]) -> str:
    rows = [
        [
            "Case",
            "Best %",
            "Mean %",
            "Worst %",
            "Seeds within $2",
            "Bound against LP %",
            "Whole call s",
        ]
    ]
    for race in races:
        costs = [result.total_cost for result in race.ours]
        relaxation, bound = REFERENCES[race.name][1], race.ours[0].lower_bound or math.nan
        rows.append(
            [
                race.name,
                *(percent(measure(costs), race.best) for measure in (min, statistics.mean, max)),
                f"{sum(cost <= race.best + 2 for cost in costs)} of {len(costs)}",
                percent(bound, relaxation) if relaxation else "no LP figure",
                f"{race.whole_call:.3f}",
            ]
        )
    return columns(rows)


def _speed(races: Sequence[Race], levels: Sequence[float], groups: Sequence[Sequence[str]]) -> str:
    races = [race for race in races if race.theirs]
    headings = [
        f"{part} to {level:.2%}" for level in levels for part in ("Ours s", "HiGHS s", "Ratio")
    ]
    rows = [["Case", *headings, "Whole call ratio"]]

    def whole(some: Sequence[Race]) -> str:
        return ratio([(race.times(levels[-1])[0], race.whole_call) for race in some])

    for families in groups:
        group = [race for race in races if race.name.startswith(tuple(families))]
        for race in group:
            cells = []
            for level in levels:
                (theirs, floor), ours = pair = race.times(level)
                cells += [f"{ours:.4f}", f"{'>' * floor}{theirs:.1f}", ratio([pair])]
            rows.append([race.name, *cells, whole([race])])
        if group:
            means = [
                cell
                for level in levels
                for cell in ("", "", ratio([race.times(level) for race in group]))
            ]
            rows.append(["**Geometric mean**", *means, whole(group)])
    return columns(rows)


def _draw(races: Sequence[Race], path: Path) -> None:
    races = [race for race in races if race.theirs]
    lines = -(-len(races) // 4)
    figure = Figure(figsize=(12, 0.4 + 2.4 * lines), layout="constrained")
    for number, race in enumerate(races, 1):
        ax = figure.add_subplot(lines, 4, number)
        for label, runs, colour in (("unitcommit", race.ours, "C0"), ("HiGHS", race.theirs, "C3")):
            for index, run in enumerate(runs):
                points = [
                    *run.history,
                    *((max(run.seconds, when), cost) for when, cost in run.history[-1:]),
                ]
                excess = [max(1e-4, 100 * (cost / race.best - 1)) for _, cost in points]
                ax.step(
                    [when for when, _ in points],
                    excess,
                    ".-",
                    where="post",
                    color=colour,
                    alpha=0.6,
                    markersize=3,
                    label=None if index else label,
                )
        ax.set(xscale="log", yscale="log", xlim=(1e-3, 1e3), ylim=(7e-5, 30))
        ax.set_title(race.name, fontsize="medium")
    figure.supxlabel("seconds")
    figure.supylabel("% above the best known cost")
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="outside upper center",
        ncols=2,
        frameon=False,
    )
    figure.savefig(path, dpi=80)


def ramp_free(setup: Setup) -> str:
    races = _race(setup, RAMP_FREE, 10, 1e-4)
    _draw(races, setup.output / "ramp-free.png")
    return f"{_quality(races)}\n\n{_speed(races, (1e-3, 1e-4), [RAMP_FREE])}"


def ramps(setup: Setup) -> str:
    races = _race(setup, WITH_RAMPS, 5, 1e-3)
    _draw(races, setup.output / "ramps.png")
    return f"{_quality(races)}\n\n{_speed(races, (1e-3,), [[family] for family in WITH_RAMPS])}"

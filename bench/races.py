"""The default call against the peer, one case at a time."""

from __future__ import annotations

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import unitcommit as uc
from bench.peer import PeerRun, peer_time, ratio, run_peer
from bench.references import BEST_COSTS
from bench.setup import Setup, fresh, percent, time_to
from unitcommit.reproduce.systems import load_profile, unlike_system
from unitcommit.views.text import columns


@dataclass
class Race:
    name: str
    best: float
    within: float
    ours: list[uc.Result]
    theirs: list[PeerRun]

    @property
    def peer(self) -> tuple[float, bool]:
        return peer_time(self.theirs, self.best * (1 + self.within))

    @property
    def to_goal(self) -> float:
        return statistics.median(
            time_to(own.history, self.best * (1 + self.within)) for own in self.ours
        )

    @property
    def first(self) -> float:
        return statistics.median(own.history[0][0] for own in self.ours)

    @property
    def whole_call(self) -> float:
        return statistics.median(result.seconds for result in self.ours)

    @property
    def gap(self) -> float:
        return statistics.median(result.gap or 0 for result in self.ours)


def solve_seeds(problem: uc.Problem, seeds: int) -> list[uc.Result]:
    return [uc.solve(fresh(problem), seed=seed, threads=1) for seed in range(101, 101 + seeds)]


def race(setup: Setup, problem: uc.Problem, name: str, seeds: int, within: float) -> Race:
    """Without a best known cost, the least of our runs stands in for it."""
    ours = solve_seeds(problem, seeds)
    best = BEST_COSTS.get(name) or min(result.total_cost for result in ours)
    theirs = [
        run_peer(problem, setup.peer_seconds, seed, best * (1 + within))
        for seed in range(setup.peer_seeds)
    ]
    return Race(name, best, within, ours, theirs)


def races_of(
    setup: Setup, prefixes: Sequence[str], seeds: int, within: float, exactly: bool = False
) -> list[Race]:
    names = [
        name
        for prefix in prefixes
        for name in BEST_COSTS
        if name == prefix or (name.startswith(prefix) and not exactly)
    ]
    return [
        race(setup, problem, name, seeds, within) for name in names if (problem := setup.load(name))
    ]


def table(groups: Iterable[tuple[str, Sequence[Race]]]) -> str:
    rows = [
        [
            "Case",
            "Mean %",
            "Worst %",
            "Proved gap %",
            "First schedule s",
            "Ours to goal s",
            "Whole call s",
            "HiGHS to goal s",
            "Ratio to goal",
            "Ratio, whole call",
        ]
    ]

    def ratios(races: Sequence[Race]) -> list[str]:
        return [
            ratio([(own.peer, getattr(own, field)) for own in races])
            for field in ("to_goal", "whole_call")
        ]

    for title, races in groups:
        for own in races:
            costs = [result.total_cost for result in own.ours]
            quality = [percent(measure(costs), own.best) for measure in (statistics.mean, max)]
            times = [
                f"{own.first:.3f}",
                f"{own.to_goal:.3f}",
                f"{own.whole_call:.3f}",
                f"{'>' * own.peer[1]}{own.peer[0]:.1f}",
            ]
            rows.append([own.name, *quality, f"{100 * own.gap:.3f}", *times, *ratios([own])])
        if len(races) > 1:
            rows.append([f"**{title}**", *[""] * 7, *ratios(races)])
    return columns(rows)


def ramp_free(setup: Setup) -> str:
    generated = [
        race(
            setup,
            unlike_system(units, load_profile(1, 900 + units), 900 + units),
            f"generated, {units} units",
            10,
            1e-4,
        )
        for units in (20, 40, 70)
    ]
    unlike = []
    for name in ("taipower-40", "unlike-100"):
        if problem := setup.load(name):
            unlike.append(race(setup, problem, name, 10, 1e-4))
    copies = [
        race(setup, uc.kazarlis(units), f"kazarlis-{units}", 10, 1e-4)
        for units in (10, 20, 40, 60, 80, 100)
    ]
    return table([("Unlike units", [*generated, *unlike]), ("Copies of ten units", copies)])


def ramps(setup: Setup) -> str:
    return table(
        (title, races_of(setup, prefixes, 5, 1e-3))
        for title, prefixes in (
            ("Egret and OR-Library", ["egret-1", "egret-2", "orlib"]),
            ("pglib-uc", ["rts_gmlc", "ca-2014", "ca-Scen", "ferc"]),
        )
    )

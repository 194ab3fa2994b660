"""Draws cases that mix every feature, and ranks the default call's worst by error, gap and time.

`python -m bench.hunt FAMILY --cases 1000`. HiGHS is asked only where our own bound leaves more
than 0.05% open. Its answers are kept in the output folder, so a second hunt is quick.
"""

from __future__ import annotations

import argparse
import json
import math
import random
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import unitcommit as uc
from bench.peer import run_peer
from bench.setup import Setup
from tests.support.long_cases import in_short_steps
from tests.support.random_rules import KINDS, with_rules
from tests.support.random_scenarios import with_scenarios
from tests.support.random_systems import ordinary_problem, random_system
from unitcommit.views.text import columns

NEAR, FAR = 5e-4, 5e-3
PEER_GAP = 1e-4
FRESH_SEED = 50_000  # the defaults were tuned below it


def _mixed(seed: int, units: int) -> uc.Problem:
    problem = random_system(seed, units, 24)
    return with_rules(problem, seed) if random.Random(seed).random() < 0.3 else problem


def _ruled(seed: int) -> uc.Problem:
    kinds = random.Random(seed).sample(KINDS[:4], 1 + seed % 2)
    return with_rules(ordinary_problem(seed, 4 + seed % 9, 24), seed, kinds)


def _uncertain(seed: int) -> uc.Problem:
    return with_scenarios(random_system(seed, 4 + seed % 9, 24, ["storage"] * (seed % 2)), seed)


def _short(seed: int) -> uc.Problem:
    hourly = random_system(seed, 15 + seed % 26, 24, None if seed % 2 else [])
    return in_short_steps(hourly, (4, 6, 12)[seed % 3])


FAMILIES: dict[str, Callable[[int], uc.Problem]] = {
    "mixed": lambda seed: _mixed(seed, 4 + seed % 9),
    "rules": _ruled,
    "scenarios": _uncertain,
    "larger": lambda seed: _mixed(seed, 20 + seed % 41),
    "short": _short,
}


class Trial(NamedTuple):
    seed: int
    status: str
    error: float  # above HiGHS's schedule, or at most this; infinite if only HiGHS has one
    gap: float
    seconds: float
    is_false: bool


def hunt(family: str, seeds: range, setup: Setup) -> list[Trial]:
    store = setup.output / f"hunt-{family}.json"
    known = json.loads(store.read_text()) if store.exists() else {}
    trials = []
    for seed in seeds:
        problem = FAMILIES[family](seed)
        result = uc.solve(problem, threads=1)
        error = gap = 0.0 if result.status == "infeasible" else _gap_of(result)
        if (
            (gap > NEAR or result.status == "infeasible")
            and setup.peer_seconds
            and str(seed) not in known
        ):
            known[str(seed)] = run_peer(problem, setup.peer_seconds, gap=PEER_GAP).cost
            store.write_text(json.dumps(known))
        best = known.get(str(seed), math.inf)
        if str(seed) in known:
            error = max(0.0, result.total_cost - best) / abs(best) if best < math.inf else 0.0
        bound = math.inf if result.status == "infeasible" else result.lower_bound or -math.inf
        is_false = bound > best + 1e-6 * abs(best)
        trials.append(Trial(seed, result.status, error, gap, result.seconds, is_false))
    return trials


def _gap_of(result: uc.Result) -> float:
    return math.inf if result.gap is None else result.gap


def summary(hunts: dict[str, list[Trial]]) -> str:
    rows = [
        [
            "Family",
            "Cases",
            "Proved infeasible",
            "Undecided",
            "False claims",
            "Within 0.05%",
            "Past 0.5%",
            "Worst %",
            "Widest gap %",
            "Median s",
            "Longest s",
        ]
    ]
    for family, trials in hunts.items():
        statuses = [own.status for own in trials]
        errors = np.array([own.error for own in trials if own.status != "infeasible"])
        seconds = [own.seconds for own in trials]
        counts = (
            len(trials),
            statuses.count("infeasible"),
            statuses.count("unknown"),
            sum(own.is_false for own in trials),
        )
        rows.append(
            [
                family,
                *map(str, counts),
                f"{np.mean(errors <= NEAR):.1%}",
                str(np.sum(errors > FAR)),
                f"{100 * errors.max():.3f}",
                f"{100 * max(own.gap for own in trials if own.status != 'unknown'):.2f}",
                f"{np.median(seconds):.2f}",
                f"{max(seconds):.1f}",
            ]
        )
    return columns(rows)


def section(setup: Setup) -> str:
    counts = {"mixed": 1000, "rules": 100, "scenarios": 60, "short": 24}
    return summary(
        {
            own: hunt(own, range(FRESH_SEED, FRESH_SEED + count), setup)
            for own, count in counts.items()
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--peer-seconds", type=float, default=60, help="0 leaves HiGHS out")
    parser.add_argument("--output", type=Path, default=Path("bench/results"))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    arguments.output.mkdir(parents=True, exist_ok=True)
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.cases)
    trials = hunt(arguments.family, seeds, Setup(None, arguments.output, arguments.peer_seconds, 1))
    print(summary({arguments.family: trials}))
    for measure, factor in (("is_false", 1), ("error", 100), ("gap", 100), ("seconds", 1)):
        worst = sorted(trials, key=lambda own: -getattr(own, measure))[:10]
        listed = (
            f"{own.seed}: {factor * value:.3g}" for own in worst if (value := getattr(own, measure))
        )
        print(f"Worst by {measure}, as seed: value. {', '.join(listed)}")


if __name__ == "__main__":
    main()

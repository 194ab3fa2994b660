"""The same day in shorter periods."""

from __future__ import annotations

from bench.races import Race, solve_seeds
from bench.setup import Setup
from tests.support.long_cases import in_short_steps
from unitcommit.views.text import columns

CASES = ("rts_gmlc-2020-01-27", "rts_gmlc-2020-07-06", "ferc-2015-07-01_hw", "kazarlis-100")
SEEDS = 3


def short_steps(setup: Setup) -> str:
    rows = [["Case", "Periods", "s", "Against hours", "First schedule s", "Proved gap %"]]
    for name in CASES:
        day = setup.load(name).window(0, 24)
        races = [
            Race(name, 0, 0, solve_seeds(in_short_steps(day, times, may_miss=False), SEEDS), [])
            for times in (1, 4, 12)
        ]
        rows += [
            [
                name,
                str(own.ours[0].problem.periods),
                f"{own.whole_call:.2f}",
                f"{own.whole_call / races[0].whole_call:.1f}×",
                f"{own.first:.3f}",
                f"{100 * own.gap:.3f}",
            ]
            for own in races
        ]
    return columns(rows)

"""The same day in shorter periods."""

from __future__ import annotations

import dataclasses

import numpy as np

import unitcommit as uc
from bench.setup import Setup
from unitcommit.model.steps import refined
from unitcommit.model.values import Floats
from unitcommit.views.text import columns

CASES = ("rts_gmlc-2020-01-27", "rts_gmlc-2020-07-06", "kazarlis-100")


def in_short_steps(day: uc.Problem, times: int) -> uc.Problem:
    """Splits each hour. Load and renewables run straight between the hours' middles."""

    def smooth(series: object) -> Floats:
        middles = (np.arange(day.periods * times) + 0.5) / times - 0.5
        return np.interp(middles, np.arange(day.periods), np.broadcast_to(series, day.periods))

    plants = [
        dataclasses.replace(refined(own, times), p_min=smooth(own.p_min), p_max=smooth(own.p_max))
        for own in day.renewables
    ]
    return uc.Problem(
        [refined(unit, times) for unit in day.units],
        smooth(day.demand),
        smooth(day.reserve) / times,  # what a unit can add in one period shrinks with it
        renewables=plants,
        step_hours=1 / times,
        hourly=False,
    )


def short_steps(setup: Setup) -> str:
    rows = [["Case", "Periods", "s", "Against hours", "First schedule s", "Proved gap %"]]
    for name in CASES:
        day = setup.load(name).window(0, 24)
        results = [
            uc.solve(in_short_steps(day, times), seed=101, threads=1) for times in (1, 4, 12)
        ]
        rows += [
            [
                name,
                str(own.problem.periods),
                f"{own.seconds:.2f}",
                f"{own.seconds / results[0].seconds:.0f}×",
                f"{own.history[0][0]:.3f}",
                f"{100 * own.gap:.3f}",
            ]
            for own in results
        ]
    return columns(rows)

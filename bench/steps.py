"""The same day in shorter periods."""

from __future__ import annotations

import dataclasses

import numpy as np

import unitcommit as uc
from unitcommit.model.steps import refined
from unitcommit.model.values import Floats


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

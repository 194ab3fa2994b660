"""Scenarios for a day's commitment, from the forecast's errors on days that are over."""

from __future__ import annotations

import numpy as np

from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import demand_by_bus, renewable_series
from unitcommit.model.values import Floats
from unitcommit.simulation.study import Study
from unitcommit.uncertainty.drawing import with_errors
from unitcommit.uncertainty.reduction import reduce_scenarios

DAYS_REMEMBERED = 30


class PastErrors:
    def __init__(self, study: Study, count: int) -> None:
        def error(forecast: Floats, actual: Floats) -> Floats:
            return np.asarray(actual.reshape(*forecast.shape, study.ratio).mean(axis=2) - forecast)

        self._study, self.count = study, count
        pair = study.forecast, study.actual
        available = [renewable_series(own, "p_max") for own in pair]
        self._errors = error(*map(demand_by_bus, pair)), error(*available)
        self._capacities = available[0].max(axis=1, initial=0)

    def __call__(self, window: Problem, day: int) -> Problem:
        """`day` counts from 1, and is committed on the day before."""
        study, periods = self._study, window.periods
        known = (day - 2) * study.day + study.commit_at
        firsts = range(0, known - periods + 1, study.day)[-DAYS_REMEMBERED:]
        if not firsts:
            return window
        spans = np.add.outer(firsts, np.arange(periods))
        loads, plants = (own[:, spans].swapaxes(0, 1) for own in self._errors)
        window = window.replace(hourly=False, **study.priced(window, window.reserve_products))
        loads = loads if window.buses else loads.sum(axis=1, keepdims=True)
        return reduce_scenarios(with_errors(window, loads, plants, self._capacities), self.count)

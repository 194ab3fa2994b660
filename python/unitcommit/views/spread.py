"""How a result varies over its scenarios."""

from __future__ import annotations

from typing import Any

import numpy as np

from unitcommit.model.problem_data import cost_hours, probabilities_of
from unitcommit.model.values import Floats
from unitcommit.result_data import ResultData
from unitcommit.views.chart import COLOURS, INK, Chart, Trace


def _stacked(result: ResultData, field: str) -> Floats:
    return np.array([getattr(own, field) for own in result.scenarios.values() or [result]])


def scenario_table(result: ResultData) -> dict[str, list[Any]]:
    problem = result.problem
    prices = _stacked(result, "prices") / cost_hours(problem)
    return {
        "scenario": list(result.scenarios),
        "probability_percent": [100.0 * own for own in probabilities_of(problem)],
        "cost": [own.total_cost if own.feasible else None for own in result.scenarios.values()],
        **{
            f"{field}_mwh": (_stacked(result, field).sum(axis=1) * problem.step_hours).tolist()
            for field in ("shed", "reserve_shortfall")
        },
        "mean_price_per_mwh": prices.mean(axis=1).tolist(),
        "highest_price_per_mwh": prices.max(axis=1).tolist(),
    }


def cost_spread(result: ResultData) -> Chart:
    costs = _stacked(result, "total_cost")
    order = np.argsort(costs, kind="stable")
    edges = 100 * np.cumsum([0, *np.take(probabilities_of(result.problem) or [1], order)])
    traces = [
        Trace("cost", costs[[*order, order[-1]]], COLOURS[0], places=edges),
        Trace("mean", np.full(2, result.mean_cost), INK, style="dashed", places=edges[[0, -1]]),
    ]
    return Chart("Spread of cost", "cost", traces, axis="% of the probability, cheapest first")


def _bands(result: ResultData, rows: Floats) -> list[Trace]:
    chances = np.array(probabilities_of(result.problem) or [1])
    order = np.argsort(rows, axis=0)
    ranked, reached = np.take_along_axis(rows, order, axis=0), np.cumsum(chances[order], axis=0)
    low, high = (
        ranked[(reached >= share - 1e-9).argmax(axis=0), np.arange(rows.shape[1])]
        for share in (0.1, 0.9)
    )
    return [
        Trace("all scenarios", ranked[-1] - ranked[0], "#c6dcec", ranked[0]),
        *([Trace("eight in ten", high - low, "#7fb2d6", low)] if len(rows) >= 10 else []),
        Trace("mean", chances @ rows, INK),
    ]


def shed_spread(result: ResultData) -> Chart:
    shed = _stacked(result, "shed")
    caption = "" if shed.max() > 1e-3 else "No scenario sheds load."
    return Chart("Spread of shed load", "MW", _bands(result, shed), caption, has_ranges=True)


def price_spread(result: ResultData) -> Chart:
    prices = _stacked(result, "prices") / cost_hours(result.problem)
    return Chart("Spread of price", "per MWh", _bands(result, prices), has_ranges=True)

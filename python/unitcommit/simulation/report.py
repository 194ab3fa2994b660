"""The page of a run, alone or beside another."""

from __future__ import annotations

import json
from datetime import datetime, timedelta
from html import escape
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.report import page
from unitcommit.report.figures import time_axis
from unitcommit.simulation import pictures
from unitcommit.simulation.archive import time_column
from unitcommit.simulation.run_data import RunData, by_hour, facts_of, step_of, whole
from unitcommit.simulation.text import facts
from unitcommit.views.chart import Chart, Heatmap
from unitcommit.views.tables import Columns

MOST_SCARCE_HOURS = 200
_SCARCITY = ("shed_mwh", "reserve_shortfall_mwh")


def render(run: RunData, other: RunData | None) -> str:
    runs = {"this run": run}
    if other is not None:
        if not isinstance(other, RunData):
            raise InputError(f"{shown(other)} is not a run", "compare")
        runs["the other"] = other
    series = {own: pictures.Series(own) for own in runs.values()}
    own = series[run]
    overview: list[Chart | Heatmap] = [pictures.energy_by_month(run), pictures.price_duration(runs)]
    in_time: list[Chart | Heatmap] = [pictures.dispatch(own)]
    parts = []
    if other is not None:
        parts.append(page.table("comparison", _comparison(run, other), "Sums; prices are means."))
        if other.days == run.days:
            overview.append(pictures.daily_saving(run, other))
        if (series[other].periods, series[other].step_hours) == (own.periods, own.step_hours):
            in_time.append(pictures.dispatch(series[other], "Dispatch of the other run"))
        else:
            del runs["the other"]
    in_time += [pictures.prices(runs, series), own.commitment()]
    axis = time_axis(facts_of(run)["first_time"], own.periods, own.step_hours)
    drawn = [one for one in overview + in_time if isinstance(one, Heatmap) or one.traces]
    parts += [page.charts(drawn, axis, _day_choice(run, axis, own.step_hours)), *_tables(run)]
    title = f"Simulation: {run.name or 'run'}"
    return page.assemble(title, run.feasible, run.violations, facts(run), parts)


def _day_choice(run: RunData, axis: dict[str, Any], step_hours: float) -> str:
    def edge(day: int) -> Any:
        steps = day * step_of(run, "unit_days").total_seconds() / 3600 / step_hours - 0.5
        if axis["type"] != "date":
            return axis["x0"] + steps
        return str(datetime.fromisoformat(axis["x0"]) + timedelta(hours=steps * step_hours))

    options = "".join(
        f'<option value="{escape(json.dumps([edge(day), edge(day + 1)]))}">{label}</option>'
        for day, label in enumerate(pictures.day_labels(run))
    )
    return (
        '<p id="day-choice"><label>Open a day: <select id="day">'
        f'<option value="">all days</option>{options}</select></label></p>'
    )


def _comparison(run: RunData, other: RunData) -> Columns:
    fields = list(run.totals | other.totals)
    ours, theirs = ([own.totals.get(field, 0.0) for field in fields] for own in (run, other))
    return {
        "figure": [field.replace("_", " ").replace("mwh", "MWh") for field in fields],
        "this_run": ours,
        "the_other": theirs,
        "difference": np.subtract(ours, theirs).tolist(),
    }


def _sums(run: RunData, kind: str) -> Columns:
    names, fields = whole(run, f"{kind}_days")
    return {kind: names} | {field: own.sum(axis=1).tolist() for field, own in fields.items()}


def _scarce_hours(run: RunData) -> tuple[Columns, str]:
    hours, a_day = by_hour(run), time_column(facts_of(run), "hours")[1]
    shed, short = (hours[field].round(3) for field in _SCARCITY)
    count = np.count_nonzero(shed + short)
    worst = np.lexsort((-short, -shed))[: min(count, MOST_SCARCE_HOURS)]
    labels = pictures.day_labels(run)
    columns: Columns = {
        "day": [labels[at // a_day] for at in worst],
        "hour": (worst % a_day + 1).tolist(),
        **{own: hours[own][worst].tolist() for own in ("demand_mwh", *_SCARCITY, "price_per_mwh")},
    }
    return columns, f"{count:,} hours shed load or lack reserve. The worst come first."


def _tables(run: RunData) -> list[str]:
    tables = [page.table("scarce_hours", *_scarce_hours(run))]
    if (lines := _sums(run, "line"))["line"]:
        caption = "The rent is each line's price times its flow."
        tables.append(page.table("congestion", lines, caption, "congestion_rent"))
    caption = "Uplift is the cost that a day's revenue leaves unpaid. Click a heading to sort."
    return [*tables, page.table("units", _sums(run, "unit"), caption, "energy_mwh")]

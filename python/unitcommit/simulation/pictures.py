"""The data of a run's pictures."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from unitcommit.model.values import Floats
from unitcommit.simulation.ledger import FUEL
from unitcommit.simulation.run_data import RunData, by_day, first_time, step_of, whole
from unitcommit.views.chart import COLOURS, INK, Chart, Heatmap, Trace
from unitcommit.views.stack import FUEL_COLOURS, NOISE_MW, OTHER_COLOURS
from unitcommit.views.switching import short

MOST_PERIODS_SHOWN = 9000  # past this, a page has hours
MOST_UNITS_SHOWN = 24
FEWEST_DAYS_IN_MONTHS = 45
DURATION_POINTS = 1000
Named = Mapping[str, RunData]  # the first is the page's own


def day_labels(run: RunData) -> list[str]:
    first, day = first_time(run), step_of(run, "unit_days")
    if first is None:
        return [f"day {number + 1}" for number in range(run.days)]
    # At noon, as a change of the clocks moves midnight to the day before.
    return [str((first + (number + 0.5) * day).date()) for number in range(run.days)]


class Series:
    """The system's own, by period or, in a long run, by hour."""

    def __init__(self, run: RunData) -> None:
        self._run = run
        is_long = run.days * step_of(run, "unit_days") > MOST_PERIODS_SHOWN * step_of(run, "system")
        title = "hours" if is_long else "system"
        self.fields = {field: own[0] for field, own in whole(run, title).fields.items()}
        self.step_hours = step_of(run, title).total_seconds() / 3600
        self.periods = len(self.fields["cost"])

    def mw(self, field: str) -> Floats:
        return np.asarray(self.fields[field] / self.step_hours)

    def commitment(self) -> Heatmap:
        names, fields = whole(self._run, "units", "commitment")
        on = fields["commitment"]
        firsts = np.arange(0, on.shape[1], round(self.step_hours / self._run.step_hours))
        switches = np.count_nonzero(np.diff(on), axis=1)
        chosen = np.sort(np.argsort(-switches, kind="stable")[:MOST_UNITS_SHOWN])
        shares = np.add.reduceat(on[chosen], firsts, axis=1, dtype=float)
        shares *= 100 / np.diff(firsts, append=on.shape[1])
        return Heatmap(
            "Commitment",
            "% of the time on (blank: off)",
            [short(names[at]) for at in chosen],
            np.where(shares > 0, shares, np.nan),
            "The units that switch most." * (len(names) > len(chosen)),
        )


def _fuels(sums: Mapping[str, Floats]) -> Iterator[tuple[str, str]]:
    """Each that was used, and its colour, from the bottom up."""
    used = [
        field.removeprefix(FUEL)
        for field, own in sums.items()
        if field.startswith(FUEL) and own.max() > NOISE_MW
    ]
    others = (own for own in used if own not in FUEL_COLOURS)
    yield from zip(others, itertools.cycle(OTHER_COLOURS))
    yield from ((fuel, colour) for fuel, colour in FUEL_COLOURS.items() if fuel in used)


def energy_by_month(run: RunData) -> Chart:
    days, labels, unit = by_day(run), day_labels(run), "day"
    if run.days >= FEWEST_DAYS_IN_MONTHS:
        unit = "month"
        labels = [
            own[:7] if first_time(run) else f"month {int(at * 12 / 365) + 1}"
            for at, own in enumerate(labels)
        ]
    places = list(dict.fromkeys(labels))
    firsts = [labels.index(own) for own in places]
    chart, base = Chart(f"Energy by fuel and {unit}", "MWh", axis=unit), np.zeros(len(places))
    for fuel, colour in _fuels(days):
        energy = np.add.reduceat(days[FUEL + fuel], firsts)
        chart.traces.append(Trace(short(fuel), energy, colour, base, places=places))
        base = base + energy
    return chart


def _price_traces(runs: Named) -> Iterator[tuple[str, RunData, str, dict[str, Any]]]:
    for (name, run), colour in zip(runs.items(), COLOURS, strict=False):
        whose = f"{name}: " * (len(runs) > 1)
        yield f"{whose}real time", run, "price_per_mwh", {"colour": colour}
        yield (
            f"{whose}day-ahead",
            run,
            "day_ahead_price_per_mwh",
            {"colour": colour, "style": "dotted"},
        )


def price_duration(runs: Named) -> Chart:
    chart = Chart("Duration of prices", "per MWh", axis="% of the time at or above the price")
    for label, run, field, look in _price_traces(runs):
        prices = np.sort(whole(run, "system", field).fields[field][0])[::-1]
        ranks = np.unique(np.linspace(0, len(prices), DURATION_POINTS + 1).astype(int))
        shown = prices[np.minimum(ranks, len(prices) - 1)].round(2)
        chart.traces.append(
            Trace(label, shown, places=(100 * ranks / len(prices)).round(2), **look)
        )
    low, usual, high = np.quantile(
        np.concatenate([own.values for own in chart.traces]), (0, 0.97, 1)
    )
    if high > 5 * usual > 0:
        chart.limits = (max(min(low, 0), -2 * usual), 2 * usual)
        chart.caption = f"The scale is cut off; prices reach {high:,.0f}."
    return chart


def daily_saving(run: RunData, other: RunData) -> Chart:
    saving = by_day(other)["cost"] - by_day(run)["cost"]
    trace = Trace("saving", saving, COLOURS[2], np.zeros(run.days), places=day_labels(run))
    return Chart("Saving over the other run", "cost a day", [trace], axis="day")


def dispatch(series: Series, title: str = "Dispatch") -> Chart:
    chart = Chart(title, "MW")
    if (charged := series.mw("charged_mwh")).max() > NOISE_MW:
        chart.traces.append(Trace("charging", -charged, "#1b7f6b", np.zeros(series.periods)))
    layers = [(short(fuel), FUEL + fuel, colour) for fuel, colour in _fuels(series.fields)]
    layers += [("load shed", "shed_mwh", "#ff1f3d"), ("curtailed", "curtailed_mwh", "#c9a400")]
    base = np.zeros(series.periods)
    for label, field, colour in layers:
        if (mw := series.mw(field)).max() > NOISE_MW:
            is_lost = field == "curtailed_mwh"
            chart.traces.append(Trace(label, mw, colour, base, "hatched" if is_lost else "solid"))
            base = base + mw
    chart.traces.append(Trace("demand", series.mw("demand_mwh"), INK))
    return chart


def prices(runs: Named, series: Mapping[RunData, Series]) -> Chart:
    traces = [
        Trace(label, series[run].fields[field], **look)
        for label, run, field, look in _price_traces(runs)
    ]
    return Chart("Prices", "per MWh", traces, "Means over the buses, by load.")

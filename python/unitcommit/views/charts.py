"""The data of each picture but the dispatch."""

from __future__ import annotations

import itertools

import numpy as np

from unitcommit.model.facts import counted
from unitcommit.model.grid import line_series
from unitcommit.model.items import stacked
from unitcommit.model.problem_data import cost_hours
from unitcommit.result_data import ResultData
from unitcommit.views.chart import COLOURS, INK, Chart, Heatmap, Trace
from unitcommit.views.switching import Switching, short

MOST_ROWS = 36
MOST_TRACES = len(COLOURS)
MOST_LINES = 15
GAPS_SHOWN = 4  # convergence is cut off at this many final gaps, or at the second schedule


def commitment(result: ResultData) -> Heatmap:
    switching = Switching(result, MOST_ROWS)
    rows = np.full((len(switching.groups), result.problem.periods), np.nan)
    for row, group in zip(rows, switching.groups, strict=True):
        capacity = sum(float(np.max(result.problem.units[index].p_max)) for index in group)
        on = result.commitment[group[0]] > 0
        row[on] = 100 * result.power[group].sum(axis=0)[on] / max(capacity, 1e-9)
    return Heatmap(
        "Commitment",
        "output, % of capacity (blank: off)",
        switching.labels,
        rows,
        switching.caption,
    )


def prices(result: ResultData) -> Chart:
    chart = Chart("Prices", "per MWh")
    per_hour = 1 / cost_hours(result.problem)
    pairs = [("energy", result.prices, result.hull_prices)]
    if result.problem.reserve.any():
        pairs.append(("reserve", result.reserve_prices, result.hull_reserve_prices))
    for (label, marginal, hull), colour in zip(pairs, COLOURS, strict=False):
        chart.traces.append(Trace(label, marginal * per_hour, colour))
        if hull is not None:
            chart.traces.append(
                Trace(f"{label}, convex hull", hull * per_hour, colour, style="dotted")
            )
    return chart


def bus_prices(result: ResultData) -> Chart:
    chart = Chart("Bus prices", "per MWh", has_ranges=True)
    if not result.problem.buses:
        return chart
    by_bus = result.bus_prices / cost_hours(result.problem)
    lowest, low, high, highest = np.percentile(by_bus, (0, 10, 90, 100), axis=0)
    chart.traces = [
        Trace("all buses", highest - lowest, "#c6dcec", lowest),
        *([Trace("eight in ten", high - low, "#7fb2d6", low)] if len(by_bus) >= 10 else []),
        Trace("mean, by load", result.prices / cost_hours(result.problem), INK),
    ]
    ends = {"dearest": by_bus.mean(axis=1).argmax(), "cheapest": by_bus.mean(axis=1).argmin()}
    for (word, bus), colour in zip(ends.items(), (COLOURS[3], COLOURS[2]), strict=True):
        if (highest - lowest).max() > 1e-3:
            chart.traces.append(
                Trace(
                    f"{word}: {short(result.problem.buses[bus])}",
                    by_bus[bus],
                    colour,
                    style="dashed",
                )
            )
    return chart


def storage(result: ResultData) -> Chart:
    stores = result.problem.storage
    chart = Chart("Store levels", "% full, at the period's end", limits=(-3, 103))
    sizes = stacked(stores, "energy_max", result.problem.periods).max(axis=1, initial=1e-9)
    order = np.argsort(-sizes, kind="stable")
    named = len(order) if len(order) <= MOST_TRACES else MOST_TRACES - 1
    groups = [(short(stores[index].name), [index]) for index in order[:named]]
    groups += (
        [(counted(len(order) - named, "other"), list(order[named:]))] if len(order) > named else []
    )
    for (label, group), colour in zip(groups, COLOURS, strict=False):
        size = sizes[group].sum()
        chart.traces.append(
            Trace(
                f"{label} ({size:,.0f} MWh)", 100 * result.energy[group].sum(axis=0) / size, colour
            )
        )
    return chart


def reserves(result: ResultData) -> Chart:
    problem = result.problem
    chart = Chart("Reserves", "MW (downward below the axis)")
    ends = {"up": np.zeros(problem.periods), "down": np.zeros(problem.periods)}
    held = [
        (
            short(own.name),
            own.direction,
            np.broadcast_to(own.requirement, problem.periods),
            result.product_shortfall[own.name],
        )
        for own in problem.reserve_products
    ]
    if problem.reserve.any():
        held.insert(0, ("spinning reserve", "up", problem.reserve, result.reserve_shortfall))
    for (label, direction, required, missing), colour in zip(held, itertools.cycle(COLOURS)):
        sign, base = 1 if direction == "up" else -1, ends[direction]
        chart.traces.append(Trace(label, sign * (required - missing), colour, base))
        if missing.max() > 1e-3:
            chart.traces.append(
                Trace(
                    f"{label}, short",
                    sign * missing,
                    colour,
                    base + sign * (required - missing),
                    "hatched",
                )
            )
        ends[direction] = base + sign * required
    if not ends["down"].any():
        chart.measure = "MW"
    if held:
        awarded = (
            ends["up"]
            - problem.reserve
            - sum(
                missing for _, way, _, missing in held[int(problem.reserve.any()) :] if way == "up"
            )
        )
        chart.traces.append(
            Trace("all upward headroom", result.reserve + awarded, INK, style="dotted")
        )
    return chart


def lines(result: ResultData) -> Heatmap:
    problem = result.problem
    picture = Heatmap("Most loaded lines", "flow, % of limit", [], np.empty((0, problem.periods)))
    if not problem.lines:
        return picture
    limit = line_series(problem.lines, problem.periods)[0]
    loading = 100 * np.abs(result.line_flows) / np.maximum(limit, 1e-9)
    number = {line.name: at for at, line in enumerate(problem.lines)}
    after_outage = set()
    for binding in result.binding_limits:
        if binding.outage is not None:
            loading[number[binding.line], binding.period - 1] = 100
            after_outage.add(number[binding.line])
    order = np.lexsort((-loading.mean(axis=1), -loading.max(axis=1).round()))[:MOST_LINES]
    order = order[loading[order].any(axis=1)]
    picture.labels = [short(problem.lines[at].name) + " *" * (at in after_outage) for at in order]
    picture.values = np.minimum(loading[order], 100)
    if after_outage.intersection(order):
        picture.caption = "* Shown as full where an outage of another line would fill it."
    return picture


def convergence(result: ResultData) -> Chart:
    chart = Chart("Convergence", "cost", axis="seconds")
    if not result.history:
        return chart
    bounds = result.bound_history or (
        [] if result.lower_bound is None else [(0.0, result.lower_bound)]
    )
    for label, points, colour in (
        ("best schedule", result.history, COLOURS[0]),
        ("lower bound", bounds, COLOURS[3]),
    ):
        if points:
            seconds, costs = np.array(
                [*points, (max(result.seconds, points[-1][0]), points[-1][1])]
            ).T
            chart.traces.append(Trace(label, costs, colour, places=seconds))
    cost = result.total_cost
    bound = cost if result.lower_bound is None else result.lower_bound
    typical = float(np.median([own for _, own in result.history[-8:]])) - cost
    span = max(GAPS_SHOWN * (cost - bound), 1.5 * typical, 2e-3 * abs(cost), 1e-9)
    chart.limits = (
        max(bound - span, min(own for _, own in bounds or result.history)) - 0.05 * span,
        cost + span,
    )
    chart.caption = "The cheapest schedule lies between the two lines."
    return chart

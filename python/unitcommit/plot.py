"""Pictures of a result. Each function draws on `ax`, or on a new figure, and returns the axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from unitcommit.checking.columns import Columns
from unitcommit.errors import import_extra
from unitcommit.model.problem_data import fleet_of, total_load
from unitcommit.model.values import Floats
from unitcommit.result_data import ResultData

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["commitment", "convergence", "dispatch", "prices"]

_MOST_LAYERS = 12  # beyond this, units are stacked in bands
_BANDS = 8
_MOST_NAMED_ROWS = 40


def dispatch(result: ResultData, ax: Axes | None = None) -> Axes:
    """Output stacked from the cheapest unit up, under demand and reserve."""
    ax = _axes(ax)
    problem = result.problem
    edges = _time_axis(ax, result)
    layers = _layers(result)
    colours = list(
        import_extra("matplotlib", "plot").colormaps["plasma"](np.linspace(0.08, 0.92, len(layers)))
    )
    for label, series, colour in (
        ("renewables", result.renewable_power.sum(axis=0), "#5aae61"),
        ("load shed", result.shed, "#999999"),
    ):
        if np.abs(series).max() > 1e-3:
            layers.append((label, series))
            colours.append(colour)
    base = np.zeros(problem.periods)
    handles = []
    for (_, series), colour in zip(layers, colours, strict=True):
        handles.append(
            ax.stairs(base + series, edges, baseline=base, fill=True, color=colour, linewidth=0)
        )
        base = base + series
    load = total_load(problem)
    lines = [("demand", load, "-")]
    if problem.reserve.any():
        lines.append(("demand + reserve", load + problem.reserve, "--"))
    width = 1.4 if problem.periods <= 200 else 0.4
    handles += [
        ax.stairs(line, edges, baseline=None, color="black", linestyle=style, linewidth=width)
        for _, line, style in lines
    ]
    labels = [_literal(name) for name, _ in layers] + [name for name, _, _ in lines]
    ax.legend(
        handles[::-1],
        labels[::-1],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize="small",
    )
    ax.set(
        ylabel="MW", title="Dispatch" if result.feasible else "Dispatch with the least shortfall"
    )
    ax.set_ylim(bottom=min(0.0, load.min()))
    return ax


def commitment(result: ResultData, ax: Axes | None = None) -> Axes:
    """When each unit is on, shaded by how hard it runs."""
    ax = _axes(ax)
    problem = result.problem
    named = len(problem.units) <= _MOST_NAMED_ROWS
    order = (
        np.arange(len(problem.units))
        if named
        else np.argsort(-result.commitment.sum(axis=1), kind="stable")
    )
    capacity = np.array([[max(np.max(unit.p_max), 1e-9)] for unit in problem.units])
    loading = np.where(result.commitment, 100 * result.power / capacity, np.nan)[order]
    extent = (0.5, problem.periods + 0.5, len(order) + 0.5, 0.5)
    image = ax.imshow(
        loading,
        cmap="viridis_r",
        vmin=0,
        vmax=100,
        aspect="auto",
        extent=extent,
        interpolation="nearest",
    )
    ax.figure.colorbar(image, ax=ax, label="output, % of maximum (white: off)")
    _time_axis(ax, result)
    if named:
        names = [_literal(unit.name) for unit in problem.units]
        ax.set_yticks(order + 1, names, fontsize="small" if len(names) <= 20 else "xx-small")
    ax.set(title="Commitment", ylabel="" if named else "units, by time on")
    return ax


def prices(result: ResultData, ax: Axes | None = None) -> Axes:
    """Marginal prices with the commitment fixed, and convex-hull prices."""
    ax = _axes(ax)
    edges = _time_axis(ax, result)
    for label, series, colour, style in (
        ("energy", result.prices, "C0", "-"),
        ("energy, convex hull", result.hull_prices, "C0", ":"),
        ("reserve", result.reserve_prices, "C1", "-"),
        ("reserve, convex hull", result.hull_reserve_prices, "C1", ":"),
    ):
        if series is not None and (colour == "C0" or result.problem.reserve.any()):
            per_hour = series / result.problem.step_hours
            ax.stairs(
                per_hour,
                edges,
                baseline=None,
                label=label,
                color=colour,
                linestyle=style,
                linewidth=1.5,
            )
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    ax.set(title="Prices", ylabel="per MWh")
    return ax


def convergence(result: ResultData, ax: Axes | None = None) -> Axes:
    """The best cost over time, against the lower bound."""
    ax = _axes(ax)
    if result.history:
        seconds, costs = zip(*result.history, strict=True)
        ax.step(
            [*seconds, result.seconds],
            [*costs, costs[-1]],
            where="post",
            marker=".",
            label="best schedule",
        )
        if result.lower_bound is not None:
            ax.axhline(
                result.lower_bound,
                color="black",
                linestyle="--",
                label=f"lower bound (gap {result.gap:.3%})",
            )
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.set(title="Convergence", xlabel="seconds", ylabel="cost")
    ax.set_xlim(left=0)
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    fresh: Axes = import_extra("matplotlib.pyplot", "plot").subplots(
        figsize=(9, 4.5), layout="constrained"
    )[1]
    return fresh


def _literal(name: str) -> str:
    """Short, and safe from being read as mathematics or as a hidden legend entry."""
    plain = "".join(char if char.isprintable() else " " for char in name)
    short = plain if len(plain) <= 28 else plain[:27] + "…"
    return (" " if short.startswith("_") else "") + short.replace("$", r"\$")


def _time_axis(ax: Axes, result: ResultData) -> Floats:
    """Labels the axis, and returns the edges of the periods."""
    periods, stamps = result.problem.periods, result.problem.timestamps
    if stamps:
        ticks = range(0, periods, -(-periods // 6))
        labels = [_literal(stamps[t].replace(":00:00", ":00")).replace(" ", "\n", 1) for t in ticks]
        ax.set_xticks([t + 0.5 for t in ticks], labels, fontsize="small")
    else:
        ax.set_xlabel("hour" if result.problem.step_hours == 1 else "period")
        ax.xaxis.set_major_locator(
            import_extra("matplotlib.ticker", "plot").MaxNLocator(integer=True)
        )
    ax.set_xlim(0.5, periods + 0.5)
    return np.arange(periods + 1, dtype=np.float64) + 0.5


def _layers(result: ResultData) -> list[tuple[str, Any]]:
    columns = fleet_of(result.problem).prepared(Columns)
    full = np.broadcast_to(columns.p_max, result.power.shape)
    rates = (
        columns.fuel(full).sum(axis=1)
        / np.maximum(full.sum(axis=1), 1e-9)
        / result.problem.step_hours
    )
    order = [i for i in np.argsort(rates, kind="stable") if result.power[i].max() > 1e-6]
    if len(order) <= _MOST_LAYERS:
        return [(result.problem.units[i].name, result.power[i]) for i in order]
    return [
        (
            f"{len(band)} units, {rates[band[0]]:.3g}-{rates[band[-1]]:.3g}/MWh",
            result.power[band].sum(axis=0),
        )
        for band in np.array_split(order, _BANDS)
    ]

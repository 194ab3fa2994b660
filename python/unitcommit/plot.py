"""Pictures of a result. Each function draws on `ax`, or on a new figure, and returns the axes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from unitcommit.errors import import_extra
from unitcommit.model.values import Floats
from unitcommit.result_data import ResultData
from unitcommit.views import charts, spread, stack
from unitcommit.views.chart import Chart, Heatmap, Trace, periods_averaged
from unitcommit.views.fonts import Lettering
from unitcommit.views.switching import short

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "bus_prices",
    "commitment",
    "convergence",
    "cost_spread",
    "dispatch",
    "lines",
    "price_spread",
    "prices",
    "reserves",
    "shed_spread",
    "storage",
]


def dispatch(result: ResultData, ax: Axes | None = None) -> Axes:
    """Output by fuel or else by cost, with curtailment and shed load above, and charging below."""
    return _chart(stack.dispatch(result), result, ax)


def commitment(result: ResultData, ax: Axes | None = None) -> Axes:
    """When the units that switch are on, shaded by how hard they run."""
    return _heatmap(charts.commitment(result), result, ax, "viridis_r")


def prices(result: ResultData, ax: Axes | None = None) -> Axes:
    """Marginal prices with the commitment fixed, and convex-hull prices."""
    return _chart(charts.prices(result), result, ax)


def convergence(result: ResultData, ax: Axes | None = None) -> Axes:
    """The best cost and the lower bound, closing over time."""
    return _chart(charts.convergence(result), result, ax)


def storage(result: ResultData, ax: Axes | None = None) -> Axes:
    """How full each store is."""
    return _chart(charts.storage(result), result, ax)


def reserves(result: ResultData, ax: Axes | None = None) -> Axes:
    """The reserve held for each product, and what is short."""
    return _chart(charts.reserves(result), result, ax)


def bus_prices(result: ResultData, ax: Axes | None = None) -> Axes:
    """The spread of prices over the buses."""
    return _chart(charts.bus_prices(result), result, ax)


def lines(result: ResultData, ax: Axes | None = None) -> Axes:
    """How near the most loaded lines are to their limits."""
    return _heatmap(charts.lines(result), result, ax, "YlOrRd")


def cost_spread(result: ResultData, ax: Axes | None = None) -> Axes:
    """The scenarios' costs, from the cheapest to the dearest."""
    return _chart(spread.cost_spread(result), result, ax)


def shed_spread(result: ResultData, ax: Axes | None = None) -> Axes:
    """The range of shed load over the scenarios."""
    return _chart(spread.shed_spread(result), result, ax)


def price_spread(result: ResultData, ax: Axes | None = None) -> Axes:
    """The range of the price over the scenarios."""
    return _chart(spread.price_spread(result), result, ax)


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    fresh: Axes = import_extra("matplotlib.pyplot", "plot").subplots(
        figsize=(9, 4.5), layout="constrained"
    )[1]
    return fresh


def _chart(chart: Chart, result: ResultData, ax: Axes | None) -> Axes:
    ax = _axes(ax)
    periods = result.problem.periods
    stride = 1 if chart.axis else periods_averaged(periods, result.problem.step_hours)
    edges = np.array([*range(0, periods, stride), periods])
    ax.use_sticky_edges = chart.measure.startswith("MW")  # prices need a margin below
    handles = [_draw(ax, trace, edges) for trace in chart.traces]
    if handles:
        lettering = Lettering(trace.label for trace in chart.traces)
        labels = [lettering.literal(trace.label) for trace in chart.traces]
        order = slice(
            None, None, -1 if chart.traces[0].base is not None else 1
        )  # as they are stacked
        font = {"family": lettering.families, "size": "small"}
        ax.legend(
            handles[order],
            labels[order],
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            prop=font,
        )
    if chart.axis:
        ax.set(xlabel=chart.axis, xlim=(0, None))
    else:
        _time_axis(ax, result)
    averaged = f", means of {stride * result.problem.step_hours:g} hours" if stride > 1 else ""
    ax.set(title=chart.title + averaged, ylabel=chart.measure, ylim=chart.limits)
    if max(map(abs, ax.get_ylim())) >= 1000 and np.ptp(ax.get_ylim()) > 10:
        ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _draw(ax: Axes, trace: Trace, edges: Any) -> Any:
    def means(series: Floats) -> Floats:
        return np.asarray(np.add.reduceat(series, edges[:-1]) / np.diff(edges))

    if trace.places is not None:
        return ax.step(trace.places, trace.values, where="post", color=trace.colour)[0]
    if trace.base is None:
        width = 1.4 if len(edges) <= 200 else 0.7
        return ax.stairs(
            means(trace.values),
            edges + 0.5,
            baseline=None,
            color=trace.colour,
            linestyle=trace.style,
            linewidth=width,
        )
    look: dict[str, Any] = (
        {"facecolor": "none", "edgecolor": trace.colour, "hatch": "/////"}
        if trace.style == "hatched"
        else {"color": trace.colour}
    )
    return ax.stairs(
        means(trace.base + trace.values),
        edges + 0.5,
        baseline=means(trace.base),
        fill=True,
        linewidth=0,
        **look,
    )


def _heatmap(picture: Heatmap, result: ResultData, ax: Axes | None, colours: str) -> Axes:
    ax = _axes(ax)
    rows = len(picture.labels)
    if rows:
        extent = (0.5, result.problem.periods + 0.5, rows + 0.5, 0.5)
        image = ax.imshow(
            picture.values,
            cmap=colours,
            vmin=0,
            vmax=100,
            aspect="auto",
            extent=extent,
            interpolation="nearest",
        )
        ax.figure.colorbar(image, ax=ax, label=picture.measure)
        ax.hlines(np.arange(1.5, rows), *extent[:2], color="white", linewidth=1)
    lettering = Lettering(picture.labels)
    size = "small" if rows <= 20 else "xx-small"
    ax.set_yticks(
        range(1, rows + 1),
        map(lettering.literal, picture.labels),
        fontsize=size,
        fontfamily=lettering.families,
    )
    _time_axis(ax, result)
    ax.set_title(picture.title)
    if picture.caption:
        ax.set_xlabel(
            f"{ax.get_xlabel()}\n{picture.caption.replace('. ', '.' + chr(10))}".strip(),
            fontsize="small",
        )
    return ax


def _time_axis(ax: Axes, result: ResultData) -> None:
    periods, stamps = result.problem.periods, result.problem.timestamps
    if stamps:
        ticks = range(0, periods, -(-periods // 6))
        texts = [short(stamps[t].replace(":00:00", ":00")) for t in ticks]
        lettering = Lettering(texts)
        labels = [lettering.literal(text).replace(" ", "\n", 1) for text in texts]
        ax.set_xticks(
            [t + 0.5 for t in ticks], labels, fontsize="small", fontfamily=lettering.families
        )
    else:
        ax.set_xlabel("hour" if result.problem.step_hours == 1 else "period")
        ax.xaxis.set_major_locator(
            import_extra("matplotlib.ticker", "plot").MaxNLocator(integer=True)
        )
    ax.set_xlim(0.5, periods + 0.5)

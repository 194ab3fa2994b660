"""Charts as figures of plotly.js."""

from __future__ import annotations

import re
from html import escape
from typing import Any

import numpy as np

from unitcommit.model.values import Floats
from unitcommit.views.chart import MOST_STEPS, Chart, Heatmap, Trace, periods_averaged

_DASHES = {"solid": "solid", "dashed": "dash", "dotted": "dot"}
_SHADES = {
    "Commitment": [
        [0, "#fde725"],
        [0.25, "#5ec962"],
        [0.5, "#21918c"],
        [0.75, "#3b528b"],
        [1, "#440154"],
    ],
    "Most loaded lines": [
        [0, "#ffffcc"],
        [0.5, "#fed976"],
        [0.8, "#fd8d3c"],
        [0.97, "#e31a1c"],
        [1, "#67001f"],
    ],
}
DIGITS = 5


def _numbers(series: Floats) -> list[float]:
    """To as many decimals as its largest value needs, which keeps the page small."""
    return list(np.round(series, max(0, DIGITS - len(f"{np.abs(series).max():.0f}"))).tolist())


def time_axis(first: str | None, periods: int, step_hours: float) -> dict[str, Any]:
    """The first period's place on the axis, the step, and how to average when zoomed out."""
    means = {"stride": periods_averaged(periods, step_hours), "most": MOST_STEPS}
    if start := re.match(r"\d{4}-\d\d-\d\d(?:[ T](?:[01]\d|2[0-3]):\d\d)?", first or ""):
        x0 = start[0].replace("T", " ")
        return {"type": "date", "x0": x0, "dx": 3.6e6 * step_hours, "means": means}
    return {
        "means": means,
        "type": "linear",
        "x0": 1,
        "dx": 1,
        "title": "hour" if step_hours == 1 else "period",
    }


def figure(picture: Chart | Heatmap, axis: dict[str, Any]) -> dict[str, Any]:
    steps = {"x0": axis["x0"], "dx": axis["dx"]}
    layout: dict[str, Any] = {
        "xaxis": {"type": axis["type"], "title": {"text": axis.get("title", "")}, "showgrid": False}
    }
    if isinstance(picture, Heatmap):
        rows = list(range(len(picture.labels)))
        layout["height"] = 130 + max(100, 18 * len(rows))
        layout["yaxis"] = {
            "autorange": "reversed",
            "type": "category",
            "showgrid": False,
            "fixedrange": True,
            "dtick": 1,
        }
        cells = [
            [None if np.isnan(cell) else round(cell) for cell in row]
            for row in picture.values.tolist()
        ]
        # Equal labels would share a row.
        labels = [
            escape(label, quote=False) + "\u200b" * picture.labels[:row].count(label)
            for row, label in enumerate(picture.labels)
        ]
        look = {
            "type": "heatmap",
            "zmin": 0,
            "zmax": 100,
            "ygap": 2,
            "hoverongaps": False,
            "colorscale": _SHADES[picture.title],
        }
        bar = {"title": {"text": "%"}, "thickness": 12, "x": 1.01}
        data = [
            look
            | steps
            | {
                "z": cells,
                "y": labels,
                "colorbar": bar,
                "hovertemplate": "%{y}<br>%{x}: %{z}%<extra></extra>",
            }
        ]
        return {"data": data, "layout": layout, "periods": True}
    layout |= {
        "height": 400 if picture.title.startswith("Dispatch") else 280,
        "hovermode": "x unified",
    }
    layout["yaxis"] = {
        "title": {"text": picture.measure},
        "range": picture.limits,
        "tickformat": ",~f",
        "fixedrange": not picture.axis,
    }
    layout["legend"] = {
        "traceorder": "reversed" if picture.traces[0].base is not None else "normal",
        "x": 1.01,
    }
    if picture.axis:
        layout["xaxis"] = {"title": {"text": picture.axis}, "rangemode": "tozero"}
    if picture.axis and picture.traces[0].base is not None:
        layout["xaxis"]["type"], layout["barmode"] = "category", "stack"
    data = [own for trace in picture.traces for own in _traces(trace, steps, picture.has_ranges)]
    means = axis["means"] if axis["means"]["stride"] > 1 and not picture.axis else None
    return {"data": data, "layout": layout, "periods": not picture.axis, "means": means}


def _traces(trace: Trace, steps: dict[str, Any], is_range: bool) -> list[dict[str, Any]]:
    """An area fills down to an unseen line at its base."""
    line = {"type": "scatter", "mode": "lines", "name": escape(trace.label, quote=False), **steps}
    if trace.places is not None:
        points = {
            "name": line["name"],
            "x": np.asarray(trace.places).tolist(),
            "y": trace.values.tolist(),
            "hovertemplate": "%{y:,.2f}",
        }
        if trace.base is not None:
            return [points | {"type": "bar", "marker": {"color": trace.colour}}]
        shape: dict[str, Any] = {"shape": "hv", "color": trace.colour, "dash": _DASHES[trace.style]}
        return [points | {"type": "scatter", "mode": "lines", "line": shape}]
    if trace.base is None:
        shape = {
            "shape": "hvh",
            "color": trace.colour,
            "dash": _DASHES[trace.style],
            "width": 1.5 if len(trace.values) < 500 else 1,
        }
        return [line | {"y": _numbers(trace.values), "line": shape, "hovertemplate": "%{y:,.2f}"}]
    edge = {"line": {"shape": "hvh", "width": 0, "color": trace.colour}}
    fill: dict[str, Any] = {"fillcolor": trace.colour}
    if trace.style == "hatched":
        fill = {
            "fillcolor": "rgba(0,0,0,0)",
            "fillpattern": {"shape": "/", "fgcolor": trace.colour, "size": 5, "bgcolor": "white"},
        }
    area = {
        "y": _numbers(trace.base + trace.values),
        "customdata": _numbers(trace.base if is_range else trace.values),
        "hovertemplate": "%{customdata:,.2f} to %{y:,.2f}" if is_range else "%{customdata:,.1f}",
        "fill": "tonexty",
    }
    return [
        line | edge | {"y": _numbers(trace.base), "showlegend": False, "hoverinfo": "skip"},
        line | edge | fill | area,
    ]

"""Puts the page together."""

from __future__ import annotations

import base64
import functools
import gzip
import hashlib
import importlib.util
import io
import json
from collections.abc import Sequence
from html import escape
from importlib import resources
from typing import Any

from unitcommit import plot
from unitcommit.errors import import_extra
from unitcommit.model.facts import html_table
from unitcommit.report.figures import figure, time_axis
from unitcommit.result_data import ResultData
from unitcommit.views import charts, stack
from unitcommit.views.chart import Chart, Heatmap
from unitcommit.views.tables import Columns, item_tables
from unitcommit.views.text import facts, verdict

MOST_VIOLATIONS_SHOWN = 50
MOST_TABLE_ROWS = 2500

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src {hashes}">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<h1>{title}</h1>
<p id="verdict" class="{outcome}">Independent check: {verdict}</p>
{violations}
<div id="facts">{facts}</div>
{pictures}
{tables}
<script>{script}</script>
</body>
</html>
"""
_CAPTIONS = {
    "units": (
        "Revenue is for energy, at the unit's bus. Make-whole is the cost that all revenue "
        "leaves unpaid; the hull columns use convex-hull prices. Click a heading to sort."
    ),
    "budgets": "The price is what one more unit of the budget would save.",
    "constraints": (
        "A price is what loosening the rule by one in each run would save: with the commitment "
        "fixed or, for the hull price, with it free. The penalty is what its misses cost."
    ),
    "binding_limits": "The price is what one more MW of the line's limit would save.",
}


def check_can_draw() -> bool:
    """True if plotly is there. With matplotlib alone, the pictures are still ones."""
    if importlib.util.find_spec("plotly") is not None:
        return True
    import_extra("matplotlib", "plot")
    return False


def render(result: ResultData) -> str:
    interactive = check_can_draw()
    script, style = (
        resources.files(__package__).joinpath(name).read_text("utf-8")
        for name in ("page.js", "page.css")
    )
    faults = "".join(
        f"<li>{escape(str(fault))}</li>" for fault in result.violations[:MOST_VIOLATIONS_SHOWN]
    )
    pictures = _pictures(result)
    return _PAGE.format(
        title=escape(f"Unit commitment: {result.problem.name or 'schedule'}"),
        hashes=_hash(script) + (f" {_library()[1]}" if interactive else ""),
        style=style,
        outcome="feasible" if result.feasible else "",
        verdict=verdict(result),
        violations=f"<ul>{faults}</ul>" if faults else "",
        facts=html_table(facts(result)),
        pictures=_interactive(result, list(pictures.values()))
        if interactive
        else "\n".join(_still(result, name) for name in pictures),
        tables="\n".join(
            _table(title, columns)
            for title, columns in item_tables(result).items()
            if title in _CAPTIONS
        ),
        script=script,
    )


def _pictures(result: ResultData) -> dict[str, Chart | Heatmap]:
    """Those that have something to show."""
    pictures: dict[str, Chart | Heatmap] = {
        "dispatch": stack.dispatch(result),
        "commitment": charts.commitment(result),
    }
    if result.feasible:
        names: tuple[str, ...] = ("storage", "reserves", "prices", "bus_prices", "lines")
        if result.lower_bound is not None or len(result.history) > 1:
            names += ("convergence",)
        pictures |= {name: getattr(charts, name)(result) for name in names}
    return {
        name: own
        for name, own in pictures.items()
        if (own.traces if isinstance(own, Chart) else own.labels)
    }


def _hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _packed(name: str, text: str) -> str:
    data = base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
    return f'<script type="application/gzip" id="{name}">{data}</script>'


@functools.cache
def _library() -> tuple[str, str]:
    source = import_extra("plotly.offline", "plot").get_plotlyjs()
    return _packed("library", source), _hash(source)


def _interactive(result: ResultData, pictures: Sequence[Chart | Heatmap]) -> str:
    figures = [figure(picture, time_axis(result)) for picture in pictures]
    parts = [
        '<p class="caption">Point at a chart for its values. '
        "Drag to zoom in time, and double-click to zoom out.</p>"
    ]
    for picture in pictures:
        caption = (
            f"Shade: {picture.measure}. {picture.caption}"
            if isinstance(picture, Heatmap)
            else picture.caption
        )
        parts.append(
            f'<h2>{picture.title}</h2><p class="caption">{escape(caption)}</p><div '
            'class="chart"></div>'
        )
    return "\n".join(
        [*parts, _library()[0], _packed("figures", json.dumps(figures, separators=(",", ":")))]
    )


def _still(result: ResultData, name: str) -> str:
    drawing = import_extra("matplotlib.figure", "plot").Figure(
        figsize=(9, 4.5), layout="constrained"
    )
    getattr(plot, name)(result, drawing.subplots())
    image = io.BytesIO()
    drawing.savefig(image, format="png", dpi=130)
    return (
        f'<p><img alt="{name} chart" '
        f'src="data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"></p>'
    )


def _table(title: str, columns: Columns) -> str:
    rows = list(zip(*columns.values(), strict=True))
    caption = _CAPTIONS[title]
    if len(rows) > MOST_TABLE_ROWS or title in ("units", "constraints"):
        weight = list(columns).index("energy_mwh") if title == "units" else -1
        rows.sort(key=lambda row: -abs(row[weight] or 0))
    if len(rows) > MOST_TABLE_ROWS:
        caption += f" These are the largest {MOST_TABLE_ROWS:,}; an xlsx result has all."
        del rows[MOST_TABLE_ROWS:]
    kinds = [
        ' class="text"' * any(isinstance(cell, str) for cell in cells) for cells in columns.values()
    ]
    decimals = [
        2 * (max((abs(cell) for cell in cells if isinstance(cell, float)), default=0) < 1000)
        for cells in columns.values()
    ]
    headings = "".join(
        f"<th{kind}><button>{name.replace('_', ' ').replace('mwh', 'MWh')}</button></th>"
        for kind, name in zip(kinds, columns, strict=True)
    )
    body = "".join(
        "<tr>"
        + "".join(
            f"<td{kind}>{_cell(cell, own)}</td>"
            for kind, own, cell in zip(kinds, decimals, row, strict=True)
        )
        + "</tr>"
        for row in rows
    )
    return (
        f"<h2>{title.replace('_', ' ').capitalize()}</h2><p "
        f'class="caption">{caption}</p><div class="scroll">'
        '<table class="sortable" '
        f'id="{title}"><thead><tr>{headings}</tr></thead><tbody>{body}</tbody></table></div>'
    )


def _cell(cell: Any, decimals: int) -> str:
    if isinstance(cell, float):
        return f"{round(cell, decimals) + 0:,.{decimals}f}".removesuffix(".00")
    return "" if cell is None else escape(str(cell)[:200])

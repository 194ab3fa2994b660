"""The parts of every page: its frame, its charts and its tables."""

from __future__ import annotations

import base64
import functools
import gzip
import hashlib
import json
from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources
from typing import Any

from unitcommit.checking.findings import Violation
from unitcommit.errors import import_extra
from unitcommit.model.facts import Fact, html_table
from unitcommit.report.figures import figure
from unitcommit.views.chart import Chart, Heatmap
from unitcommit.views.tables import Columns
from unitcommit.views.text import verdict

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
{body}
<script>{script}</script>
</body>
</html>
"""


def assemble(
    title: str,
    feasible: bool,
    violations: Sequence[Violation],
    facts: Iterable[Fact],
    parts: Sequence[str],
    interactive: bool = True,
) -> str:
    script, style = (
        resources.files(__package__).joinpath(name).read_text("utf-8")
        for name in ("page.js", "page.css")
    )
    faults = "".join(f"<li>{escape(str(own))}</li>" for own in violations[:MOST_VIOLATIONS_SHOWN])
    return _PAGE.format(
        title=escape(title),
        hashes=_hash(script) + (f" {_library()[1]}" if interactive else ""),
        style=style,
        outcome="feasible" if feasible else "",
        verdict=verdict(violations),
        violations=f"<ul>{faults}</ul>" if faults else "",
        facts=html_table(facts),
        body="\n".join(parts),
        script=script,
    )


def _hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _packed(name: str, text: str) -> str:
    data = base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
    return f'<script type="application/gzip" id="{name}">{data}</script>'


@functools.cache
def _library() -> tuple[str, str]:
    source = import_extra("plotly.offline", "plot").get_plotlyjs()
    return _packed("library", source), _hash(source)


def charts(pictures: Sequence[Chart | Heatmap], axis: dict[str, Any], control: str = "") -> str:
    """A page has one set of them. `control` stands before the first that runs along the periods."""
    figures = [figure(picture, axis) for picture in pictures]
    parts = [
        '<p class="caption">Point at a chart for its values. '
        "Drag to zoom in time, and double-click to zoom out.</p>"
    ]
    for picture, drawn in zip(pictures, figures, strict=True):
        if drawn["periods"] and control not in parts:
            parts.append(control)
        shade = f"Shade: {picture.measure}. " if isinstance(picture, Heatmap) else ""
        parts.append(_heading(picture.title, shade + picture.caption) + '<div class="chart"></div>')
    data = json.dumps(figures, separators=(",", ":"))
    return "\n".join([*parts, _library()[0], _packed("figures", data)])


def _heading(title: str, caption: str) -> str:
    return f'<h2>{escape(title)}</h2><p class="caption">{escape(caption)}</p>'


def table(title: str, columns: Columns, caption: str, largest: str | None = None) -> str:
    """Its rows are in falling order of the column `largest`, if one is named."""
    rows = list(zip(*columns.values(), strict=True))
    if largest or len(rows) > MOST_TABLE_ROWS:
        weight = list(columns).index(largest) if largest else -1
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
        _heading(title.replace("_", " ").capitalize(), caption)
        + f'<div class="scroll"><table class="sortable" id="{title}">'
        f"<thead><tr>{headings}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _cell(cell: Any, decimals: int) -> str:
    if isinstance(cell, float):
        return f"{round(cell, decimals) + 0:,.{decimals}f}".removesuffix(".00")
    return "" if cell is None else escape(str(cell)[:200])

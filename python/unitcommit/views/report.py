"""A result as one self-contained web page."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Iterable
from html import escape

from unitcommit import plot
from unitcommit.errors import import_extra
from unitcommit.result_data import ResultData
from unitcommit.views.text import facts, verdict

MOST_VIOLATIONS_SHOWN = 50

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem;
       color: #222; background: #fff; overflow-wrap: anywhere; }}
th {{ text-align: left; font-weight: normal; color: #555; padding-right: 2rem;
     vertical-align: top; white-space: nowrap; }}
#costs td {{ text-align: right; font-variant-numeric: tabular-nums; }}
#costs tr:last-child > * {{ font-weight: bold; border-top: 1px solid #888; }}
#verdict {{ padding: .6rem 1rem; border-radius: .3rem; background: {colour}; }}
table {{ border-collapse: collapse; }}
img {{ width: 100%; }}
</style>
</head>
<body>
<h1>{title}</h1>
<p id="verdict">Independent check: {verdict}</p>
{violations}
<table id="facts">{facts}</table>
{costs}
{figures}
</body>
</html>
"""


def render(result: ResultData) -> str:
    figures = [
        plot.dispatch,
        plot.commitment,
        *([plot.prices, plot.convergence] if result.feasible else []),
    ]
    costs = [*result.costs.items(), ("total", result.total_cost)]
    breakdown = _rows(
        (part.replace("_", " "), f"{cost:,.2f}") for part, cost in costs if cost or part == "total"
    )
    faults = "".join(
        f"<li>{escape(str(fault))}</li>" for fault in result.violations[:MOST_VIOLATIONS_SHOWN]
    )
    return _PAGE.format(
        title=escape(f"Unit commitment: {result.problem.name or 'schedule'}"),
        colour="#dff3df" if result.feasible else "#fbe0dd",
        verdict=verdict(result),
        violations=f"<ul>{faults}</ul>" if faults else "",
        facts=_rows(row for row in facts(result) if not row[0].startswith(" ")),
        costs=f'<h2>Costs</h2><table id="costs">{breakdown}</table>' if result.feasible else "",
        figures="\n".join(_figure(result, draw.__name__) for draw in figures),
    )


def _rows(rows: Iterable[tuple[str, str]]) -> str:
    return "".join(
        f"<tr><th>{escape(label)}</th><td>{escape(text)}</td></tr>" for label, text in rows
    )


def _figure(result: ResultData, name: str) -> str:
    figure = import_extra("matplotlib.figure", "plot").Figure(
        figsize=(9, 4.5), layout="constrained"
    )
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing"
        )  # names in scripts that the font lacks
        getattr(plot, name)(result, figure.subplots())
        figure.savefig(image, format="png", dpi=130)
    data = base64.b64encode(image.getvalue()).decode()
    return f'<p><img alt="{name} chart" src="data:image/png;base64,{data}"></p>'

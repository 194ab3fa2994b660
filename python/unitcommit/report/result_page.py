"""The page of a result."""

from __future__ import annotations

import base64
import importlib.util
import io

from unitcommit import plot
from unitcommit.errors import import_extra
from unitcommit.report import page
from unitcommit.report.figures import time_axis
from unitcommit.result_data import ResultData
from unitcommit.views import charts, spread, stack
from unitcommit.views.chart import Chart, Heatmap
from unitcommit.views.tables import item_tables
from unitcommit.views.text import facts

_LARGEST = {"units": "energy_mwh", "constraints": "hull_price"}
_CAPTIONS = {
    "scenarios": "Each one under the shared commitment.",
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
    interactive, problem, pictures = check_can_draw(), result.problem, _pictures(result)
    axis = time_axis((problem.timestamps or [None])[0], problem.periods, problem.step_hours)
    parts = (
        [page.charts(list(pictures.values()), axis)]
        if interactive
        else [_still(result, name) for name in pictures]
    )
    parts += [
        page.table(title, columns, _CAPTIONS[title], _LARGEST.get(title))
        for title, columns in item_tables(result).items()
        if title in _CAPTIONS
    ]
    title = f"Unit commitment: {problem.name or 'schedule'}"
    return page.assemble(
        title, result.feasible, result.violations, facts(result), parts, interactive
    )


def _pictures(result: ResultData) -> dict[str, Chart | Heatmap]:
    """Those that have something to show."""
    pictures: dict[str, Chart | Heatmap] = {
        "dispatch": stack.dispatch(result),
        "commitment": charts.commitment(result),
    }
    if result.feasible:
        spreads = ("cost_spread", "shed_spread", "price_spread") if result.scenarios else ()
        pictures = {name: getattr(spread, name)(result) for name in spreads} | pictures
        names: tuple[str, ...] = ("storage", "reserves", "prices", "bus_prices", "lines")
        if result.lower_bound is not None or len(result.history) > 1:
            names += ("convergence",)
        pictures |= {name: getattr(charts, name)(result) for name in names}
    return {
        name: own
        for name, own in pictures.items()
        if (own.traces if isinstance(own, Chart) else own.labels)
    }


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

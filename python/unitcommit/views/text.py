"""Problems and results as text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from unitcommit.checking.columns import Columns
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import fleet_of, renewable_series
from unitcommit.result_data import ResultData

CHART_ROWS = 40
CHART_COLUMNS = 72

_STOPS = {
    "stall": "no further progress",
    "generations": "the generation limit",
    "time_limit": "the time limit",
    "gap": "the target gap was reached",
    "callback": "the callback cancelled",
    "interrupted": "interrupted",
    "complete": "the method ran to its end",
    "infeasible": "proved infeasible",
    "failed": "HiGHS failed, so nothing more was proved",
}
_STATUSES = {
    "optimal": "optimal (proved)",
    "infeasible": "infeasible (proved)",
    "unknown": "unknown (no feasible schedule was found, but none is ruled out)",
}


def printable(text: str) -> str:
    """Names come from users' files, and must not steer the terminal."""
    return "".join(
        char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text
    )


def verdict(result: ResultData) -> str:
    return f"{len(result.violations)} violations" if result.violations else "passed, no violations"


def facts(result: ResultData) -> list[tuple[str, str]]:
    problem = result.problem
    rows = [
        ("Case", f"{problem.name or 'unnamed'}: {size(problem)}"),
        ("Status", _STATUSES.get(result.status, result.status)),
    ]
    if result.feasible:
        rows.append(("Total cost", f"{result.total_cost:,.2f}"))
        rows += [
            (f"  {part.replace('_', ' ')}", f"{cost:,.2f}")
            for part, cost in result.costs.items()
            if cost
        ]
    if result.feasible and result.lower_bound is not None:
        rows.append(("Lower bound", f"{result.lower_bound:,.2f} (gap {result.gap:.4%})"))
    for label, series in (("Load shed", result.shed), ("Reserve short", result.reserve_shortfall)):
        if result.feasible and series.max() > 1e-3:
            rows.append(
                (
                    label,
                    (
                        f"{series.sum() * problem.step_hours:,.1f} MWh in "
                        f"{(series > 1e-3).sum()} periods"
                    ),
                )
            )
    stop = _STOPS[result.stop_reason]
    rows += [
        ("Check", verdict(result)),
        (
            "Search",
            (
                f"{result.method}, seed {result.seed}, {result.generations} "
                f"generations, {result.seconds:.3f} s"
            ),
        ),
        ("Stopped", stop),
    ]
    return (
        rows
        + [("Note", note) for note in result.notes]
        + [("Reason", reason) for reason in result.reasons]
    )


def size(problem: Problem) -> str:
    plants = f", {len(problem.renewables)} renewables" if problem.renewables else ""
    return (
        f"{len(problem.units)} units{plants}, {problem.periods} periods of {problem.step_hours:g} h"
    )


def aligned(rows: Iterable[tuple[str, str]]) -> str:
    listed = list(rows)
    width = max(len(label) for label, _ in listed) + 2
    return "\n".join(label.ljust(width) + text for label, text in listed)


def columns(rows: Sequence[Sequence[str]]) -> str:
    """A Markdown table, which reads well in a terminal too."""
    widths = [max(3, *(len(row[k]) for row in rows)) for k in range(len(rows[0]))]
    ruled = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in ruled)


def on_off_chart(result: ResultData) -> str:
    """Units with the same row share a line."""
    periods = result.problem.periods
    stride = -(-periods // CHART_COLUMNS)
    starts = np.arange(0, periods, stride)
    shares = np.add.reduceat(result.commitment.astype(float), starts, axis=1) / np.diff(
        [*starts, periods]
    )
    lines: dict[object, tuple[str, list[str]]] = {}
    for index, (unit, row) in enumerate(zip(result.problem.units, shares, strict=True)):
        marks = "".join("#" if share == 1 else "+" if share else "." for share in row)
        lines.setdefault(index if len(shares) <= CHART_ROWS else marks, (marks, []))[1].append(
            unit.name
        )
    ordered = list(lines.values())
    if len(shares) > CHART_ROWS:
        ordered.sort(key=lambda line: line[0].count("."))
    scale = "".join(f"{start + 1:<6}" for start in starts[::6]).rstrip()
    rows = [("period", scale)] + [
        (
            names[0][:24].replace("\n", " ") + (f" +{len(names) - 1}" if len(names) > 1 else ""),
            marks,
        )
        for marks, names in ordered[:CHART_ROWS]
    ]
    legend = "# on   . off" + (
        f"   + on for part of the {stride} periods of a column" if stride > 1 else ""
    )
    if hidden := sum(len(names) for _, names in ordered[CHART_ROWS:]):
        legend += f"   ({hidden} more units are not shown)"
    return f"{aligned(rows)}\n{legend}"


def summarise(result: ResultData) -> str:
    title = "" if result.feasible else "The schedule with the least shortfall:\n"
    chart = (
        f"\n\n{title}{on_off_chart(result)}" if result.feasible or result.commitment.any() else ""
    )
    return printable(aligned(facts(result)) + chart)


def describe(problem: Problem) -> str:
    data = fleet_of(problem).prepared(Columns)
    capacity = data.p_max.sum(axis=0).max()
    units = problem.units
    counts = {
        "with ramps": sum((unit.ramp_up, unit.ramp_down) != (None, None) for unit in units),
        "piecewise": len(data.piecewise),
        "must run": sum(unit.must_run for unit in units),
        "initially on": int(data.initially_on.sum()),
        "without reserve": int((~data.gives_reserve).sum()),
    }
    rows = [
        ("Case", f"{problem.name or 'unnamed'}: {size(problem)}"),
        ("Demand", f"{problem.demand.min():,.6g} to {problem.demand.max():,.6g} MW"),
        ("Reserve", f"{problem.reserve.min():,.6g} to {problem.reserve.max():,.6g} MW"),
        (
            "Capacity",
            (
                f"{capacity:,.6g} MW, in units of {data.p_max.min():,.6g} "
                f"to {data.p_max.max():,.6g} MW"
            ),
        ),
        (
            "Units",
            ", ".join(f"{count} {label}" for label, count in counts.items() if count)
            or "all initially off",
        ),
    ]
    if problem.renewables:
        rows.append(
            ("Renewables", f"up to {renewable_series(problem, 'p_max').sum(axis=0).max():,.6g} MW")
        )
    if problem.timestamps:
        rows.append(("Time", f"{problem.timestamps[0]} to {problem.timestamps[-1]}"))
    options = ("losses", "allow_surplus", "crew_limits", "shed_price", "shortfall_price")
    rows += [
        (option, str(getattr(problem, option))) for option in options if getattr(problem, option)
    ]
    return printable(aligned(rows + [("Note", note) for note in problem.notes]))

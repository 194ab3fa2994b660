"""Results as text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Sequence, Sized

import numpy as np

from unitcommit.model.facts import Fact, counted, size
from unitcommit.model.problem_data import cost_hours
from unitcommit.result_data import ResultData, tail_of
from unitcommit.views.rules import rule_tables
from unitcommit.views.switching import Switching

CHART_ROWS = 30
CHART_COLUMNS = 72
MOST_ITEMS = 5
LINE_WIDTH = 100
NOISE_MW = 1e-3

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


def verdict(violations: Sized) -> str:
    return f"{len(violations)} violations" if len(violations) else "passed, no violations"


def quality(result: ResultData) -> str:
    if result.status == "optimal":
        return "No schedule is cheaper: this is proved."
    if result.lower_bound is None or result.gap is None:
        return "It keeps every rule. How near it is to the cheapest is not proved."
    saving = result.total_cost - result.lower_bound
    return (
        f"No schedule can be more than {saving:,.2f} "
        f"({100 * result.gap:.2g}%) cheaper: this is proved."
    )


def facts(result: ResultData) -> list[Fact]:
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
            if abs(cost) >= 0.005
        ]
        if result.lower_bound is not None:
            rows.append(("Lower bound", f"{result.lower_bound:,.2f} (gap {result.gap:.4%})"))
        rows += [("Quality", quality(result)), *_findings(result)]
    search = (
        f"{result.method}, seed {result.seed}, "
        f"{counted(result.generations, 'generation')}, {result.seconds:.3f} s"
    )
    rows += [
        ("Check", verdict(result.violations)),
        ("Search", search),
        ("Stopped", _STOPS[result.stop_reason]),
    ]
    return (
        rows
        + [("Note", note) for note in result.notes]
        + [("Reason", reason) for reason in result.reasons]
    )


def _findings(result: ResultData) -> Iterator[Fact]:
    problem, hours = result.problem, result.problem.step_hours
    if result.scenarios:
        costs = [own.total_cost for own in result.scenarios.values()]
        yield "Mean cost", f"{result.mean_cost:,.2f}, from {min(costs):,.2f} to {max(costs):,.2f}"
        mean, least = result.conditional_value_at_risk, result.value_at_risk
        yield (
            f"Dearest {100 * tail_of(problem):g}%",
            f"{mean:,.2f} on average, from {least:,.2f} up",
        )
        yield "Scenarios", "other figures are means; a unit is shown on if it runs in any"
    shortfalls = [
        ("Load shed", "", result.shed),
        ("Surplus", "", result.surplus * (problem.surplus_price is not None)),
        ("Reserve short", "", result.reserve_shortfall),
        *(("Reserve short", f"{name}: ", mw) for name, mw in result.product_shortfall.items()),
        *([("Overload", "", result.line_overload.sum(axis=0))] if problem.lines else []),
    ]
    for label, name, series in shortfalls:
        if periods := int((series > NOISE_MW).sum()):
            yield label, f"{name}{series.sum() * hours:,.1f} MWh in {counted(periods, 'period')}"
    if problem.storage:
        yield (
            "Storage",
            f"charged {result.charge.sum() * hours:,.1f} MWh and "
            f"discharged {result.discharge.sum() * hours:,.1f} MWh",
        )
    for name, used in list(result.budget_used.items())[:MOST_ITEMS]:
        price = result.budget_prices.get(name, 0.0)
        yield (
            "Budget",
            f"{name}: {used:,.1f} used"
            + (f"; one more would save {price:,.2f}" if abs(price) >= 0.005 else ""),
        )
    if problem.constraints:
        yield from _binding_rules(result)
    if problem.buses:
        prices = result.bus_prices / cost_hours(problem)
        yield "Bus prices", f"{prices.min() + 0:,.2f} to {prices.max():,.2f} per MWh"
    if lines := list(dict.fromkeys(limit.line for limit in result.binding_limits)):
        rest = f" and {len(lines) - MOST_ITEMS} more" if lines[MOST_ITEMS:] else ""
        yield "Full lines", ", ".join(lines[:MOST_ITEMS]) + rest


def _binding_rules(result: ResultData) -> Iterator[Fact]:
    table = rule_tables(result)["constraints"]
    rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    binding = [row for row in rows if row["binding"]]
    binding.sort(key=lambda row: (-row["penalty"], -max(row["price"], row["hull_price"])))
    for row in binding[:MOST_ITEMS]:
        text = f"{row['constraint']}: binds in {row['binding']} of {counted(row['runs'], 'run')}"
        if row["missed_by"]:
            text += f"; missed by {row['missed_by']:,.6g}, which costs {row['penalty']:,.2f}"
        elif (price := row["price"] or row["hull_price"]) >= 0.005:
            text += f"; one more in each would save about {price:,.2f}"
        yield "Rule", text
    if binding[MOST_ITEMS:] or not binding:
        yield "Rules", f"{len(binding):,} of {len(rows):,} bind"


def aligned(rows: Iterable[Fact]) -> str:
    listed = list(rows)
    width = max(len(label) for label, _ in listed) + 2
    return "\n".join(label.ljust(width) + text for label, text in listed)


def columns(rows: Sequence[Sequence[str]]) -> str:
    """A Markdown table, which reads well in a terminal too."""
    widths = [max(3, *(len(row[k]) for row in rows)) for k in range(len(rows[0]))]
    ruled = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in ruled)


def on_off_chart(result: ResultData) -> str:
    periods = result.problem.periods
    stride = -(-periods // CHART_COLUMNS)
    starts = np.arange(0, periods, stride)
    switching = Switching(result, CHART_ROWS)
    rows = [("period", "".join(f"{start + 1:<6}" for start in starts[::6]).rstrip())]
    for label, units in zip(switching.labels, switching.groups, strict=True):
        shares = np.add.reduceat(result.commitment[units[0]].astype(float), starts) / np.diff(
            [*starts, periods]
        )
        rows.append(
            (label, "".join("#" if share == 1 else "+" if share else "." for share in shares))
        )
    legend = "# on   . off" + (
        f"   + on for part of the {stride} periods of a column" if stride > 1 else ""
    )
    chart = [aligned(rows), legend] if switching.groups else []
    return "\n".join([*chart, *textwrap.wrap(switching.caption, LINE_WIDTH - 1)])


def summarise(result: ResultData) -> str:
    title = "" if result.feasible else "The schedule with the least shortfall:\n"
    chart = (
        f"\n\n{title}{on_off_chart(result)}" if result.feasible or result.commitment.any() else ""
    )
    return printable(aligned(facts(result)) + chart)

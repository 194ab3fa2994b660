"""The check of links, islands and lines."""

from __future__ import annotations

import numpy as np

from unitcommit.checking.findings import Findings, Violation
from unitcommit.checking.power_flow import PowerFlow
from unitcommit.model.grid import Grid, line_series
from unitcommit.model.items import stacked
from unitcommit.model.problem_data import ProblemData
from unitcommit.model.values import Floats


def add_links(
    problem: ProblemData, grid: Grid, flows: Floats, injection: Floats, findings: Findings
) -> None:
    links, names = problem.links, [link.name for link in problem.links]
    flows = findings.finite("flow", flows, names)
    low, high, price, efficiency = (
        stacked(links, field, problem.periods)
        for field in ("minimum", "maximum", "price", "efficiency")
    )
    findings.within("flow", flows, low, high, names)
    findings.costs["links"] = float((flows * price).sum())
    np.subtract.at(injection, grid.buses_of(links, "from_bus"), flows)
    np.add.at(injection, grid.buses_of(links, "to_bus"), flows * efficiency)


def surplus_by_island(grid: Grid, injection: Floats) -> tuple[Floats, list[str | None]]:
    """With each island's name, which is None if there is only one."""
    first = np.unique(grid.island, return_index=True)[1]
    surplus = np.zeros((len(first), injection.shape[1]))
    np.add.at(surplus, grid.island, injection)
    return surplus, [
        f"the island of bus {grid.buses[bus]}" if len(first) > 1 else None for bus in first
    ]


def check_lines(
    problem: ProblemData,
    grid: Grid,
    injection: Floats,
    slack: Floats,
    findings: Findings,
    with_limits: bool,
) -> tuple[Floats, Floats]:
    """Returns the flows, and each line's worst overload."""
    lines, power_flow = problem.lines, grid.prepared(PowerFlow)
    flows = power_flow.flows(injection, np.array([line.shift_flow for line in lines]))
    if not with_limits:
        return flows, np.zeros_like(flows)
    limit, emergency, price = line_series(lines, problem.periods)
    overload, cause = power_flow.worst_excess(flows, limit, emergency)
    hard = np.isinf(price)
    if not hard.all():
        findings.costs["overload"] = float((overload * np.where(hard, 0, price)).sum())
    for line, t in np.argwhere(hard & (overload > slack)):
        outage = cause[line, t]
        rule = (
            "the line's limit is exceeded"
            if outage < 0
            else f"after the loss of {lines[outage].name}, the line's emergency limit is exceeded"
        )
        findings.violations.append(
            Violation(rule, int(t) + 1, lines[line].name, float(overload[line, t]))
        )
    return flows, overload

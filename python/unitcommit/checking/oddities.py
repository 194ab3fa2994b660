"""What a legal schedule does that its reader should be told of."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from unitcommit.checking.findings import TOLERANCE_MW, Schedule
from unitcommit.errors import listed
from unitcommit.model.facts import counted
from unitcommit.model.problem_data import ProblemData, grid_of


def oddities(problem: ProblemData, schedule: Schedule) -> Iterator[str]:
    """Ties are broken against each of these, so where one occurs, it pays or is forced."""
    both = (np.minimum(schedule.charge, schedule.discharge) > TOLERANCE_MW).sum(axis=1)
    for store, periods in zip(problem.storage, both, strict=True):
        if periods:
            yield (
                f"store {store.name} charges and discharges at once in "
                f"{counted(int(periods), 'period')}, as that lowers the cost; "
                "set `exclusive` to forbid it"
            )
    for link, flows in zip(problem.links, schedule.link_flows, strict=True):
        gain = np.maximum(-flows, 0).sum() * (1 - link.efficiency) * problem.step_hours
        if gain > TOLERANCE_MW:
            yield (
                f"link {link.name} runs backwards, where the equation of its file format gains "
                f"{gain:,.6g} MWh from nothing; for losses both ways, give a link for each"
            )
    if any(link.efficiency < 1 for link in problem.links) and (names := _loop(problem, schedule)):
        yield f"links {listed(names)} carry power in a loop to lose it, as that lowers the cost"


def _loop(problem: ProblemData, schedule: Schedule) -> list[str]:
    """The links of the first period in which flows lead back to their island, with a loss."""
    grid = grid_of(problem)
    assert grid is not None
    ends = np.array(
        [grid.island[grid.buses_of(problem.links, end)] for end in ("from_bus", "to_bus")]
    )
    is_lossy = np.array([link.efficiency < 1 for link in problem.links])
    directions = np.sign(schedule.link_flows) * (np.abs(schedule.link_flows) > TOLERANCE_MW)
    for direction in np.unique(directions, axis=1).T:
        source, target = np.where(direction > 0, ends, ends[::-1])
        left = (direction != 0) & (source != target)
        while (
            kept := left & np.isin(source, target[left]) & np.isin(target, source[left])
        ).sum() < left.sum():
            left = kept
        if (left & is_lossy & (direction > 0)).any():
            return [link.name for link, own in zip(problem.links, left, strict=True) if own]
    return []

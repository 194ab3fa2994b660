"""The check of users' own rules."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from unitcommit.checking.findings import (
    RELATIVE_TOLERANCE,
    TOLERANCE_MW,
    Findings,
    Schedule,
    Violation,
)
from unitcommit.model.constraint import Constraint, bounds_of, run_edges, weight_matrix, weights_of
from unitcommit.model.problem_data import ProblemData
from unitcommit.model.terms import Term
from unitcommit.model.values import Floats

Kind: TypeAlias = tuple[str, str | None]  # a quantity, and an award's product


class Quantities:
    """What a schedule gives each member of a term."""

    def __init__(self, problem: ProblemData, schedule: Schedule, line_flows: Floats) -> None:
        self._problem, self._schedule, self._line_flows = problem, schedule, line_flows
        self._known: dict[Kind, dict[str, Floats]] = {}

    def of(self, term: Term) -> Floats:
        """Members by periods."""
        kind = term.quantity, term.product
        if kind not in self._known:
            # Where two kinds of thing share a name, the first has it.
            self._known[kind] = dict(reversed(list(self._list(*kind))))
        known, nothing = self._known[kind], np.zeros(self._problem.periods)
        rows = [known.get(name, nothing) for name in weights_of(term)]
        return np.array(rows, dtype=float).reshape(-1, self._problem.periods)

    def _list(self, quantity: str, product: str | None) -> Iterator[tuple[str, Floats]]:
        problem, schedule = self._problem, self._schedule
        if quantity == "award":
            yield from (schedule.reserve_awards or {}).get(product or "", {}).items()
            return
        on = (schedule.commitment == 1).astype(float)
        change = np.diff(on, prepend=[[unit.initially_on] for unit in problem.units])
        sources = {
            "status": [(problem.units, on)],
            "start": [(problem.units, change > 0)],
            "stop": [(problem.units, change < 0)],
            "power": [
                (problem.units, schedule.power),
                (problem.renewables, schedule.renewable_power),
            ],
            "flow": [(problem.lines, self._line_flows), (problem.links, schedule.link_flows)],
        }.get(quantity) or [(problem.storage, getattr(schedule, quantity))]
        for items, rows in sources:  # type: ignore[attr-defined]
            yield from zip((item.name for item in items), np.nan_to_num(rows), strict=False)


def period_sums(rule: Constraint, quantities: Quantities, periods: int) -> tuple[Floats, Floats]:
    """What each period adds to its run, and the sum of the sizes of those parts."""
    sums, sizes = np.zeros(periods), np.zeros(periods)
    for term in rule.terms:
        if term.lag < periods:
            weights = weight_matrix(term, periods)[:, term.lag :]
            parts = weights * quantities.of(term)[:, : periods - term.lag]
            sums[term.lag :] += parts.sum(axis=0)
            sizes[term.lag :] += np.abs(parts).sum(axis=0)
    return sums, sizes


def check_rules(
    problem: ProblemData, quantities: Quantities, findings: Findings
) -> dict[str, Floats]:
    """Returns each rule's sum in each of its runs."""
    findings.costs["constraints"] = 0.0
    totals = {}
    for rule in problem.constraints:
        firsts = run_edges(rule, problem.periods)[:-1]
        total, size = (
            np.add.reduceat(own, firsts) for own in period_sums(rule, quantities, problem.periods)
        )
        totals[rule.name] = total
        low, high = bounds_of(rule, len(firsts))
        miss = np.maximum(np.maximum(low - total, total - high), 0)
        if rule.violation_price is not None:
            findings.costs["constraints"] += rule.violation_price * float(miss.sum())
            continue
        for run in np.flatnonzero(miss > TOLERANCE_MW + RELATIVE_TOLERANCE * size):
            side = "minimum is missed" if total[run] < low[run] else "maximum is exceeded"
            findings.violations.append(
                Violation(
                    f"the constraint's {side}",
                    int(firsts[run]) + 1,
                    rule.name,
                    float(miss[run]),
                    "",
                )
            )
    return totals

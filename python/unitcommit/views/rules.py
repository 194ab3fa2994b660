"""What users' own rules did to a schedule."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from unitcommit.checking.findings import TOLERANCE_MW
from unitcommit.model.constraint import bounds_of, run_edges
from unitcommit.result_data import ResultData


def rule_tables(result: ResultData) -> dict[str, dict[str, list[Any]]]:
    """A row for each rule, and one for each of its runs that has a bound."""
    rules: dict[str, list[Any]] = defaultdict(list)
    runs: dict[str, list[Any]] = defaultdict(list)
    for rule in result.problem.constraints:
        value = result.constraint_values[rule.name]
        low, high = bounds_of(rule, len(value))
        price, hull = (
            own.get(rule.name, np.zeros(len(value)))
            for own in (result.constraint_prices, result.hull_constraint_prices)
        )
        excess = np.maximum(low - value, value - high)
        slack = TOLERANCE_MW * (1 + 1e-3 * np.abs(value))
        miss = np.where(excess > slack, excess, 0)
        bounded = np.isfinite(excess)
        for field, cell in {
            "constraint": rule.name,
            "runs": int(bounded.sum()),
            "binding": int((excess > -slack).sum()),
            "missed_by": float(miss.sum()),
            "penalty": float(miss.sum() * (rule.violation_price or 0)),
            "price": float(price.sum()),
            "hull_price": float(hull.sum()),
        }.items():
            rules[field].append(cell)
        runs["constraint"] += [rule.name] * int(bounded.sum())
        for field, cells in {
            "first_period": run_edges(rule, result.problem.periods)[:-1] + 1,
            "minimum": np.where(np.isfinite(low), low, None),  # type: ignore[call-overload]
            "maximum": np.where(np.isfinite(high), high, None),  # type: ignore[call-overload]
            "value": value,
            "price": price,
            "hull_price": hull,
        }.items():
            runs[field] += cells[bounded].tolist()
    return {"constraints": dict(rules), "constraint_runs": dict(runs)}

"""How much a rule could yet count, whatever is decided."""

from __future__ import annotations

import numpy as np

from unitcommit.model.branches import Line, Link
from unitcommit.model.constraint import Constraint, weight_matrix, weights_of
from unitcommit.model.items import Item
from unitcommit.model.problem import Problem
from unitcommit.model.store import Store, charge_limit
from unitcommit.model.terms import HOLDERS, OF_COMMITMENT
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import LARGEST_MW, Floats


def _limits(item: Item, quantity: str) -> tuple[object, object]:
    if quantity in OF_COMMITMENT:
        return 0, 1
    if isinstance(item, Store):
        return {
            "energy": (item.energy_min, item.energy_max),
            "charge": (0, charge_limit(item)),
            "discharge": (0, item.p_max),
        }.get(quantity) or (0, np.add(item.p_max, charge_limit(item)))
    if isinstance(item, Link):
        return item.minimum, item.maximum
    if isinstance(item, Line):
        is_hard = item.limit is not None and item.overload_price is None
        most = np.minimum(np.array(item.limit), LARGEST_MW) if is_hard else np.array(LARGEST_MW)
        return -most, most
    assert isinstance(item, (Unit, Renewable))
    return item.p_min if isinstance(item, Renewable) else 0, item.p_max


def reach(rule: Constraint, problem: Problem, periods: int) -> Floats:
    """Two rows, by period: the least and the most that it adds to the rule's sum.

    The limits are those of `problem`, whose steps may be longer than the rule's.
    """
    ends = np.zeros((2, periods))
    for term in (own for own in rule.terms if own.lag < periods):
        holders = {
            item.name: item
            for field in reversed(HOLDERS[term.quantity])
            for item in getattr(problem, field)
        }
        for name, weights in zip(weights_of(term), weight_matrix(term, periods), strict=True):
            limits = [
                np.broadcast_to(np.array(own, dtype=float), problem.periods)
                for own in _limits(holders[name], term.quantity)
            ]
            counts = (
                weights[term.lag :]
                * np.repeat(limits, periods // problem.periods, axis=1)[:, : periods - term.lag]
            )
            ends[:, term.lag :] += np.sort(counts, axis=0)
    return ends

"""Users' own rules."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unitcommit.errors import InputError, located, shown
from unitcommit.model import labels, values
from unitcommit.model.budget import LARGEST_AMOUNT, Budget, span_of
from unitcommit.model.hints import suggestion
from unitcommit.model.items import Item, amended, clean_names
from unitcommit.model.terms import HOLDERS, Comparison, Sum, Term
from unitcommit.model.values import LARGEST_PENALTY, Floats, ReadOnlyDict

BOUNDS = ("minimum", "maximum")


@dataclass(frozen=True)
class Constraint(Item):
    """A rule such as `status("A") + status("B") >= 1`, or a sum with its bounds given apart.

    It holds the sum over each run of `block` periods; the first run begins after the largest lag.
    A bound is one number, or one for each run, where None means none. With a `violation_price`,
    each unit of a miss is paid for instead. Nothing here is scaled by the step. `elapsed` is for
    windows: the periods of the rule that lie before the first, in which all quantities count as 0.
    """

    KIND = "constraint"

    name: str
    terms: Any
    _: KW_ONLY
    minimum: Any = None
    maximum: Any = None
    block: int = 1
    violation_price: float | None = None
    elapsed: int = 0

    def _clean(self, own: dict[str, Any]) -> None:
        given = self.terms
        if isinstance(given, Sum):
            if values.is_sequence(given.constant) or given.constant != 0:
                raise InputError("holds a plain number; move it into the bounds", "terms")
            given = given.terms
        elif isinstance(given, Comparison):
            for field in BOUNDS:
                if getattr(given, field) is not None and own[field] is not None:
                    raise InputError("is given twice: by the comparison, and by name", field)
                own[field] = getattr(given, field) if own[field] is None else own[field]
            given = given.terms
        if not values.is_sequence(given) or not len(given):
            raise InputError(f"{shown(given)} is not a rule, such as status('A') >= 1", "terms")
        own["terms"] = tuple(self._clean_term(*entry) for entry in enumerate(given))
        for field in BOUNDS:
            own[field] = _clean_bound(own[field], field)
        own["block"] = values.whole(self.block, "block", 1)
        own["elapsed"] = values.whole(self.elapsed, "elapsed", 0, 2 * values.LONGEST_TIME)
        if self.violation_price is not None:
            own["violation_price"] = values.number(
                self.violation_price, "violation_price", 0, LARGEST_PENALTY
            )

    def _clean_term(self, number: int, term: Any) -> Term:
        with located(item=term_label(self, number)):
            if not isinstance(term, Term):
                raise InputError(f"{shown(term)} is not a term")
            if not isinstance(term.quantity, str) or term.quantity not in HOLDERS:
                hint = suggestion(term.quantity, HOLDERS) or f"; use {', '.join(HOLDERS)}"
                raise InputError(f"{shown(term.quantity)} is not known{hint}", "quantity")
            if (term.quantity == "award") != (term.product is not None):
                raise InputError("is needed for an award, and for nothing else", "product")
            own: dict[str, Any] = vars(term) | {
                "lag": values.whole(term.lag, "lag", 0, values.MOST_PERIODS),
                "factor": _clean_weight(term.factor, "factor"),
            }
            clean_names(own, "product", "fuel", "bus")
            if term.weights is not None:
                own["weights"] = ReadOnlyDict(
                    (name, _clean_weight(weight, f"weight of {shown(name)}"))
                    for name, weight in values.pairs(term.weights, "weights")
                )
            return Term(**own)

    def _check(self) -> None:
        if self.minimum is None and self.maximum is None:
            raise InputError("needs a minimum or a maximum")

    def __hash__(self) -> int:
        return hash(self.name)


class BudgetRule(Constraint):
    """A budget that counts more than MWh. Results report it among the budgets too."""


def term_label(rule: Constraint, number: int) -> str:
    return f"{rule.label}, term {number + 1}"


def _clean_weight(weight: Any, field: str) -> Any:
    return values.series(weight, field, -values.LARGEST_COST, values.LARGEST_COST)


def _clean_bound(bound: Any, field: str) -> Any:
    unbounded = (None, -math.inf if field == "minimum" else math.inf)

    def clean(entry: Any) -> float | None:
        if entry is None or (isinstance(entry, float) and entry in unbounded):
            return None
        return values.number(entry, field, -LARGEST_AMOUNT, LARGEST_AMOUNT)

    if not values.is_sequence(bound):
        return clean(bound)
    if len(bound) > values.MOST_PERIODS:
        raise InputError(f"{len(bound):,} runs are above the limit, {values.MOST_PERIODS:,}", field)
    return labels.like(bound, [clean(entry) for entry in values.items(bound, field)])


def largest_lag(rule: Constraint) -> int:
    return max(int(term.lag) for term in rule.terms)


def run_edges(rule: Constraint, periods: int) -> NDArray[np.int64]:
    """Each run's first period, counted from 0, and then the horizon's end."""
    firsts = np.arange(largest_lag(rule) - rule.elapsed, periods, rule.block)
    return np.append(np.maximum(firsts[firsts + rule.block > 0], 0), periods)


def bounds_of(rule: Constraint, runs: int) -> tuple[Floats, Floats]:
    """For a rule of a problem. Infinite where there is none."""

    def filled(bound: Any, missing: float) -> Floats:
        array = np.empty(runs)
        array[:] = np.array(bound, dtype=float)
        return np.where(np.isnan(array), missing, array)

    return filled(rule.minimum, -np.inf), filled(rule.maximum, np.inf)


def weights_of(term: Term) -> Mapping[str, Any]:
    assert term.weights is not None
    return term.weights


def weight_matrix(term: Term, periods: int) -> Floats:
    """Members by periods, for a term of a problem."""
    given = list(weights_of(term).values())
    if not any(isinstance(weight, tuple) for weight in given):
        return np.broadcast_to(np.array(given, dtype=float)[:, np.newaxis], (len(given), periods))
    return np.array([np.broadcast_to(weight, periods) for weight in given])


def with_weights(term: Term, weights: Mapping[str, Any]) -> Term:
    return Term(term.quantity, ReadOnlyDict(weights), term.lag, term.product)


def as_constraint(budget: Budget, periods: int, step_hours: float) -> BudgetRule:
    """Its periods are one of the rule's runs, and the others have no bounds."""
    first, stop, _ = span_of(budget, periods).indices(periods)
    weights = {plant: weight * step_hours for plant, weight in budget.weights.items()}
    block = stop - first
    rule = BudgetRule(
        budget.name, [Term("power", weights)], maximum=0, block=block, elapsed=-first % block
    )
    firsts = run_edges(rule, periods)[:-1]
    bounds = {
        field: None if amount is None else tuple(amount if own == first else None for own in firsts)
        for field in BOUNDS
        for amount in [getattr(budget, field)]
    }
    return amended(rule, **bounds)

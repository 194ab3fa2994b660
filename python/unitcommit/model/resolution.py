"""Ties users' rules to a problem: their members by name, and their series by length."""

from __future__ import annotations

import functools
import operator
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from unitcommit.errors import InputError, listed, located, shown
from unitcommit.model import labels, limits, values
from unitcommit.model.constraint import (
    BOUNDS,
    Constraint,
    bounds_of,
    largest_lag,
    run_edges,
    term_label,
    with_weights,
)
from unitcommit.model.fuels import fuel_of
from unitcommit.model.hints import suggestion
from unitcommit.model.items import Item, amended
from unitcommit.model.terms import HOLDERS, Term

_NOUNS = {
    "units": "a unit",
    "renewables": "a renewable",
    "storage": "a store",
    "lines": "a line",
    "links": "a link",
}


def resolve(
    rules: Sequence[Constraint],
    parts: Mapping[str, Sequence[Item]],
    periods: int,
    index: Sequence[Any] | None,
) -> tuple[Constraint, ...]:
    """`parts` holds the problem's units, stores and so on, and `index` its periods' labels."""

    @functools.cache
    def holders(fields: tuple[str, ...]) -> dict[str, Item]:
        # Where a name is used twice, the first kind has it.
        named: dict[str, Item] = {}
        for field in fields:
            for item in parts[field]:
                named.setdefault(item.name, item)
        return named

    resolved, count = [], 0
    for rule in rules:
        terms = []
        for number, term in enumerate(rule.terms):
            with located(item=term_label(rule, number)):
                if term.product is not None:
                    _check_known(term.product, holders(("reserve_products",)), "a reserve product")
                chosen = _members(term, holders(HOLDERS[term.quantity]))
                terms.append(_weighted(term, chosen, periods, index))
                count += len(chosen)
        limits.check_count("terms", count, periods)
        with located(item=rule.label):
            resolved.append(_bounded(amended(rule, terms=tuple(terms)), periods, index))
    return tuple(resolved)


def _check_known(name: str, known: Mapping[str, Item], what: str, field: str = "product") -> None:
    if name not in known:
        raise InputError(f"{shown(name)} is not {what}{suggestion(name, known)}", field)


def _members(term: Term, known: Mapping[str, Item]) -> Mapping[str, Any]:
    what = " or ".join(_NOUNS[field] for field in HOLDERS[term.quantity])
    chosen = dict.fromkeys(known, 1.0) if term.weights is None else term.weights
    for name in chosen:
        _check_known(name, known, what, "weights")
    for field in ("fuel", "bus"):
        if (wanted := getattr(term, field)) is None:
            continue
        own = {name: getattr(known[name], field, None) or "" for name in chosen}
        matches = _burns if field == "fuel" else operator.eq
        chosen = {name: w for name, w in chosen.items() if own[name] and matches(own[name], wanted)}
        if not chosen:
            used = sorted({value for value in own.values() if value})
            hint = f"; they have {listed(used)}" if used else ""
            raise InputError(f"none of its members has {shown(wanted)}{hint}", field)
    return chosen


def _burns(fuel: str, wanted: str) -> bool:
    """By the fuel's own name, or by its kind: "gas" takes in "NG" and "CCGT"."""
    return wanted.casefold() in (fuel.casefold(), fuel_of(fuel))


def _weighted(
    term: Term, chosen: Mapping[str, Any], periods: int, index: Sequence[Any] | None
) -> Term:
    def in_order(weight: Any, field: str) -> Any:
        if isinstance(weight, tuple):
            values.check_length(weight, periods, field)
            return labels.aligned(weight, index, field)
        return weight

    factor, weights = in_order(term.factor, "factor"), {}
    for name, given in chosen.items():
        weight = given if type(given) is float else in_order(given, f"weight of {shown(name)}")
        if isinstance(factor, tuple) or (isinstance(weight, tuple) and factor != 1):
            weight = tuple(np.multiply(weight, factor).tolist())
        elif not isinstance(weight, tuple):
            weight *= factor
        weights[name] = weight
    return with_weights(term, weights)


def _bounded(rule: Constraint, periods: int, index: Sequence[Any] | None) -> Constraint:
    runs = len(run_edges(rule, periods)) - 1
    skipped = max(0, largest_lag(rule) - rule.elapsed) // rule.block
    bounds = {}
    for field in BOUNDS:
        bound = getattr(rule, field)
        if not isinstance(bound, tuple):
            continue
        bound = labels.aligned(bound, index if len(bound) == periods else None, field)
        # A list may also have entries for the blocks that the lag skips.
        if runs < len(bound) and runs + skipped <= len(bound) <= -(-periods // rule.block):
            bound = bound[skipped : skipped + runs]
        if len(bound) != runs:
            raise InputError(f"has {len(bound)} values, but the rule has {runs} runs", field)
        bounds[field] = bound
    rule = amended(rule, **bounds)
    low, high = bounds_of(rule, runs)
    for run in np.flatnonzero(low > high)[:1]:
        when = f"in run {run + 1}, " if bounds else ""
        raise InputError(
            f"{when}{shown(float(low[run]))} is above the maximum, {shown(float(high[run]))}",
            "minimum",
        )
    return rule

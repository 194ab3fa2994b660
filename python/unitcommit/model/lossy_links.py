"""Links that lose power in both directions."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from unitcommit.model import labels, values
from unitcommit.model.branches import Link
from unitcommit.model.constraint import Constraint
from unitcommit.model.items import amended
from unitcommit.model.terms import Term


def gains_backwards(link: Link) -> bool:
    return link.efficiency < 1 and bool(np.min(link.minimum) < 0)


def split_lossy(
    links: Sequence[Link], rules: Sequence[Constraint], notes: list[str]
) -> tuple[tuple[Link, ...], Sequence[Constraint]]:
    """The links back come last. A rule on a link's flow then weighs both, at `from_bus`."""
    forward, backward = list(links), {}
    names = {link.name for link in links}
    for at, link in enumerate(links):
        if link.linear or not gains_backwards(link):
            continue
        name = f"{link.name} (backward)"
        while name in names:
            name += "'"
        forward[at] = amended(
            link,
            minimum=values.mapped(link.minimum, lambda mw: max(mw, 0)),
            maximum=values.mapped(link.maximum, lambda mw: max(mw, 0)),
        )
        backward[link.name] = amended(
            link,
            name=name,
            from_bus=link.to_bus,
            to_bus=link.from_bus,
            minimum=values.mapped(link.maximum, lambda mw: max(-mw, 0)),
            maximum=values.mapped(link.minimum, lambda mw: max(-mw, 0)),
            price=values.mapped(link.price, (-link.efficiency).__mul__),
        )
        notes.append(f"link {link.name} loses power both ways, so its flow back is {name!r}")
    if backward:
        rules = [
            amended(rule, terms=tuple(_with_both_ways(term, backward) for term in rule.terms))
            for rule in rules
        ]
    return (*forward, *backward.values()), rules


def _with_both_ways(term: Term, backward: dict[str, Link]) -> Term:
    if term.quantity != "flow" or term.weights is None:
        return term
    weights = dict(term.weights)
    for name in [name for name in weights if name in backward]:
        weight = values.mapped(weights[name], (-backward[name].efficiency).__mul__)
        weights[backward[name].name] = (
            labels.like(weights[name], weight) if isinstance(weight, tuple) else weight
        )
    return dataclasses.replace(term, weights=weights)

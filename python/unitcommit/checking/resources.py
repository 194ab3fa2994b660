"""The check of stores, budgets and reserve products."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from unitcommit.checking.findings import (
    RELATIVE_TOLERANCE,
    ROUNDING,
    TOLERANCE_MW,
    Findings,
    Schedule,
    Violation,
)
from unitcommit.checking.units import UnitCheck
from unitcommit.model.budget import span_of
from unitcommit.model.items import stacked
from unitcommit.model.problem_data import ProblemData
from unitcommit.model.product import Offer, offers_of
from unitcommit.model.store import StoreSeries
from unitcommit.model.values import Floats


class Room(NamedTuple):
    """The MW by which units, then stores, could raise and lower their output."""

    up: Floats
    down: Floats


def check_stores(
    problem: ProblemData, schedule: Schedule, findings: Findings
) -> tuple[Floats, Room]:
    """Returns each store's net output, and its room."""
    stores, hours = problem.storage, problem.step_hours
    data, names = StoreSeries(stores, problem.periods), [store.name for store in stores]
    charge, discharge, energy = (
        findings.finite(field, getattr(schedule, field), names)
        for field in ("charge", "discharge", "energy")
    )
    findings.within("charge", charge, 0, data.charge_max, names)
    findings.within("discharge", discharge, 0, data.discharge_max, names)
    findings.within("energy", energy, data.energy_min, data.energy_max, names, "MWh")
    slack = TOLERANCE_MW + ROUNDING * np.abs(energy).max(axis=1, keepdims=True)
    missing = np.zeros_like(energy)
    missing[:, -1] = [
        -np.inf if own.final_energy_min is None else own.final_energy_min for own in stores
    ] - energy[:, -1]
    findings.limit("final energy is missed", missing, names, slack, "MWh")
    exclusive = np.array([[store.exclusive] for store in stores])
    findings.limit("charge and discharge overlap", np.minimum(charge, discharge) * exclusive, names)

    first = [
        last if own.initial_energy is None else own.initial_energy
        for own, last in zip(stores, energy[:, -1], strict=True)
    ]
    kept = np.column_stack((first, energy[:, :-1])) * (1 - data.standing_loss)
    unspilled = kept + hours * (
        data.inflow + data.charge_efficiency * charge - discharge / data.discharge_efficiency
    )
    findings.limit("stored energy is short", energy - unspilled, names, hours * slack, "MWh")
    findings.limit(
        "stored energy is in excess",
        unspilled - hours * data.inflow - energy,
        names,
        hours * slack,
        "MWh",
    )
    findings.costs["storage"] = float(
        (charge * data.charge_price + discharge * data.discharge_price).sum()
    )

    net = discharge - charge
    return net, Room(
        np.minimum(
            data.discharge_max - net, (energy - data.energy_min) * data.discharge_efficiency / hours
        ),
        np.minimum(
            data.charge_max + net, (data.energy_max - energy) / data.charge_efficiency / hours
        ),
    )


def budget_use(problem: ProblemData, power: Floats, renewable_power: Floats) -> dict[str, Floats]:
    """What each period takes of each budget."""
    output = dict(zip((plant.name for plant in problem.renewables), renewable_power, strict=True))
    output |= zip((unit.name for unit in problem.units), power, strict=True)
    uses = {}
    for budget in problem.budgets:
        use = uses[budget.name] = np.zeros(problem.periods)
        span = span_of(budget, problem.periods)
        for plant, weight in budget.weights.items():
            use[span] += weight * problem.step_hours * output[plant][span]
    return uses


def check_budgets(
    problem: ProblemData, power: Floats, renewable_power: Floats, findings: Findings
) -> dict[str, float]:
    """Returns what each has used."""
    used = {
        name: float(use.sum()) for name, use in budget_use(problem, power, renewable_power).items()
    }
    for budget in problem.budgets:
        amount = used[budget.name]
        for rule, bound, sign in (
            ("maximum is exceeded", budget.maximum, 1),
            ("minimum is missed", budget.minimum, -1),
        ):
            if bound is not None and sign * (
                amount - bound
            ) > TOLERANCE_MW + RELATIVE_TOLERANCE * abs(amount):
                findings.violations.append(
                    Violation(f"the budget's {rule}", None, budget.name, abs(amount - bound), "")
                )
    return used


def check_products(
    problem: ProblemData,
    awards: Mapping[str, Mapping[str, Floats]],
    units: UnitCheck,
    room: Room,
    slack: Floats,
    findings: Findings,
) -> dict[str, Floats]:
    """Takes the awards out of `room`. Returns each product's shortfall."""
    names = [giver.name for giver in (*problem.units, *problem.storage)]
    number = {name: at for at, name in enumerate(names)}
    running = np.vstack((units.on, np.ones((len(problem.storage), problem.periods), dtype=bool)))
    sold_idle, standby = np.zeros(running.shape), np.zeros((len(names), 1))
    findings.costs |= {"reserve_awards": 0.0, "product_shortfall": 0.0}
    shortfalls = {}
    for product in problem.reserve_products:
        given = {giver: mw for giver, mw in awards.get(product.name, {}).items() if giver in number}
        givers, rows = list(given), [number[giver] for giver in given]
        offers = [offers_of(product).get(giver, Offer(0)) for giver in givers]
        terms = np.array(
            [
                [np.inf if own.maximum is None else own.maximum, own.while_off, own.price]
                for own in offers
            ]
        )
        while_on, while_off, price = np.hsplit(terms.reshape(-1, 3), 3)
        what = f"award of {product.name}"
        mw = findings.finite(what, np.array([*given.values()]).reshape(-1, problem.periods), givers)
        while_off = while_off * (product.direction == "up")
        findings.within(what, mw, 0, np.where(running[rows], while_on, while_off), givers)
        sold_idle[rows] += mw * ~running[rows]
        getattr(room, product.direction)[rows] -= mw * running[rows]
        findings.costs["reserve_awards"] += float((price * mw).sum())
        missing = shortfalls[product.name] = np.maximum(product.requirement - mw.sum(axis=0), 0)
        if product.shortfall_price is None:
            findings.limit(
                "the reserve product is short", missing[np.newaxis], [product.name], slack
            )
        else:
            findings.costs["product_shortfall"] += float((missing * product.shortfall_price).sum())
    own_slack = TOLERANCE_MW + ROUNDING * slack / RELATIVE_TOLERANCE
    if sold_idle.any():
        for product in problem.reserve_products:
            for giver, offer in offers_of(product).items() if product.direction == "up" else ():
                standby[number[giver]] = max(standby[number[giver], 0], offer.while_off)
        count = len(problem.units)
        capacity = np.minimum(standby[:count], stacked(problem.units, "p_max", problem.periods))
        findings.limit(
            "what a quick start could give is exceeded by its awards",
            sold_idle[:count] - capacity * units.can_start(),
            names,
            own_slack,
        )
    for direction, left in room._asdict().items():
        findings.limit(f"its room {direction} is exceeded by its awards", -left, names, own_slack)
    return shortfalls

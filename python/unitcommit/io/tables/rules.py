"""Budgets and constraints from their tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from unitcommit.errors import InputError, shown
from unitcommit.io.tables import measures
from unitcommit.io.tables.load import Load
from unitcommit.io.tables.records import Record, read_records
from unitcommit.io.tables.resources import WEIGHT, Members, split_list
from unitcommit.io.tables.table import Table, is_blank
from unitcommit.io.tables.vocabulary import key
from unitcommit.model import limits, references
from unitcommit.model.budget import Budget
from unitcommit.model.constraint import BOUNDS, Constraint, as_constraint
from unitcommit.model.hints import suggestion
from unitcommit.model.items import amended
from unitcommit.model.store import Store
from unitcommit.model.terms import HOLDERS, Term
from unitcommit.model.unit import Renewable, Unit

_BUDGETED = ("emissions", "energy", "fuel")
_KINDS = {"units": Unit, "renewables": Renewable, "storage": Store}


def read_budgets(
    table: Table, members: Members, periods: int, step_hours: float
) -> list[Budget | Constraint]:
    """One that counts the fuel of starts or of running idle is a constraint."""
    budgets: list[Budget | Constraint] = []
    terms = 0
    for record in read_records(table, "budget "):
        with record.located():
            weights = members.column(WEIGHT, record["name"], measures.NUMBER)
            if weights is not None and record.keys() & {"of", "plants"}:
                raise InputError(
                    "has a column of weights among the units, so `of` and `plants` must be empty"
                )
            by_mwh, by_hour, by_start = (
                (weights, {}, {}) if weights is not None else _weights(record, members)
            )
            if not any(by_mwh.values()):
                raise InputError("no plant has any, so the budget would limit nothing", "of")
            limits.check_count("weights", terms := terms + len(by_mwh), 1)
            bounds = record.pick("maximum", "minimum", "first_period", "last_period")
            budget = Budget(
                record["name"], {name: own for name, own in by_mwh.items() if own}, **bounds
            )
            if not by_hour and not by_start:
                budgets.append(budget)
                continue
            references.check_span(budget, periods)
            rule = as_constraint(budget, periods, step_hours)
            more = [
                Term("status", {name: own * step_hours for name, own in by_hour.items()}),
                Term("start", by_start),
            ]
            budgets.append(
                amended(rule, terms=(*rule.terms, *(own for own in more if own.weights)))
            )
            table.note(
                f"budget {budget.name} is a constraint, as it counts the fuel of running idle and "
                "of starts: each start as the coldest, and a curve of fuel by its chord"
            )
    return budgets


def _weights(record: Record, members: Members) -> list[dict[str, float]]:
    """For a MWh, for an hour on, and for a start."""
    counted = key(record.get("of", ""))
    if counted not in _BUDGETED:
        raise InputError(
            f"{shown(record.get('of', ''))} is not one of {', '.join(_BUDGETED)}", "of"
        )
    weights: list[dict[str, float]] = [{}, {}, {}]
    for item in (own for own in members.listed_in(record) if not isinstance(own, Store)):
        plant = members.plant_of.get(item.name)
        line: tuple[float, ...] = (float(counted == "energy"),)
        if counted != "energy" and plant is not None:
            line = plant.fuel_line if isinstance(item, Unit) else (plant.heat_rate,)
        if counted == "emissions" and plant is not None and plant.emits_by_fuel and plant.heat_rate:
            line = tuple(fuel * item.emission_rate / plant.heat_rate for fuel in line)
        elif counted == "emissions":
            line = (item.emission_rate,)
        for own, amount in zip(weights, line, strict=False):
            if abs(amount) > 1e-9 * abs(line[0]):
                own[item.name] = amount
    return weights


def read_constraints(tables: Mapping[str, Table], members: Members, load: Load) -> list[Constraint]:
    for title, other in (("constraints", "terms"), ("terms", "constraints")):
        if title not in tables:
            raise InputError(f"needs a table of {title} too (--{title})", file=tables[other].place)
    records = read_records(tables["constraints"], "")
    names = {record["name"] for record in records}
    terms: dict[str, list[Term]] = defaultdict(list)
    for record in read_records(tables["terms"], ""):
        with record.located():
            if record["name"] not in names:
                hint = suggestion(record["name"], names)
                raise InputError(f"is not in the table of constraints{hint}", "name")
            terms[record["name"]].append(_term(record, members))
    series = {(own.subject, bound): own for bound in BOUNDS for own in load.table.meaning(bound)}
    rules = []
    for record in records:
        with record.located():
            if not terms[record["name"]]:
                raise InputError("has no row in the table of terms", "name")
            fields: dict[str, Any] = record.pick(*BOUNDS, "block", "violation_price")
            for bound in (own for own in BOUNDS if (record["name"], own) in series):
                if bound in record or record.get("block", 1) != 1:
                    raise InputError("is also a column of the demand table, or has a block", bound)
                amounts = load.table.amounts(
                    series[record["name"], bound], measures.NUMBER, load.span
                )
                fields[bound] = [amount and amount[0] for amount in amounts]
            rules.append(Constraint(record["name"], terms[record["name"]], **fields))
    return rules


def _term(record: Record, members: Members) -> Term:
    record.require("quantity")
    quantity, weight = record["quantity"].lower(), record.get("weight", 1.0)
    if quantity not in HOLDERS:
        hint = suggestion(quantity, HOLDERS) or f"; use {', '.join(HOLDERS)}"
        raise InputError(f"{shown(record['quantity'])} is not known{hint}", "quantity")
    if quantity == "flow":
        record.require("members")
        weights = dict.fromkeys(split_list(record["members"]), 1.0)
    else:
        kinds = tuple(_KINDS[field] for field in HOLDERS[quantity])
        named = split_list(record["members"]) if not is_blank(record.get("members")) else []
        chosen = [
            item.name
            for item in members.listed_in(record, "members")
            if isinstance(item, kinds) or item.name in named
        ]
        column = None if named else members.column(WEIGHT, record["name"], measures.NUMBER)
        weights = {name: 1.0 if column is None else column.get(name, 0.0) for name in chosen}
        if not any(weights.values()):
            raise InputError(f"none of them has any {quantity}", "members")
    return Term(
        quantity,
        weights,
        record.get("lag", 0),
        record.get("product"),
        bus=record.get("bus"),
        factor=weight,
    )

"""Arguments that several commands share."""

from __future__ import annotations

import argparse
import dataclasses
import json
from typing import Any

from unitcommit.cases.kazarlis_system import STARTUP_RULES
from unitcommit.errors import InputError, shown
from unitcommit.io.reader import read
from unitcommit.model import values
from unitcommit.model.problem import Problem
from unitcommit.solving.options import METHODS, Options

FEASIBLE, NOT_FEASIBLE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def add_case(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "case", metavar="CASE", help="a JSON case, a table of units, or a name such as kazarlis-100"
    )
    group = parser.add_argument_group("reading the case")
    group.add_argument(
        "--demand", metavar="FILE", help="the demand table that goes with a table of units"
    )
    group.add_argument(
        "--reserve",
        metavar="RULE",
        help="replace the reserve: MW, '10%%', '10%% of peak' or 'largest unit'",
    )
    group.add_argument(
        "--shed-price",
        type=float,
        metavar="PRICE",
        help="allow load shedding, at this price per MWh",
    )
    group.add_argument(
        "--shortfall-price", type=float, metavar="PRICE", help="allow a reserve shortfall, likewise"
    )
    group.add_argument("--startup-rule", choices=STARTUP_RULES, help="for the kazarlis cases")
    group.add_argument("--ignore-network", action="store_true", help="take all buses as one")
    group.add_argument("--encoding", metavar="NAME", help="of text files, such as cp1251")
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="of numbers in tables: . or ,"
    )


def read_case(arguments: argparse.Namespace) -> Problem:
    keys = ("startup_rule", "ignore_network", "encoding", "decimal")
    problem = read(
        arguments.case, arguments.demand, **{key: getattr(arguments, key) for key in keys}
    )
    changes: dict[str, Any] = {
        key: getattr(arguments, key) * problem.step_hours
        for key in ("shed_price", "shortfall_price")
        if getattr(arguments, key) is not None
    }
    if arguments.reserve is not None:
        changes["reserve"] = _literal(arguments.reserve)
    return problem.replace(**changes) if changes else problem


def add_search(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the search")
    group.add_argument(
        "--method", choices=METHODS, default="ide", metavar="NAME", help=", ".join(METHODS)
    )
    group.add_argument("--seed", type=int, default=1, metavar="N")
    group.add_argument(
        "--threads",
        type=int,
        metavar="N",
        help="default: OMP_NUM_THREADS, else the cores available",
    )
    group.add_argument("--time-limit", type=float, metavar="SECONDS")
    group.add_argument("--generations", type=int, metavar="N")
    group.add_argument(
        "--stall", type=int, metavar="N", help="stop after N generations without progress"
    )
    group.add_argument(
        "--target-gap", type=float, metavar="SHARE", help="stop at this gap; 0.001 is 0.1%%"
    )
    group.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a parameter of the method",
    )


def search_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    keys = ("method", "seed", "time_limit", "generations", "stall", "target_gap")
    return {key: getattr(arguments, key) for key in keys} | {"options": _options(arguments)}


def _options(arguments: argparse.Namespace) -> Options | None:
    kind = METHODS[arguments.method]
    known = [field.name for field in dataclasses.fields(kind)]
    given = {}
    for pair in arguments.option:
        key, equals, value = pair.partition("=")
        if key not in known or not equals:
            hint = values.suggestion(key, known)
            raise InputError(
                f"{shown(pair)} is not KEY=VALUE for one of {', '.join(known)}{hint}", "--option"
            )
        given[key] = _literal(value)
    return kind(**given) if given else None


def _literal(text: str) -> Any:
    try:
        return json.loads(text.lower())
    except ValueError:
        return text

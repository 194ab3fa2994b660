"""The arguments that name a case and say how to read it."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from typing import Any

from unitcommit.cases.kazarlis_system import STARTUP_RULES
from unitcommit.cli.arguments import literal
from unitcommit.errors import InputError, located
from unitcommit.files import read_bytes
from unitcommit.io.decoding import decode
from unitcommit.io.reader import Reader, with_network_as
from unitcommit.io.tables.table_set import TableSet
from unitcommit.model.problem import Problem

_TABLES = {
    "demand": "the load; also the profile of a MATPOWER case",
    "renewables": "more plants, all of them renewable",
    "availability": "what each plant has available, in MW or as a share; may be repeated",
    "fuels": "prices and emissions, by fuel",
    "storage": "batteries and other stores",
    "budgets": "caps on emissions, fuel or energy",
    "products": "reserve products",
    "buses": "the buses, with their share of the load",
    "lines": "lines and transformers",
    "links": "controllable flows",
    "constraints": "your own rules, with their bounds",
    "terms": "what those rules sum",
}


def add_case(
    parser: argparse.ArgumentParser,
    name: str = "CASE",
    summary: str = "a JSON case, a table of units, a PyPSA or MATPOWER file, or a built-in name",
) -> None:
    parser.add_argument("case", metavar=name, help=summary)
    group = parser.add_argument_group("reading the case")
    group.add_argument(
        "--reserve",
        metavar="RULE",
        help='replace the reserve: MW, 10%%, "10%% of peak" or "largest unit"',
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
    group.add_argument(
        "--surplus-price", type=float, metavar="PRICE", help="allow supply above demand, likewise"
    )
    group.add_argument(
        "--contingencies",
        "--outages",
        metavar="LINES",
        help=(
            "survive the loss of any one of these: 'all', 'none', "
            "names between commas, or a file of names"
        ),
    )
    group.add_argument("--ignore-network", action="store_true", help="take all buses as one")
    group.add_argument("--startup-rule", choices=STARTUP_RULES, help="for the kazarlis cases")
    group.add_argument("--encoding", metavar="NAME", help="of text files, such as cp1251")

    group = parser.add_argument_group("tables (CSV, TSV or xlsx) beside that of units")
    for title, summary in _TABLES.items():
        group.add_argument(f"--{title}", metavar="FILE", help=summary, action="append")
    group.add_argument(
        "--from", dest="first", metavar="DATE", help="the first day, time or row of the load to use"
    )
    group.add_argument("--to", dest="last", metavar="DATE", help="and the last")
    group.add_argument(
        "--columns",
        metavar="FILE.toml",
        help="what the columns mean; inspect --write-map drafts it",
    )
    group.add_argument(
        "--ignore-unknown", action="store_true", help="skip unknown columns, with a warning"
    )
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="of numbers: . or ,")


def check_outputs_are_new(arguments: argparse.Namespace, outputs: Iterable[str]) -> None:
    inputs = [getattr(arguments, name) for name in ("case", "columns", "contingencies")]
    inputs += [path for title in _TABLES for path in getattr(arguments, title) or ()]
    taken = [os.path.realpath(path) for path in inputs if path and os.path.exists(path)]
    for path in outputs:
        real = os.path.realpath(path)
        if real in taken or (os.path.exists(real) and os.path.dirname(real) in taken):
            raise InputError("would overwrite another file of this command", file=path)
        taken.append(real)


def make_reader(arguments: argparse.Namespace) -> Reader:
    tables = TableSet(
        arguments.columns, arguments.ignore_unknown, arguments.encoding, arguments.decimal
    )
    further: dict[str, Any] = {}
    for title in _TABLES:
        paths = getattr(arguments, title) or [None]
        if paths[1:] and title != "availability":
            raise InputError(f"is given {len(paths)} times, and takes one file", f"--{title}")
        further[title] = paths if paths[1:] else paths[0]
    return Reader(tables, further.pop("demand"), further, (arguments.first, arguments.last))


def read_case(arguments: argparse.Namespace, reader: Reader | None = None) -> Problem:
    problem = (reader or make_reader(arguments)).read(
        arguments.case, arguments.startup_rule, arguments.ignore_network
    )
    return adjusted(problem, arguments)


def adjusted(problem: Problem, arguments: argparse.Namespace) -> Problem:
    with located(file=arguments.case):
        lines = _contingencies(arguments.contingencies)
        problem = with_network_as(problem, arguments.ignore_network, lines)
    changes: dict[str, Any] = {
        key: getattr(arguments, key) * problem.step_hours
        for key in ("shed_price", "shortfall_price", "surplus_price")
        if getattr(arguments, key) is not None
    }
    if "surplus_price" in changes:
        changes["allow_surplus"] = False
    if arguments.reserve is not None:
        changes["reserve"] = literal(arguments.reserve)
    return problem.replace(**changes) if changes else problem


def _contingencies(given: str | None) -> list[str] | str | None:
    if given in (None, "all"):
        return given
    names = (
        decode(read_bytes(given), given).splitlines() if os.path.isfile(given) else given.split(",")
    )
    return [] if given == "none" else [name.strip() for name in names if name.strip()]

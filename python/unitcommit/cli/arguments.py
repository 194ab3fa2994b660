"""The arguments of the search, and the exit statuses."""

from __future__ import annotations

import argparse
import dataclasses
import json
from typing import Any

from unitcommit.errors import InputError, shown
from unitcommit.model.hints import suggestion
from unitcommit.solving.options import METHODS, Options

FEASIBLE, NOT_FEASIBLE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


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
            hint = suggestion(key, known)
            raise InputError(
                f"{shown(pair)} is not KEY=VALUE for one of {', '.join(known)}{hint}", "--option"
            )
        given[key] = literal(value)
    return kind(**given) if given else None


def literal(text: str) -> Any:
    try:
        return json.loads(text.lower())
    except ValueError:
        return text

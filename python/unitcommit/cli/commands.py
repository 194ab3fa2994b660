"""The check, inspect and template commands."""

from __future__ import annotations

import argparse
import math
import shlex

from unitcommit.verify import audit_solution
from unitcommit.checking.suspects import suspect_data
from unitcommit.cli.arguments import FEASIBLE, NOT_FEASIBLE, add_case, read_case
from unitcommit.files import as_path
from unitcommit.io.template import write_template
from unitcommit.views.text import describe, printable

MOST_LINES = 50


def _print_some(lines: list[str]) -> None:
    for line in lines[:MOST_LINES]:
        print(printable(line))
    if len(lines) > MOST_LINES:
        print(f"... and {len(lines) - MOST_LINES} more")


def configure_check(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a JSON solution file")
    parser.set_defaults(run=_check)


def _check(arguments: argparse.Namespace) -> int:
    cost, violations = audit_solution(read_case(arguments), arguments.solution)
    _print_some([str(violation) for violation in violations])
    print(f"{len(violations)} violations" + (f", cost {cost:,.2f}" if math.isfinite(cost) else ""))
    return NOT_FEASIBLE if violations else FEASIBLE


def configure_inspect(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    parser.set_defaults(run=_inspect)


def _inspect(arguments: argparse.Namespace) -> int:
    problem = read_case(arguments)
    print(describe(problem), end="\n\n")
    _print_some(
        [f"Warning: {text}" for text in suspect_data(problem)] or ["Nothing looks suspect."]
    )
    return FEASIBLE


def configure_template(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "target", nargs="?", default=".", metavar="FOLDER|FILE.xlsx", help="default: this folder"
    )
    parser.set_defaults(run=_template)


def _template(arguments: argparse.Namespace) -> int:
    names = [shlex.quote(str(path)) for path in write_template(as_path(arguments.target))]
    print(
        f"Wrote {' and '.join(names)}. Edit, then run:\n  unitcommit "
        f"solve {' --demand '.join(names)}"
    )
    return FEASIBLE

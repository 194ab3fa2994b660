"""The check, inspect and template commands."""

from __future__ import annotations

import argparse
import math
import os
import shlex
import subprocess

from unitcommit.checking.suspects import suspect_data
from unitcommit.cli.arguments import FEASIBLE, NOT_FEASIBLE
from unitcommit.cli.case_arguments import add_case, check_outputs_are_new, make_reader, read_case
from unitcommit.errors import InputError
from unitcommit.files import as_path, check_writable, write_bytes
from unitcommit.io.tables.table_set import TableSet
from unitcommit.io.template import write_template
from unitcommit.model.facts import problem_facts
from unitcommit.verify import audit_solution
from unitcommit.views.text import aligned, printable

MOST_LINES = 50


def _quoted(path: str) -> str:
    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(path)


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
    parser.add_argument(
        "--write-map", metavar="FILE.toml", help="draft a map of the tables' columns, to edit"
    )
    parser.set_defaults(run=_inspect)


def _inspect(arguments: argparse.Namespace) -> int:
    target = arguments.write_map
    if target is not None:
        check_writable(target)
        check_outputs_are_new(arguments, [target])
        if os.path.isfile(target):
            raise InputError("already exists, and is not overwritten", file=target)
        arguments.ignore_unknown = True
    reader = make_reader(arguments)
    try:
        problem = read_case(arguments, reader)
    finally:
        if target is not None and reader.tables:
            write_bytes(target, reader.tables.draft().encode(errors="replace"))
            print(
                printable(f"Wrote {target}. Check it, then add: --columns {_quoted(target)}"),
                end="\n\n",
            )
    if target is not None and not reader.tables:
        raise InputError("is for tables, and this case has none", "--write-map")
    _print_readings(reader.tables)
    print(printable(aligned(problem_facts(problem))), end="\n\n")
    _print_some(
        [f"Warning: {text}" for text in suspect_data(problem)] or ["Nothing looks suspect."]
    )
    return FEASIBLE


def _print_readings(tables: TableSet) -> None:
    for title, readings in tables.readings().items():
        rows = [
            (f"  {heading}", target or remark)
            for heading, target, remark in readings
            if target != "ignore"
        ]
        ignored = len(readings) - len(rows)
        print(
            printable(
                f"Columns of {tables[title].place}"
                + (f" ({ignored} more are ignored)" if ignored else "")
            )
        )
        _print_some(aligned(rows).splitlines() if rows else [])
        print()


def configure_template(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "target", nargs="?", default=".", metavar="FOLDER|FILE.xlsx", help="default: this folder"
    )
    parser.set_defaults(run=_template)


def _template(arguments: argparse.Namespace) -> int:
    names = [_quoted(str(path)) for path in write_template(as_path(arguments.target))]
    flags = ("solve", "--demand", "--constraints", "--terms")
    words = [f"{flag} {name}" for flag, name in zip(flags, names, strict=False)]
    print(f"Wrote {' and '.join(names[:2])}. Edit, then run:\n  unitcommit {' '.join(words[:2])}")
    if words[2:]:
        print(f"For an example of your own rules, add:\n  {' '.join(words[2:])}")
    return FEASIBLE

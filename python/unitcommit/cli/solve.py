"""The solve command."""

from __future__ import annotations

import argparse
import sys
from typing import Any

import numpy as np

from unitcommit.cli.arguments import (
    FEASIBLE,
    INTERRUPTED,
    NOT_FEASIBLE,
    add_search,
    search_settings,
)
from unitcommit.cli.case_arguments import add_case, check_outputs_are_new, read_case
from unitcommit.cli.progress_line import ProgressLine
from unitcommit.errors import InputError, located
from unitcommit.io.result_writer import check_output, write_result
from unitcommit.io.solution_json import load_document, load_shared, load_solution
from unitcommit.model.problem import Problem
from unitcommit.result import Interrupted, Result
from unitcommit.rolling.solve import solve_rolling
from unitcommit.solving.single import solve


def configure(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    add_search(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write the solution: .json, .csv, .tsv or .xlsx"
    )
    parser.add_argument("--report", metavar="FILE.html", help="write a page with charts")
    parser.add_argument("--start", metavar="SOLUTION", help="warm start from a solution file")
    parser.add_argument(
        "--rolling", type=int, metavar="STEP", help="solve in windows, keeping STEP periods of each"
    )
    parser.add_argument(
        "--look-ahead", type=int, metavar="N", help="periods past each window's STEP; default STEP"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="print no progress or summary")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    outputs = [
        (path, kind)
        for path, kind in ((arguments.output, None), (arguments.report, "html"))
        if path is not None
    ]
    for path, kind in outputs:
        check_output(path, kind)
    check_outputs_are_new(arguments, (path for path, _ in outputs))
    problem = read_case(arguments)
    try:
        result = _solve(problem, arguments)
    except Interrupted as interruption:
        result = interruption.result
    interrupted, failure = result.stop_reason == "interrupted", None
    if result.feasible or not interrupted or arguments.rolling is not None:
        for path, kind in outputs:
            try:
                write_result(result, path, kind)
            except InputError as error:  # the other file, and the summary, are still wanted
                failure = failure or error
    if not arguments.quiet:
        print(result.summary())
    elif not result.feasible:
        print(result.summary().partition("\n\n")[0], file=sys.stderr)
    if failure is not None:
        raise failure
    return INTERRUPTED if interrupted else FEASIBLE if result.feasible else NOT_FEASIBLE


def _solve(problem: Problem, arguments: argparse.Namespace) -> Result:
    settings: dict[str, Any] = search_settings(arguments) | {"threads": arguments.threads}
    watched = sys.stderr.isatty() and not arguments.quiet
    if arguments.rolling is not None:
        if arguments.start is not None:
            raise InputError("cannot be used with --rolling", "--start")
        look_ahead = arguments.rolling if arguments.look_ahead is None else arguments.look_ahead
        return solve_rolling(problem, arguments.rolling, look_ahead, progress=watched, **settings)
    if arguments.look_ahead is not None:
        raise InputError("needs --rolling", "--look-ahead")
    if arguments.start is not None:
        settings["start"] = _stored_commitment(problem, arguments.start)
    if arguments.quiet:
        return solve(problem, **settings)
    with ProgressLine() as progress:
        return solve(problem, callback=progress, **settings)


def _stored_commitment(problem: Problem, path: str) -> Any:
    document = load_document(path)
    with located(file=path):
        if problem.scenarios and "scenarios" in document:
            commitment, *_, faults = load_shared(problem, document)
        else:
            stored = load_solution(problem, document)
            commitment, faults = np.asarray(stored.schedule.commitment), stored.faults
        if faults:
            raise InputError(str(faults[0]))
    return commitment

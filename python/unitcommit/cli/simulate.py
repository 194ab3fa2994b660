"""The simulate command."""

from __future__ import annotations

import argparse
import math

from unitcommit.cli.arguments import FEASIBLE, NOT_FEASIBLE
from unitcommit.cli.case_arguments import add_case, adjusted, check_outputs_are_new, read_case
from unitcommit.errors import InputError, import_extra
from unitcommit.io.result_writer import check_output, ending
from unitcommit.io.rts_folder import from_rts_gmlc, is_rts_folder
from unitcommit.model import values
from unitcommit.model.problem import Problem
from unitcommit.simulation.run import read_run
from unitcommit.simulation.simulate import DAY_AHEAD_GAP, simulate

_PASSED_ON = (
    *("seed", "threads", "commit_horizon", "dispatch_horizon", "quick_starts", "folder"),
    *("random_outages", "scenarios", "target_gap"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_case(parser, "FORECAST", "a case of any kind, or a folder in RTS-GMLC's layout")
    add = parser.add_argument_group("what really happens (default: the forecast)").add_argument
    add("--actual", metavar="CASE", help="a case with the same names, over the same time")
    add("--actual-demand", metavar="FILE", action="append", help="in place of --demand")
    add("--actual-availability", metavar="FILE", action="append", help="in place of --availability")
    add("--random-outages", action="store_true", help="draw trips from the units' failure times")
    add = parser.add_argument_group("the simulation").add_argument
    add("--days", type=int, metavar="N", help="only the first N")
    add("--commit-horizon", type=float, default=48, metavar="HOURS", help="default: 48")
    add("--dispatch-horizon", type=float, default=4, metavar="HOURS", help="default: 4")
    add("--no-quick-starts", dest="quick_starts", action="store_false", help="keep to the plan")
    add("--scenarios", type=int, metavar="N", help="commit on N scenarios of past errors")
    add("--target-gap", type=float, default=DAY_AHEAD_GAP, metavar="SHARE", help="of each day")
    add("--seed", type=int, default=1, metavar="N")
    add("--threads", type=int, metavar="N")
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", help="write what ran (.json), or its sums (.csv, .xlsx)")
    add("--folder", metavar="FOLDER", help="keep each day here, as Parquet; a killed run resumes")
    add("--report", metavar="FILE.html", help="write a page with charts")
    add("--compare", metavar="FOLDER", help="an earlier run's folder, for the report")
    add("-q", "--quiet", action="store_true", help="print no progress or summary")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    outputs = [path for path in (arguments.output, arguments.report) if path is not None]
    if arguments.report is not None and ending(arguments.report) not in ("html", "htm"):
        raise InputError("must end in .html", "--report")
    if arguments.compare is not None and arguments.report is None:
        raise InputError("needs --report", "--compare")
    for path in outputs:
        check_output(path)
        if ending(path) in ("html", "htm"):
            import_extra("plotly", "plot")
    for reading in (arguments, _for_actual(arguments)):
        check_outputs_are_new(reading, outputs)
    other = None if arguments.compare is None else read_run(arguments.compare)
    settings = {key: getattr(arguments, key) for key in _PASSED_ON}
    result = simulate(*_problems(arguments), progress=not arguments.quiet, **settings)
    if not arguments.quiet or not result.feasible:
        print(result.summary())
    failure = None
    for path in outputs:
        try:
            result.write(path, other if path == arguments.report else None)
        except InputError as error:  # the other file is still wanted
            failure = failure or error
    if failure is not None:
        raise failure
    return FEASIBLE if result.feasible else NOT_FEASIBLE


def _for_actual(arguments: argparse.Namespace) -> argparse.Namespace:
    """A table of units goes with the forecast's other tables. Any other case stands alone."""
    own = vars(arguments) | {"case": arguments.actual or arguments.case}
    if arguments.actual and ending(arguments.actual) != ending(arguments.case):
        own |= {key: None for key, given in own.items() if isinstance(given, list)}
        own |= {"first": None, "last": None}
    for title in ("demand", "availability"):
        own[title] = getattr(arguments, f"actual_{title}") or own[title]
    return argparse.Namespace(**own)


def _problems(arguments: argparse.Namespace) -> tuple[Problem, Problem | None]:
    actual = None
    if is_rts_folder(arguments.case):
        pair = from_rts_gmlc(arguments.case, (arguments.first, arguments.last))
        forecast, actual = (adjusted(own, arguments) for own in pair)
    else:
        forecast = read_case(arguments)
    if arguments.actual or arguments.actual_demand or arguments.actual_availability:
        actual = read_case(_for_actual(arguments))
    if arguments.days is None:
        return forecast, actual
    hours = 24 * values.whole(arguments.days, "--days", 1)

    def shortened(problem: Problem) -> Problem:
        return problem.window(0, math.ceil(hours / problem.step_hours - 1e-6))

    return shortened(forecast), actual and shortened(actual)

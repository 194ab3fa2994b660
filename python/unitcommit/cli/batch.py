"""The batch command. A case is done when its result file exists and matches its fingerprint."""

from __future__ import annotations

import argparse
import contextlib
import functools
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from unitcommit.cli.arguments import BAD_INPUT, FEASIBLE, NOT_FEASIBLE, add_search, search_settings
from unitcommit.cli.batch_folder import BatchFolder, Entry
from unitcommit.errors import InputError, import_extra
from unitcommit.files import as_path
from unitcommit.io.reader import read
from unitcommit.io.solution_json import solution_document
from unitcommit.result import Result
from unitcommit.solving.chunk import solve_chunk
from unitcommit.solving.progress import progress_bar
from unitcommit.solving.remote import solve_as_completed
from unitcommit.solving.request import Request
from unitcommit.solving.results import Failure
from unitcommit.solving.threads import choose_threads
from unitcommit.views.text import printable

CONNECT_SECONDS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "cases", nargs="+", metavar="CASE", help="files, folders of them, or built-in names"
    )
    parser.add_argument(
        "-o", "--output", required=True, metavar="FOLDER", help="for the results and summary.csv"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument("--ignore-network", action="store_true", help="take all buses as one")
    add_search(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    request = Request(**search_settings(arguments))
    folder = BatchFolder(
        as_path(arguments.output), arguments.cases, f"{request}{arguments.ignore_network}"
    )
    resumed = len(folder.rows)
    todo = [entry for entry in folder.entries if entry not in folder.rows]

    with progress_bar(len(todo), sys.stderr.isatty()) as bar:

        def report(index: int, result: Result | Failure) -> None:
            if isinstance(result, Failure):
                folder.record(todo[index], {"status": result.status, "error": result.error})
                bar.write(printable(f"unitcommit: error: {result.error}"), file=sys.stderr)
            else:
                folder.record(todo[index], solution_document(result))
            bar.update()

        try:
            _solve_all(todo, request, arguments, report)
        finally:
            folder.write_summary()

    counts = Counter(row[0] for row in folder.rows.values())
    tally = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
    print(f"{len(folder.entries)} cases ({resumed} done before): {tally}. See {folder.summary}")
    return (
        BAD_INPUT
        if counts["invalid"]
        else NOT_FEASIBLE
        if counts["infeasible"] + counts["unknown"]
        else FEASIBLE
    )


def _solve_all(
    todo: Sequence[Entry],
    request: Request,
    arguments: argparse.Namespace,
    report: Callable[[int, Result | Failure], None],
) -> None:
    jobs = [
        functools.partial(read, entry.case, ignore_network=arguments.ignore_network)
        for entry in todo
    ]
    if arguments.scheduler is None:
        solve_chunk(jobs, request, choose_threads(arguments.threads), report, keep=False)
        return
    with _connect(arguments.scheduler) as client:
        solve_as_completed(client, jobs, request, report)


@contextlib.contextmanager
def _connect(address: str) -> Iterator[Any]:
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot connect to {address}: {error}", "--scheduler") from None
    with client:
        yield client

"""The batch command. A case is done when its result file exists and matches its fingerprint."""

from __future__ import annotations

import argparse
import contextlib
import functools
import hashlib
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from unitcommit.cli.arguments import BAD_INPUT, FEASIBLE, NOT_FEASIBLE, add_search, search_settings
from unitcommit.errors import InputError, import_extra
from unitcommit.io import spreadsheets
from unitcommit.files import as_path, dump, read_bytes, write_bytes
from unitcommit.io.reader import read
from unitcommit.io.solution_json import load_document, solution_document
from unitcommit.result import Result
from unitcommit.solving.chunk import solve_chunk
from unitcommit.solving.progress import progress_bar
from unitcommit.solving.remote import solve_as_completed
from unitcommit.solving.request import Request
from unitcommit.solving.results import Failure
from unitcommit.solving.threads import choose_threads
from unitcommit.views.text import printable

SUMMARY_COLUMNS = ("status", "total_cost", "lower_bound", "gap", "seconds", "stop_reason", "error")
CASE_ENDINGS = (".json", ".json.gz", ".xlsx")
CONNECT_SECONDS = 10


class Entry(NamedTuple):
    case: str
    output: Path
    fingerprint: str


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
    folder = as_path(arguments.output)
    entries = _plan(arguments.cases, folder, f"{request}{arguments.ignore_network}")
    folder.mkdir(parents=True, exist_ok=True)
    rows = {entry: row for entry in entries if (row := _finished_row(entry))}
    resumed = len(rows)
    todo = [entry for entry in entries if entry not in rows]

    with progress_bar(len(todo), sys.stderr.isatty()) as bar:

        def report(index: int, result: Result | Failure) -> None:
            entry = todo[index]
            if isinstance(result, Failure):
                document: dict[str, Any] = {"status": result.status, "error": result.error}
                bar.write(printable(f"unitcommit: error: {result.error}"), file=sys.stderr)
            else:
                document = solution_document(result) | {"fingerprint": entry.fingerprint}
                write_bytes(entry.output, dump(document))
            rows[entry] = [document.get(column) for column in SUMMARY_COLUMNS]
            bar.update()

        try:
            _solve_all(todo, request, arguments, report)
        finally:
            table = [
                [entry.case, entry.output.name, *rows[entry]] for entry in entries if entry in rows
            ]
            write_bytes(
                folder / "summary.csv",
                spreadsheets.delimited([["case", "file", *SUMMARY_COLUMNS], *table]),
            )

    counts = Counter(row[0] for row in rows.values())
    tally = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
    print(f"{len(entries)} cases ({resumed} done before): {tally}. See {folder / 'summary.csv'}")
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


def _plan(given: Sequence[str], folder: Path, settings: str) -> list[Entry]:
    cases: dict[str, str] = {}
    for case in given:
        found = [case]
        if os.path.isdir(case):
            found = sorted(
                str(path)
                for path in Path(case).iterdir()
                if path.name.lower().endswith(CASE_ENDINGS)
            )
            if not found:
                raise InputError(f"holds no file ending in {', '.join(CASE_ENDINGS)}", file=case)
        for name in found:
            cases.setdefault(os.path.realpath(name), name)

    stems = {
        real: as_path(case).name.removesuffix(".gz").removesuffix(".json")
        for real, case in cases.items()
    }
    uses = Counter(stem.casefold() for stem in stems.values())
    entries = []
    for real, case in cases.items():
        if os.path.exists(real) and Path(real).parent == folder.resolve():
            raise InputError(
                "lies in the output folder, where results could overwrite it", file=case
            )
        suffix = "" if uses[stems[real].casefold()] == 1 else "-" + _digest(os.fsencode(real))[:8]
        try:
            contents = read_bytes(case)
        except InputError:
            contents = os.fsencode(case)  # a built-in name, or a fault that solving will report
        entries.append(
            Entry(
                case, folder / f"{stems[real]}{suffix}.json", _digest(settings.encode() + contents)
            )
        )
    return entries


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _finished_row(entry: Entry) -> list[Any] | None:
    try:
        document = load_document(entry.output)
    except InputError:
        return None
    if document.get("fingerprint") != entry.fingerprint:
        return None
    return [document.get(column) for column in SUMMARY_COLUMNS]

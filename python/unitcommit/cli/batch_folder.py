"""The output folder of a batch. Nothing in it is replaced but a case's own earlier result."""

from __future__ import annotations

import csv
import glob
import hashlib
import io
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from unitcommit.errors import InputError
from unitcommit.files import as_path, check_writable, dump, read_bytes, write_bytes
from unitcommit.io import spreadsheets
from unitcommit.io.pypsa.reader import is_saved_network
from unitcommit.io.solution_json import load_document

SUMMARY_COLUMNS = ("status", "total_cost", "lower_bound", "gap", "seconds", "stop_reason", "error")
CASE_ENDINGS = (".json", ".json.gz", ".xlsx", ".nc", ".m")
_HEADER = ["case", "file", *SUMMARY_COLUMNS]


class Entry(NamedTuple):
    case: str
    output: Path
    source: str  # the case, as seen from the folder
    fingerprint: str  # of its contents and the settings


class BatchFolder:
    def __init__(self, folder: Path, given: Sequence[str], settings: str) -> None:
        self._folder, self.summary = folder, folder / "summary.csv"
        self._earlier = self._read_summary()
        self.rows: dict[Entry, list[Any]] = {}
        cases = _list_cases(given)
        stems = {
            real: as_path(case).name.removesuffix(".gz").removesuffix(".json")
            for real, case in cases.items()
        }
        uses = Counter(stem.casefold() for stem in stems.values())
        self.entries = [
            self._place(case, real, stems[real], uses[stems[real].casefold()] == 1, settings)
            for real, case in cases.items()
        ]
        folder.mkdir(parents=True, exist_ok=True)
        for path in (
            self.summary,
            *(entry.output for entry in self.entries if entry not in self.rows),
        ):
            check_writable(path)

    def _read_summary(self) -> list[list[str]]:
        if not os.path.exists(self.summary):
            return []
        try:
            rows = list(
                csv.reader(
                    io.StringIO(read_bytes(self.summary).decode("utf-8-sig", errors="replace"))
                )
            )
        except csv.Error:
            rows = [[]]
        if rows and rows[0] != _HEADER:
            raise InputError(
                "is not the summary of a batch, and is not overwritten", file=str(self.summary)
            )
        return [row for row in rows[1:] if len(row) == len(_HEADER)]

    def _place(self, case: str, real: str, stem: str, unique: bool, settings: str) -> Entry:
        exists = os.path.exists(real)
        if exists and Path(real).parent == self._folder.resolve():
            raise InputError(
                "lies in the output folder, where results could overwrite it", file=case
            )
        source = _relative(real, self._folder.resolve()) if exists else case
        fingerprint = _digest(settings.encode() + _contents(case))
        for suffix in [""] * unique + ["-" + _digest(os.fsencode(real))[:8]]:
            entry = Entry(case, self._folder / f"{stem}{suffix}.json", source, fingerprint)
            if not os.path.lexists(entry.output):
                return entry
            try:
                document = load_document(entry.output)
            except InputError:
                continue
            if document.get("fingerprint") == fingerprint:
                self.rows[entry] = [document.get(column) for column in SUMMARY_COLUMNS]
                return entry
            listed = [case, entry.output.name] in (row[:2] for row in self._earlier)
            if (
                "fingerprint" in document
                and document.get("source", source if listed else None) == source
            ):
                return entry
        raise InputError(
            f"is not a result of {case}, and is not overwritten", file=str(entry.output)
        )

    def record(self, entry: Entry, document: dict[str, Any]) -> None:
        if "error" not in document:
            write_bytes(
                entry.output,
                dump(document | {"source": entry.source, "fingerprint": entry.fingerprint}),
            )
        self.rows[entry] = [document.get(column) for column in SUMMARY_COLUMNS]

    def write_summary(self) -> None:
        """Earlier runs keep their rows while their results stand."""
        own = [
            [entry.case, entry.output.name, *self.rows[entry]]
            for entry in self.entries
            if entry in self.rows
        ]
        renewed = {row[1] for row in own}
        kept = [
            [*row[:3], *(_number(cell) for cell in row[3:7]), *row[7:]]
            for row in self._earlier
            if row[1] not in renewed and os.path.exists(self._folder / row[1])
        ]
        write_bytes(self.summary, spreadsheets.delimited([_HEADER, *kept, *own]))


def _list_cases(given: Sequence[str]) -> dict[str, str]:
    """By real path."""
    cases: dict[str, str] = {}
    for case in given:
        found = [case]
        if not os.path.exists(case):  # the shells of Windows leave wildcards to the program
            found = sorted(glob.glob(case)) or found
        if os.path.isdir(case) and not is_saved_network(Path(case)):
            found = sorted(
                str(path)
                for path in Path(case).iterdir()
                if path.name.lower().endswith(CASE_ENDINGS)
            )
            if not found:
                raise InputError(f"holds no file ending in {', '.join(CASE_ENDINGS)}", file=case)
        for name in found:
            cases.setdefault(os.path.realpath(name), name)
    return cases


def _contents(case: str) -> bytes:
    try:
        if os.path.isdir(case):
            return b"".join(
                os.fsencode(path.name) + read_bytes(path)
                for path in sorted(Path(case).glob("*.csv"))
            )
        return read_bytes(case)
    except InputError:
        return os.fsencode(case)  # a built-in name, or a fault that solving will report


def _relative(path: str, start: Path) -> str:
    try:
        return os.path.relpath(path, start)
    except ValueError:  # on another drive
        return path


def _number(cell: str) -> float | str:
    try:
        return float(cell)
    except ValueError:
        return cell


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]

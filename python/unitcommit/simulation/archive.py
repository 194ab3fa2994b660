"""Where a simulation keeps its days: compressed in memory, or as Parquet files in a folder."""

from __future__ import annotations

import io
import json
import os
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from unitcommit.errors import InputError, import_extra, located, shown
from unitcommit.files import FilePath, as_path, check_writable, dump, read_bytes, write_bytes
from unitcommit.io.solution_json import load_document
from unitcommit.simulation.ledger import Table, Tables

FOLDER_VERSION = 1
FACTS, CHECKPOINT = "run.json", "checkpoint.npz"


class Archive:
    """`facts` describe the run, and can be stored as JSON."""

    def __init__(self, facts: dict[str, Any]) -> None:
        self.facts = facts
        self._days: list[dict[str, tuple[list[str], dict[str, tuple[Any, bytes]]]]] = []

    def add(self, day: int, tables: Tables, checkpoint: dict[str, Any]) -> None:
        self._days.append(
            {
                title: (
                    names,
                    {
                        field: (own.dtype, zlib.compress(own.tobytes(), 1))
                        for field, own in fields.items()
                    },
                )
                for title, (names, fields) in tables.items()
            }
        )

    def table(self, day: int, title: str, only: str | None = None) -> Table | None:
        if title not in self._days[day]:
            return None
        names, fields = self._days[day][title]
        return Table(
            names,
            {
                field: np.frombuffer(zlib.decompress(data), dtype).reshape(len(names), -1)
                for field, (dtype, data) in fields.items()
                if only in (None, field)
            },
        )

    def checkpoint(self) -> dict[str, Any] | None:
        return None

    def save_facts(self) -> None:
        """They have changed."""


class Folder(Archive):
    """A day's files are written first, and then the checkpoint that counts that day as done."""

    def __init__(self, path: FilePath, facts: dict[str, Any] | None) -> None:
        """With no `facts`, it opens a run that is there."""
        self._path = as_path(path)
        self._parquet = import_extra("pyarrow.parquet", "simulate")
        stored = self._read_facts() if facts is None or (self._path / FACTS).exists() else None
        super().__init__(stored or {"format_version": FOLDER_VERSION, **(facts or {})})
        if facts is None:
            return
        if stored is not None and stored.get("fingerprint") != facts["fingerprint"]:
            raise InputError(
                "holds a run of other data or settings, which is not overwritten", file=str(path)
            )
        if (
            stored is None
            and self._path.exists()
            and (not self._path.is_dir() or any(self._path.iterdir()))
        ):
            raise InputError("is not empty, and holds no run", file=str(path))
        try:
            self._path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", file=str(path)) from None
        check_writable(self._path / FACTS)
        self.save_facts()

    def __reduce__(self) -> tuple[Any, ...]:
        return Folder, (self._path.absolute(), None)

    def _read_facts(self) -> dict[str, Any]:
        facts = load_document(self._path / FACTS)
        if facts.get("format_version") != FOLDER_VERSION:
            with located(file=str(self._path / FACTS)):
                raise InputError(
                    f"{shown(facts.get('format_version'))} is not {FOLDER_VERSION}; upgrade",
                    "format_version",
                )
        return facts

    def save_facts(self) -> None:
        write_bytes(self._path / FACTS, dump(self.facts))

    def _file(self, day: int, title: str) -> Path:
        return self._path / title / f"day-{day + 1:05}.parquet"

    def add(self, day: int, tables: Tables, checkpoint: dict[str, Any]) -> None:
        arrow = import_extra("pyarrow", "simulate")
        for title, (names, fields) in tables.items():
            periods = next(iter(fields.values())).shape[1]
            column, stride = time_column(self.facts, title)
            columns = {
                column: np.tile(np.arange(periods, dtype=np.int32) + day * stride + 1, len(names)),
                "name": arrow.DictionaryArray.from_arrays(
                    np.repeat(np.arange(len(names), dtype=np.int32), periods), names
                ),
            }
            sink = arrow.BufferOutputStream()
            self._parquet.write_table(
                arrow.table(columns | {field: own.ravel() for field, own in fields.items()}), sink
            )
            self._file(day, title).parent.mkdir(exist_ok=True)
            write_bytes(self._file(day, title), sink.getvalue().to_pybytes())
        arrays = {key: own for key, own in checkpoint.items() if isinstance(own, np.ndarray)}
        rest = json.dumps({key: own for key, own in checkpoint.items() if key not in arrays})
        buffer = io.BytesIO()
        np.savez(buffer, rest=np.frombuffer(rest.encode(), np.uint8), **arrays)  # type: ignore[arg-type]
        write_bytes(self._path / CHECKPOINT, buffer.getvalue())

    def table(self, day: int, title: str, only: str | None = None) -> Table | None:
        path = self._file(day, title)
        if not os.path.exists(path) and (title == "awards" or not path.parent.exists()):
            return None
        try:
            with self._parquet.ParquetFile(io.BytesIO(read_bytes(path))) as file:
                stored = file.read(only and ["name", only], use_threads=False)
            names = stored["name"].unique().to_pylist()
            fields = [only] if only else stored.column_names[2:]
            return Table(
                names, {own: stored[own].to_numpy().reshape(len(names), -1) for own in fields}
            )
        except InputError:
            raise
        except (ValueError, KeyError, OSError) as error:
            raise InputError(f"is damaged: {error}", file=str(path)) from None

    def checkpoint(self) -> dict[str, Any] | None:
        path = self._path / CHECKPOINT
        if not path.exists():
            return None
        try:
            arrays = dict(np.load(io.BytesIO(read_bytes(path))))
            return dict(json.loads(arrays.pop("rest").tobytes())) | arrays
        except Exception as error:  # NumPy lets through whatever zipfile raises
            raise InputError(f"is damaged: {error}", file=str(path)) from None


def time_column(facts: dict[str, Any], title: str) -> tuple[str, int]:
    """What the table's rows count, and how many of those a day has."""
    if title.endswith("_days"):
        return "day", 1
    periods = int(facts["periods_a_day"])
    if title == "hours":
        return "hour", -(-periods // max(1, round(1 / facts["step_hours"])))
    return "period", periods

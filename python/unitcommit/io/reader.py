"""One way in for every kind of case."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from unitcommit import cases
from unitcommit.errors import InputError, located
from unitcommit.files import FilePath, as_path, read_bytes
from unitcommit.io.case_reader import read_case
from unitcommit.io.decoding import decode
from unitcommit.io.json_text import parse
from unitcommit.io.matpower import read_matpower
from unitcommit.io.pypsa.reader import is_saved_network, read_saved_network
from unitcommit.io.tables.reader import Between, read_profile, read_tables
from unitcommit.io.tables.table_set import TableSet
from unitcommit.io.tables.vocabulary import FURTHER
from unitcommit.io.ucjl.reader import is_ucjl, read_ucjl
from unitcommit.model.hints import suggestion
from unitcommit.model.one_bus import on_one_bus
from unitcommit.model.problem import Problem

TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


def read(
    source: FilePath,
    demand: FilePath | None = None,
    *,
    startup_rule: str | None = None,
    ignore_network: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    contingencies: Iterable[str] | str | None = None,
    columns: Mapping[str, Any] | FilePath | None = None,
    ignore_unknown: bool = False,
    between: Between = None,
    **further: Any,
) -> Problem:
    """Read a case file, a built-in name, a table of units, or a file of UnitCommitment.jl, PyPSA
    or MATPOWER.

    A table needs `demand` too, unless it is a workbook with a sheet for each; `from_tables` has
    the other arguments for tables. A MATPOWER case takes its load profile from `demand`.
    `contingencies` names the lines whose loss must be survived, or is "all". `encoding` and
    `decimal` ("." or ",") settle what a file leaves open. `startup_rule` is for the kazarlis cases.
    """
    for title in further.keys() - FURTHER.keys():
        raise TypeError(f"unexpected argument {title!r}{suggestion(title, FURTHER)}")
    reader = Reader(TableSet(columns, ignore_unknown, encoding, decimal), demand, further, between)
    problem = reader.read(source, startup_rule, ignore_network)
    with located(file=str(source)):
        return with_network_as(problem, ignore_network, contingencies)


def with_network_as(
    problem: Problem, ignored: bool, contingencies: Iterable[str] | str | None
) -> Problem:
    if ignored:
        return on_one_bus(problem)
    if contingencies is not None and not problem.lines:
        raise InputError("the case has no lines to lose", "contingencies")
    return problem if contingencies is None else problem.replace(contingencies=contingencies)


class Reader:
    """Its tables can afterwards tell how they were read, even if that failed."""

    def __init__(
        self,
        tables: TableSet,
        demand: FilePath | None,
        further: Mapping[str, Any],
        between: Between,
    ) -> None:
        self.tables, self._demand, self._between = tables, demand, between
        self._further = {title: source for title, source in further.items() if source is not None}

    def read(self, source: FilePath, startup_rule: str | None, ignore_network: bool) -> Problem:
        path = as_path(source)
        with located(file=str(source)):
            exists = os.path.exists(path) and not os.path.isdir(path)
            problem = cases.built_in("" if exists else str(source), startup_rule)
            if problem is not None:
                self._refuse_tables("a built-in case")
            elif not os.path.exists(path):
                raise InputError(f"no such file; the built-in cases are {cases.NAMES}")
            else:
                problem = self._read_file(source, path, ignore_network)
            return problem

    def _read_file(self, source: FilePath, path: Path, ignore_network: bool) -> Problem:
        name = path.name.removesuffix(".gz")
        stem, ending = os.path.splitext(name)
        if is_saved_network(path):
            self._refuse_tables("a PyPSA network")
            return read_saved_network(path, ignore_network)
        if ending.lower() == ".m":
            self._refuse_tables("a MATPOWER case", has_profile=self._demand is not None)
            profile = functools.partial(read_profile, self.tables, self._demand, self._between)
            return read_matpower(
                self._text(source), stem, None if self._demand is None else profile
            )
        if ending.lower() in TABLE_ENDINGS or (
            self._demand is not None and ending.lower() != ".json"
        ):
            settings = {**self._further, "name": stem if ending else ""}
            return read_tables(
                self.tables, source, self._demand, self._between, ignore_network, settings
            )
        self._refuse_tables("a JSON case")
        document = parse(self._text(source))
        name = name.removesuffix(".json")
        return (
            read_ucjl(document, name, ignore_network)
            if is_ucjl(document)
            else read_case(document, name)
        )

    def _text(self, source: FilePath) -> str:
        return decode(read_bytes(source), str(source), self.tables.encoding)

    def _refuse_tables(self, kind: str, has_profile: bool = False) -> None:
        if self._demand is not None and not has_profile:
            raise InputError(f"{kind} has its own demand", "demand")
        for title in self._further:
            raise InputError(f"goes with a table of units, not with {kind}", title)
        if self._between not in (None, (None, None)) and not has_profile:
            raise InputError(f"picks dates from a table of demand, which {kind} has not", "between")

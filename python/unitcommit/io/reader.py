"""One way in for every kind of case."""

from __future__ import annotations

import os

from unitcommit import cases
from unitcommit.errors import InputError, located
from unitcommit.io.case_reader import read_case
from unitcommit.io.decoding import decode
from unitcommit.files import FilePath, as_path, read_bytes
from unitcommit.io.json_text import parse
from unitcommit.io.tables import from_tables
from unitcommit.io.ucjl.reader import is_ucjl, read_ucjl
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
) -> Problem:
    """Read a case file, a UnitCommitment.jl file, a built-in name, or a table of units.

    A table needs `demand` too, unless it is a workbook with a sheet for each. `encoding` and
    `decimal` ("." or ",") settle what a file leaves open. `startup_rule` is for the kazarlis cases.
    """
    path = as_path(source)
    name = path.name.removesuffix(".gz")
    with located(file=str(source)):
        exists = os.path.exists(path) and not os.path.isdir(path)
        problem = cases.built_in("" if exists else str(source), startup_rule)
        if problem is not None:
            if demand is not None:
                raise InputError("a built-in case has its own demand", "demand")
            return problem
        if not os.path.exists(path):
            raise InputError(f"no such file; the built-in cases are {cases.NAMES}")
        if name.lower().endswith(TABLE_ENDINGS) or (
            demand is not None and not name.lower().endswith(".json")
        ):
            return from_tables(
                source, demand, encoding=encoding, decimal=decimal, name=name.rpartition(".")[0]
            )
        if demand is not None:
            raise InputError("a JSON case has its own demand", "demand")
        document = parse(decode(read_bytes(path), str(source), encoding))
        name = name.removesuffix(".json")
        return (
            read_ucjl(document, name, ignore_network)
            if is_ucjl(document)
            else read_case(document, name)
        )

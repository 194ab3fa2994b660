"""Writes a result in the format that the file's name asks for."""

from __future__ import annotations

from unitcommit.errors import import_extra, located
from unitcommit.files import FilePath, as_path, check_writable, dump, write_bytes
from unitcommit.io import spreadsheets
from unitcommit.io.solution_json import solution_document
from unitcommit.report import result_page
from unitcommit.result_data import ResultData
from unitcommit.views import tables


def ending(path: FilePath) -> str:
    return as_path(path).name.lower().removesuffix(".gz").rpartition(".")[2]


def check_output(path: FilePath, kind: str | None = None) -> None:
    """Whether it could be written, before there is anything to lose."""
    check_writable(path)
    kind = kind or ending(path)
    if kind == "xlsx":
        import_extra("openpyxl", "tables")
    elif kind in ("html", "htm"):
        result_page.check_can_draw()


def write_result(result: ResultData, path: FilePath, kind: str | None = None) -> None:
    kind = kind or ending(path)
    with located(file=str(path)):
        if kind in ("csv", "tsv"):
            data = spreadsheets.delimited(tables.flat_rows(result), "," if kind == "csv" else "\t")
        elif kind == "xlsx":
            data = spreadsheets.workbook(tables.sheets(result))
        elif kind in ("html", "htm"):
            data = result_page.render(result).encode(errors="replace")
        else:
            data = dump(solution_document(result))
    write_bytes(path, data)

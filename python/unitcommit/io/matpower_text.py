"""The matrices in the text of a MATPOWER case. Code that might change them is refused."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

from unitcommit.errors import InputError, import_extra, shown
from unitcommit.model import values

_NEEDED = ("bus", "gen", "gencost", "baseMVA")
_TEXT_OR_COMMENT = re.compile(r"""(?<![\w\])}])'[^'\n]*'|"[^"\n]*"|[%#].*""")
_HARMLESS = re.compile(
    r"[ \t]*(?:function\b[^\n]*|(?:end(?:function)?|return|define_constants)\b"
    r"|mpc[ \t]*=[ \t]*struct[ \t]*(?:\(\))?"
    r"|mpc\.[\w.]+[ \t]*=[ \t]*(?:\[[^\[\]]*(?:\]|\Z)|\{[^{}]*\}|''|[-+\w.]+)"
    r"|mpc[ \t]*=[ \t]*toggle_(?:iflims|dcline)\([ \t]*mpc[ \t]*,[ \t]*''[ \t]*\)|)"
    r"[ \t]*(?:[;,\n]\s*|\Z)"
)
_SWITCH = re.compile(r"""^[^%\n]*toggle_(\w+)\([ \t]*mpc[ \t]*,[ \t]*['"](\w+)""", re.MULTILINE)


def _without_block_comments(text: str) -> str:
    lines, depth = [], 0
    for line in text.replace("\r", "\n").split("\n"):
        depth += line.strip() == "%{"
        lines.append("" if depth else line)
        depth -= bool(depth) and line.strip() == "%}"
    return "\n".join(lines)


def _refuse_code(code: str) -> None:
    at = 0
    while at < len(code):
        statement = _HARMLESS.match(code, at)
        if statement is None:
            first = code[at : at + 200].strip().partition("\n")[0]
            raise InputError(
                f"may change its matrices by code ({shown(first)}); "
                "save it again with MATPOWER's savecase"
            )
        at = statement.end()


class Matrices:
    def __init__(self, text: str, widths: Mapping[str, int]) -> None:
        self._reader = import_extra("matpowercaseframes.reader", "matpower")
        text = _without_block_comments(text)
        switches = dict(_SWITCH.findall(text)) if "toggle_" in text else {}
        self.switched_on = {name for name, setting in switches.items() if setting == "on"}
        code = _TEXT_OR_COMMENT.sub(lambda found: "" if found[0][0] in "%#" else "''", text)
        code = re.sub(r"\.\.\..*\n", " ", code)
        for unmodelled in ("A", "N", "dclinecost"):
            if re.search(rf"^[ \t]*mpc\.{unmodelled}[ \t]*=", code, re.MULTILINE):
                raise InputError("is not modelled", f"mpc.{unmodelled}")
        # The reader wants each row on a line of its own, with spaces between its numbers.
        self._code = re.sub(r"\][ \t]*;?", "];", code.replace(",", " ")).replace(";", ";\n")
        self._code = self._code.replace("mpc.if.", "mpc.if_")
        self._rows = {title: self._read(title, width) for title, width in widths.items()}
        self.base_mva = values.number(self._read("baseMVA", 1)[0][0], "mpc.baseMVA", 1e-9)
        _refuse_code(code)

    def __getitem__(self, title: str) -> list[list[float]]:
        return self._rows[title]

    def _read(self, title: str, width: int) -> list[list[float]]:
        field, word = f"mpc.{title}", title.replace(".", "_")
        if (count := len(re.findall(rf"mpc\.{word}[ \t]*=", self._code))) > 1:
            raise InputError(f"is assigned {count} times", field)
        rows = self._reader.parse_file(word, self._code) if count else None
        if not rows and (title in _NEEDED or (count and rows is None)):
            raise InputError(
                "is missing or cut short; a case of version 2, with costs, is needed", field
            )
        for number, row in enumerate(rows or (), 1):
            for cell in row:
                if isinstance(cell, str) or math.isnan(cell):
                    raise InputError(f"{shown(cell)} is not a number", field, f"row {number}")
            if len(row) < width or (title != "gencost" and len(row) != len((rows or [row])[0])):
                needed = max(width, len((rows or [row])[0]))
                raise InputError(
                    f"has {len(row)} columns, where {needed} are needed",
                    field,
                    f"row {number}",
                )
        return [[float(cell) for cell in row] for row in rows or ()]

"""Numbers as people write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from unitcommit.errors import InputError, shown

_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'\u2019](?=\d{3}(?!\d))")
_CURRENCY = re.compile(r"^([+-]?)[$€£¥]\s*|\s*[$€£¥]$")
_SIMPLE = re.compile(r"-?\d{1,30}(\.\d{1,30})?", re.ASCII)
_SUFFIX = re.compile(r"(.*[\d.,])\s*([^\d\s.,)-][^\d]{0,19})")
LONGEST_NUMBER = 100  # characters
_OTHER_MARK = {".": ",", ",": "."}


class Percent(float):
    """A spreadsheet's number that is shown with a percent sign: 7.5 for 7.5%."""


def _pattern(decimal: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), re.escape(_OTHER_MARK[decimal])
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:{grouped}|\d+)(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


_PATTERNS = {decimal: _pattern(decimal) for decimal in _OTHER_MARK}


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").removeprefix("'")
    if wrapped := re.fullmatch(r'="(.*)"', text):
        text = wrapped[1]
    if accounting := re.fullmatch(r"\((.*)\)|(.*\d)-", text):
        text = "-" + (accounting[1] or accounting[2] or "")
    return _SPACES.sub("", _CURRENCY.sub(lambda found: found[1] or "", text).strip())


def _readings(text: str) -> dict[str, float]:
    """Its value under each decimal mark that fits."""
    plain = _plain(text) if len(text) <= LONGEST_NUMBER else ""
    return {
        decimal: float(plain.replace(_OTHER_MARK[decimal], "").replace(",", "."))
        for decimal, pattern in _PATTERNS.items()
        if pattern.fullmatch(plain)
    }


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    marks: set[str] = set()
    for cell in cells:
        if not isinstance(cell, str) or ("," not in cell and ("." in marks or "." not in cell)):
            continue
        if ("." in cell or "," not in marks) and len(
            found := _readings(split_measure(cell)[0])
        ) == 1:
            marks.update(found)
    return marks


def is_number(cell: Any) -> bool:
    return bool(_readings(cell)) if isinstance(cell, str) else isinstance(cell, (int, float))


def split_measure(cell: Any) -> tuple[Any, str]:
    """A cell such as "40%" or "400 MW", as its number and its measure."""
    if isinstance(cell, Percent):
        return float(cell), "%"
    if (
        not isinstance(cell, str)
        or cell[-1:].isdigit()
        or len(cell) > LONGEST_NUMBER
        or _readings(cell)
    ):
        return cell, ""
    found = _SUFFIX.fullmatch(cell)
    return (found[1], found[2]) if found and _readings(found[1]) else (cell, "")


def to_number(cell: Any, decimal: str | None) -> Any:
    """A cell that is not text is returned as it is, for the model to judge."""
    if not isinstance(cell, str):
        return cell
    if (simple := _SIMPLE.fullmatch(cell)) and (decimal == "." or not simple[1]):
        return float(cell)
    readings = _readings(cell)
    if decimal in readings:
        return readings[decimal]
    if not readings:
        raise InputError(f"{shown(cell)} is not a number")
    if decimal is not None:
        raise InputError(f"{shown(cell)} is not a number with {decimal!r} as the decimal mark")
    if len(set(readings.values())) > 1:
        either = " or ".join(f"{value:g}" for value in readings.values())
        raise InputError(f"{shown(cell)} is ambiguous: {either}? Give the decimal mark (--decimal)")
    return next(iter(readings.values()))

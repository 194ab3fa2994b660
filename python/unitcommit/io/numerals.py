"""Numbers as people write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from unitcommit.errors import InputError, shown

_SPACES = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'\u2019](?=\d{3}(?!\d))")
_CURRENCY = re.compile(r"^([+-]?)[$€£¥]\s*|\s*[$€£¥]$")
_OTHER_MARK = {".": ",", ",": "."}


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
    plain = _plain(text)
    return {
        decimal: float(plain.replace(_OTHER_MARK[decimal], "").replace(",", "."))
        for decimal, pattern in _PATTERNS.items()
        if pattern.fullmatch(plain)
    }


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    readings = (_readings(cell.rstrip("% ")) for cell in cells if isinstance(cell, str))
    return {next(iter(found)) for found in readings if len(found) == 1}


def to_number(cell: Any, decimal: str | None) -> Any:
    """A cell that is not text is returned as it is, for the model to judge."""
    if not isinstance(cell, str):
        return cell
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

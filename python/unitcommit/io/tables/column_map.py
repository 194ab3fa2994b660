"""The user's word on what each column means."""

from __future__ import annotations

import json
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from unitcommit.errors import InputError, located, shown
from unitcommit.files import read_bytes
from unitcommit.io.decoding import decode
from unitcommit.io.tables.headings import Heading, split_brackets, tidy
from unitcommit.io.tables.vocabulary import FURTHER, Vocabulary, key
from unitcommit.model.hints import suggestion

IGNORE, THE_REST, FUEL_PRICES = "ignore", "*", "fuel_prices"
# What a column of a series may be, besides time. A subject may follow, as in "available: Wind 1".
SERIES_TARGETS = {
    "demand": ("demand", "available", "requirement", "minimum", "maximum"),
    "availability": ("available",),
    "fuels": ("fuel_price",),
}
_TABLES = ("units", "demand", *FURTHER)
_PREAMBLE = """\
# How each column is read: "heading" = "column [unit]", or "ignore".
# Edit what is wrong, and pass this file with --columns. $ stands for any currency.
"""


class ColumnMap:
    """From a TOML file or a mapping: entries under a table's title, or for all tables."""

    def __init__(self, source: Any = None, ignore_unknown: bool = False) -> None:
        self.ignore_unknown = ignore_unknown
        self.place = "columns"
        if source is not None and not isinstance(source, Mapping):
            self.place, source = str(source), _load(source)
        self._entries: dict[tuple[str, str], str] = {}
        self._unused: dict[tuple[str, str], str] = {}
        self.fuel_prices: dict[str, Any] = {}
        for name, entry in (source or {}).items():
            if not isinstance(entry, Mapping):
                self._add("", name, entry)
            elif name == FUEL_PRICES:
                self.fuel_prices = {
                    str(fuel): price for fuel, price in entry.items() if price != ""
                }
            elif name in _TABLES:
                for heading, target in entry.items():
                    self._add(name, heading, target)
            else:
                known = ", ".join((*_TABLES, FUEL_PRICES))
                raise InputError(f"is not one of {known}", f"[{tidy(name)}]", file=self.place)

    def _add(self, title: str, heading: object, target: object) -> None:
        if target is not None and not isinstance(target, str):
            raise InputError(
                f"{shown(target)} is not a column's name", shown(heading), file=self.place
            )
        spot = title, tidy(heading).casefold()
        self._entries[spot] = target or IGNORE
        if heading != THE_REST:
            self._unused[spot] = tidy(heading)
        elif self._entries[spot] != IGNORE:
            raise InputError(f"can only be {IGNORE!r}", shown(heading), file=self.place)

    def target(self, title: str, heading: str) -> str | None:
        for spot in ((title, heading.casefold()), ("", heading.casefold())):
            if spot in self._entries:
                self._unused.pop(spot, None)
                return self._entries[spot]
        return None

    def unused(self) -> list[str]:
        return list(self._unused.values())


def _load(path: Any) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(read_bytes(path), str(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"is not a valid TOML file: {error}", file=str(path)) from None


def apply_target(heading: Heading, target: str, vocabulary: Vocabulary) -> None:
    """A target without a measure keeps the one in the heading."""
    text, measure = split_brackets(target.strip()) or (target, "")
    if ":" in text and not target.rstrip().endswith("]"):
        text, measure = target, ""
    name, _, subject = (part.strip() for part in text.partition(":"))
    allowed = (IGNORE, *SERIES_TARGETS.get(vocabulary.title, ()), *vocabulary.quantities)
    column = name if name in allowed else vocabulary.meanings.get(key(name), (None,))[0]
    if column is None:
        hint = suggestion(name, allowed)
        raise InputError(
            f"{shown(name)} is not a column of a table of {vocabulary.title}{hint}",
            shown(heading.text),
        )
    heading.column, heading.subject = column, subject
    heading.measure = measure or heading.measure or (split_brackets(heading.text) or ("", ""))[1]
    if measure and column in vocabulary.quantities:
        with located(item=shown(heading.text)):
            vocabulary.quantities[column].scale(measure)


def draft(sections: Mapping[str, Iterable[tuple[str, str | None, str]]]) -> str:
    """From each table's headings, targets and remarks. A target of None is left to the reader."""
    lines = [_PREAMBLE]
    for title, entries in sections.items():
        lines.append(f"[{title}]")
        for heading, target, remark in entries:
            line = f"{_quoted(heading)} = {_quoted(IGNORE if target is None else target)}"
            comment = "".join(char for char in remark if char.isprintable())
            lines.append(
                ("# " if target is None else "") + line + (f"  # {comment}" if comment else "")
            )
        lines.append("")
    return "\n".join(lines)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")

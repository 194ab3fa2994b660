"""Column headings as people write them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from unitcommit.io.tables.measures import OUTPUT, is_measure
from unitcommit.io.tables.vocabulary import Vocabulary, key

LONGEST_HEADING = 200
MOST_MEASURE_WORDS = 6


@dataclass(eq=False)
class Heading:
    text: str
    column: str | None  # None while it is unknown
    stem: str  # without its measure
    measure: str
    position: int = 0
    subject: str = ""  # the zone, plant or fuel that a column of a series is about


def tidy(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(str(cell)[: 2 * LONGEST_HEADING].split())[:LONGEST_HEADING]


def split_brackets(text: str) -> tuple[str, str] | None:
    opening = re.search(r"[(\[]", text)
    if opening is None or text[-1] not in ")]":
        return None
    return text[: opening.start()].rstrip(), text[opening.end() : -1].strip()


def _splits(text: str) -> list[tuple[str, str]]:
    """The ways in which its last words could be a measure, the shortest first."""
    cuts = [found.start() for found in re.finditer(r"[ _,/]+|(?<=\w)[$€£%]|(?<=[a-z])MW", text)]
    return [(text[:at], text[at:].lstrip(" _,")) for at in cuts[::-1][:MOST_MEASURE_WORDS]]


def read_heading(cell: object, vocabulary: Vocabulary) -> Heading:
    text = tidy(cell)
    bracketed = split_brackets(text)
    stated = bracketed or (re.sub("%", "", text), "%" if "%" in text else "")
    if meaning := vocabulary.meanings.get(key(stated[0])):
        return Heading(text, meaning[0], stated[0], stated[1] or meaning[1])
    splits = _splits(text)
    for stem, suffix in splits:
        if (meaning := vocabulary.meanings.get(key(stem))) is None:
            continue
        # "Cost/MWh" keeps its stroke; "Pmax/MW" does not.
        for measure in (suffix, suffix.lstrip("/ ")):
            if vocabulary.quantities[meaning[0]].name_of(measure):
                return Heading(text, meaning[0], stem, measure)
    if bracketed and is_measure(bracketed[1]):
        return Heading(text, None, *bracketed)
    endings = ((stem, suffix.lstrip("/ ")) for stem, suffix in splits)
    return Heading(
        text, None, *next((own for own in endings if _ends_a_series(own[1])), (text, ""))
    )


def _ends_a_series(suffix: str) -> bool:
    return (len(suffix) > 1 and OUTPUT.name_of(suffix) is not None) or suffix == "%"

"""Finds a sheet's header, and what each heading means."""

from __future__ import annotations

import re
from typing import Any

from unitcommit.errors import InputError, located, shown
from unitcommit.io.tables import measures
from unitcommit.io.tables.cells import Row, Sheet
from unitcommit.io.tables.column_map import IGNORE, THE_REST, ColumnMap, apply_target
from unitcommit.io.tables.headings import Heading, read_heading, tidy
from unitcommit.io.tables.layouts import Layout, find_layout
from unitcommit.io.tables.numerals import is_number, split_measure
from unitcommit.io.tables.vocabulary import TIME_COLUMNS, Vocabulary

HEADER_SEARCH = 30  # rows that may stand above the header
HEADINGS_SEARCHED = 100
_TIME_LIKE = re.compile(r"\d:\d\d|\d[-/.]\d+[-/.]\d")


def header_score(sheet: Sheet, vocabulary: Vocabulary, mapped: ColumnMap) -> tuple[int, int]:
    """The most known headings in any early row, and that row's index."""

    def known(row: list[Any]) -> int:
        texts = [tidy(cell) for cell in row[:HEADINGS_SEARCHED] if isinstance(cell, str)]
        meanings = {
            mapped.target(vocabulary.title, text) or read_heading(text, vocabulary).column
            for text in texts
        }
        return len(meanings - {None, IGNORE})

    scores = [(known(row), len(row)) for _, row in sheet.rows[:HEADER_SEARCH]]
    best = max(scores, default=(0, 0))
    return best[0], scores.index(best) if scores else 0


def _is_data(cell: Any) -> bool:
    return cell is not None and (
        not isinstance(cell, str) or is_number(cell) or bool(_TIME_LIKE.search(cell[:60]))
    )


class Header:
    """`made_up` tells that the sheet has none, so that its columns were numbered."""

    def __init__(self, sheet: Sheet, vocabulary: Vocabulary, mapped: ColumnMap) -> None:
        self._vocabulary = vocabulary
        self._skips_remarks = mapped.ignore_unknown or bool(
            mapped.target(vocabulary.title, THE_REST)
        )
        self.remarks: list[str] = []
        self.made_up = False
        self.layout: Layout | None = None
        titles, self.rows = self._split(sheet, mapped)
        stated = self._take_measures(titles)
        if not self.rows:
            raise InputError("has no rows under its header")
        self._check_width(len(titles), sheet.delimiter)
        texts = [
            None if own is None or str(own).startswith("Unnamed: ") else tidy(own) for own in titles
        ]
        self.layout = find_layout(vocabulary.title, [text for text in texts if text])
        self.headings: list[Heading] = []
        self.chosen: set[Heading] = set()  # by the user or the layout
        for position, text in enumerate(texts):
            heading = read_heading(text or f"column {position + 1}", vocabulary)
            heading.position = position
            self._add_measure(heading, stated[position] if position < len(stated) else None)
            target = mapped.target(vocabulary.title, heading.text) or (
                self.layout and self.layout.target(heading.text)
            )
            if target:
                with located(file=mapped.place):
                    apply_target(heading, target, vocabulary)
                self.chosen.add(heading)
            elif text is None and not self._read_unheaded(heading, len(texts)):
                continue
            self.headings.append(heading)

    def _split(self, sheet: Sheet, mapped: ColumnMap) -> tuple[list[Any], list[Row]]:
        known, index = header_score(sheet, self._vocabulary, mapped)
        rows = sheet.rows
        if not known:
            kinds = [[*map(_is_data, row[:HEADINGS_SEARCHED])] for _, row in rows[:HEADER_SEARCH]]
            # Failing a row of data alone, some data under a row of as many words will do.
            starts = [at for at, own in enumerate(kinds) if all(own)] or [
                at
                for at, own in enumerate(kinds)
                if at and any(own) and not any(kinds[at - 1]) and len(own) == len(kinds[at - 1])
            ]
            first = starts[0] if starts else None
            if first is None or "time" not in self._vocabulary.quantities:
                expected = ", ".join(list(self._vocabulary.quantities)[:3])
                raise InputError(f"no header was found; expected columns such as {expected}")
            index = first - 1
            if first == 0 or len(rows[index][1]) < len(rows[first][1]):
                self.made_up = True
                if len(rows) == first + 1:  # one row of values
                    return [None], [(rows[first][0], [cell]) for cell in rows[first][1]]
                return [None] * len(rows[first][1]), rows[first:]
        titles = rows[index][1]
        return titles, [
            (line, row)
            for line, row in rows[index + 1 :]
            if row != titles
            and not (str(row[0]).startswith("#") and len(row) < len(titles) / 2 + 1)
        ]

    def _take_measures(self, titles: list[Any]) -> list[Any]:
        """The row under the header may give the units of measure."""
        row = self.rows[0][1] if self.rows else []
        cells = [
            None if at < len(titles) and cell == titles[at] else cell for at, cell in enumerate(row)
        ]
        texts = [cell for cell in cells if cell is not None]
        if any(_is_data(split_measure(cell)[0]) for cell in texts):
            return []
        # A name such as CO2 in a row of bad values must not make it pass for measures.
        stated = [text[:40] for text in texts if measures.plain(text[:40])]
        if not stated or 2 * sum(map(measures.is_measure, stated)) < len(stated):
            return []
        del self.rows[0]
        return cells

    def _add_measure(self, heading: Heading, measure: str | None) -> None:
        if not measure or not measures.plain(measure):
            return
        if (
            heading.measure
            and heading.stem != heading.text
            and measures.plain(heading.measure) != measures.plain(measure)
        ):
            raise InputError(
                f"the row under it says {shown(measure)}", f"column {shown(heading.text)}"
            )
        heading.measure = measure

    def _check_width(self, width: int, delimiter: str) -> None:
        for line, row in self.rows:
            if len(row) > width and not self._are_remarks(row[width:]):
                position = next(at for at in range(width, len(row)) if row[at] is not None)
                hint = "; is a comma inside a number or name unquoted?" if delimiter == "," else ""
                raise _unheaded(line, row[position], position, hint)

    def _are_remarks(self, cells: list[Any]) -> bool:
        if not self._skips_remarks or any(map(_is_data, cells)):
            return False
        self.remarks += [cell for cell in cells if cell is not None]
        return True

    def _read_unheaded(self, heading: Heading, width: int) -> bool:
        """pandas writes its index, of numbers, names or times, as a column with no heading."""
        position = heading.position
        filled = [
            (line, row[position])
            for line, row in self.rows
            if position < len(row) and row[position] is not None
        ]
        is_series = "time" in self._vocabulary.quantities
        if self.made_up:
            if position == 0 and width > 1 and _counts_or_tells_time([cell for _, cell in filled]):
                heading.column = TIME_COLUMNS[0]
            return True
        if not filled or (position > 0 and self._are_remarks([cell for _, cell in filled])):
            return False
        if position > 0:
            raise _unheaded(*filled[0], position, "")
        if all(tidy(cell).isdigit() for _, cell in filled):
            return False
        heading.column = "time" if is_series and _is_data(filled[0][1]) else "name"
        if heading.column not in self._vocabulary.quantities:
            heading.column = "time"
        return True


def _counts_or_tells_time(cells: list[Any]) -> bool:
    texts = [tidy(cell) for cell in cells[:50]]
    return (texts[0] in ("0", "1") and all(text.isdigit() for text in texts)) or not is_number(
        cells[0]
    )


def _unheaded(line: int, cell: Any, position: int, hint: str) -> InputError:
    return InputError(
        f"{shown(cell)} stands in column {position + 1}, which has no heading{hint}",
        item=f"line {line}",
    )

"""The tables of one problem, opened, with every column accounted for."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from unitcommit.errors import DataWarning, InputError, listed, located, shown
from unitcommit.io.tables import column_map, measures
from unitcommit.io.tables.cells import Sheet
from unitcommit.io.tables.column_map import IGNORE, SERIES_TARGETS, ColumnMap
from unitcommit.io.tables.header import header_score
from unitcommit.io.tables.headings import Heading, tidy
from unitcommit.io.tables.sheets import load_sheets
from unitcommit.io.tables.table import Table
from unitcommit.io.tables.vocabulary import DEMAND, FURTHER, TIME_COLUMNS, UNITS, Vocabulary, key
from unitcommit.model import limits
from unitcommit.model.hints import suggestion

MOST_COLUMNS_NAMED = 200
_SHEET_TITLES = {
    "stores": "storage",
    "reserveproducts": "products",
    "branches": "lines",
    "constraintterms": "terms",
}
_LIMITED = {title: title for title in FURTHER if title in limits.LIMITS} | {
    "products": "reserve_products"
}


class TableSet(dict[str, Table]):
    """By title."""

    def __init__(
        self, columns: Any, ignore_unknown: bool, encoding: str | None, decimal: str | None
    ) -> None:
        super().__init__()
        if decimal not in (None, ".", ","):
            raise InputError(f"{shown(decimal)} is not '.' or ','", "decimal")
        self.mapped = ColumnMap(columns, ignore_unknown)
        self.encoding, self._decimal = encoding, decimal
        self._settled = False
        self.fuel_names: list[str] = []  # those that the draft should ask a price for

    def open(self, units: Any, demand: Any, further: Mapping[str, Any]) -> None:
        """`demand` and the further tables may be sheets of the workbook of units."""
        sheets = load_sheets(units, "units", self.encoding)
        if demand is None and len(sheets) < 2:
            self["units"] = self._choose(sheets, UNITS)
            raise InputError("a table of units needs a table of demand too (--demand)")
        titled = {_title(sheet): sheet for sheet in sheets if _title(sheet) in FURTHER}
        others = [sheet for sheet in sheets if _title(sheet) not in FURTHER] or sheets
        self["units"] = self._choose(others, UNITS)
        if demand is None:
            self["demand"] = self._choose(
                [own for own in others if own.place != self["units"].place] or sheets, DEMAND
            )
        else:
            self.add(demand, DEMAND)
        for title, vocabulary in FURTHER.items():
            if title in further:
                given = further[title]
                for number, source in enumerate(given if isinstance(given, list) else [given], 1):
                    self.add(source, vocabulary, f" {number}" * (number > 1))
            elif title in titled and all(titled[title].place != own.place for own in self.values()):
                self._add_sheet(titled[title], vocabulary)

        for title, limited in _LIMITED.items():
            if title in self:
                with located(file=self[title].place):
                    limits.check_count(limited, len(self[title].rows), 1)

    def add(self, source: Any, vocabulary: Vocabulary, suffix: str = "") -> None:
        self[vocabulary.title + suffix] = self._choose(
            load_sheets(source, vocabulary.title, self.encoding), vocabulary
        )

    def _add_sheet(self, sheet: Sheet, vocabulary: Vocabulary) -> None:
        """A sheet may have such a title by chance."""
        try:
            table = self._choose([sheet], vocabulary)
            for column in set(vocabulary.needed) - table.columns.keys():
                raise InputError(f"has no {column} column")
        except InputError as error:
            self["units"].note(f"sheet {shown(sheet.title)} is not read, as it {error.fault}")
        else:
            self[vocabulary.title] = table

    def _choose(self, sheets: list[Sheet], vocabulary: Vocabulary) -> Table:
        """The sheet of that title, else the one whose header fits best."""
        if not sheets:
            raise InputError("the workbook is empty")
        title = vocabulary.title
        sheets = [sheet for sheet in sheets if _title(sheet) == title] or sheets
        scores = [header_score(sheet, vocabulary, self.mapped)[0] for sheet in sheets]
        sheet = sheets[scores.index(max(scores))]
        with located(file=sheet.place):
            if max(scores) > 0 and scores.count(max(scores)) > 1:
                raise InputError(
                    f"several sheets look like the {title} table; name the right one {title!r}"
                )
            return Table(sheet, vocabulary, self.mapped)

    def settle(self) -> None:
        """Once other tables have claimed theirs, what is still unknown is refused or ignored."""
        self._settled = True
        faults = []
        for table in self.values():
            faults += [
                (table, f"columns {shown(one.text)} and {shown(other.text)} both mean {one.column}")
                for one, other in table.clashes[:MOST_COLUMNS_NAMED]
            ]
            unknown = [heading.text for heading in table.unknown]
            if table.layout is not None:
                table.warn(f"is read in the layout of {table.layout.name}")
                if unknown and not table.ignores_the_rest:
                    table.note(
                        f"{len(unknown)} columns of {table.vocabulary.title} are not used", unknown
                    )
            elif unknown and self.mapped.ignore_unknown and not table.ignores_the_rest:
                table.note(f"these columns are ignored: {listed(unknown, MOST_COLUMNS_NAMED)}")
            elif unknown and not table.ignores_the_rest:
                faults.append((table, _describe_unknown(table)))
        if faults:
            text = "; ".join(
                f"{table.place}: {fault}" if at else fault
                for at, (table, fault) in enumerate(faults)
            )
            raise InputError(
                f"{text}. Map or ignore columns with --columns "
                "(`unitcommit inspect --write-map` drafts "
                "that file), or skip all unknown ones with --ignore-unknown",
                file=faults[0][0].place,
            )
        if unused := self.mapped.unused():
            warnings.warn(
                f"{self.mapped.place}: no table has the columns {listed(unused)}",
                DataWarning,
                stacklevel=2,
            )
        self._find_decimal_marks()

    def _find_decimal_marks(self) -> None:
        """What a table's numbers show, else its commas between cells, else what others show."""
        shown_by = {
            title: set() if self._decimal else table.decimal_marks()
            for title, table in self.items()
        }
        for title, table in self.items():
            marks = shown_by[title] or ({"."} if table.delimiter == "," else set())
            if not marks:
                marks = set().union(
                    *(shown_by[own] for own in self if self[own].delimiter == table.delimiter)
                )
            table.decimal = self._decimal or (next(iter(marks)) if len(marks) == 1 else None)

    def notes(self) -> list[str]:
        return [note for table in self.values() for note in table.notes]

    def readings(self) -> dict[str, list[tuple[str, str | None, str]]]:
        """For each table's headings: what it is read as, and a remark."""
        return {title: list(self._readings(table)) for title, table in self.items()}

    def _readings(self, table: Table) -> Iterator[tuple[str, str | None, str]]:
        clashing = {other for _, other in table.clashes}
        seen = set()
        for heading in table.headings:
            if heading.text.casefold() in seen:
                continue
            seen.add(heading.text.casefold())
            cells = (cell for _, cell in table.cells(heading, range(min(50, len(table.rows)))))
            sample = next(
                (f"such as {tidy(cell)[:30]}" for cell in cells if cell is not None), "empty"
            )
            if heading in clashing:
                yield heading.text, IGNORE, f"also means {heading.column}; {sample}"
            elif heading.column is None:
                open_yet = not self._settled and table.vocabulary.title in SERIES_TARGETS
                yield heading.text, None if open_yet else IGNORE, f"not known; {sample}"
            elif heading.column not in (
                IGNORE,
                *table.vocabulary.quantities,
                *SERIES_TARGETS.get(table.vocabulary.title, ()),
            ):
                yield heading.text, None, f"read as the {heading.column} of {heading.subject}"
            else:
                yield heading.text, _target(table, heading), sample

    def draft(self) -> str:
        prices = [
            (name, str(self.mapped.fuel_prices.get(name, "")), "such as 3.5, or '3.5 $/MMBtu'")
            for name in self.fuel_names
        ]
        sections: dict[str, dict[str, Any]] = {}
        for title, readings in self.readings().items():
            section = sections.setdefault(self[title].vocabulary.title, {})
            section |= {reading[0]: reading for reading in readings}
        return column_map.draft(
            {title: own.values() for title, own in sections.items()}
            | ({column_map.FUEL_PRICES: dict(enumerate(prices)).values()} if prices else {})
        )


def _title(sheet: Sheet) -> str:
    return _SHEET_TITLES.get(key(sheet.title), key(sheet.title))


def _target(table: Table, heading: Heading) -> str:
    column = str(heading.column)
    quantity = table.vocabulary.quantities.get(
        column, measures.OUTPUT if column != IGNORE else measures.TEXT
    )
    measure = quantity.name_of(heading.measure) if heading.measure else None
    # For these the reader looks at the values, which a stated measure would overrule.
    if (
        measure is None
        and column not in (*TIME_COLUMNS, "available", "demand")
        and quantity is not measures.SHARE
    ):
        measure = quantity.usual
    return (
        column
        + (f": {heading.subject}" if heading.subject else "")
        + (f" [{measure}]" if measure else "")
    )


def _describe_unknown(table: Table) -> str:
    unknown = table.unknown
    letters = [
        own.text
        for own in unknown
        if table.vocabulary is UNITS and key(own.stem.split("(")[0]) in ("a", "b", "c")
    ]
    named = [own for own in unknown[:MOST_COLUMNS_NAMED] if own.text not in letters]
    parts = []
    if letters:
        parts.append(
            f"columns {', '.join(letters)} are ambiguous, "
            "as papers order the cost coefficients both ways; "
            "call them cost_quadratic, cost_linear and cost_constant"
        )
    if named:
        hints = [
            suggestion(own.stem, table.vocabulary.quantities).removeprefix("; ") for own in named
        ]
        names = ", ".join(
            shown(own.text) + (f" ({hint})" if hint else "")
            for own, hint in zip(named, hints, strict=True)
        )
        rest = (
            f" and {len(unknown) - MOST_COLUMNS_NAMED} more"
            if len(unknown) > MOST_COLUMNS_NAMED
            else ""
        )
        what = " or a renewable's name" if table.vocabulary is DEMAND else ""
        parts.append(
            f"columns {names}{rest} are not known"
            if len(named) > 1
            else f"column {names} is not a known column{what}"
        )
    return "; ".join(parts)

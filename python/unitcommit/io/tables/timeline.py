"""When each row of a series is, from whichever columns tell the time."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from unitcommit.errors import InputError, located, shown
from unitcommit.io.tables import measures, timestamps
from unitcommit.io.tables.headings import Heading
from unitcommit.io.tables.table import Table, as_label
from unitcommit.io.tables.vocabulary import key

_NUMBERED = re.compile(
    r"(?:h|t|he|hour|p|sp)? ?(\d{1,13}(?:[.,]\d+)?(?:e[+-]?\d\d?)?)", re.I | re.A
)
_ENDING = re.compile(r"ending|^he$|^endtime|intervalend")
_CLOCK_CHANGE_MONTHS = (3, 4, 9, 10, 11)
_WITHIN_A_DAY = ("time", "hour", "half_hour", "period", "minute")
_PERIODS_A_DAY = (24, 48, 96, 144, 288, 1440)


def _numbers(texts: Sequence[str]) -> list[float] | None:
    numbers = []
    for text in texts:
        if (found := _NUMBERED.fullmatch(text)) is None:
            return None
        numbers.append(float(found[1].replace(",", ".")))
    return numbers


def _usual_gap(
    hours: Sequence[float], wrap: float | None = None
) -> tuple[list[float], float | None]:
    gaps = [
        (later - earlier) % wrap if wrap else later - earlier for earlier, later in pairwise(hours)
    ]
    return gaps, sorted(gaps)[(len(gaps) - 1) // 2] if gaps else None


class Timeline:
    """Rows have `moments` (their local starts) if the table has dates, else `numbers`."""

    def __init__(self, table: Table) -> None:
        self._table = table
        count = len(table.rows)
        self.stamps: list[str] | None = None  # for the output
        self.moments: list[dt.datetime] | None = None
        self._is_zoned = False  # `_hours` are instants
        self.numbers: list[float] = list(range(1, count + 1))
        self.counted = False  # the numbers are the table's own
        self._labels = [""] * count
        self._hours: list[float] = list(range(count))
        self._wrap: float | None = None
        self._lone_step = 1.0
        with located(file=table.place):
            self._read()

    def _texts(self, heading: Heading) -> list[str]:
        texts: list[str] = self._table.convert(heading, timestamps.as_text)
        for (line, _), text in zip(self._table.rows, texts, strict=True):
            if text is None:
                raise InputError("the time is empty", heading.text, f"line {line}")
        return texts

    def _read(self) -> None:
        columns = self._table.columns
        present = [columns[column] for column in _WITHIN_A_DAY if column in columns]
        dates = self._date_texts()
        if not present or (
            dates is not None and ":" in dates[-1] and len(set(dates)) == len(dates) > 1
        ):
            if dates is not None:
                self._read_alone(
                    self._texts(columns["date"]) if "date" in columns else dates,
                    columns.get("date") or columns["day"],
                )
            return
        heading = present[0]
        texts = self._texts(heading)
        has_own_date = bool(re.search(r"\d[-/.]\d+[-/.]\d|\d{4} ", texts[0]))
        if heading.column == "hour" and "minute" in columns:
            minutes = self._texts(columns["minute"])
            texts = _clock_texts(texts, minutes)
        if dates is None or has_own_date:
            self._read_alone(texts, heading)
        elif (numbers := _numbers(texts)) is not None:
            self._read_numbered_days(dates, numbers, heading)
        else:
            self._read_alone(
                [f"{date} {text}" for date, text in zip(dates, texts, strict=True)], heading
            )

    def _date_texts(self) -> list[str] | None:
        columns = self._table.columns
        if "date" in columns:
            texts = self._texts(columns["date"])
            dates = [text.removesuffix(" 00:00:00") for text in texts]
            return dates if any(column in columns for column in _WITHIN_A_DAY) else texts
        if "day" not in columns:
            return None
        days = [as_label(text) for text in self._texts(columns["day"])]
        if "month" not in columns:
            if not all(day.isdigit() and len(day) < 5 for day in days):
                return days if re.search(r"\d", days[0]) else None
            return [str(dt.date(2000, 12, 31) + dt.timedelta(int(day))) for day in days]
        months = [as_label(text) for text in self._texts(columns["month"])]
        leap = ("2", "29") in zip(months, days, strict=True)
        years = (
            self._texts(columns["year"])
            if "year" in columns
            else ["2000" if leap else "2001"] * len(days)
        )
        return [
            f"{as_label(year)}-{month:0>2}-{day:0>2}"
            for year, month, day in zip(years, months, days, strict=True)
        ]

    def _read_alone(self, texts: list[str], heading: Heading) -> None:
        self._labels = texts
        if (numbers := _numbers(texts)) is not None:
            self._read_numbers(numbers, heading)
            return
        self.stamps = texts
        if ranges := timestamps.split_ranges(texts):
            texts, self._lone_step = ranges
        clock = [timestamps.clock_hours(text) for text in texts]
        if None not in clock:
            self._hours = [hours or 0.0 for hours in clock]
            self._wrap = 24 if max(self._hours) <= 24 else None
            return
        moments = self._moments(texts)
        self._hours = [timestamps.hours_since_epoch(moment) for moment in moments]
        self.moments = [moment.replace(tzinfo=None) for moment in moments]
        self._is_zoned = all(own.tzinfo for own in moments) or "utc" in key(heading.text)
        step = _usual_gap(self._hours)[1] or self._lone_step
        if not self._is_zoned:
            self._follow_clock_changes(self.moments, step)
        if not ranges and (
            _ENDING.search(key(heading.text)) or any(" 24:00" in own for own in texts)
        ):
            self._hours = [hours - step for hours in self._hours]
            self.moments = [moment - dt.timedelta(hours=step) for moment in self.moments]

    def _follow_clock_changes(self, moments: list[dt.datetime], step: float) -> None:
        """Local times jump by an hour, early on a Sunday in spring or autumn."""
        shift, hours = 0.0, list(self._hours)
        for at in range(1, len(hours) if 0 < step <= 1 else 0):
            jump, moment = round(hours[at] - hours[at - 1] - step, 6), moments[at]
            is_early_sunday = moment.weekday() == 6 and moment.hour <= 4
            if abs(jump) == 1 and is_early_sunday and moment.month in _CLOCK_CHANGE_MONTHS:
                shift -= jump
                self._table.note(f"the clocks are taken to change at {shown(self._labels[at])}")
            self._hours[at] += shift

    def _moments(self, texts: Sequence[str]) -> list[dt.datetime]:
        """01/02 may be either way round; the reading with the more even steps is the right one."""
        readings: list[tuple[int, float, int, list[dt.datetime]]] = []
        faults = []
        lines = dict(zip(texts[::-1], (line for line, _ in self._table.rows[::-1]), strict=True))
        for day_first in ("." in texts[0][:6], "." not in texts[0][:6]):
            known: dict[str, dt.datetime] = {}
            try:
                for text in dict.fromkeys(texts):
                    with located(item=f"line {lines[text]}"):
                        known[text] = timestamps.read_moment(text, day_first)
            except InputError as fault:
                faults.append((len(known), fault))
                continue
            gaps, step = _usual_gap(
                [timestamps.hours_since_epoch(moment) for moment in known.values()]
            )
            uneven = sum(abs(gap - (step or 0)) > 0.01 for gap in gaps)
            readings.append((uneven, step or 0, len(readings), [known[text] for text in texts]))
            if re.match(r"\d{4}", texts[0]):
                break
        if not readings:
            raise max(faults, key=lambda fault: fault[0])[1]
        return min(readings)[-1]

    def _read_numbers(self, numbers: list[float], heading: Heading) -> None:
        self.numbers, self.counted = numbers, True
        restarts = sum(later < earlier for earlier, later in pairwise(numbers))
        gap = _usual_gap(numbers)[1] or 1.0
        cycle = max(numbers) - min(numbers) + gap
        if heading.column != "minute" and _are_clock_digits(numbers):
            self._hours, self._wrap = [number // 100 + number % 100 / 60 for number in numbers], 24
            return
        if restarts and gap == 1 and cycle in _PERIODS_A_DAY[1:] and not heading.measure:
            unit = 24 / cycle
            self._table.note(f"column {shown(heading.text)} counts {cycle:g} periods a day")
        else:
            unit = self._hours_in_one(numbers, gap, heading)
        self._hours = [number * unit for number in numbers]
        self._wrap = 24 if max(self._hours) <= 24 else None
        self._lone_step = 0.5 if heading.column == "half_hour" else 1.0
        if min(numbers) > 20_000:
            self.stamps = self._labels

    def _hours_in_one(self, numbers: list[float], gap: float, heading: Heading) -> float:
        if heading.column == "half_hour":
            return 0.5
        if measures.TIME.name_of(heading.measure):
            return measures.TIME.scale(heading.measure).factor
        if heading.column == "minute":
            return 1 / 60
        if min(numbers) > 1e8:  # since 1970
            return 1 / 3600 if min(numbers) < 1e11 else 1 / 3.6e6
        if min(numbers) > 20_000:  # a spreadsheet's day numbers
            return 24
        whole_minutes = abs(60 * gap - round(60 * gap)) < 0.05
        if heading.column == "hour" or gap == 1 or gap <= 0 or (gap < 1 and whole_minutes):
            return 1
        unit = "d" if gap < 1 else "s" if gap % 300 == 0 else "min" if gap % 5 == 0 else "h"
        self._table.note(
            f"column {shown(heading.text)} rises in steps of {gap:g}, "
            f"which are taken as {gap:g} {unit}; "
            f"to say otherwise, head it as in '{heading.stem} (h)'"
        )
        return measures.TIME.scale(unit).factor

    def _read_numbered_days(self, dates: list[str], numbers: list[float], heading: Heading) -> None:
        days = [moment.replace(tzinfo=None) for moment in self._moments(dates)]
        self._labels = [
            f"{date}, {heading.text} {number:g}"
            for date, number in zip(dates, numbers, strict=True)
        ]
        gap = max(_usual_gap(numbers)[1] or 1.0, 0) or 1.0
        if days[0] != days[-1] and all(later > earlier for earlier, later in pairwise(numbers)):
            # They count on through the days.
            firsts = dict(zip(days[::-1], numbers[::-1], strict=True))
            numbers = [
                number - firsts[day] + gap for day, number in zip(days, numbers, strict=True)
            ]
        first = gap if min(numbers) > 0 else 0.0
        lasts = dict(zip(days, numbers, strict=True))
        if heading.column != "minute" and _are_clock_digits(numbers):
            numbers, unit = [number // 100 + number % 100 / 60 for number in numbers], 1.0
            first = (_usual_gap(numbers)[1] or 1.0) if max(numbers) == 24 else 0.0
            lasts = {}
        elif gap != 1 or heading.measure or heading.column in ("minute", "half_hour"):
            unit = self._hours_in_one(numbers, gap, heading)
        else:
            unit = self._period_length(lasts, first, heading)
        offsets = [(number - first) * unit for number in numbers]
        self.moments = [
            day + dt.timedelta(hours=min(offset, 1e5))
            for day, offset in zip(days, offsets, strict=True)
        ]
        self._lone_step = unit
        # On the day of a clock change, the periods are numbered straight through.
        shift, shifts = 0.0, {}
        for day, last in lasts.items():
            shifts[day] = shift
            excess = (last - first + gap) * unit - 24
            if (
                abs(abs(excess) - 1) < 1e-6
                and day.month in _CLOCK_CHANGE_MONTHS
                and day.weekday() == 6
            ):
                shift += excess
        self._hours = [
            timestamps.hours_since_epoch(moment) + shifts.get(day, 0)
            for day, moment in zip(days, self.moments, strict=True)
        ]
        if (
            unit == 1
            and "date" in self._table.columns
            and all(number % 1 == 0 for number in numbers)
        ):
            self.stamps = [
                f"{date} {number:g}:00" for date, number in zip(dates, numbers, strict=True)
            ]
        elif self._table.columns.keys() & {"date", "year"}:
            self.stamps = [moment.isoformat(" ", "minutes") for moment in self.moments]

    def _period_length(
        self, lasts: dict[dt.datetime, float], first: float, heading: Heading
    ) -> float:
        ends = list(lasts.values())
        count = Counter(ends[:-1] or ends).most_common(1)[0][0] - first + 1
        for usual in _PERIODS_A_DAY:
            if abs(count - usual) <= usual / 24:
                return 24 / usual
        if heading.column == "hour":
            return 1
        length = (
            24 / count
            if len(ends) > 1
            else 24 / next((own for own in _PERIODS_A_DAY if own >= count), count)
        )
        self._table.note(
            f"column {shown(heading.text)} counts {count:g} periods in a day; "
            f"each is taken as {length:g} h"
        )
        return length

    def select(self, between: tuple[Any, Any] | None) -> range:
        """The rows from the first date, time or number to the second, both included."""
        rows = range(len(self._hours))
        if between is None or between == (None, None):
            return rows
        with located(file=self._table.place):
            keys: Sequence[Any] = self.moments or self.numbers
            low, high = (
                None if end is None else self._bound(end, last) for last, end in enumerate(between)
            )
            inside = [
                at
                for at in rows
                if (low is None or keys[at] >= low) and (high is None or keys[at] <= high)
            ]
            step: Any = dt.timedelta(hours=_usual_gap(self._hours)[1] or 1) if self.moments else 1
            if (
                not inside
                or (low is not None and low < keys[0] - step)
                or (high is not None and high > keys[-1] + step)
            ):
                asked = " to ".join("..." if end is None else str(end) for end in between)
                raise InputError(f"runs from {keys[0]} to {keys[-1]}, which does not cover {asked}")
        return range(inside[0], inside[-1] + 1)

    def _bound(self, end: Any, last: int) -> Any:
        text = timestamps.as_text(end)
        if self.moments is None:
            if (numbers := _numbers([text])) is None:
                raise InputError(
                    f"has no dates, so {shown(text)} cannot be found; give row numbers"
                )
            return numbers[0]
        if not re.match(r"\d{4}-\d\d?-\d", text):
            raise InputError(f"{shown(text)} is not a date such as 2020-07-06", "between")
        moment = timestamps.read_moment(text).replace(tzinfo=None)
        return moment + dt.timedelta(days=1, seconds=-1) if last and ":" not in text else moment

    def step(self, span: range) -> float:
        """In hours."""
        gaps, step = _usual_gap(self._hours[span.start : span.stop], self._wrap)
        step = self._lone_step if step is None else step
        for gap, at in zip(gaps, span[1:], strict=True):
            if gap <= 0 or (step > 0 and abs(gap - step) > 0.01 * step):
                raise InputError(
                    f"{shown(self._labels[at])} follows {shown(self._labels[at - 1])}: "
                    "times must rise in even "
                    "steps, with no row missing or repeated (across "
                    "a clock change, give UTC offsets)",
                    item=f"line {self._table.rows[at][0]}",
                    file=self._table.place,
                )
        minutes = 60 * step
        return (
            round(minutes) / 60
            if abs(minutes - round(minutes)) < 0.01 * minutes
            else round(step * 86_400) / 86_400
        )

    def rows_for(self, other: Timeline, span: range) -> list[list[int]]:
        """Its own rows in each period of another table. Finer steps give each several."""
        step, wanted = _usual_gap(self._hours, self._wrap)[1] or 0, other.step(span)
        parts = round(wanted / step) if step > 0 else 1
        if parts < 2 or abs(parts * step - wanted) > 0.01 * step or not any(self._labels):
            return [[first] for first in self._first_rows(other, span)]
        if self.moments and other.moments:
            firsts = self._first_rows(other, span)
        elif len(self._hours) == parts * len(other._hours):
            firsts = [parts * at for at in span]
        else:
            return [[first] for first in self._first_rows(other, span)]
        if max(firsts) + parts > len(self._hours):
            raise InputError("ends inside the demand's last period", file=self._table.place)
        self.step(range(min(firsts), max(firsts) + parts))
        self._table.note(f"steps of {60 * step:g} min are averaged to the demand's {wanted:g} h")
        return [list(range(first, first + parts)) for first in firsts]

    def _first_rows(self, other: Timeline, span: range) -> list[int]:
        """By time where both tell it, else by position."""
        own: Sequence[Any] | None = None
        wanted: Sequence[Any] = ()
        if self._is_zoned and other._is_zoned:
            own, wanted = ([round(3600 * hours) for hours in one._hours] for one in (self, other))
        elif self.moments and other.moments:
            own, wanted = _with_repeats(self.moments), _with_repeats(other.moments)
            if self._is_zoned != other._is_zoned:
                self._table.note("it or the demand gives no time zone, so clock times are matched")
        elif self.counted and other.counted and len(self.numbers) != len(other.numbers):
            own, wanted = self.numbers, other.numbers
        if own is not None:
            position = {label: at for at, label in enumerate(own)}
            for at in span:
                if wanted[at] not in position:
                    zone = ", with offsets from UTC allowed for" * (
                        self._is_zoned and other._is_zoned
                    )
                    raise InputError(
                        f"has no row for {shown(other._labels[at])}{zone}", file=self._table.place
                    )
            return [position[wanted[at]] for at in span]
        if len(self._hours) not in (len(other._hours), len(span)):
            raise InputError(
                f"has {len(self._hours)} rows, but the demand table has {len(other._hours)}",
                file=self._table.place,
            )
        rows = span if len(self._hours) == len(other._hours) else range(len(span))
        if (
            any(self._labels)
            and abs(self.step(rows) - other.step(span)) > 1e-6
            and not self.counted
        ):
            raise InputError(
                f"has steps of {self.step(rows):g} h, unlike the demand table",
                file=self._table.place,
            )
        return list(rows)


def _with_repeats(moments: Sequence[dt.datetime]) -> list[tuple[dt.datetime, int]]:
    """The hour that autumn repeats is told from its first time."""
    seen: Counter[dt.datetime] = Counter()
    numbered = []
    for moment in moments:
        seen[moment] += 1
        numbered.append((moment, seen[moment]))
    return numbered


def _clock_texts(hours: Sequence[str], minutes: Sequence[str]) -> list[str]:
    """Minutes that run up to 60 mark each step's end, in hours that may be counted from 1."""
    numbers, parts = _numbers(hours), _numbers(minutes)
    if numbers and parts and max(parts) == 60 and min(parts) > 0:
        first, step = int(min(numbers) > 0), min(parts)
        return [
            f"{hour - first:g}:{minute - step:02g}"
            for hour, minute in zip(numbers, parts, strict=True)
        ]
    return [
        f"{as_label(hour)}:{as_label(minute):0>2}"
        for hour, minute in zip(hours, minutes, strict=True)
    ]


def _are_clock_digits(numbers: Sequence[float]) -> bool:
    """As in 0030, 0100, 0130."""
    if not 100 <= max(numbers) <= 2400 or any(
        number % 100 >= 60 or number % 5 for number in numbers
    ):
        return False
    return _usual_gap(numbers)[1] in (5, 10, 15, 30, 70, 100)

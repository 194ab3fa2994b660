"""Dates, times of day and ranges of them, as people write them."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from unitcommit.errors import InputError, shown

LONGEST_TIMESTAMP = 80  # characters
_ZONES = {
    "UTC": 0,
    "GMT": 0,
    "BST": 1,
    "WET": 0,
    "WEST": 1,
    "CET": 1,
    "CEST": 2,
    "EET": 2,
    "EEST": 3,
    "EST": -5,
    "EDT": -4,
    "CST": -6,
    "CDT": -5,
    "MST": -7,
    "MDT": -6,
    "PST": -8,
    "PDT": -7,
}
_CLOCK = re.compile(
    r"(?:(\d{1,4}) days?,? )?(\d{1,5}):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?",
    re.I | re.A,
)
_NUMERIC_DATE = re.compile(
    r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4})(?: (\d{1,2}):(\d\d)(?::(\d\d))?)?", re.A
)
_RANGE = re.compile(
    r"(.*?\d:\d\d(?::\d\d)?(?: ?[ap]m)?)( ?[-\u2013\u2014] ?| to )(.*\d:\d\d.*)", re.I
)
_NUMBER_RANGE = re.compile(r"(\d{1,2}) ?[-\u2013] ?(\d{1,2})", re.A)


def as_text(cell: Any) -> str:
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if isinstance(cell, dt.time) and cell.microsecond:
        return as_text(dt.datetime.combine(dt.date.min, cell))[-8:]
    if isinstance(cell, dt.datetime) and cell.microsecond:  # spreadsheets store times inexactly
        cell = (cell + dt.timedelta(seconds=0.5)).replace(microsecond=0)
    return str(cell)


def clock_hours(text: str) -> float | None:
    """A time of day or a duration."""
    if (found := _CLOCK.fullmatch(text)) is None:
        return None
    days, hours, minutes, seconds = (int(part or 0) for part in found.groups()[:4])
    if found[5]:
        hours = hours % 12 + (12 if found[5].lower() == "p" else 0)
    return 24 * days + hours + minutes / 60 + seconds / 3600


def split_ranges(texts: Sequence[str]) -> tuple[list[str], float] | None:
    """If each is a range such as 00:00-01:00: their starts, and the first one's hours."""
    if any(len(text) > LONGEST_TIMESTAMP for text in texts):
        return None
    if all(numbers := [_NUMBER_RANGE.fullmatch(text) for text in texts]):
        texts = [f"{found[1]}:00-{found[2]}:00" for found in numbers if found]
    ranges = []
    for text in texts:
        if (found := _RANGE.fullmatch(text)) is None:
            return None
        ranges.append(found)
    # After a date, "-05:00" is an offset from UTC unless it moves with the time.
    moves = sum(one[3] != other[3] for one, other in pairwise(ranges))
    if (
        clock_hours(ranges[0][1]) is None
        and ranges[0][2] == "-"
        and moves <= max(1, len(texts) / 4)
    ):
        return None
    start, end = (
        clock_hours(re.findall(r"\d{1,2}:\d\d", part)[0]) or 0
        for part in (ranges[0][1], ranges[0][3])
    )
    minutes = round(60 * ((end - start) % 24 or 24))
    return [found[1] for found in ranges], (minutes + (minutes % 5 == 4)) / 60


def read_moment(text: str, day_first: bool = False) -> dt.datetime:
    plain, midnight = re.subn(r"(?<=[ T])24:00", "00:00", text[: LONGEST_TIMESTAMP + 1])
    # To dateutil, as to POSIX, UTC+1 lies west of Greenwich.
    plain = re.sub(r" ?\(?(?:UTC|GMT) ?([+-]\d[\d:]*)\)?", r"\1", plain)
    try:
        if len(text) > LONGEST_TIMESTAMP:
            raise ValueError
        moment = _parse(plain, day_first) + dt.timedelta(days=midnight)
        moment.replace(tzinfo=moment.tzinfo or dt.UTC).timestamp()
    except (ValueError, ArithmeticError):
        raise InputError(f"{shown(text)} is not an hour number or a timestamp") from None
    return moment


def _parse(text: str, day_first: bool) -> dt.datetime:
    if re.match(r"\d{4}-\d\d-\d\d", text):
        try:
            return dt.datetime.fromisoformat(text)
        except ValueError:
            pass
    if found := _NUMERIC_DATE.fullmatch(text):
        first, second, year, hour, minute, seconds = (int(part or 0) for part in found.groups())
        month, day = (second, first) if day_first else (first, second)
        return dt.datetime(year, month, day, hour, minute, seconds)

    from dateutil import parser

    return parser.parse(
        re.sub(r"(\d{4}) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일]", r"\1-\2-\3 ", text),
        dayfirst=day_first and not re.match(r"\d{4}", text),
        default=dt.datetime(2000, 1, 1),
        tzinfos=_zone,
    )


def _zone(name: str | None, offset: int | None) -> dt.tzinfo | None:
    if offset is None and name not in _ZONES:
        return None
    return dt.timezone(dt.timedelta(seconds=3600 * _ZONES[str(name)] if offset is None else offset))


def hours_since_epoch(moment: dt.datetime) -> float:
    return moment.replace(tzinfo=moment.tzinfo or dt.UTC).timestamp() / 3600

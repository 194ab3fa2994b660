"""The time column of a demand table."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from unitcommit.errors import InputError, shown

Line = tuple[int, Any]


def read_times(cells: Sequence[Line]) -> tuple[list[str] | None, float | None]:
    """Timestamps as text, and the step in hours. Plain hour numbers give neither."""
    for line, cell in cells:
        if cell is None:
            raise InputError("the time is empty", item=f"line {line}")
    texts = [_text(cell) for _, cell in cells]
    if all(
        re.fullmatch(r"(?:h|t|he|hour)? ?\d{1,6}(?:[.,]\d+)?(?:e\+?\d\d?)?", text, re.IGNORECASE)
        for text in texts
    ):
        hours = [float(re.sub(r"^\D+", "", text).replace(",", ".")) for text in texts]
        step = _even_step(cells, hours, wrap=24 if max(hours) <= 24 else None)
        if min(hours) > 20_000:  # a spreadsheet's day numbers
            return texts, round(24 * 3600 * step) / 3600
        return None, step if step < 1 else None
    clock = [re.fullmatch(r"(\d{1,2}):(\d\d)(?::\d\d)?", text) for text in texts]
    if all(clock):
        return texts, _even_step(cells, [int(m[1]) + int(m[2]) / 60 for m in clock if m], wrap=24)

    # 01/02 may be either way round; the reading that gives even steps is the right one.
    steps, faults = set(), []
    for day_first in (False, True):
        try:
            steps.add(_even_step(cells, _hours(cells, texts, day_first)))
        except InputError as fault:
            faults.append(fault)
    if not steps:
        raise faults[0]
    return texts, min(steps)


def _text(cell: Any) -> str:
    if isinstance(cell, dt.timedelta):
        minutes = round(cell.total_seconds() / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}"
    if isinstance(cell, dt.datetime) and cell.microsecond:  # spreadsheets store times inexactly
        cell = (cell + dt.timedelta(seconds=0.5)).replace(microsecond=0)
    return str(cell)


def _hours(cells: Sequence[Line], texts: Sequence[str], day_first: bool) -> list[float]:
    from dateutil import parser

    hours = []
    for (line, _), text in zip(cells, texts, strict=True):
        plain, midnight = re.subn(r"\b24:00", "00:00", text.replace("T24:", " 24:"))
        try:
            iso = bool(re.match(r"\d{4}", plain))
            moment = parser.parse(
                plain, dayfirst=day_first and not iso, default=dt.datetime(2000, 1, 1)
            )
            stamp = moment.replace(tzinfo=moment.tzinfo or dt.UTC).timestamp()
        except (ValueError, OverflowError):
            raise InputError(
                f"{shown(text)} is not an hour number or a timestamp", item=f"line {line}"
            ) from None
        hours.append(stamp / 3600 + 24 * midnight)
    return hours


def _even_step(cells: Sequence[Line], hours: Sequence[float], wrap: float | None = None) -> float:
    gaps = [
        (later - earlier) % wrap if wrap else later - earlier for earlier, later in pairwise(hours)
    ]
    step = sorted(gaps)[len(gaps) // 2] if gaps else 1.0
    for gap, ((_, before), (line, cell)) in zip(gaps, pairwise(cells), strict=True):
        if gap <= 0 or abs(gap - step) > 0.01 * step:
            raise InputError(
                f"{shown(_text(cell))} follows {shown(_text(before))}: "
                "times must rise in even steps, with no "
                "row missing or repeated (across a clock change, give UTC offsets)",
                item=f"line {line}",
            )
    return round(step * 3600 * 24) / (3600 * 24) if step < 0.05 else round(step * 3600) / 3600

"""The labels of pandas objects, which count for more than their order."""

from __future__ import annotations

import bisect
import warnings
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from unitcommit.errors import DataWarning, InputError, shown


class Labelled(tuple[float, ...]):
    """A series that remembers its index, until a problem can line it up with its own."""

    labels: list[Any]


def labels_of(value: Any) -> list[Any] | None:
    if isinstance(value, Labelled):
        return value.labels
    return as_times(list(value.index)) if hasattr(value, "iloc") else None


def like(given: Any, cleaned: Sequence[Any]) -> tuple[Any, ...]:
    """`cleaned` as a tuple, with the labels of `given` if that has any."""
    if (index := labels_of(given)) is None:
        return tuple(cleaned)
    labelled = Labelled(cleaned)
    labelled.labels = index
    return labelled


def as_times(labels: Sequence[Any]) -> list[Any]:
    """Periods, NumPy's times and text in ISO 8601 become times. Other labels stay as they are."""
    first = labels[0] if len(labels) else None
    try:
        if hasattr(first, "to_timestamp"):
            return [label.to_timestamp() for label in labels]
        if isinstance(first, np.datetime64):
            return list(np.array(labels, dtype="datetime64[us]").tolist())
        if isinstance(first, str) and first[4:5] == "-":
            return [datetime.fromisoformat(label) for label in labels]
    except (AttributeError, TypeError, ValueError):
        pass
    return list(labels)


def is_timed(labels: Sequence[Any] | None) -> bool:
    return bool(labels) and all(hasattr(label, "isoformat") for label in labels or ())


def are_dated(labels: Sequence[Any] | None) -> bool:
    return bool(labels) and all(isinstance(label, datetime) for label in labels or ())


def _are_positions(labels: Sequence[Any]) -> bool:
    return list(labels) == list(range(len(labels)))


def order_for(own: Sequence[Any], wanted: Sequence[Any] | None, field: str) -> list[int] | None:
    """The positions that put `own` in the wanted order or, with none wanted, in that of time."""
    if wanted is not None and list(own) == list(wanted):
        return None
    position = {label: at for at, label in enumerate(own)}
    if wanted is not None and len(position) == len(own) == len(wanted):
        if position.keys() == (known := set(wanted)):
            return [position[label] for label in wanted]
        if not (_are_positions(own) or _are_positions(wanted)):
            stray = next((label for label in own if label not in known), own[0])
            warnings.warn(
                f"{field}: its index has other labels, such as {shown(str(stray))}; "
                "its values are taken in order",
                DataWarning,
                stacklevel=2,
            )
    if is_timed(own) and list(own) != sorted(own):
        return sorted(range(len(own)), key=own.__getitem__)
    return None


def _rows_by_period(own: Sequence[Any], wanted: Sequence[Any]) -> list[list[int]] | None:
    """For a series that is longer or finer than the horizon: its rows in each period."""
    if len(own) <= len(wanted) or len(wanted) < 2 or not (are_dated(own) and are_dated(wanted)):
        return None
    if (own[0].tzinfo is None) != (wanted[0].tzinfo is None):
        return None
    order = sorted(range(len(own)), key=own.__getitem__)
    times = [own[at] for at in order]
    ends = [*wanted[1:], wanted[-1] + (wanted[-1] - wanted[-2])]
    rows = [
        order[bisect.bisect_left(times, start) : bisect.bisect_left(times, end)]
        for start, end in zip(wanted, ends, strict=True)
    ]
    is_even = rows[0] and all(len(some) == len(rows[0]) for some in rows)
    return rows if is_even and own[rows[0][0]] == wanted[0] else None


def aligned(
    value: Any, wanted: Sequence[Any] | None, field: str, notes: list[str] | None = None
) -> Any:
    """`value` in the order of the wanted labels. Anything without labels is returned as it is.

    Given `notes`, a series in finer steps is averaged.
    """
    own = labels_of(value)
    if own is None:
        return value
    rows = None if wanted is None else _rows_by_period(own, wanted)
    if rows and len(rows[0]) > 1:
        entries = list(value)
        if notes is not None and all(isinstance(entry, (float, int)) for entry in entries):
            notes.append(f"{field}: its finer steps are averaged, {len(rows[0])} to a period")
            return tuple(np.array(entries, dtype=float)[rows].mean(axis=1).tolist())
        rows = None
    order = [some[0] for some in rows] if rows else order_for(own, wanted, field)
    if isinstance(value, Labelled):
        return tuple(value[at] for at in order or range(len(value)))
    return value if order is None else value.iloc[order]


def _clock_times(labels: Sequence[Any]) -> Sequence[Any]:
    """From text that has a time of day, such as 7/1/2030 0:15. Only their gaps can be trusted."""
    if not all(isinstance(label, str) and ":" in label for label in labels):
        return labels
    from dateutil import parser

    try:
        return [parser.parse(label, ignoretz=True) for label in labels[:50]]
    except (ValueError, OverflowError):
        return labels


def step_of(labels: Sequence[Any] | None, field: str = "demand") -> float | None:
    """The hours between timestamps or durations, if the labels are such."""
    if labels is None or len(labels) < 2:
        return None
    if isinstance(labels[0], tuple):
        labels = as_times([label[-1] for label in labels])
    is_text = isinstance(labels[0], str)
    labels = _clock_times(labels)
    if not is_timed(labels):
        return None
    try:
        gaps = np.diff([(label - labels[0]) / timedelta(hours=1) for label in labels])
    except TypeError:  # times of day, which do not subtract
        gaps = np.diff([at.hour + at.minute / 60 + at.second / 3600 for at in labels]) % 24
    step = float(np.median(gaps))
    if step <= 0 and (is_text or field != "demand"):
        return None
    if step <= 0:
        raise InputError("its index repeats its times; give step_hours", field)
    if not is_text and np.abs(gaps - step).max() > 0.01 * step:
        warnings.warn(
            f"{field}: its index is not in even steps; every period is taken as {step:g} h",
            DataWarning,
            stacklevel=2,
        )
    return step

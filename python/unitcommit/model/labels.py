"""The labels of pandas objects, which count for more than their order."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from unitcommit.errors import DataWarning, InputError, shown


class Labelled(tuple[float, ...]):
    """A series that remembers its index, until a problem can line it up with its own."""

    labels: list[Any]


def labels_of(value: Any) -> list[Any] | None:
    if isinstance(value, Labelled):
        return value.labels
    return list(value.index) if hasattr(value, "iloc") else None


def like(given: Any, cleaned: Sequence[Any]) -> tuple[Any, ...]:
    """`cleaned` as a tuple, with the labels of `given` if that has any."""
    if (index := labels_of(given)) is None:
        return tuple(cleaned)
    labelled = Labelled(cleaned)
    labelled.labels = index
    return labelled


def _is_timed(labels: Sequence[Any]) -> bool:
    return bool(labels) and all(hasattr(label, "isoformat") for label in labels)


def _are_positions(labels: Sequence[Any]) -> bool:
    return list(labels) == list(range(len(labels)))


def order_for(own: Sequence[Any], wanted: Sequence[Any] | None, field: str) -> list[int] | None:
    """The positions that put `own` in the wanted order or, with none wanted, in that of time."""
    if wanted is not None and list(own) == list(wanted):
        return None
    if wanted is not None and len(set(own)) == len(own) == len(wanted):
        position = {label: at for at, label in enumerate(own)}
        if position.keys() == set(wanted):
            return [position[label] for label in wanted]
        if not (_are_positions(own) or _are_positions(wanted)):
            stray = next(label for label in own if label not in set(wanted))
            warnings.warn(
                f"{field}: its index has other labels, such as {shown(str(stray))}; "
                "its values are taken in order",
                DataWarning,
                stacklevel=2,
            )
    if _is_timed(own) and list(own) != sorted(own):
        return sorted(range(len(own)), key=own.__getitem__)
    return None


def aligned(value: Any, wanted: Sequence[Any] | None, field: str) -> Any:
    """`value` in the order of the wanted labels. Anything without labels is returned as it is."""
    own = labels_of(value)
    if own is None:
        return value
    order = order_for(own, wanted, field)
    if isinstance(value, Labelled):
        return tuple(value[at] for at in order or range(len(value)))
    return value if order is None else value.iloc[order]


def step_of(labels: Sequence[Any] | None) -> float | None:
    """The hours between timestamps or durations, if the labels are such."""
    if labels is not None and labels and isinstance(labels[0], tuple):
        labels = [label[-1] for label in labels]
    if labels is not None and labels and hasattr(labels[0], "to_timestamp"):
        labels = [label.to_timestamp() for label in labels]
    if labels is None or len(labels) < 2 or not _is_timed(labels):
        return None
    try:
        gaps = np.diff([(label - labels[0]).total_seconds() / 3600 for label in labels])
    except TypeError:  # times of day, which do not subtract
        gaps = np.diff([at.hour + at.minute / 60 + at.second / 3600 for at in labels]) % 24
    step = float(np.median(gaps))
    if step <= 0:
        raise InputError("its index repeats its times; give step_hours", "demand")
    if np.abs(gaps - step).max() > 0.01 * step:
        warnings.warn(
            f"demand: its index is not in even steps; every period is taken as {step:g} h",
            DataWarning,
            stacklevel=2,
        )
    return step

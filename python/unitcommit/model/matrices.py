"""Tables with a row for each named thing and a column a period, matched by their labels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unitcommit.errors import InputError, shown
from unitcommit.model import labels, values
from unitcommit.model.hints import suggestion


def is_labelled(given: Any) -> bool:
    return isinstance(given, Mapping) or hasattr(given, "columns")


def by_period(series: Any, index: Sequence[Any] | None, field: str) -> Any:
    """Without an index to match, periods that are numbered from 0 or 1 are put in order."""
    own = labels.labels_of(series)
    if own is not None and (index is None or index[0] not in own):
        for numbers in (range(len(own)), range(1, len(own) + 1)):
            index = numbers if set(own) == set(numbers) else index
    return labels.aligned(series, index, field)


def by_name(
    given: Any, names: Sequence[str], index: Sequence[Any] | None, field: str, rest: Any = None
) -> Any:
    """The rows of a DataFrame, either way round, or of a mapping. Anything else is left alone.

    `rest` has a row for each name, for those that are not given.
    """
    if not is_labelled(given):
        return given
    known = set(names)
    if hasattr(given, "columns"):
        down, across = (len(known.intersection(map(str, own))) for own in given.axes)
        if not down and not across and not any(isinstance(own, str) for own in given.index):
            if len(given) == len(names) and not any(isinstance(own, str) for own in given.columns):
                return [by_period(row, index, field) for _, row in given.iterrows()]
        elif down >= across and (across < given.shape[1] or down == len(given)):
            given = given.T
    rows = dict(values.pairs(given, field))
    for name in rows:
        if name not in known:
            raise InputError(f"{shown(name)} is not in the case{suggestion(name, known)}", field)
    for name in names if rest is None else ():
        if name not in rows:
            raise InputError(f"has no values for {shown(name)}", field)
    return [
        by_period(rows[name], index, field) if name in rows else rest[at]
        for at, name in enumerate(names)
    ]


def binary_matrix(given: Any, shape: tuple[int, ...], field: str) -> NDArray[np.uint8]:
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"its rows differ in length; each needs {shape[-1]}", field) from None
    if array.shape != shape:
        raise InputError(f"has shape {array.shape}, but units by periods is {shape}", field)
    if array.dtype.kind not in "biuf" or not ((array == 0) | (array == 1)).all():
        raise InputError("must hold only 0 and 1", field)
    return array.astype(np.uint8)

"""Values as that tool writes them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.io.json_text import mapping
from unitcommit.model import values
from unitcommit.model.values import Floats


def entries(given: Any, field: str = "") -> dict[str, Any]:
    """Null stands for the default."""
    return {key: value for key, value in mapping(given, field).items() if value is not None}


def section(
    document: dict[str, Any], title: str, kind: str
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each item's name, its label for messages, and its entries."""
    for name, given in mapping(document.get(title) or {}, title).items():
        label = f"{kind} {shown(name)}"
        yield name, label, entries(given, label)


def series(value: Any, field: str, periods: int) -> Floats:
    if not values.is_sequence(value):
        return np.full(periods, values.number(value, field))
    values.check_length(value, periods, field)
    return values.vector(value, field, -values.LARGEST_COST, values.LARGEST_COST)


def constant(value: Any, field: str) -> Any:
    listed = values.items(value, field) if values.is_sequence(value) else [value]
    if not listed or any(entry != listed[0] for entry in listed):
        raise InputError("values that vary by period are not modelled here", field)
    return listed[0]

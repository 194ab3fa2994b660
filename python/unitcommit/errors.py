"""What can go wrong, and how it is reported."""

from __future__ import annotations

import importlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import ModuleType


class InputError(ValueError):
    """Bad input. The message names the file, item, field and value, where there are such."""

    def __init__(self, fault: str, field: str = "", item: str = "", file: str = "") -> None:
        super().__init__(fault, field, item, file)
        self.fault, self.field, self.item, self.file = fault, field, item, file

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.item, self.field) if part)
        return ": ".join(part for part in (self.file, place, self.fault) if part)


class DataWarning(UserWarning):
    """Data that is legal but probably not what was meant."""


@contextmanager
def located(
    item: str = "", file: str = "", names: Mapping[str, str] | None = None
) -> Iterator[None]:
    """Add a place to input errors, and call their fields what the user's file calls them."""
    try:
        yield
    except InputError as error:
        field = (names or {}).get(error.field, error.field)
        raise InputError(error.fault, field, error.item or item, error.file or file) from None


@contextmanager
def in_scenario(name: str) -> Iterator[None]:
    """Put the scenario before the place of input errors."""
    try:
        yield
    except InputError as error:
        item = ", ".join(filter(None, (f"scenario {shown(name)}", error.item)))
        raise InputError(error.fault, error.field, item, error.file) from None


def shown(value: object) -> str:
    """A value as it should appear in a message."""
    text = f"{value:.10g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listed(names: Sequence[str], most: int = 6) -> str:
    rest = len(names) - most
    return ", ".join(map(shown, names[:most])) + (f" and {rest} more" if rest > 0 else "")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.split('.')[0]}: install unitcommit with its '{extra}' extra"
        ) from error

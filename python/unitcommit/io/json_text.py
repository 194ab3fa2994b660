"""Strict reading of JSON documents."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping
from typing import Any

from unitcommit.errors import InputError, shown
from unitcommit.model import values
from unitcommit.model.case_format import FORMAT_VERSION
from unitcommit.model.hints import suggestion

# No case or solution comes near these, and parsing what does would take long.
MOST_VALUES = 64_000_000
LEAST_CHARACTERS_A_CONTAINER = 12
STRETCH = 2**20  # characters


def _check_size(text: str) -> None:
    if len(text) < STRETCH:
        return
    if text.count("{") + text.count("[") > STRETCH / 8 + len(text) / LEAST_CHARACTERS_A_CONTAINER:
        raise InputError("holds more lists and objects than any case of its size")
    if text.count(",") > MOST_VALUES:
        raise InputError(f"is above the size limit, {MOST_VALUES:,} values")
    for start in range(0, len(text), STRETCH):
        stretch = text[start : start + STRETCH]
        if (
            "]" not in stretch
            and ":" not in stretch
            and stretch.count(",") > 2 * values.MOST_PERIODS
        ):
            raise InputError(
                f"holds a list that is above the limit, {values.MOST_PERIODS:,} periods"
            )


def parse(text: str) -> dict[str, Any]:
    _check_size(text)
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        found = (
            "the file ends early" if cut else f"{error.msg} ({text[error.pos : error.pos + 20]!r})"
        )
        raise InputError(
            f"is not valid JSON at line {error.lineno}, column {error.colno}: {found}"
        ) from None
    except RecursionError:
        raise InputError("is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with too many digits") from None
    return mapping(document, "the file")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the name or key {shown(key)} is a duplicate")
            seen.add(key)
    return entries


def mapping(value: Any, field: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{shown(value)} is not a JSON object", field)
    return dict(value)


def check_keys(
    entries: Mapping[str, Any],
    required: Collection[str],
    optional: Collection[str],
    within: str = "",
) -> None:
    prefix = f"{within}." if within else ""
    for key in entries:
        if key not in required and key not in optional:
            hint = suggestion(key, [*required, *optional])
            raise InputError(f"is not a supported key{hint}", prefix + str(key)[:100])
    for key in required:
        if key not in entries:
            raise InputError("is missing", prefix + key)


def check_version(document: Mapping[str, Any]) -> None:
    version = values.whole(document.get("format_version", 1), "format_version", 1)
    if version > FORMAT_VERSION:
        raise InputError(
            f"{version} is newer than this release reads ({FORMAT_VERSION}); upgrade unitcommit",
            "format_version",
        )

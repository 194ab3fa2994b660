"""Hints for names that are not known. A wrong hint does more harm than none."""

from __future__ import annotations

import re
from collections.abc import Iterable

SHORTEST_MISSPELT_WORD = 4  # in a shorter one, another letter is another word: on, up, max


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", name.casefold())


def _one_slip(typed: str, meant: str) -> bool:
    """One letter added, lost, changed or swapped with the next."""
    if min(len(typed), len(meant)) < SHORTEST_MISSPELT_WORD or not (typed + meant).isalpha():
        return False
    at = next(
        (at for at, pair in enumerate(zip(typed, meant, strict=False)) if pair[0] != pair[1]), None
    )
    if at is None:
        return abs(len(typed) - len(meant)) == 1
    typed, meant = typed[at:], meant[at:]
    return (
        typed[1:] in (meant, meant[1:]) or typed == meant[1:] or typed == meant[1::-1] + meant[2:]
    )


def _resembles(typed: list[str], meant: list[str]) -> bool:
    if sorted(typed) == sorted(meant) or "".join(typed) == "".join(meant):
        return True
    if len(typed) != len(meant):
        return False
    differing = [pair for pair in zip(typed, meant, strict=True) if pair[0] != pair[1]]
    return len(differing) == 1 and _one_slip(*differing[0])


def suggestion(word: object, known: Iterable[str]) -> str:
    """To append to a message: the one known name that this is a slip of the pen for, if any."""
    typed = _words(str(word)[:100])
    close = {name for name in known if _resembles(typed, _words(name))}
    return f"; did you mean {close.pop()!r}?" if len(close) == 1 else ""

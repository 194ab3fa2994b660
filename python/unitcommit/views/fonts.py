"""Fonts for names in any script, as matplotlib's own covers few."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Iterable

from unitcommit.errors import import_extra

_LIKELY = ("cjk", "yahei", "msyh", "pingfang", "simhei", "gothic", "unicode", "noto")


@functools.cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(import_extra("matplotlib.ft2font", "plot").FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@functools.cache
def _installed() -> list[str]:
    paths = import_extra("matplotlib.font_manager", "plot").findSystemFonts()
    usable = [
        path
        for path in paths
        if not any(word in path.lower() for word in ("bold", "italic", "emoji", "lastresort"))
    ]
    return sorted(
        usable,
        key=lambda path: (
            not any(word in path.lower() for word in _LIKELY),
            "sans" not in path.lower(),
            path,
        ),
    )


class Lettering:
    """The font families that cover some labels, and each label as matplotlib should be given it."""

    def __init__(self, labels: Iterable[str]) -> None:
        manager = import_extra("matplotlib.font_manager", "plot")
        default = manager.FontProperties()
        self.families = list(default.get_family())
        self._missing = set(map(ord, "".join(labels))) - _characters(manager.findfont(default))
        for path in _installed() if self._missing else ():
            if self._missing & _characters(path):
                manager.fontManager.addfont(path)
                self.families.append(manager.get_font(path).family_name)
                self._missing -= _characters(path)
            if not self._missing:
                return
        if self._missing:
            warnings.warn(
                "no installed font has some letters of these names, so their codes are shown",
                stacklevel=4,
            )

    def literal(self, label: str) -> str:
        """Safe from being read as mathematics, or as a hidden legend entry."""
        text = "".join(
            f"<{ord(char):04X}>" if ord(char) in self._missing else char for char in label
        )
        return (" " if text.startswith("_") else "") + text.replace("$", r"\$")

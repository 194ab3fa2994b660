"""Forms of shared data that are worth computing only once."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Self, TypeVar

Form = TypeVar("Form")


class Prepared:
    def __init__(self) -> None:
        self._forms: dict[Callable[[Any], Any], Any] = {}

    def prepared(self, build: Callable[[Self], Form]) -> Form:
        """`build(self)`, computed once."""
        if build not in self._forms:
            self._forms[build] = build(self)
        form: Form = self._forms[build]
        return form

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_forms": {}}

"""Built-in cases."""

from __future__ import annotations

import re

from unitcommit.cases.kazarlis_system import kazarlis
from unitcommit.cases.six_bus import six_bus
from unitcommit.cases.six_bus_year import six_bus_year
from unitcommit.cases.taipower_system import taipower
from unitcommit.errors import InputError
from unitcommit.model.problem import Problem

__all__ = ["built_in", "kazarlis", "taipower"]

NAMES = "kazarlis-N (N a multiple of 10), taipower-40, six-bus, six-bus-year and six-bus-actual"


def built_in(name: str, startup_rule: str | None = None) -> Problem | None:
    """The case of that name, or None."""
    if match := re.fullmatch(r"kazarlis-([0-9]{1,18})", name):
        return kazarlis(int(match[1]), "usual" if startup_rule is None else startup_rule)
    if startup_rule is not None:
        raise InputError("applies only to the built-in kazarlis cases", "startup_rule")
    if name in ("six-bus-year", "six-bus-actual"):
        return six_bus_year(actual=name == "six-bus-actual")
    build = {"taipower-40": taipower, "six-bus": six_bus}.get(name)
    return None if build is None else build()

"""Column headings as people write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from unitcommit.errors import InputError, shown

UNIT_COLUMNS = {
    "name": "unit unitname generator generatorname id unitid",
    "p_min": "minp minoutput minimumoutput minpower minimumpower poweroutputminimum min",
    "p_max": "maxp maxoutput maximumoutput maxpower maximumpower poweroutputmaximum max capacity",
    "cost_quadratic": "quadratic quadraticcost",
    "cost_linear": "linear linearcost marginalcost",
    "cost_constant": "constant constantcost noloadcost",
    "min_up": "minuptime minimumuptime timeupminimum mut",
    "min_down": "mindowntime minimumdowntime timedownminimum mdt",
    "start_cost": "startupcost",
    "hot_start_cost": "hotstart hotstartupcost",
    "cold_start_cost": "coldstart coldstartupcost",
    "cold_start_hours": "coldhours coldstarttime coldstarthrs",
    "shutdown_cost": "stopcost",
    "initial_status": "initialstate",
    "initial_power": "initialoutput poweroutputt0",
    "ramp_up": "rampuplimit",
    "ramp_down": "rampdownlimit",
    "startup_limit": "rampstartuplimit startupramp",
    "shutdown_limit": "rampshutdownlimit shutdownramp",
    "must_run": "",
    "gives_reserve": "",
    "renewable": "",
}
DEMAND_COLUMNS = {
    "time": "hour hours period t timestamp datetime snapshot snapshots date",
    "demand": "load",
    "reserve": "reserves spinningreserve",
}
COMMENT_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks")

_CURRENCY = r"(?:[$€£¥]|usd|eur|gbp)"
_POWER = {"mw": 1.0, "kw": 1e-3, "gw": 1e3}
_TIME = {
    "h": 1.0,
    "hr": 1.0,
    "hrs": 1.0,
    "hour": 1.0,
    "hours": 1.0,
    "min": 1 / 60,
    "minutes": 1 / 60,
}
_RAMP = {"mw": 1.0, "mw/h": 1.0, "mw/hr": 1.0, "mw/min": 60.0}
_MONEY = {"$": 1.0, "$/start": 1.0, "k$": 1e3}
# What a suffix multiplies the column by. "$" stands for any currency.
_MEASURES: dict[str, Mapping[str, float]] = {
    **dict.fromkeys(("p_min", "p_max", "initial_power", "startup_limit", "shutdown_limit"), _POWER),
    **dict.fromkeys(("min_up", "min_down", "cold_start_hours", "initial_status"), _TIME),
    **dict.fromkeys(("start_cost", "hot_start_cost", "cold_start_cost", "shutdown_cost"), _MONEY),
    **dict.fromkeys(("ramp_up", "ramp_down"), _RAMP),
    "cost_quadratic": dict.fromkeys(("$", "$/mw2h", "$/mw2", "$/mwh2", "$/mw2/h"), 1.0),
    "cost_linear": {"$": 1.0, "$/mwh": 1.0, "$/mw": 1.0, "$/kwh": 1e3},
    "cost_constant": {"$": 1.0, "$/h": 1.0, "$/hr": 1.0},
    "demand": _POWER,
    "reserve": {**_POWER, "%": 1.0},
    "output": _POWER,
}


class Heading(NamedTuple):
    text: str
    column: str | None  # None if it is unknown
    stem: str  # without its unit suffix
    measure: str

    def scale(self, column: str | None = None) -> float:
        """The factor to MW, hours and money per hour."""
        allowed = _MEASURES.get(column or self.column or "")
        if not self.measure or allowed is None:
            return 1.0
        if self.measure not in allowed:
            raise InputError(
                f"its unit is not one of {', '.join(allowed)}", f"column {shown(self.text)}"
            )
        return allowed[self.measure]


def key(text: object) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(text)).casefold())


def _measure(text: str) -> str:
    plain = re.sub(r"[\s^()·*-]", "", unicodedata.normalize("NFKC", text).casefold())
    return re.sub(_CURRENCY, "$", plain).replace("per", "/")


def read_heading(cell: object, columns: Mapping[str, str]) -> Heading:
    text = " ".join(str(cell).split())[:200]
    known = {
        alias: column
        for column, aliases in columns.items()
        for alias in (key(column), *aliases.split())
    }
    bracketed = re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]", text)
    splits = [(bracketed[1], bracketed[2])] if bracketed else [(text, "")]
    if trailing := re.fullmatch(r"(.*?)[ _,/]+(?:in )?([^ _]+)", text):
        splits.append((trailing[1], trailing[2]))
    if "%" in text and not bracketed:
        splits.insert(0, (text.replace("%", ""), "%"))
    for number, (stem, suffix) in enumerate(splits):
        column = known.get(key(stem))
        if column and (number == 0 or not suffix or _measure(suffix) in _MEASURES.get(column, ())):
            return Heading(text, column, stem, _measure(suffix))
    stem, suffix = next(((s, m) for s, m in splits if _measure(m) in _POWER), (text, ""))
    return Heading(text, None, stem, _measure(suffix))

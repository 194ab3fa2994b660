"""Units of measure, and their factors to MW, hours, money, tonnes and MMBtu."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from unitcommit.errors import InputError, shown

PER_CAPACITY = "capacity"  # to be multiplied by the unit's MW
PER_FUEL = "fuel"  # and by its MMBtu for each MWh
MMBTU = {"MMBtu": 1.0, "GJ": 0.947817120, "MWh_th": 3.412141633, "therm": 0.1}
_TONNES = {"t": 1.0, "kg": 1e-3, "lb": 4.5359237e-4}

_WORDS = {
    word: plain
    for plain, words in {
        "h": "hr hrs hour hours",
        "min": "mins minute minutes",
        "s": "sec secs second seconds",
        "d": "day days",
        "%": "pct percent percentage",
        "share": "pu fraction frac shares factor",
        "$": "usd eur euro euros gbp dollar dollars",
        "k$": "kusd keur kgbp",
        "mmbtu": "mbtu",
        "lb": "lbs",
        "t": "ton tons tonne tonnes tco2",
        "kg": "kgco2",
        "g": "gco2",
        "mw": "mwe mwel",
        "mwh": "mwhe mwhel",
        "mwhth": "mwht",
        "": "in co2",
    }.items()
    for word in words.split()
}


@functools.lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """One spelling for each measure. "$" stands for any currency."""
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub(r"p\.u\.?|per[ _-]unit", "pu", text)
    text = re.sub(r"of[ _](?:capacity|p_?max|load|demand)", "", text)
    text = re.sub(r"[a-z]+2?", lambda word: _WORDS.get(word[0], word[0]), text)
    return re.sub(r"[\s^()\[\]·*_.-]", "", re.sub("[€£¥]", "$", text)).replace("per", "/")


class Scale(NamedTuple):
    factor: float = 1.0
    basis: str = ""


class Quantity:
    """What a column measures. The first of its measures is meant where none is stated."""

    def __init__(self, measures: Mapping[str, float | Scale], usual: str | None = None) -> None:
        self.usual = next(iter(measures), "") if usual is None else usual
        self._names = {plain(name): name for name in measures}
        self._scales = {
            plain(name): scale if isinstance(scale, Scale) else Scale(scale)
            for name, scale in measures.items()
        }

    def name_of(self, measure: str) -> str | None:
        """How this quantity spells a measure, if it has it. "per MWh" may lack its currency."""
        spelled = plain(measure)
        return self._names.get(spelled) or self._names.get("$" + spelled)

    def scale(self, measure: str) -> Scale:
        if not plain(measure) or not self._scales:
            return Scale()
        if (name := self.name_of(measure)) is None:
            allowed = ", ".join(self._names.values())
            raise InputError(f"its unit is not one of {allowed}, but {shown(measure)}")
        return self._scales[plain(name)]


def _of_capacity(measures: Mapping[str, float]) -> dict[str, Scale]:
    return {name: Scale(factor, PER_CAPACITY) for name, factor in measures.items()}


_POWER = {"MW": 1.0, "kW": 1e-3, "GW": 1e3, "W": 1e-6}
_SHARE = {"share": 1.0, "%": 0.01}
_PACE = {"h": 1.0, "min": 60.0}
_ENERGY = {"MWh": 1.0, "kWh": 1e-3, "GWh": 1e3}


def _paced(measures: Mapping[str, float]) -> dict[str, float]:
    return {
        f"{name}/{time}": factor * pace
        for name, factor in measures.items()
        for time, pace in _PACE.items()
    }


TEXT = Quantity({})
FLAG = Quantity({})
NUMBER = Quantity({})
POWER = Quantity(_POWER)
OUTPUT = Quantity(_POWER | _of_capacity(_SHARE))
ENERGY = Quantity(_ENERGY | _of_capacity({"h": 1.0}))
SHARE = Quantity(_SHARE)
LOSS = Quantity({"share/h": 1.0, "%/h": 0.01} | _SHARE)
TIME = Quantity({"h": 1.0, "min": 1 / 60, "d": 24.0, "s": 1 / 3600})
RAMP = Quantity(_paced(_POWER) | _POWER | _of_capacity(_paced(_SHARE) | _SHARE))
START_COST = Quantity(
    {"$": 1.0, "$/start": 1.0, "k$": 1e3}
    | _of_capacity({"$/MW": 1.0, "$/MW/start": 1.0, "$/kW": 1e3})
)
HOURLY_COST = Quantity({"$/h": 1.0, "$": 1.0} | _of_capacity({"$/MW/h": 1.0, "$/MW": 1.0}))
PRICE = Quantity({"$/MWh": 1.0, "$": 1.0, "$/MW": 1.0, "$/MW/h": 1.0, "$/kWh": 1e3, "c/kWh": 10.0})
CURVATURE = Quantity(dict.fromkeys(("$/MW2h", "$", "$/MW2", "$/MWh2", "$/MW2/h"), 1.0))

# Where these state no measure, they share whichever unit of fuel another column states.
HEAT_RATE = Quantity(
    {f"{fuel}/MWh": size for fuel, size in MMBTU.items()}
    | {"Btu/kWh": 1e-3, "MJ/kWh": MMBTU["GJ"], "kJ/kWh": 1e-3 * MMBTU["GJ"]},
    usual="",
)
FUEL_PRICE = Quantity(
    {f"$/{fuel}": 1 / size for fuel, size in MMBTU.items()} | {"$/MWh": 1 / MMBTU["MWh_th"]},
    usual="",
)
FUEL = Quantity(
    MMBTU
    | {f"{fuel}/{each}": size for fuel, size in MMBTU.items() for each in ("h", "start")}
    | _of_capacity({f"{fuel}/MW": size for fuel, size in MMBTU.items()}),
    usual="",
)
_FUEL_EMISSIONS = {
    f"{mass}/{fuel}": Scale(tonnes / size, PER_FUEL)
    for mass, tonnes in _TONNES.items()
    for fuel, size in MMBTU.items()
}
EMISSIONS = Quantity(
    {f"{mass}/MWh": tonnes for mass, tonnes in _TONNES.items()}
    | {"g/kWh": 1e-3, "kg/kWh": 1.0}
    | _FUEL_EMISSIONS
)
FUEL_EMISSIONS = Quantity(
    _FUEL_EMISSIONS | {f"{mass}/MWh": _FUEL_EMISSIONS[f"{mass}/MWh_th"] for mass in _TONNES},
    usual="",
)
_ALL = [own for own in list(globals().values()) if isinstance(own, Quantity)]


def is_measure(text: str) -> bool:
    return any(quantity.name_of(text) for quantity in _ALL)


def fuel_unit(measure: str) -> float | None:
    """The MMBtu in the unit of fuel that a heat rate or a fuel price is stated in."""
    spelled = plain(measure)
    for mark, fuel in (("btu", "MMBtu"), ("j", "GJ"), ("therm", "therm"), ("mwh", "MWh_th")):
        if mark in spelled:
            return MMBTU[fuel]
    return None

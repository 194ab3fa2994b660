"""The problem that a whole file poses."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from unitcommit.errors import InputError, located, shown
from unitcommit.io.json_text import check_keys, mapping
from unitcommit.io.ucjl import grid, thermal
from unitcommit.io.ucjl.fields import constant, entries, section, series
from unitcommit.model import values
from unitcommit.model.hints import suggestion
from unitcommit.model.limits import check_count
from unitcommit.model.one_bus import NETWORK_IGNORED
from unitcommit.model.problem import Problem
from unitcommit.model.product import ReserveProduct
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import Floats

DEFAULT_SHED_PRICE = 1000.0
_FLEXIBLE, _BALANCE = "Price-sensitive loads", "Power balance penalty ($/MW)"
_SECTIONS = (
    "Reserves",
    "LICENSE",
    "SOURCE",
    grid.LINES,
    grid.CONTINGENCIES,
    grid.STORAGE,
    _FLEXIBLE,
)
_PARAMETERS = (
    *("Version", "Time (h)", "Time horizon (h)", "Time horizon (min)", "Time step (min)"),
    *(_BALANCE, "Reserve shortfall penalty ($/MW)", "Scenario name", "Scenario weight"),
)
_KEY_OF_FIELD = thermal.KEY_OF_FIELD | {
    "price": "Cost ($/MW)",
    "shed_price": _BALANCE,
    "units": "Generators",
    "bus": "Bus",
}


class _Reserve(NamedTuple):
    amount: Floats
    shortfall_price: float | None
    givers: list[str]


def is_ucjl(document: dict[str, Any]) -> bool:
    return "Parameters" in document or "Generators" in document


def read_ucjl(document: dict[str, Any], name: str, ignore_network: bool) -> Problem:
    check_keys(document, ("Parameters", "Generators", "Buses"), _SECTIONS)
    parameters = entries(document["Parameters"], "Parameters")
    check_keys(parameters, (), _PARAMETERS, "Parameters")
    periods, step_hours = _horizon(parameters)
    kinds = Counter(
        isinstance(entry, dict) and str(entry.get("Type")).lower() == "profiled"
        for entry in mapping(document["Generators"], "Generators").values()
    )
    check_count("units", kinds[False], periods)
    check_count("renewables", kinds[True], periods)
    reserves = _reserves(document, parameters, periods)
    with_buses = bool(document.get(grid.LINES)) and not ignore_network
    ignored = ignore_network and (document.get(grid.LINES) or document.get(grid.CONTINGENCIES))
    notes = [NETWORK_IGNORED] if ignored else []
    loads = _loads(document, periods)
    with located(names=_KEY_OF_FIELD):
        plants = _Plants(
            periods, step_hours, with_buses, reserves, _version(parameters).startswith("0.2")
        )
        plants.read(document)
        return Problem(
            plants.units,
            loads if with_buses else sum(loads.values(), series(0, "", periods)),
            renewables=plants.renewables,
            storage=list(grid.read_stores(document, periods, with_buses)),
            lines=list(grid.read_lines(document)) if with_buses else (),
            contingencies=list(grid.read_contingencies(document, notes)) if with_buses else (),
            shed_price=constant(parameters.get(_BALANCE, DEFAULT_SHED_PRICE), _BALANCE),
            step_hours=step_hours,
            hourly=False,
            name=name,
            notes=notes + plants.notes(),
            **_requirements(reserves),
        )


def _version(parameters: dict[str, Any]) -> str:
    version = str(parameters.get("Version", "0.2"))
    if version[:3] not in ("0.2", "0.3", "0.4") or version[3:4].isdigit():
        raise InputError(f"{shown(version)} is not supported; 0.2 to 0.4 are", "Version")
    return version


def _horizon(parameters: dict[str, Any]) -> tuple[int, float]:
    step = values.number(parameters.get("Time step (min)", 60), "Time step (min)", 1, 60)
    for key, minutes in (("Time horizon (min)", 1), ("Time horizon (h)", 60), ("Time (h)", 60)):
        if key in parameters:
            periods = round(values.number(parameters[key], key, 0) * minutes / step, 9)
            return values.whole(periods, f"{key} in steps", 1, values.MOST_PERIODS), step / 60
    raise InputError("is missing", "Parameters.Time horizon (h)")


def _loads(document: dict[str, Any], periods: int) -> dict[str, Floats]:
    check_count("buses", len(mapping(document["Buses"], "Buses")), periods)
    loads = {}
    for name, label, entry in section(document, "Buses", "bus"):
        with located(item=label):
            check_keys(entry, ("Load (MW)",), ())
            loads[name] = series(entry["Load (MW)"], "Load (MW)", periods)
    return loads


def _reserves(
    document: dict[str, Any], parameters: dict[str, Any], periods: int
) -> dict[str, _Reserve]:
    key = "Shortfall penalty ($/MW)"
    reserves = {}
    for name, given in entries(document.get("Reserves") or {}, "Reserves").items():
        with located(item=f"reserve {shown(name)}"):
            unnamed = {
                "Amount (MW)": given,
                key: parameters.get("Reserve shortfall penalty ($/MW)"),
            }
            entry = entries(unnamed if name == "Spinning (MW)" else given)
            check_keys(entry, ("Amount (MW)",), ("Type", key))
            if str(entry.get("Type", "spinning")).lower() != "spinning":
                raise InputError(
                    f"{shown(entry['Type'])} is not modelled; only spinning is", "Type"
                )
            # A negative penalty makes the reserve a hard requirement.
            penalty = values.number(constant(entry.get(key, -1), key), key)
            reserves[name] = _Reserve(
                series(entry["Amount (MW)"], "Amount (MW)", periods),
                penalty if penalty >= 0 else None,
                [],
            )
    return reserves


def _requirements(reserves: dict[str, _Reserve]) -> dict[str, Any]:
    if len(reserves) == 1:
        [only] = reserves.values()
        return {"reserve": only.amount, "shortfall_price": only.shortfall_price}
    return {
        "reserve_products": [
            ReserveProduct(name, own.amount, own.givers, shortfall_price=own.shortfall_price)
            for name, own in reserves.items()
        ]
    }


class _Plants:
    def __init__(
        self,
        periods: int,
        step_hours: float,
        with_buses: bool,
        reserves: dict[str, _Reserve],
        all_eligible: bool,
    ) -> None:
        self._periods, self._step_hours, self._with_buses = periods, step_hours, with_buses
        self._reserves, self._all_eligible = reserves, all_eligible
        self._remarks: dict[str, list[str]] = defaultdict(list)
        self.units: list[Unit] = []
        self.renewables: list[Renewable] = []

    def read(self, document: dict[str, Any]) -> None:
        for name, label, entry in section(document, "Generators", "generator"):
            with located(item=label):
                kind = str(entry.get("Type", "Thermal")).lower()
                if kind not in ("thermal", "profiled"):
                    raise InputError(f"{shown(entry['Type'])} is not Thermal or Profiled", "Type")
                (self._thermal if kind == "thermal" else self._profiled)(name, entry)
        for name, label, entry in section(document, _FLEXIBLE, "price-sensitive load"):
            with located(item=label):
                self._flexible_load(name, entry)

    def notes(self) -> list[str]:
        return [
            f"generator {names[0]}{f' and {len(names) - 1} more' if names[1:] else ''}: {text}"
            for text, names in self._remarks.items()
        ]

    def _bus(self, entry: dict[str, Any]) -> Any:
        return entry.get("Bus") if self._with_buses else None

    def _thermal(self, name: str, entry: dict[str, Any]) -> None:
        def remark(text: str) -> None:
            if self._remarks[text][-1:] != [name]:
                self._remarks[text].append(name)

        if self._all_eligible and "Reserve eligibility" not in entry:
            key = "Provides spinning reserves?"
            eligible = (
                list(self._reserves)
                if values.flag(constant(entry.get(key, True), key), key)
                else []
            )
        else:
            listed = values.items(entry.get("Reserve eligibility", []), "Reserve eligibility")
            for unknown in (own for own in listed if str(own) not in self._reserves):
                hint = suggestion(unknown, self._reserves)
                raise InputError(f"{shown(unknown)} is not a reserve{hint}", "Reserve eligibility")
            eligible = [reserve for reserve in self._reserves if reserve in listed]
        for reserve in eligible:
            self._reserves[reserve].givers.append(name)
        gives = bool(eligible) or (
            not self._reserves and entry.get("Provides spinning reserves?", True) is not False
        )
        unit = thermal.read_thermal(
            name,
            entry,
            self._periods,
            self._step_hours,
            remark,
            gives_reserve=gives,
            bus=self._bus(entry),
        )
        for text in thermal.differing_rules(
            unit, any(self._reserves[reserve].amount.any() for reserve in eligible)
        ):
            remark(text)
        self.units.append(unit)

    def _profiled(self, name: str, entry: dict[str, Any]) -> None:
        low, high = "Minimum power (MW)", "Maximum power (MW)"
        check_keys(entry, (high, "Cost ($/MW)"), (low, "Bus", "Type"))
        with located(names={"p_min": low, "p_max": high}):
            self.renewables.append(
                Renewable(
                    name,
                    entry[high],
                    entry.get(low, 0.0),
                    entry["Cost ($/MW)"],
                    bus=self._bus(entry),
                )
            )

    def _flexible_load(self, name: str, entry: dict[str, Any]) -> None:
        """A plant whose output is negative, so that its price is earned rather than paid."""
        keys = ("Demand (MW)", "Revenue ($/MW)")
        check_keys(entry, keys, ("Bus",))
        demand, revenue = (series(entry[key], key, self._periods) for key in keys)
        self.renewables.append(Renewable(name, 0.0, -demand, revenue, bus=self._bus(entry)))

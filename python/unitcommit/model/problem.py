"""A unit commitment problem."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unitcommit.errors import InputError, shown
from unitcommit.model import steps, values
from unitcommit.model.fleet import Fleet, check_plants, check_size, collect
from unitcommit.model.reserve import reserve_in_mw
from unitcommit.model.unit import Renewable, Unit, amended, series_fields
from unitcommit.model.values import LARGEST_MW, Floats, Series

if TYPE_CHECKING:
    from unitcommit.result import UnitState


class Problem:
    """Units, and the demand and reserve that they must meet. Treat it as read-only.

    `reserve` is MW (one value, or one a period), "10%" of demand, "10% of peak" or "largest unit".
    With `hourly`, times, costs, prices and ramps are given per hour, and are converted to periods
    of `step_hours`. Either way, the attributes hold them per period.
    """

    def __init__(
        self,
        units: Iterable[Unit],
        demand: Sequence[float] | Floats,
        reserve: Series | str = 0.0,
        *,
        renewables: Iterable[Renewable] = (),
        outages: ArrayLike | None = None,
        losses: float = 0.0,
        allow_surplus: bool = False,
        crew_limits: Mapping[str, int] | None = None,
        shed_price: float | None = None,
        shortfall_price: float | None = None,
        step_hours: float = 1.0,
        hourly: bool = True,
        timestamps: Sequence[object] | None = None,
        name: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        self.demand = values.vector(demand, "demand", -LARGEST_MW, LARGEST_MW)
        self.step_hours = values.number(step_hours, "step_hours", 1e-4, values.MOST_PERIODS)
        step = self.step_hours if hourly else 1.0
        if isinstance(units, _SharedUnits) and units.fleet.periods == self.periods:
            self._fleet: Fleet = units.fleet
        else:
            given = collect(units, Unit, "units")
            self._fleet = Fleet([steps.unit_in_periods(unit, step) for unit in given], self.periods)
        self.renewables = tuple(
            steps.renewable_in_periods(plant, step)
            for plant in collect(renewables, Renewable, "renewables")
        )
        if self.renewables:
            check_plants(self.renewables, self.periods, "renewable")
            check_size(len(self.units) + len(self.renewables), self.periods)
        self.reserve = reserve_in_mw(reserve, self.demand, self.units)
        self._reserve_rule = self.reserve if values.is_sequence(reserve) else reserve
        self.outages = None if outages is None else self._read_outages(outages)
        self.losses = values.number(losses, "losses", 0, 1)
        self.allow_surplus = values.flag(allow_surplus, "allow_surplus")
        self.crew_limits = self._read_crews(crew_limits or {})
        self.shed_price = _price(shed_price, "shed_price", step)
        self.shortfall_price = _price(shortfall_price, "shortfall_price", step)
        self.timestamps = None if timestamps is None else self._read_timestamps(timestamps)
        self.name = str(name)
        self.notes = tuple(str(note) for note in values.items(notes, "notes"))

    @classmethod
    def from_arrays(
        cls, demand: Sequence[float] | Floats, reserve: Series | str = 0.0, **columns: Any
    ) -> Problem:
        """Build from one array for each field of `Unit`. Other keywords go to `Problem`."""
        fields = [field.name for field in dataclasses.fields(Unit)]
        own = {field: columns.pop(field) for field in fields[1:] if field in columns}
        names = columns.pop("names", None)
        for key in columns.keys() - {*_SETTINGS, "hourly"}:
            raise InputError("is not a field" + values.suggestion(key, [*fields, *_SETTINGS]), key)
        if "p_max" not in own:
            raise InputError("is needed", "p_max")
        count = len(values.items(own["p_max"], "p_max"))
        check_size(count, 1)
        own = {
            "p_min": 0.0,
            **own,
            "name": [f"G{i + 1}" for i in range(count)] if names is None else names,
        }
        for field, column in own.items():
            own[field] = (
                values.items(column, field) if values.is_sequence(column) else [column] * count
            )
            if len(own[field]) != count:
                raise InputError(
                    f"has {len(own[field])} values, but there are {count} units", field
                )
        units = [Unit(**{field: column[i] for field, column in own.items()}) for i in range(count)]
        return cls(units, demand, reserve, **columns)

    @property
    def units(self) -> tuple[Unit, ...]:
        return self._fleet.units

    @property
    def periods(self) -> int:
        return len(self.demand)

    def replace(self, **changes: Any) -> Problem:
        """A copy with other arguments, given per period. Unchanged units are not prepared again."""
        for key in changes.keys() - {"units", "demand", "reserve", *_SETTINGS}:
            raise InputError("cannot be replaced" + values.suggestion(key, _SETTINGS), key)
        arguments: dict[str, Any] = {
            "units": _SharedUnits(self._fleet),
            "demand": self.demand,
            "reserve": self._reserve_rule,
            **{key: getattr(self, key) for key in _SETTINGS},
        }
        return Problem(**(arguments | changes), hourly=False)

    def window(
        self, start: int, stop: int, state: Mapping[str, UnitState] | None = None
    ) -> Problem:
        """Periods `start` to `stop`, as in a slice. `state` replaces the units' initial state."""
        start = values.whole(start, "start", 0, self.periods - 1)
        span = slice(start, values.whole(stop, "stop", start + 1))
        units = []
        for unit in self.units:
            changes: dict[str, Any] = {field: series[span] for field, series in series_fields(unit)}
            if state is not None:
                if unit.name not in state:
                    raise InputError("has no entry for it", "state", f"unit {shown(unit.name)}")
                on, periods, power = state[unit.name]
                changes["initially_on"] = values.flag(on, "state")
                changes["initial_periods"] = values.whole(periods, "state")
                changes["initial_power"] = values.number(power, "state", -1e-3, LARGEST_MW)
            units.append(amended(unit, **changes))
        return self.replace(
            units=units,
            demand=self.demand[span],
            reserve=self.reserve[span],
            renewables=[
                amended(plant, **{field: series[span] for field, series in series_fields(plant)})
                for plant in self.renewables
            ],
            outages=None if self.outages is None else self.outages[:, span],
            timestamps=self.timestamps and self.timestamps[span],
        )

    def write(self, path: str | PathLike[str]) -> None:
        """Save as a case file; gzipped if the name ends in .gz."""
        from unitcommit.io.case_writer import write_case

        write_case(self, path)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Problem{name}: {len(self.units)} units, {self.periods} periods>"

    def _read_outages(self, outages: ArrayLike) -> NDArray[np.bool_]:
        return values.frozen(
            binary_matrix(outages, self._fleet.status.shape, "outages").astype(bool)
        )

    def _read_crews(self, limits: Mapping[str, int]) -> dict[str, int]:
        if not isinstance(limits, Mapping):
            raise InputError(f"{shown(limits)} does not map plants to limits", "crew_limits")
        plants = {unit.plant for unit in self.units if unit.plant} if limits else set()
        for plant in limits.keys() - plants:
            hint = values.suggestion(plant, plants)
            raise InputError(f"no unit belongs to plant {shown(plant)}{hint}", "crew_limits")
        return {plant: values.whole(limits[plant], "crew_limits") for plant in sorted(limits)}

    def _read_timestamps(self, timestamps: Sequence[object]) -> tuple[str, ...]:
        if not values.is_sequence(timestamps):
            raise InputError(f"{shown(timestamps)} is not a list", "timestamps")
        values.check_length(timestamps, self.periods, "timestamps")
        return tuple(str(stamp) for stamp in timestamps)


_SETTINGS = (
    *("renewables", "outages", "losses", "allow_surplus", "crew_limits", "shed_price"),
    *("shortfall_price", "step_hours", "timestamps", "name", "notes"),
)


class _SharedUnits(tuple[Unit, ...]):
    """Units that bring their prepared fleet along."""

    fleet: Fleet

    def __new__(cls, fleet: Fleet) -> _SharedUnits:
        units = super().__new__(cls, fleet.units)
        units.fleet = fleet
        return units


def _price(value: float | None, field: str, step_hours: float) -> float | None:
    return None if value is None else values.number(value, field, 0, 1e9) * step_hours


def binary_matrix(given: Any, shape: tuple[int, ...], field: str) -> NDArray[np.uint8]:
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError("its rows differ in length", field) from None
    if array.shape != shape:
        raise InputError(f"has shape {array.shape}, but units by periods is {shape}", field)
    if array.dtype.kind not in "biuf" or not ((array == 0) | (array == 1)).all():
        raise InputError("must hold only 0 and 1", field)
    return array.astype(np.uint8)


def fleet_of(problem: Problem) -> Fleet:
    return problem._fleet


def fixed_status(problem: Problem) -> NDArray[np.int8]:
    """Units by periods: 1 or 0 where the case fixes the status, else FREE. An outage wins."""
    status = problem._fleet.status
    return status if problem.outages is None else np.where(problem.outages, np.int8(0), status)


def renewable_series(problem: Problem, field: str) -> Floats:
    array = np.empty((len(problem.renewables), problem.periods))
    for row, plant in zip(array, problem.renewables, strict=False):
        row[:] = getattr(plant, field)
    return array


def total_load(problem: Problem) -> Floats:
    """Demand and losses."""
    return problem.demand * (1 + problem.losses) if problem.losses else problem.demand


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"{shown(problem)} is not a Problem; use unitcommit.read", "problem")

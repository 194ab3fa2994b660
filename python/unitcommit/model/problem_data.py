"""The data of a problem, validated. `Problem` adds what users do with it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unitcommit.errors import InputError, located, shown
from unitcommit.model import labels, limits, matrices, references, steps, values
from unitcommit.model.branches import Line, Link
from unitcommit.model.budget import Budget
from unitcommit.model.constraint import Constraint
from unitcommit.model.fleet import Fleet
from unitcommit.model.grid import Grid, signature
from unitcommit.model.hints import suggestion
from unitcommit.model.items import SomeItem, check_items, collect, in_order_of, stacked
from unitcommit.model.lossy_links import split_lossy
from unitcommit.model.product import ReserveProduct
from unitcommit.model.reserve import reserve_in_mw
from unitcommit.model.resolution import resolve
from unitcommit.model.risk import Risk
from unitcommit.model.store import Store
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import LARGEST_MW, LARGEST_PENALTY, Floats, Series

# The keyword arguments that are kept as attributes of the same name.
SETTINGS = (
    *("renewables", "outages", "losses", "allow_surplus", "crew_limits", "shed_price"),
    *("shortfall_price", "step_hours", "timestamps", "name", "notes"),
    *("storage", "budgets", "reserve_products", "lines", "links", "contingencies"),
    *("constraints", "surplus_price"),
)


MOST_NOTES = 20  # of those that reading the arguments adds


class ProblemData:
    # Problems pickled before these existed lack them.
    storage: tuple[Store, ...] = ()
    budgets: tuple[Budget, ...] = ()
    reserve_products: tuple[ReserveProduct, ...] = ()
    lines: tuple[Line, ...] = ()
    links: tuple[Link, ...] = ()
    contingencies: tuple[str, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    surplus_price: float | None = None
    scenarios: Mapping[str, Any] = values.ReadOnlyDict()  # each with a probability and a problem
    risk: Risk | None = None
    buses: tuple[str, ...] = ()
    bus_demand: Floats | None = None
    _grid: Grid | None = None
    _index: Sequence[Any] | None = None  # the periods' labels
    _cost_hours: Floats | None = None  # by period, where costs count for more than its step
    _past: Mapping[Any, Floats] | None = None  # a window's: what its rules counted before it

    def __init__(
        self,
        units: Iterable[Unit],
        demand: Sequence[float] | Floats | Mapping[str, Series] | BusLoads,
        reserve: Series | str = 0.0,
        *,
        renewables: Iterable[Renewable] = (),
        outages: ArrayLike | None = None,
        losses: float = 0.0,
        allow_surplus: bool = False,
        crew_limits: Mapping[str, int] | None = None,
        shed_price: float | None = None,
        shortfall_price: float | None = None,
        step_hours: float | None = None,
        hourly: bool = True,
        timestamps: Sequence[object] | None = None,
        name: str = "",
        notes: Sequence[str] = (),
        storage: Iterable[Store] = (),
        budgets: Iterable[Budget] = (),
        reserve_products: Iterable[ReserveProduct] = (),
        lines: Iterable[Line] = (),
        links: Iterable[Link] = (),
        contingencies: Iterable[str] | str = (),
        constraints: Iterable[Constraint] = (),
        surplus_price: float | None = None,
    ) -> None:
        found: list[str] = []  # notes
        index = self._read_demand(demand, found) or self._index  # `replace` hands that on
        self.timestamps = None if timestamps is None else self._read_timestamps(timestamps)
        if timestamps is None and labels.are_dated(index):
            self.timestamps = tuple(map(str, index or ()))
        if step_hours is None:
            step_hours = labels.step_of(index)
        if timestamps is not None and not labels.is_timed(index):
            times = labels.as_times(list(timestamps))
            if step_hours is None:
                step_hours = labels.step_of(times, "timestamps")
            index = times if index is None and labels.are_dated(times) else index
        self._index = index
        step_hours = 1.0 if step_hours is None else step_hours
        self.step_hours = values.number(step_hours, "step_hours", 1e-4, values.MOST_PERIODS)
        step = self.step_hours if hourly else 1.0

        def read(
            given: Iterable[SomeItem], kind: type[SomeItem], field: str
        ) -> tuple[SomeItem, ...]:
            items = collect(given, kind, field)
            if not items:
                return ()
            limits.check_count(field, len(items), self.periods)
            items = [in_order_of(item, index, found) for item in items]
            check_items(items, self.periods)
            return tuple(steps.in_periods(item, step) for item in items)

        shared = units if isinstance(units, SharedUnits) else None
        if shared is not None and shared.fleet.periods == self.periods:
            self._fleet: Fleet = shared.fleet
        else:
            self._fleet = Fleet(read(units, Unit, "units"), self.periods)
        self.renewables = read(renewables, Renewable, "renewables")
        self.storage = read(storage, Store, "storage")
        self.budgets = read(budgets, Budget, "budgets")
        self.reserve_products = read(reserve_products, ReserveProduct, "reserve_products")
        self.links, rules = split_lossy(
            read(links, Link, "links"), read(constraints, Constraint, "constraints"), found
        )
        self.lines = read(lines, Line, "lines")
        self.contingencies = self._read_contingencies(contingencies)
        self._find_grid(shared.grid if shared is not None else None)
        self.outages = None if outages is None else self._read_outages(outages)
        reserve = labels.aligned(reserve, index, "reserve", found)
        self.reserve = reserve_in_mw(reserve, self.demand, self.units, fixed_status(self))
        self._reserve_rule = self.reserve if values.is_sequence(reserve) else reserve
        self.losses = values.number(losses, "losses", 0, 1)
        self.allow_surplus = values.flag(allow_surplus, "allow_surplus")
        self.crew_limits = self._read_crews(crew_limits or {})
        self.shed_price = _price(shed_price, "shed_price", step)
        self.shortfall_price = _price(shortfall_price, "shortfall_price", step)
        self.surplus_price = _price(surplus_price, "surplus_price", step)
        if self.allow_surplus and self.surplus_price is not None:
            raise InputError(
                "cannot be given with allow_surplus, which is a price of 0", "surplus_price"
            )
        parts = ("units", "renewables", "storage", "reserve_products", "lines", "links")
        self.constraints = resolve(
            rules,
            {field: getattr(self, field) for field in parts},
            self.periods,
            index,
        )
        self.name = str(name)
        given = [str(note) for note in values.items(notes, "notes")]
        self.notes = (*given, *(note for note in found[:MOST_NOTES] if note not in given))
        plants = (*self.units, *self.renewables)
        references.check_budgets(self.budgets, plants, self.periods)
        references.check_givers(self.reserve_products, self.units, self.storage, self.periods)
        if self._grid is not None and self.bus_demand is not None:
            if self.allow_surplus:
                raise InputError(
                    "is for a case without buses; give a surplus_price of 0 instead",
                    "allow_surplus",
                )
            unserved = (
                self.bus_demand if self.shed_price is None else np.zeros((len(self.buses), 1))
            )
            references.check_islands(self._grid, (*plants, *self.storage), self.links, unserved)

    @property
    def units(self) -> tuple[Unit, ...]:
        return self._fleet.units

    @property
    def periods(self) -> int:
        return len(self.demand)

    def _read_demand(self, demand: Any, notes: list[str]) -> list[Any] | None:
        """Returns the labels of the periods, if it has any."""
        if isinstance(demand, BusLoads):
            self.buses, self.bus_demand = demand.buses, values.frozen(demand.loads)
            self.demand = values.frozen(demand.loads.sum(axis=0))
            return None
        if not isinstance(demand, Mapping) and not hasattr(demand, "columns"):
            demand = labels.aligned(demand, None, "demand")
            self.demand = values.vector(demand, "demand", -LARGEST_MW, LARGEST_MW)
            return labels.labels_of(demand)
        given = values.pairs(demand, "demand")
        series = [own for _, own in given if values.is_sequence(own)]
        timed = [own for own in series if hasattr(own, "iloc")]
        first = min(timed, key=len) if timed else next(iter(series), None)
        if first is None:
            raise InputError("some bus needs one value a period, to set the horizon", "demand")
        index, periods = labels.labels_of(labels.aligned(first, None, "demand")), len(first)
        limits.check_count("buses", len(given), periods)
        order = labels.order_for(labels.labels_of(first) or (), index, "demand") or slice(None)
        loads = np.empty((len(given), periods))
        for row, (bus, own) in zip(loads, given, strict=True):
            with located(item=f"bus {shown(bus)}"):
                if values.is_sequence(own):
                    if len(own) != periods or not _has_index_of(own, first):
                        own = labels.aligned(own, index, "demand", notes)
                    else:
                        own = own.to_numpy()[order]
                    values.check_length(own, periods, "demand")
                    row[:] = values.vector(own, "demand", -LARGEST_MW, LARGEST_MW)
                else:
                    row[:] = values.number(own, "demand", -LARGEST_MW, LARGEST_MW)
        self.buses = tuple(bus for bus, _ in given)
        self.bus_demand = values.frozen(loads)
        self.demand = values.frozen(loads.sum(axis=0))
        return index

    def _read_contingencies(self, given: Iterable[str] | str) -> tuple[str, ...]:
        if isinstance(given, str) and given == "all":
            return tuple(line.name for line in self.lines)
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"{shown(given)} is not 'all' or a list of lines", "contingencies")
        return tuple(dict.fromkeys(values.identifier(name, "contingencies") for name in given))

    def _find_grid(self, known: Grid | None) -> None:
        if not self.buses:
            for field in ("lines", "links", "contingencies"):
                if getattr(self, field):
                    raise InputError("need buses: give the demand of each", field)
        elif known is not None and known.signature == signature(
            self.buses, self.lines, self.contingencies
        ):
            self._grid = known
        else:
            self._grid = Grid(self.buses, self.lines, self.contingencies)

    def _read_outages(self, outages: Any) -> NDArray[np.bool_]:
        in_service = np.zeros(self._fleet.status.shape)
        return values.frozen(unit_matrix(self, outages, "outages", in_service).astype(bool))

    def _read_crews(self, given: Mapping[str, int]) -> dict[str, int]:
        if not isinstance(given, Mapping):
            raise InputError(f"{shown(given)} does not map plants to limits", "crew_limits")
        plants = {unit.plant for unit in self.units if unit.plant} if given else set()
        for plant in given.keys() - plants:
            hint = suggestion(plant, plants)
            raise InputError(f"no unit belongs to plant {shown(plant)}{hint}", "crew_limits")
        return values.ReadOnlyDict(
            (plant, values.whole(given[plant], "crew_limits")) for plant in sorted(given)
        )

    def _read_timestamps(self, timestamps: Sequence[object]) -> tuple[str, ...]:
        if not values.is_sequence(timestamps):
            raise InputError(f"{shown(timestamps)} is not a list", "timestamps")
        values.check_length(timestamps, self.periods, "timestamps")
        return tuple(str(stamp) for stamp in timestamps)


@dataclass(frozen=True)
class BusLoads:
    """Buses by periods, known to be valid and never to change."""

    buses: tuple[str, ...]
    loads: Floats


def as_demand(problem: ProblemData, loads: Floats) -> BusLoads | Floats:
    """From the rows of the problem's buses, or of its one."""
    return BusLoads(problem.buses, loads) if problem.buses else loads[0]


def demand_by_bus(problem: ProblemData) -> Floats:
    return problem.demand[np.newaxis] if problem.bus_demand is None else problem.bus_demand


class SharedUnits(tuple[Unit, ...]):
    """Units that bring their prepared fleet along, and a network that may serve again."""

    fleet: Fleet
    grid: Grid | None

    def __new__(cls, fleet: Fleet, grid: Grid | None) -> SharedUnits:
        units = super().__new__(cls, fleet.units)
        units.fleet, units.grid = fleet, grid
        return units


def _price(value: float | None, field: str, step_hours: float) -> float | None:
    return None if value is None else values.number(value, field, 0, LARGEST_PENALTY) * step_hours


def _has_index_of(series: Any, other: Any) -> bool:
    return hasattr(series, "iloc") and hasattr(other, "iloc") and series.index.equals(other.index)


def unit_matrix(
    problem: ProblemData, given: Any, field: str, rest: Any = None
) -> NDArray[np.uint8]:
    """Zeros and ones, units by periods. `rest` has the rows of units that labels leave out."""
    fleet = problem._fleet
    rows = matrices.by_name(given, fleet.names, problem._index, field, rest)
    return matrices.binary_matrix(rows, fleet.status.shape, field)


def index_of(problem: ProblemData) -> Sequence[Any] | None:
    return problem._index


def cost_hours(problem: ProblemData) -> Floats:
    """By period: what turns a price per MWh into one per MW and period."""
    hours = problem._cost_hours
    return np.full(problem.periods, problem.step_hours) if hours is None else hours


def fleet_of(problem: ProblemData) -> Fleet:
    return problem._fleet


def grid_of(problem: ProblemData) -> Grid | None:
    return problem._grid


def fixed_status(problem: ProblemData) -> NDArray[np.int8]:
    """Units by periods: 1 or 0 where the case fixes the status, else FREE. An outage wins."""
    status = problem._fleet.status
    return status if problem.outages is None else np.where(problem.outages, np.int8(0), status)


def renewable_series(problem: ProblemData, field: str) -> Floats:
    return stacked(problem.renewables, field, problem.periods)


def total_load(problem: ProblemData) -> Floats:
    """Demand and losses."""
    return problem.demand * (1 + problem.losses) if problem.losses else problem.demand


def load_by_bus(problem: ProblemData) -> Floats:
    """The same, buses by periods. A problem without buses has one."""
    return demand_by_bus(problem) * (1 + problem.losses)


def extensions(problem: ProblemData) -> list[str]:
    """The parts in use that a case of version 1 cannot have."""
    return [
        field
        for field in ("storage", "budgets", "reserve_products", "buses")
        if getattr(problem, field)
    ] + latest_extensions(problem)


def latest_extensions(problem: ProblemData) -> list[str]:
    """Those that a case of version 2 cannot have either."""
    own = {"constraints": problem.constraints, "surplus_price": problem.surplus_price is not None}
    own |= {"scenarios": problem.scenarios, "risk": problem.risk}
    return [field for field, used in own.items() if used] + problem._fleet.details


def probabilities_of(problem: ProblemData) -> list[float]:
    return [own.probability for own in problem.scenarios.values()]


def shared_units(problem: ProblemData) -> NDArray[np.bool_]:
    """Those that have one commitment for all scenarios."""
    return np.array([not unit.quick_start for unit in problem.units])


def refuse_scenarios(problem: ProblemData, what: str) -> None:
    if problem.scenarios:
        raise InputError(f"{what} takes none; give it one scenario's problem", "scenarios")


def past_of(problem: ProblemData) -> Mapping[Any, Floats]:
    return problem._past or {}

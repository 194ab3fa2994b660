"""The data of a result. `Result` adds the ways to show and save it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from unitcommit.checking.findings import NOTHING, Schedule, Violation
from unitcommit.checking.rules import Quantities
from unitcommit.errors import InputError
from unitcommit.model import values
from unitcommit.model.constraint import weights_of
from unitcommit.model.problem import Problem, keep_as_solved
from unitcommit.model.problem_data import past_of, probabilities_of
from unitcommit.model.risk import objective, values_at_risk
from unitcommit.model.unit import time_in_initial_state
from unitcommit.model.values import Floats
from unitcommit.model.windows import EndState, UnitState

USUAL_TAIL = 0.05

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


class BindingLimit(NamedTuple):
    """A line at its limit, intact or after an outage. `direction` is 1 along the line and -1
    against it, and `price` is the cost that one more MW of limit would save in that period."""

    line: str
    outage: str | None
    period: int
    direction: int
    price: float


def _no_rows() -> Floats:
    return NOTHING


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResultData:
    problem: Problem
    status: Status
    total_cost: float
    lower_bound: float | None
    costs: dict[str, float]
    commitment: NDArray[np.int8]
    power: Floats
    renewable_power: Floats
    shed: Floats
    surplus: Floats
    reserve: Floats
    reserve_shortfall: Floats
    prices: Floats
    reserve_prices: Floats
    hull_prices: Floats | None
    hull_reserve_prices: Floats | None
    history: list[tuple[float, float]]
    violations: tuple[Violation, ...]
    reasons: tuple[str, ...]
    notes: tuple[str, ...]
    stop_reason: str
    generations: int
    seconds: float
    method: str
    seed: int
    charge: Floats = field(default_factory=_no_rows)
    discharge: Floats = field(default_factory=_no_rows)
    energy: Floats = field(default_factory=_no_rows)
    reserve_awards: dict[str, dict[str, Floats]] = field(default_factory=dict)
    product_shortfall: dict[str, Floats] = field(default_factory=dict)
    product_prices: dict[str, Floats] = field(default_factory=dict)
    hull_product_prices: dict[str, Floats] = field(default_factory=dict)
    budget_used: dict[str, float] = field(default_factory=dict)
    budget_prices: dict[str, float] = field(default_factory=dict)
    line_flows: Floats = field(default_factory=_no_rows)
    line_overload: Floats = field(default_factory=_no_rows)
    link_flows: Floats = field(default_factory=_no_rows)
    bus_shed: Floats = field(default_factory=_no_rows)
    bus_prices: Floats = field(default_factory=_no_rows)
    hull_bus_prices: Floats | None = None
    binding_limits: tuple[BindingLimit, ...] = ()
    bound_history: list[tuple[float, float]] = field(default_factory=list)
    bus_surplus: Floats = field(default_factory=_no_rows)
    trajectory_power: Floats = field(default_factory=_no_rows)
    constraint_values: dict[str, Floats] = field(default_factory=dict)
    constraint_prices: dict[str, Floats] = field(default_factory=dict)
    hull_constraint_prices: dict[str, Floats] = field(default_factory=dict)

    energy_values: Floats = field(default_factory=_no_rows)
    headroom: Floats = field(default_factory=_no_rows)

    scenarios: dict[str, Any] = field(default_factory=dict)  # each one's own result

    def __post_init__(self) -> None:
        keep_as_solved(self.problem, self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of earlier releases lack the later fields."""
        vars(self).update(vars(type(self)(**state)))
        self.__post_init__()

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        """(cost - bound) / cost: the most by which the schedule can miss the optimum."""
        return relative_gap(self.total_cost, self.lower_bound) if self.feasible else None

    @property
    def mean_cost(self) -> float:
        """Over the scenarios. `total_cost` is the objective, which may blend risk into this."""
        return objective(*self._spread(), None)

    @property
    def value_at_risk(self) -> float:
        """The least cost in the tail: that of the problem's `risk`, or else the dearest 5%."""
        return self._at_risk()[0]

    @property
    def conditional_value_at_risk(self) -> float:
        """The mean cost in that tail."""
        return self._at_risk()[1]

    def _spread(self) -> tuple[list[float], list[float]]:
        if not self.scenarios:
            return [self.total_cost], [1.0]
        return [own.total_cost for own in self.scenarios.values()], probabilities_of(self.problem)

    def _at_risk(self) -> tuple[float, float]:
        return values_at_risk(*self._spread(), tail_of(self.problem))

    def end_state(self, periods: int | None = None) -> dict[str, Any]:
        """Each unit's `UnitState` and each store's MWh, at the end or after `periods`.

        It also remembers what the constraints have counted so far.
        """
        if self.scenarios:
            raise InputError("each has its own state; take that of one", "scenarios")
        end = self.problem.periods
        if periods is not None:
            end = values.whole(periods, "periods", 1, end)
        state = EndState()
        state.past = self._past(end)
        for unit, row, power in zip(self.problem.units, self.commitment, self.power, strict=True):
            on = bool(row[end - 1])
            other = np.nonzero(row[:end] != on)[0]
            spent = end - 1 - int(other[-1]) if other.size else end
            if not other.size and on == unit.initially_on:
                spent = min(values.LONGEST_TIME, spent + time_in_initial_state(unit))
            state[unit.name] = UnitState(on, spent, float(power[end - 1]))
        for store, energy in zip(self.problem.storage, self.energy, strict=True):
            state[store.name] = float(energy[end - 1])
        return state

    def _past(self, end: int) -> dict[Any, Floats]:
        quantities = Quantities(self.problem, schedule_of(self), self.line_flows)
        earlier, past = past_of(self.problem), {}
        for term in (term for rule in self.problem.constraints for term in rule.terms):
            for name, row in zip(weights_of(term), quantities.of(term), strict=True):
                key = term.quantity, term.product, name
                past[key] = np.concatenate((earlier.get(key, ()), row[:end]))
        return past

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", gap {self.gap:.4%}"
        return f"<Result: {self.status}, cost {self.total_cost:,.2f}{gap}>"


def tail_of(problem: Problem) -> float:
    return problem.risk.tail if problem.risk else USUAL_TAIL


def schedule_of(result: ResultData) -> Schedule:
    return Schedule(*(getattr(result, part) for part in Schedule._fields))


def relative_gap(cost: float, bound: float | None) -> float | None:
    if bound is None:
        return None
    return (cost - bound) / (abs(cost) or 1e-9) if cost > bound else 0.0

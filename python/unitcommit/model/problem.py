"""A unit commitment problem."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from os import PathLike
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.files import dump, write_bytes
from unitcommit.model import labels, limits, values, windows
from unitcommit.model.case_format import case_document
from unitcommit.model.facts import html_table, problem_facts
from unitcommit.model.fleet import Fleet
from unitcommit.model.hints import suggestion
from unitcommit.model.items import sliced
from unitcommit.model.problem_data import SETTINGS, ProblemData, SharedUnits
from unitcommit.model.unit import Unit
from unitcommit.model.values import LARGEST_MW, Floats, Series

_ARGUMENTS = ("units", "demand", "reserve", *SETTINGS)


class Problem(ProblemData):
    """Units, and the demand and reserve that they must meet.

    `demand` has one value a period or, for a network, maps each bus to its own. `reserve` is MW
    (one value, or one a period), "10%" of demand, "10% of peak" or "largest unit". `contingencies`
    names lines, or is "all". With `hourly`, times, costs, prices and ramps are given per hour, and
    are converted to periods of `step_hours`. Either way, the attributes hold them per period.
    """

    @classmethod
    def from_arrays(
        cls, demand: Sequence[float] | Floats, reserve: Series | str = 0.0, **columns: Any
    ) -> Problem:
        """Build from one array for each field of `Unit`. Other keywords go to `Problem`."""
        fields = list(inspect.signature(Unit).parameters)
        own = {field: columns.pop(field) for field in fields[1:] if field in columns}
        names = columns.pop("names", None)
        for key in columns.keys() - {*SETTINGS, "hourly"}:
            raise InputError("is not a field" + suggestion(key, [*fields, *SETTINGS]), key)
        if "p_max" not in own:
            raise InputError("is needed", "p_max")
        count = len(values.items(own["p_max"], "p_max"))
        limits.check_count("units", count, 1)
        own = {
            "p_min": 0.0,
            **own,
            "name": [f"G{i + 1}" for i in range(count)] if names is None else names,
        }
        indexes = [index for column in own.values() if (index := labels.labels_of(column))]
        if indexes and values.is_sequence(names) and set(names) == set(indexes[0]):
            indexes.insert(0, list(names))
        for field, column in own.items():
            if field != "name" or indexes[:1] != [
                list(column) if values.is_sequence(column) else []
            ]:
                column = labels.aligned(column, indexes[0] if indexes else None, field)
            own[field] = (
                values.items(column, field) if values.is_sequence(column) else [column] * count
            )
            if len(own[field]) != count:
                raise InputError(
                    f"has {len(own[field])} values, but there are {count} units", field
                )
        units = [Unit(**{field: column[i] for field, column in own.items()}) for i in range(count)]
        return cls(units, demand, reserve, **columns)

    def replace(self, **changes: Any) -> Problem:
        """A copy with other arguments, given per period. What is unchanged is not prepared again.

        On a network, one `demand` for the whole system is spread over the buses as the old one is.
        """
        for key in changes.keys() - set(_ARGUMENTS):
            raise InputError("cannot be replaced" + suggestion(key, SETTINGS), key)
        arguments: dict[str, Any] = {
            "units": SharedUnits(self._fleet, self._grid),
            "demand": self.demand if self.bus_demand is None else self.bus_demand,
            "reserve": self._reserve_rule,
            **{key: getattr(self, key) for key in SETTINGS},
        } | changes
        if self.bus_demand is not None and values.is_sequence(arguments["demand"]):
            arguments["demand"] = self._by_bus(arguments["demand"], self.bus_demand)
        changed = Problem(**arguments, hourly=False)
        changed._past = self._past
        return changed

    def _by_bus(self, demand: Any, old: Floats) -> Any:
        if hasattr(demand, "columns"):
            return demand
        if not len(demand) or not values.is_sequence(next(iter(demand))):
            total = values.vector(demand, "demand", -LARGEST_MW, LARGEST_MW)
            values.check_length(total, self.periods, "demand")
            if not self.demand.all():
                raise InputError(
                    "must be given by bus, as the old one is 0 in some period", "demand"
                )
            demand = old * (total / self.demand)
        if len(demand) != len(self.buses):
            raise InputError(
                f"has {len(demand)} rows, but there are {len(self.buses)} buses", "demand"
            )
        return dict(zip(self.buses, demand, strict=True))

    def window(self, start: int, stop: int, state: windows.State | None = None) -> Problem:
        """Periods `start` to `stop`, as in a slice. `state`, from a result's `end_state`, replaces
        the initial state of units and stores. Each budget is cut to the window's share of it. So is
        each block of a constraint, after what `state` has used of that."""
        start = values.whole(start, "start", 0, self.periods - 1)
        span = slice(start, values.whole(stop, "stop", start + 1))
        demand = self.demand[span] if self.bus_demand is None else self.bus_demand[:, span]
        units = [windows.unit_in(unit, span, state) for unit in self.units]
        shares = (
            windows.budget_in(own, span, windows.expected_use(self, own)) for own in self.budgets
        )
        past = getattr(state, "past", {})
        window = self.replace(
            constraints=[
                windows.constraint_in(rule, self.periods, span, past) for rule in self.constraints
            ],
            units=SharedUnits(Fleet(units, np.shape(demand)[-1]), self._grid),
            demand=demand,
            reserve=self.reserve[span],
            storage=[
                windows.store_in(own, span, state, stop >= self.periods) for own in self.storage
            ],
            budgets=[share for share in shares if share is not None],
            outages=None if self.outages is None else self.outages[:, span],
            timestamps=self.timestamps and self.timestamps[span],
            **{
                field: [sliced(item, span) for item in getattr(self, field)]
                for field in ("renewables", "reserve_products", "lines", "links")
            },
        )
        window._past = past
        return window

    def write(self, path: str | PathLike[str]) -> None:
        """Save as a case file; gzipped if the name ends in .gz."""
        write_bytes(path, dump(case_document(self)))

    def __setattr__(self, field: str, value: Any) -> None:
        """Assigning to a finished problem is `replace` in place, so that nothing goes stale."""
        if "notes" not in vars(self) or field not in (*_ARGUMENTS, "buses", "bus_demand"):
            vars(self)[field] = value
        elif field in ("step_hours", "buses", "bus_demand"):
            raise AttributeError(
                f"{field} cannot be assigned, as other data depend on it; build a new Problem"
            )
        else:
            vars(self).update(vars(self.replace(**{field: value})))

    def _repr_html_(self) -> str:
        return html_table(problem_facts(self))

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Problem{name}: {len(self.units)} units, {self.periods} periods>"


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"{shown(problem)} is not a Problem; use unitcommit.read", "problem")

"""A unit commitment problem."""

from __future__ import annotations

import copy
import inspect
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakSet

import numpy as np

from unitcommit.errors import InputError, in_scenario, listed, shown
from unitcommit.files import dump, write_bytes
from unitcommit.model import labels, limits, replacement, values, windows
from unitcommit.model.case_format import case_document, units_with_outages
from unitcommit.model.changes import as_arguments, differences
from unitcommit.model.facts import html_table, problem_facts
from unitcommit.model.fleet import Fleet
from unitcommit.model.hints import suggestion
from unitcommit.model.items import sliced
from unitcommit.model.problem_data import (
    SETTINGS,
    ProblemData,
    SharedUnits,
    as_demand,
    demand_by_bus,
)
from unitcommit.model.risk import Risk
from unitcommit.model.unit import Unit
from unitcommit.model.values import LARGEST_MW, Floats, Series
from unitcommit.model.variation import replacements, rows_of

_ARGUMENTS = ("units", "demand", "reserve", *SETTINGS)


PROBABILITY_TOLERANCE = 1e-6


class Scenario(NamedTuple):
    probability: float
    problem: Problem


class Problem(ProblemData):
    """Units, and the demand and reserve that they must meet.

    `demand` has one value a period or, for a network, maps each bus to its own. `reserve` is MW
    (one value, or one a period), "10%" of demand, "10% of peak" or "largest unit". `contingencies`
    names lines, or is "all". With `hourly`, times, costs, prices and ramps are given per hour, and
    are converted to periods of `step_hours`. Either way, the attributes hold them per period.
    """

    scenarios: Mapping[str, Scenario]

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

    def replace(self, *, hourly: bool | None = None, **changes: Any) -> Problem:
        """A copy with other arguments. What is unchanged is not prepared again.

        New items and prices are taken per period, as the attributes hold them, or with `hourly`,
        per hour. A new step, given or found in the demand's times, converts all that is kept. On a
        network, one `demand` for the whole system is spread over the buses as the old one is.
        Scenarios keep what they change; `scenarios=None` drops them.
        """
        if self.scenarios or self.risk or changes.keys() & {"scenarios", "risk"}:
            return self._replace_with_scenarios(hourly, changes)
        for key in changes.keys() - set(_ARGUMENTS):
            raise InputError("cannot be replaced" + suggestion(key, SETTINGS), key)
        kept: dict[str, Any] = {
            "units": SharedUnits(self._fleet, self._grid),
            "demand": as_demand(self, demand_by_bus(self)),
            "reserve": self._reserve_rule,
            **{key: getattr(self, key) for key in SETTINGS},
        }
        # A window's share of the peak is that of the whole horizon, until its demand changes.
        is_share = isinstance(self._reserve_rule, str) and "%" in self._reserve_rule
        keeps_share = is_share and not changes.keys() & {"demand", "reserve"}
        if keeps_share:
            kept["reserve"] = self.reserve
        arguments = replacement.merge(self, kept, changes, hourly)
        if self.bus_demand is not None and values.is_sequence(arguments["demand"]):
            arguments["demand"] = self._by_bus(arguments["demand"], self.bus_demand)
        changed = Problem.__new__(Problem)
        changed._index = arguments.pop("_labels", None)
        Problem.__init__(changed, **arguments, hourly=False)
        changed._past = self._past
        if (changed.periods, changed.step_hours) == (self.periods, self.step_hours):
            changed._cost_hours = self._cost_hours
        if keeps_share:
            changed._reserve_rule = self._reserve_rule
        return changed

    def _replace_with_scenarios(self, hourly: bool | None, changes: dict[str, Any]) -> Problem:
        risk, scenarios = changes.pop("risk", self.risk), changes.pop("scenarios", self.scenarios)
        if scenarios and scenarios is not self.scenarios:
            raise InputError("are given by with_scenarios; here, None drops them", "scenarios")
        base = without_scenarios(self).replace(hourly=hourly, **changes)
        if scenarios and (base.periods, base.step_hours) != (self.periods, self.step_hours):
            raise InputError("are for other periods; drop them with scenarios=None", "scenarios")
        plain = with_outages_in_units(without_scenarios(self))
        return in_each_scenario(
            self if scenarios else plain,
            base,
            lambda own: base.replace(hourly=False, **as_arguments(base, differences(plain, own))),
            risk,
        )

    def with_scenarios(
        self,
        problems: Iterable[Problem] | Mapping[str, Problem] | None = None,
        *,
        demand: Iterable[Any] | None = None,
        reserve: Iterable[Any] | None = None,
        renewables: Iterable[Any] | None = None,
        forced_outages: Iterable[Any] | None = None,
        probabilities: Any = None,
        names: Sequence[str] | None = None,
        risk: Risk | None = None,
    ) -> Problem:
        """A copy that is solved with one commitment for all these scenarios, quick starts aside.

        They are whole `problems`, or arrays with a first axis of scenarios, as `solve_many` takes.
        A unit that trips must stay out to the end. Without `probabilities`, all are equally likely.
        """
        base = with_outages_in_units(without_scenarios(self))
        arrays = {"demand": demand, "reserve": reserve, "renewables": renewables}
        arrays = {
            field: rows
            for field, rows in (arrays | {"forced_outages": forced_outages}).items()
            if rows is not None
        }
        if (problems is None) == (not arrays):
            raise InputError("give either problems or arrays", "scenarios")
        if isinstance(problems, Mapping):
            names, problems = names or list(problems), problems.values()
        elif isinstance(problems, str) or not isinstance(problems, Iterable | None):
            raise InputError(f"{shown(problems)} is not a list of problems", "scenarios")
        frame = next((own for own in arrays.values() if hasattr(own, "iterrows")), None)
        rows = rows_of(base, arrays)[0] if problems is None else problems
        entries: list[Any] = list(itertools.islice(rows, limits.MOST_SCENARIOS + 1))
        check_scenario_count(base, len(entries))
        if names is None:
            names = range(1, len(entries) + 1) if frame is None else list(frame.index)  # type: ignore[assignment,attr-defined]
        chances = _read_probabilities(names, probabilities, len(entries))
        scenarios = {}
        for (name, chance), entry in zip(chances.items(), entries, strict=True):
            with in_scenario(name):
                if problems is None:
                    entry = base.replace(hourly=False, **replacements(base, entry))
                require_problem(entry)
                if entry.scenarios:
                    raise InputError("has scenarios of its own")
                own = with_outages_in_units(without_scenarios(entry))
                differences(base, own)
            scenarios[name] = Scenario(chance, own)
        vars(base)["scenarios"] = values.ReadOnlyDict(scenarios)
        return _with_risk(base, self.risk if risk is None else risk)

    def _by_bus(self, demand: Any, old: Floats) -> Any:
        if hasattr(demand, "columns"):
            return demand
        if not len(demand) or not values.is_sequence(next(iter(demand))):
            total = values.vector(demand, "demand", -LARGEST_MW, LARGEST_MW)
            if len(total) % self.periods == 0 and hasattr(demand, "iloc"):
                old = np.repeat(old, len(total) // self.periods, axis=1)
            values.check_length(total, old.shape[1], "demand")
            if not self.demand.all():
                raise InputError(
                    "must be given by bus, as the old one is 0 in some period", "demand"
                )
            demand = old * (total / old.sum(axis=0))
        if len(demand) != len(self.buses):
            raise InputError(
                f"has {len(demand)} rows, but there are {len(self.buses)} buses", "demand"
            )
        return dict(zip(self.buses, demand, strict=True))

    def window(self, start: int, stop: int, state: windows.State | None = None) -> Problem:
        """Periods `start` to `stop`, as in a slice. `state`, from a result's `end_state`, replaces
        the initial state of units and stores. Each budget is cut to the window's share of it. So is
        each block of a constraint, after what `state` has used of that."""
        if self.scenarios:
            base = without_scenarios(self).window(start, stop, state)
            return in_each_scenario(
                self, base, lambda own: own.window(start, stop, state), self.risk
            )
        start = values.whole(start, "start", 0, self.periods - 1)
        span = slice(start, min(self.periods, values.whole(stop, "stop", start + 1)))
        shares = (
            windows.budget_in(own, span, windows.expected_use(self, own)) for own in self.budgets
        )
        past = getattr(state, "past", {})
        return cut(
            self,
            span,
            state,
            budgets=[share for share in shares if share is not None],
            constraints=[
                windows.constraint_in(rule, self.periods, span, past) for rule in self.constraints
            ],
        )

    def write(self, path: str | PathLike[str]) -> None:
        """Save as a case file; gzipped if the name ends in .gz."""
        write_bytes(path, dump(case_document(self)))

    def __setattr__(self, field: str, value: Any) -> None:
        """Assigning to a finished problem is `replace` in place, so that nothing goes stale."""
        if "notes" not in vars(self) or field not in (
            *_ARGUMENTS,
            "buses",
            "bus_demand",
            "scenarios",
            "risk",
        ):
            vars(self)[field] = value
        elif field in ("step_hours", "buses", "bus_demand"):
            raise AttributeError(
                f"{field} cannot be assigned, as other data depend on it; build a new Problem"
            )
        else:
            changed, before = self.replace(**{field: value}), copy.copy(self)
            for result in list(_RESULTS.pop(self, ())):
                vars(result)["problem"] = before
                keep_as_solved(before, result)
            vars(self).update(
                {"scenarios": changed.scenarios, "risk": changed.risk} | vars(changed)
            )

    def _repr_html_(self) -> str:
        return html_table(problem_facts(self))

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Problem{name}: {len(self.units)} units, {self.periods} periods>"


_RESULTS: WeakKeyDictionary[Problem, WeakSet[Any]] = WeakKeyDictionary()


def keep_as_solved(problem: Problem, result: object) -> None:
    """If the problem is assigned to later, the result's `problem` becomes a copy from before."""
    _RESULTS.setdefault(problem, WeakSet()).add(result)


def cut(problem: Problem, span: slice, state: windows.State | None, **parts: Any) -> Problem:
    """A window. `parts` are already cut, and must include any budgets and constraints."""
    demand = as_demand(problem, demand_by_bus(problem)[:, span])
    cutters: dict[str, Any] = {
        "units": lambda unit: windows.unit_in(unit, span, state),
        "storage": lambda own: windows.store_in(own, span, state, span.stop >= problem.periods),
        **dict.fromkeys(
            ("renewables", "reserve_products", "lines", "links"), lambda own: sliced(own, span)
        ),
    }
    for field in cutters.keys() - parts.keys():
        parts[field] = [cutters[field](item) for item in getattr(problem, field)]
    if not isinstance(parts["units"], SharedUnits):
        parts["units"] = SharedUnits(Fleet(parts["units"], span.stop - span.start), problem._grid)
    series = {
        "demand": demand,
        "reserve": problem.reserve[span],
        "outages": None if problem.outages is None else problem.outages[:, span],
        "timestamps": problem.timestamps and problem.timestamps[span],
    }
    window = problem.replace(hourly=False, step_hours=problem.step_hours, **(series | parts))
    window._past = getattr(state, "past", {})
    window._index = problem._index and problem._index[span]
    window._cost_hours = None if problem._cost_hours is None else problem._cost_hours[span]
    if isinstance(problem._reserve_rule, str) and "reserve" not in parts:
        window._reserve_rule = problem._reserve_rule
    return window


def without_scenarios(problem: Problem) -> Problem:
    """A copy."""
    plain = copy.copy(problem)
    for field in ("scenarios", "risk"):
        vars(plain).pop(field, None)
    return plain


def in_each_scenario(
    problem: Problem, base: Problem, change: Callable[[Problem], Problem], risk: Risk | None
) -> Problem:
    """`base`, with the problem's scenarios each changed as it was."""
    changed = {}
    for name, own in problem.scenarios.items():
        with in_scenario(name):
            changed[name] = change(own.problem)
    if changed:
        chances = [own.probability for own in problem.scenarios.values()]
        base = base.with_scenarios(changed, probabilities=chances)
    return _with_risk(base, risk)


def on_first(
    problems: Mapping[str, Problem], probabilities: Any, risk: Risk | None = None
) -> Problem:
    """Scenarios that were built apart, as changes to the first, so that they share its fleet."""
    base = with_outages_in_units(next(iter(problems.values())))
    shared = {}
    for name, own in problems.items():
        with in_scenario(name):
            changes = differences(base, with_outages_in_units(own))
            shared[name] = base.replace(
                hourly=False, **{"reserve": base.reserve} | as_arguments(base, changes)
            )
    return base.with_scenarios(shared, probabilities=probabilities, risk=risk)


def check_scenario_count(base: Problem, count: int) -> None:
    things = len(base.units) + len(base.renewables) + len(base.buses)
    limits.check_scenarios(count, things, base.periods)


def _with_risk(problem: Problem, risk: Risk | None) -> Problem:
    if not isinstance(risk, Risk | None):
        raise InputError(f"{shown(risk)} is not a Risk", "risk")
    vars(problem)["risk"] = risk
    return problem


def with_outages_in_units(problem: Problem) -> Problem:
    if problem.outages is None:
        return problem
    return problem.replace(units=units_with_outages(problem), outages=None, hourly=False)


def _read_probabilities(names: Any, given: Any, count: int) -> dict[str, float]:
    if not count:
        raise InputError("there must be at least one", "scenarios")
    names = [values.identifier(name, "names") for name in values.items(names, "names")]
    if len(set(names)) != count or len(names) != count:
        raise InputError(f"{len(set(names))} differ, but there are {count} scenarios", "names")
    if given is None:
        return dict.fromkeys(names, 1 / count)
    if isinstance(given, Mapping) or labels.labels_of(given):
        named = dict(values.pairs(given, "probabilities"))
        for name in set(names) ^ named.keys():
            raise InputError(f"only it or the scenarios have {shown(name)}", "probabilities")
        given = [named[name] for name in names]
    given = values.items(given, "probabilities")
    if len(given) != count:
        raise InputError(
            f"has {len(given)} values, but there are {count} scenarios", "probabilities"
        )
    chances = {}
    for name, chance in zip(names, given, strict=True):
        with in_scenario(name):
            chances[name] = values.number(chance, "probability", 0, 1)
    if abs((total := math.fsum(chances.values())) - 1) > PROBABILITY_TOLERANCE:
        raise InputError(
            f"those of {listed(names)} sum to {shown(total)}, not 1", "probability", "scenarios"
        )
    return chances


def with_cost_hours(problem: Problem, hours: Floats) -> Problem:
    """For a new problem whose periods each stand for so many hours of cost."""
    problem._cost_hours = hours
    return problem


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"{shown(problem)} is not a Problem; use unitcommit.read", "problem")

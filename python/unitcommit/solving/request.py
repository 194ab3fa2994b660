"""The arguments of a solve, validated."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from unitcommit.errors import InputError, shown
from unitcommit.model import values
from unitcommit.model.problem_data import ProblemData, fleet_of, unit_matrix
from unitcommit.result import Result
from unitcommit.result_data import relative_gap
from unitcommit.solving.options import METHODS, DpOptions, IdeOptions, Options, PaperOptions
from unitcommit.solving.threads import choose_threads

DEFAULT_GAP = 1e-4
DEFAULT_PROOF_GAP = 1e-8
PAPER_GENERATIONS = 120  # Table 3
MOST_GENES = 200_000_000  # over the whole population
CHECK_SECONDS = 4e-7  # for each unit or bus and period
OUTAGE_CHECK_SECONDS = 8e-8  # for each outage and bus
RESULT_SECONDS = 5e-4  # for each scenario
DISPATCH_ONLY = 7  # the core's method that only dispatches its start
_CORE_DEFAULTS = {**vars(DpOptions()), **vars(PaperOptions()), **vars(IdeOptions())}


@dataclass(frozen=True)
class Progress:
    """What a callback is told after each generation. The cost is None until one is feasible."""

    generation: int
    seconds: float
    total_cost: float | None
    lower_bound: float | None

    @property
    def gap(self) -> float | None:
        return None if self.total_cost is None else relative_gap(self.total_cost, self.lower_bound)


@dataclass
class Request:
    method: str = "ide"
    seed: int = 1
    threads: Any = 1  # None lets the machine decide
    time_limit: float | None = None
    generations: int | None = None
    stall: int | None = None
    target_gap: float | None = None
    options: Options | None = None
    callback: Callable[[Progress], object] | None = None
    start: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise InputError(f"{shown(self.method)} is not one of {', '.join(METHODS)}", "method")
        self.threads = choose_threads(self.threads)
        self.seed = values.whole(self.seed, "seed", 0, 2**63 - 1)
        if self.time_limit is not None:
            self.time_limit = values.number(self.time_limit, "time_limit", 0)
        for field in ("generations", "stall"):
            if getattr(self, field) is not None:
                setattr(self, field, values.whole(getattr(self, field), field, 0, 2**31 - 2))
        if self.target_gap is not None:
            self.target_gap = values.number(self.target_gap, "target_gap", 0, 1)
        kind = METHODS[self.method]
        if self.options is not None and not isinstance(self.options, kind):
            raise InputError(
                f"method {self.method} takes {kind.__name__}, not {shown(self.options)}", "options"
            )
        if self.callback is not None and not callable(self.callback):
            raise InputError(f"{shown(self.callback)} cannot be called", "callback")

    @property
    def gap(self) -> float:
        if self.target_gap is not None:
            return self.target_gap
        return {"ide": DEFAULT_GAP, "bb": DEFAULT_PROOF_GAP}.get(self.method, 0.0)

    def watch(self, generation: int, seconds: float, cost: float, bound: float) -> bool:
        """Tell the callback. True if it cancels."""
        known = [value if math.isfinite(value) else None for value in (cost, bound)]
        return self.callback is not None and bool(
            self.callback(Progress(generation, seconds, *known))
        )

    def core_settings(self, problem: ProblemData, began: float) -> SimpleNamespace:
        """The fields that the core's bindings read."""
        kind = METHODS[self.method]
        own = _CORE_DEFAULTS | vars(self.options or _DEFAULT_OPTIONS[kind])
        own["population"] = own["population"] or 0
        if own["population"] * len(problem.units) * problem.periods > MOST_GENES:
            raise InputError(
                (
                    f"{own['population']} members of this size are above "
                    f"the limit, {MOST_GENES:,} genes"
                ),
                "population",
            )
        generations = self.generations
        if kind is PaperOptions and generations is None and self.time_limit is None:
            generations = PAPER_GENERATIONS
        start, prices = self._start(problem)
        return SimpleNamespace(
            **own,
            from_best=own["strategy"] == "best/2/bin",
            method=list(METHODS).index(self.method),
            seed=self.seed,
            threads=self.threads,
            time_limit=self._search_seconds(problem),
            generations=-1 if generations is None else generations,
            stall=-1 if self.stall is None else self.stall,
            target_gap=self.gap,
            start=start,
            start_prices=prices,
            watch=self.watch if self.callback else None,
            watches_closely=getattr(self.callback, "watches_closely", False),
            seconds_spent=time.perf_counter() - began,
        )

    def _search_seconds(self, problem: ProblemData) -> float:
        # The check that follows the search takes about this long.
        checking = CHECK_SECONDS * (len(problem.units) + len(problem.buses)) * problem.periods
        checking += OUTAGE_CHECK_SECONDS * len(problem.contingencies) * len(problem.buses)
        checking += (checking + RESULT_SECONDS) * len(problem.scenarios)
        return math.inf if self.time_limit is None else max(0.0, self.time_limit - checking)

    def _start(self, problem: ProblemData) -> tuple[Any, Any]:
        start, prices = self.start, None
        if start is None:
            return None, None
        names = fleet_of(problem).names
        as_before = [[unit.initially_on] * problem.periods for unit in problem.units]
        if isinstance(start, Result):
            earlier = start.problem
            if (
                start.feasible
                and start.hull_prices is not None
                and earlier.periods == problem.periods
            ):
                prices = (start.hull_prices / (1 + earlier.losses), start.hull_reserve_prices)
            rows = dict(zip(fleet_of(earlier).names, start.commitment, strict=True))
            start = {name: rows[name] for name in names if name in rows}
            if not start:
                raise InputError("is the result of a problem with other units", "start")
            if earlier.periods != problem.periods:
                start = np.zeros((len(names), earlier.periods))  # refused below, for its shape
        return np.ascontiguousarray(unit_matrix(problem, start, "start", as_before)), prices


_DEFAULT_OPTIONS = {kind: kind() for kind in METHODS.values()}

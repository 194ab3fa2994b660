"""The call that runs a simulation."""

from __future__ import annotations

import dataclasses
import hashlib
import math
import threading
import time
from contextvars import ContextVar
from os import PathLike
from typing import Any

import numpy as np

from unitcommit.checking.rules import period_sums
from unitcommit.errors import InputError
from unitcommit.io.reader import read
from unitcommit.io.rts_folder import from_rts_gmlc, is_rts_folder
from unitcommit.model import limits, values
from unitcommit.model.case_format import format_version
from unitcommit.model.constraint import as_constraint, bounds_of, run_edges, weights_of
from unitcommit.model.facts import counted, size
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import SETTINGS, demand_by_bus, index_of, unit_matrix
from unitcommit.model.product import offers_of
from unitcommit.model.terms import Term
from unitcommit.model.values import Floats
from unitcommit.simulation.archive import Archive, Folder
from unitcommit.simulation.cycle import Cycle, Settings
from unitcommit.simulation.day_ahead import Hedge
from unitcommit.simulation.past_errors import DAYS_REMEMBERED, PastErrors
from unitcommit.simulation.run import Run
from unitcommit.simulation.study import Study
from unitcommit.solving.admission import warn_of_suspects
from unitcommit.solving.progress import progress_bar
from unitcommit.solving.request import Request

DAY_AHEAD_GAP = 0.005
# Ctrl-C reaches only the main thread, so a run on another is told by this to end with its day.
STOP: ContextVar[threading.Event | None] = ContextVar("STOP", default=None)
Source = Problem | str | PathLike[str]


def simulate(
    forecast: Source,
    actual: Source | None = None,
    seed: int = 1,
    threads: int | None = None,
    commit_horizon: float = 48,
    dispatch_horizon: float = 4,
    quick_starts: bool = True,
    commitment: Any = None,
    *,
    folder: str | PathLike[str] | None = None,
    random_outages: bool = False,
    scenarios: int | Hedge | None = None,
    target_gap: float = DAY_AHEAD_GAP,
    progress: bool = True,
) -> Run:
    """Commit each day on the forecast, and dispatch each period on what really happens.

    Without `actual`, the forecast comes true; a folder in RTS-GMLC's layout holds both. Horizons
    are in hours. Given a `commitment`, in the forecast's periods, it dispatches that and starts
    nothing else. Each day goes to Parquet files in `folder`, from which a killed run resumes.
    `random_outages` draws trips by the seed. Each day is committed on so many `scenarios`, made
    from the past month's errors, or on those that `scenarios(window, day)` adds to its window.
    A commitment's search ends at `target_gap`, if not before.
    """
    began = time.perf_counter()
    study = Study(*load_pair(forecast, actual))
    request = Request(seed=seed, threads=threads, target_gap=target_gap)
    if values.flag(random_outages, "random_outages"):
        study.draw_trips(request.seed)
    if scenarios is not None and not callable(scenarios):
        scenarios = PastErrors(study, values.whole(scenarios, "scenarios", 1, DAYS_REMEMBERED))
    hours = values.number(commit_horizon, "commit_horizon", 24, values.LONGEST_TIME)
    settings = Settings(
        max(study.day, math.ceil(hours / study.forecast.step_hours - 1e-9)),
        values.number(dispatch_horizon, "dispatch_horizon", 0, values.LONGEST_TIME),
        values.flag(quick_starts, "quick_starts") and commitment is None,
        request,
        None
        if commitment is None
        else unit_matrix(study.given, commitment, "commitment")[study.unit_order],
        scenarios,
    )
    limits.check_solvable(min(settings.commit_periods, study.forecast.periods))
    limits.check_solvable(min(study.day * study.ratio, study.actual.periods))
    warn_of_suspects(
        study.forecast.window(0, min(study.forecast.periods, values.MOST_SOLVED_PERIODS))
    )
    facts = _facts(study, request.seed)
    archive = (
        Archive(facts)
        if folder is None
        else Folder(folder, facts | {"fingerprint": _fingerprint(study, settings)})
    )
    cycle = Cycle(study, settings)
    cycle.resume(archive)
    with progress_bar(study.days, values.flag(progress, "progress"), "day") as bar:
        bar.update(cycle.day)
        while cycle.day < study.days:
            archive.add(cycle.day, cycle.advance(), cycle.checkpoint())
            bar.update()
            if (stop := STOP.get()) is not None and stop.is_set():
                raise InputError("the run was stopped")
    remarks = [
        f"{note}, on day {days[0]}" + f" and {counted(len(days) - 1, 'other')}" * bool(days[1:])
        for note, days in cycle.remarks.items()
    ]
    archive.facts |= {
        "notes": [
            *dict.fromkeys((*study.forecast.notes, *study.actual.notes)),
            *study.notes(),
            *remarks,
        ],
        "violations": [dataclasses.astuple(own) for own in cycle.violations],
        "rule_totals": _rule_totals(study.actual, cycle),
        "seconds": time.perf_counter() - began,
    }
    archive.save_facts()
    return Run(archive)


def load_pair(forecast: Source, actual: Source | None) -> tuple[Problem, Problem | None]:
    if isinstance(forecast, (str, PathLike)):
        forecast, own = (
            from_rts_gmlc(forecast) if is_rts_folder(forecast) else (read(forecast), None)
        )
        actual = own if actual is None else actual
    return forecast, read(actual) if isinstance(actual, (str, PathLike)) else actual


def _facts(study: Study, seed: int) -> dict[str, Any]:
    actual = study.actual
    timed = next((own for own in (actual, study.forecast) if own.timestamps), None)
    zone = getattr((index_of(timed) or [None])[0], "tzinfo", None) if timed else None
    return {
        "name": study.forecast.name,
        "size": size(actual),
        "seed": seed,
        "days": study.days,
        "periods": actual.periods,
        "periods_a_day": study.day * study.ratio,
        "step_hours": actual.step_hours,
        "first_time": timed and timed.timestamps and timed.timestamps[0],
        "zone": getattr(zone, "key", None) or getattr(zone, "zone", None),
        "case_version": format_version(actual),
        "has_buses": bool(actual.buses),
        "givers": {own.name: list(offers_of(own)) for own in actual.reserve_products},
    }


class _Past:
    def __init__(self, cycle: Cycle) -> None:
        self._past = cycle.state.past if cycle.state else {}

    def of(self, term: Term) -> Floats:
        return np.array(
            [self._past[term.quantity, term.product, name] for name in weights_of(term)]
        )


def _rule_totals(actual: Problem, cycle: Cycle) -> dict[str, Any]:
    """As a solution file has them."""

    def totals(rule: Any) -> Floats:
        sums = period_sums(rule, _Past(cycle), actual.periods)[0]  # type: ignore[arg-type]
        return np.add.reduceat(sums, run_edges(rule, actual.periods)[:-1])

    found: dict[str, Any] = {}
    for rule in actual.constraints:
        found.setdefault("constraint_values", {})[rule.name] = totals(rule).tolist()
    for budget in actual.budgets:
        own = totals(rule := as_constraint(budget, actual.periods, actual.step_hours))
        used = own[np.isfinite(bounds_of(rule, len(own))).any(axis=0)].sum()
        found.setdefault("budget_used", {})[budget.name] = float(used)
    return found


def _fingerprint(study: Study, settings: Settings) -> str:
    digest = hashlib.sha256()

    def add(value: Any) -> None:
        if isinstance(value, np.ndarray) or (
            isinstance(value, tuple) and value and isinstance(value[0], float)
        ):
            digest.update(np.ascontiguousarray(value, dtype=float).tobytes())
        elif dataclasses.is_dataclass(value) or isinstance(value, dict):
            add(list((value if isinstance(value, dict) else vars(value)).items()))
        elif isinstance(value, (tuple, list)) and not all(
            isinstance(own, (str, int, type(None))) for own in value[:3]
        ):
            for own in value:
                add(own)
        else:
            digest.update(repr(value).encode(errors="replace"))

    for problem in (study.forecast, study.actual):
        add([demand_by_bus(problem), problem.buses, problem.reserve, problem.units])
        add([getattr(problem, key) for key in SETTINGS if key not in ("notes", "name")])
    request = settings.request
    add(
        [
            *settings[:3],
            request.seed,
            request.target_gap,
            settings.commitment,
            settings.hedge and getattr(settings.hedge, "count", True),
        ]
    )
    return digest.hexdigest()[:32]

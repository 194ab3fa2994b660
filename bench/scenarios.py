"""One commitment for many scenarios."""

from __future__ import annotations

import warnings

import unitcommit as uc
from bench.races import races_of, table
from bench.scaling import memory_mb
from bench.setup import Setup, fresh, in_fresh_process, least_times, timed
from unitcommit.views.text import columns

SEED = 101
CASES = ("wecc-3", "wecc-10", "wecc-100", "rts-wind-5", "rts-wind-50", "rts-wind-grid-10")


def scenarios(setup: Setup) -> str:
    races = races_of(setup, ["wecc-10", "rts-wind-5"], 3, 1e-3, exactly=True)
    rows = [["Case", "Cost", "Proved gap %", "s", "Against `solve_many`", "Two threads"]]
    for name in CASES:
        if (problem := setup.load(name)) is None:
            continue
        result = uc.solve(fresh(problem), seed=SEED, threads=1)
        each = [fresh(own.problem) for own in result.scenarios.values()]
        alone = timed(lambda each=each: uc.solve_many(each, seed=SEED, threads=1))
        (on_two,) = least_times(
            lambda problem=problem: uc.solve(fresh(problem), seed=SEED, threads=2), rounds=1
        )
        figures = [f"{result.total_cost:,.2f}", f"{100 * result.gap:.3f}", f"{result.seconds:.1f}"]
        rows.append(
            [name, *figures, f"{result.seconds / alone:.1f}×", f"{result.seconds / on_two:.2f}×"]
        )
    return f"{table([('Both', races)])}\n\n{columns(rows)}"


def _weighed(problem: uc.Problem, count: int) -> list[str]:
    warnings.simplefilter("ignore")
    if count < len(problem.scenarios):
        problem = problem.with_scenarios(
            [own.problem for own in problem.scenarios.values()][:count]
        )
    result = uc.solve(problem, seed=SEED, threads=1)
    return [f"{count:,}", f"{100 * result.gap:.3f}", f"{result.seconds:.1f}", f"{memory_mb():.0f}"]


def many_scenarios(setup: Setup) -> str:
    if (problem := setup.load("wecc-wind-1000")) is None:
        return ""
    rows = [["Scenarios", "Proved gap %", "s", "Peak MB"]]
    for count in (10, 100, 1000):
        rows.append(in_fresh_process(_weighed, problem, count))
    return columns(rows)

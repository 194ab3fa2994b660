"""Cases with stores, budgets, reserve products and networks, beside the same fleets without."""

from __future__ import annotations

import logging
import statistics
import warnings
from collections.abc import Callable

import numpy as np

import unitcommit as uc
from bench.races import Race, races_of, solve_seeds, table
from bench.scaling import memory_mb
from bench.setup import Setup, in_fresh_process, timed
from unitcommit.model.one_bus import on_one_bus
from unitcommit.reproduce.systems import load_profile, unlike_system
from unitcommit.views.text import columns

SEEDS = 3
LARGEST_NETWORKS = ("polish-3375", "rte-6468")


def _beside_plain(races: list[Race], plain: str, strip: Callable[[uc.Problem], uc.Problem]) -> str:
    rows = [["Case", "Whole call s", f"{plain} s", "Ratio", "Proved gap %", f"{plain} %"]]
    for own in races:
        other = Race(own.name, 0, 0, solve_seeds(strip(own.ours[0].problem), SEEDS), [])
        seconds = [
            f"{own.whole_call:.2f}",
            f"{other.whole_call:.2f}",
            f"{own.whole_call / other.whole_call:.1f}×",
        ]
        rows.append([own.name, *seconds, f"{100 * own.gap:.3f}", f"{100 * other.gap:.3f}"])
    return columns(rows)


def _with_stores(stores: int, days: int) -> float:
    """The median whole call, on 40 unlike units. The stores' size in all stays the same."""
    problem = unlike_system(40, load_profile(days, 1))
    hours, efficiencies = np.linspace(2, 6, stores), np.linspace(0.9, 0.75, stores)
    storage = [
        uc.Store(f"S{k}", 400 / stores, 400 / stores * hours[k], efficiencies[k])
        for k in range(stores)
    ]
    return statistics.median(
        result.seconds for result in solve_seeds(problem.replace(storage=storage), SEEDS)
    )


def resources(setup: Setup) -> str:
    races = races_of(
        setup,
        ["rts-storage", "rts-carbon", "rts-reserves", "unlike-100-storage", "ca-storage"],
        SEEDS,
        1e-3,
    )
    beside = _beside_plain(
        races, "Without them", lambda own: own.replace(storage=(), budgets=(), reserve_products=())
    )
    base = _with_stores(3, 1)
    growth = (
        f"Ten times the stores take {_with_stores(30, 1) / base:.1f}× the time, "
        f"and ten times the periods {_with_stores(3, 10) / base:.1f}×."
    )
    return f"{table([('All', races)])}\n\n{beside}\n\n{growth}"


def beside_pypsa(setup: Setup) -> str:
    if setup.cases is None:
        return ""
    import pypsa  # not at the top, where it would count in the peaks of the other sections

    logging.disable(logging.WARNING)
    ours, theirs = (pypsa.Network(setup.cases / "pypsa" / "scigrid-de") for _ in range(2))
    own = timed(lambda: uc.to_pypsa(uc.solve(uc.from_pypsa(ours), threads=1), ours))
    other = timed(lambda: theirs.optimize(log_to_console=False, threads=1))
    return (
        f"scigrid-de takes {own:.1f} s from `from_pypsa` to `to_pypsa`, "
        f"and {other:.1f} s by PyPSA's `optimize()`."
    )


def hard_cases(setup: Setup) -> str:
    """Those whose relaxation is weak, or whose many full lines make each move dear."""
    rows = [["Case", "Cost", "Proved gap %", "s", "First schedule s", "Peak MB"]]
    for name in ("prescient-day-2", "rte-6468", "pegase-9241"):
        if problem := setup.load(name):
            rows.append([name, *in_fresh_process(_figures_of, problem)])
    return columns(rows)


def _figures_of(problem: uc.Problem) -> list[str]:
    warnings.simplefilter("ignore")
    (own,) = solve_seeds(problem, 1)
    return [
        f"{own.total_cost:,.2f}",
        f"{100 * own.gap:.3f}",
        f"{own.seconds:.1f}",
        f"{own.history[0][0]:.2f}",
        f"{memory_mb():.0f}",
    ]


def networks(setup: Setup) -> str:
    races = races_of(
        setup, ["rts-grid", "rts-secure", "rts-everything", "pegase", "rte-1888"], SEEDS, 1e-3
    )
    large = [own for own in races if own.name in ("pegase-1354", "rte-1888")]
    large += [
        Race(name, 0, 0, solve_seeds(problem, SEEDS), [])
        for name in LARGEST_NETWORKS
        if (problem := setup.load(name))
    ]
    return f"{table([('All', races)])}\n\n{_beside_plain(large, 'On one bus', on_one_bus)}"

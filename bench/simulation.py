"""Simulations: beside Prescient, over a year, and against days and threads."""

from __future__ import annotations

import csv
import json
import multiprocessing
import shutil
import statistics
import subprocess
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import unitcommit as uc
from bench.scaling import memory_mb
from bench.setup import Setup, fresh, in_fresh_process, least_times
from unitcommit.views.text import columns

STORED_COST = 4_509_902.54  # of Prescient's regression test
FIRST_DAY = "2020-07-10"
SEEDS = (101, 102, 103)
LIKE_PRESCIENT: dict[str, Any] = {"commit_horizon": 36, "quick_starts": False}


def simulate(*problems: Any, **settings: Any) -> uc.Run:
    return uc.simulate(*problems, threads=1, progress=False, **settings)


def stored_statuses(cases: Path) -> dict[str, list[bool]]:
    statuses: dict[str, list[bool]] = {}
    with (cases / "prescient" / "baseline" / "thermal_detail.csv").open() as file:
        for row in csv.DictReader(file):
            statuses.setdefault(row["Generator"], []).append(row["Unit State"] == "True")
    return statuses


def _in_five_minutes(source: Path, target: Path) -> Path:
    """A copy of Prescient's hourly folder, whose actual values run straight from hour to hour."""
    shutil.copytree(source, target, copy_function=shutil.copyfile)
    settings = target / "simulation_objects.csv"
    settings.write_text(settings.read_text().replace("period,3600,3600", "period,3600,300"))
    for path in target.glob("actuals_*.csv"):
        header = path.read_text().partition("\n")[0]
        hourly = np.loadtxt(path, delimiter=",", skiprows=1)
        hours = np.arange(12 * len(hourly)) / 12
        fine = np.repeat(hourly, 12, axis=0)
        fine[:, 3] = np.arange(len(fine)) % 288 + 1
        for column in range(4, fine.shape[1]):
            fine[:, column] = np.interp(hours, np.arange(len(hourly)), hourly[:, column])
        np.savetxt(path, fine, "%.10g", ",", header=header, comments="")
    return target


def _prescient(
    setup: Setup, folder: Path, days: int, minutes: int, periods: int
) -> dict[str, float] | None:
    if setup.prescient is None or setup.cases is None:
        return None
    script = setup.cases.parent / "tools" / "prescient_peer.py"
    command = [setup.prescient, script, folder, FIRST_DAY, days]
    command += ["--minutes", minutes, "--dispatch-periods", periods]
    printed = subprocess.run([*map(str, command)], capture_output=True, text=True, check=True)
    return dict(json.loads(printed.stdout.splitlines()[-1]))


def beside_prescient(setup: Setup) -> str:
    forecast, actual = setup.load("prescient-forecast"), setup.load("prescient-actual")
    if forecast is None or actual is None or setup.cases is None:
        return ""
    rows = [["Run", "Running cost", "Above the stored %", "Shed MWh", "s"]]

    def add(label: str, cost: float, shed: float, seconds: float) -> None:
        above = f"{round(100 * (cost / STORED_COST - 1), 3) + 0:.3f}"
        rows.append([label, f"{cost:,.2f}", above, f"{shed:.0f}", f"{seconds:.2f}"])

    runs = {
        "Its statuses, replayed": simulate(
            forecast, actual, commitment=stored_statuses(setup.cases)
        )
    }
    for seed in SEEDS:
        runs[f"Ours, seed {seed}"] = simulate(
            fresh(forecast), fresh(actual), seed=seed, **LIKE_PRESCIENT
        )
    for label, run in runs.items():
        add(label, run.totals["running_cost"], run.totals["shed_mwh"], run.seconds)
    ratios = []
    folder = setup.cases / "prescient" / "input"
    if peer := _prescient(setup, folder, 7, 60, 4):
        add("Prescient, at a gap of 1%", peer["total_cost"], peer["shed_mwh"], peer["seconds"])
        ours = statistics.median(run.seconds for run in list(runs.values())[1:])
        ratios.append(f"The hourly week is {peer['seconds'] / ours:.0f}× as quick.")
    with tempfile.TemporaryDirectory() as scratch:
        fine = _in_five_minutes(folder, Path(scratch, "input"))
        pair = uc.from_rts_gmlc(fine, (FIRST_DAY, FIRST_DAY))
        if peer := _prescient(setup, fine, 1, 5, 12):
            ours = statistics.median(
                simulate(*map(fresh, pair), seed=seed, dispatch_horizon=1, **LIKE_PRESCIENT).seconds
                for seed in SEEDS
            )
            ratios.append(
                f"Its first day at five minutes, dispatching an hour ahead, takes {ours:.2f} s, "
                f"and Prescient {peer['seconds']:.0f} s: {peer['seconds'] / ours:.0f}×."
            )
    return f"{columns(rows)}\n\n{' '.join(ratios)}"


def _weighed(forecast: Any, actual: Any, days: int | None) -> tuple[str, float, float]:
    warnings.simplefilter("ignore", uc.DataWarning)
    pair = (
        (forecast, actual)
        if days is None
        else (uc.read(own).window(0, 24 * days) for own in (forecast, actual))
    )
    with tempfile.TemporaryDirectory() as folder:
        run = simulate(*pair, folder=folder)
        return run.summary(), run.seconds, memory_mb()


def whole_year(setup: Setup) -> str:
    if setup.cases is None:
        return ""
    summary, _, memory = in_fresh_process(_weighed, setup.cases / "RTS_Data", None, None)
    return f"```\n{summary}\n```\n\nThe process peaks at {memory:.0f} MB."


def growth(setup: Setup) -> str:
    short, long = (
        in_fresh_process(_weighed, "six-bus-year", "six-bus-actual", days) for days in (14, 140)
    )
    rows = [
        ["Measure", "Figure"],
        [
            "Ten times the days (14 to 140) of six-bus-year: time; memory",
            f"{long[1] / short[1]:.1f}×; {long[2] / short[2]:.2f}×",
        ],
    ]
    if (forecast := setup.load("prescient-forecast")) and (
        actual := setup.load("prescient-actual")
    ):

        def weeks(**where: Any) -> None:
            uc.simulate_many(forecast, actual, seeds=range(4), progress=False, **where)

        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            one, two, apart = least_times(
                lambda: weeks(threads=1),
                lambda: weeks(threads=2),
                lambda: weeks(executor=pool),
                rounds=2,
            )
        rows.append(
            [
                "Four of Prescient's weeks: two threads against one; two processes",
                f"{one / two:.2f}×; {one / apart:.2f}×",
            ]
        )
    return columns(rows)

"""Many runs, the command, and the stored folder."""

import json
import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import unitcommit as uc
from unitcommit.cli.main import main

UNITS = [
    uc.Unit("frail", 0, 100, cost_linear=10, hours_to_failure=30, hours_to_repair=5),
    uc.Unit("spare", 0, 60, cost_linear=40, must_run=True),
]
CASE = uc.Problem(UNITS, [80] * 72, shed_price=1000)
SETTINGS = {"seeds": range(4), "random_outages": True, "progress": False}


def test_threads_and_processes_give_the_runs_of_single_calls(tmp_path):
    alone = [uc.simulate(CASE, seed=seed, random_outages=True, progress=False) for seed in range(4)]
    threads = threading.active_count()
    runs = uc.simulate_many(CASE, threads=2, folder=tmp_path, **SETTINGS)
    assert threading.active_count() == threads
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        remote = uc.simulate_many(CASE, executor=pool, **SETTINGS)
    assert [*runs.total_cost] == [*remote.total_cost] == [own.total_cost for own in alone]
    hours = np.array([own.totals["shed_hours"] for own in alone])
    margin = 3.18245 * hours.std(ddof=1) / 2
    assert margin > 0
    assert runs.means()["shed_hours"] == pytest.approx(
        hours.mean() + margin * np.array([0, -1, 1]), rel=1e-4
    )


def test_a_bad_variant_fails_alone_and_gives_no_mean():
    runs = uc.simulate_many([CASE, "nowhere.json", (CASE, CASE.window(0, 24))], progress=False)
    assert [run.status for run in runs] == ["feasible", "invalid", "invalid"]
    with pytest.raises(uc.InputError, match=r"run 2.*nowhere"):
        runs.means()


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", "six-bus", "-o", "day.json"]) == 0
    assert main(["check", "six-bus", "day.json"]) == 0
    line = "simulate six-bus-year --actual six-bus-actual --days 2 -q"
    assert main(f"{line} --folder first -o sums.xlsx".split()) == 0
    assert main(f"{line} --no-quick-starts --report page.html --compare first".split()) == 0
    assert "the other" in (tmp_path / "page.html").read_text("utf-8")
    capsys.readouterr()
    assert main(["simulate", "six-bus", "--actual", "kazarlis-10"]) == 2
    assert "actual" in capsys.readouterr().err


def test_tables_as_forecast_and_outcome(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("units.csv").write_text("name,p_max,cost_linear\ngas,200,10\n")
    for name, minutes, mw in (("plan", 60, 100), ("real", 30, 110)):
        rows = (f"2031-03-01 {at // 60:02}:{at % 60:02},{mw}\n" for at in range(0, 1440, minutes))
        Path(f"{name}.csv").write_text("time,demand\n" + "".join(rows))
    line = "simulate units.csv --demand plan.csv --actual-demand real.csv -o out.json -q"
    assert main(line.split()) == 0
    assert json.loads(Path("out.json").read_text())["total_cost"] == pytest.approx(26_400)


def test_a_released_folder_still_opens():
    run = uc.read_run(Path(__file__).parents[1] / "data" / "run-v1")
    assert (run.days, run.feasible, run.commitment.shape) == (2, True, (7, 48))
    assert run.to_frames()["days"]["cost"].sum() == pytest.approx(run.total_cost)
    assert run.table("lines", 2).shape == (24 * 8, 3)

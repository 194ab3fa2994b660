"""Finished work, and the user's own files, survive."""

import csv
import json
import multiprocessing
import os
import signal
import sys
from concurrent.futures import Future, ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import unitcommit as uc
from unitcommit.cli import progress_line
from unitcommit.cli.main import main
from unitcommit.rolling import solve as rolling


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def day(load):
    return uc.Problem([uc.Unit("steam", 0, 500, cost_linear=10)], [load])


def save(load, path):
    Path(path).parent.mkdir(exist_ok=True)
    day(load).write(path)


def test_a_batch_replaces_only_a_cases_own_result():
    for load, path in ((1, "a/day.json"), (2, "b/day.json"), (3, "out/day.json")):
        save(load, path)
    assert [main(["batch", folder, "-o", "out"]) for folder in "ab"] == [0, 0]
    save(4, "a/day.json")
    assert main(["batch", "a", "-o", "out"]) == 0
    assert uc.read("out/day.json").demand.tolist() == [3]
    with open("out/summary.csv") as file:
        assert {
            Path(row["case"]).as_posix(): float(row["total_cost"]) for row in csv.DictReader(file)
        } == {
            "a/day.json": 40,
            "b/day.json": 20,
        }
    assert len(os.listdir("out")) == 4


def test_a_batch_leaves_another_summary_alone():
    Path("summary.csv").write_text("my,notes\n")
    assert main(["batch", "kazarlis-10", "-o", "."]) == 2
    assert Path("summary.csv").read_text() == "my,notes\n"


def test_sigterm_writes_the_best_schedule(monkeypatch):
    monkeypatch.setattr(
        progress_line.ProgressLine, "__call__", lambda *_: signal.raise_signal(signal.SIGTERM)
    )
    assert main(["solve", "kazarlis-100", "--generations", "999", "-o", "out.json"]) == 130
    assert uc.check(uc.kazarlis(100), "out.json") == []
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.skipif(sys.platform == "win32", reason="needs symbolic links")
@pytest.mark.parametrize(
    "output", ["link.json", "x" * 300 + ".json"], ids=["dead link", "long name"]
)
def test_an_unwritable_output_is_found_before_the_case_is_read(output, capsys):
    Path("link.json").symlink_to("gone/out.json")
    assert main(["solve", "no-such-case", "-o", output]) == 2
    assert "cannot be written" in capsys.readouterr().err


def test_an_interrupted_rolling_solve_is_not_called_feasible(monkeypatch):
    real, windows = rolling.run, iter(range(3))

    def run(*arguments):
        if next(windows) == 2:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(rolling, "run", run)
    assert main(["solve", "kazarlis-10", "--rolling", "6", "-o", "out.json"]) == 130
    solution = json.loads(Path("out.json").read_text())
    assert (solution["status"], len(solution["power"]["G1"])) == ("unknown", 12)


class Poison(uc.Problem):
    def __reduce__(self):
        return os._exit, (1,)


@pytest.mark.slow
def test_a_problem_that_kills_its_worker_fails_alone():
    problems = [day(1), day(2), Poison(day(3).units, [3]), day(4), day(5)]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert uc.solve_many(problems, executor=pool).total_cost.tolist() == [
            10,
            20,
            np.inf,
            40,
            50,
        ]


def test_a_closed_client_ends_the_wait():
    class Client:
        status = "running"

        def submit(self, work, *arguments):
            future = Future()
            if self.status == "running":
                future.set_result(work(*arguments))
            self.status = "closed"
            return future

    assert uc.solve_many([day(1), day(2)], executor=Client()).total_cost.tolist() == [10, np.inf]

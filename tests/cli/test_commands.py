import csv
import json
import os
import signal
import subprocess
import sys
import time

import pytest

import unitcommit as uc
from unitcommit.cases.kazarlis_system import LOAD
from unitcommit.cli.main import main
from unitcommit.reproduce import paper_tables

COMMAND = [sys.executable, "-m", "unitcommit"]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return main(line.split())


def test_solve_then_check(tmp_path, capsys):
    assert run("solve kazarlis-10 --output out.json --seed 2 --threads 1") == 0
    summary = capsys.readouterr().out
    assert "563,937.69" in summary
    assert "G1      " + "#" * 24 in summary
    assert run("check kazarlis-10 out.json") == 0
    solution = json.loads((tmp_path / "out.json").read_text())
    assert solution.keys() >= {
        "format_version",
        "status",
        "lower_bound",
        "renewable_power",
        "prices",
        "history",
    }
    solution["power"]["G1"][0] -= 5
    (tmp_path / "out.json").write_text(json.dumps(solution))
    assert run("check kazarlis-10 out.json") == 1
    assert "period 1: supply is short of demand by 5 MW" in capsys.readouterr().out


def test_an_impossible_case(tmp_path, capsys):
    assert run("solve kazarlis-10 --reserve 200 -o out.json") == 1
    assert "period 12: reserve is short by 38 MW" in capsys.readouterr().out
    assert json.loads((tmp_path / "out.json").read_text())["total_cost"] is None
    assert run("solve kazarlis-10 --reserve 200 --shortfall-price 100") == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.json", "missing.json: no such file"),
        ("solve . ", "cannot be read"),
        ("solve kazarlis-10 --threads 0", "threads: 0"),
        ("solve kazarlis-10 -o nowhere/out.json", "cannot be written"),
        ("solve case.json -o case.json", "would overwrite"),
        ("solve kazarlis-10 --method de --option mutatoin=1", "did you mean 'mutation'"),
        ("check kazarlis-10 case.json", "not a solution"),
    ],
)
def test_bad_input_exits_with_2(capsys, line, message):
    uc.kazarlis().write("case.json")
    assert run(line) == 2
    assert message in capsys.readouterr().err


def test_rolling_and_warm_starts():
    uc.kazarlis().replace(demand=LOAD * 3).write("days.json")
    assert run("solve days.json --rolling 24 --look-ahead 12 -o out.json") == 0
    assert run("check days.json out.json") == 0
    assert run("solve days.json --start out.json --generations 0") == 0


def test_inspect_warns_of_suspect_data(capsys):
    uc.Problem([uc.Unit("odd\x1b[2J", 10, 50, startup_limit=5, ramp_up=0)], [60]).write("case.json")
    assert run("inspect case.json") == 0
    text = capsys.readouterr().out
    assert all(
        part in text
        for part in ("never start", "freezes", "costs nothing", "exceed all capacity by 10")
    )
    assert "\x1b" not in text


def test_a_missing_extra_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "highspy", None)
    assert run("solve kazarlis-10 --method bb") == 2
    assert "'milp' extra" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.usefixtures("ctrl_c")
def test_progress_shows_on_a_terminal_and_ctrl_c_keeps_the_schedule():
    screen, terminal = os.openpty()
    line = [*COMMAND, "solve", "kazarlis-100", "--time-limit", "60", "-o", "out.json"]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=terminal) as process:
        os.close(terminal)
        assert b"generation" in os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    os.close(screen)
    assert uc.check(uc.kazarlis(100), "out.json") == []


def summary(folder):
    with (folder / "summary.csv").open() as file:
        return [row["status"] for row in csv.DictReader(file)]


def test_batch_resumes_after_a_kill(tmp_path):
    (tmp_path / "cases").mkdir()
    for index in range(12):
        uc.kazarlis().replace(demand=[load - index for load in LOAD]).write(
            f"cases/day{index:02}.json"
        )
    line, results = "batch cases -o results --generations 40 --threads 1", tmp_path / "results"
    with subprocess.Popen([*COMMAND, *line.split()]) as process:
        while process.poll() is None and len(list(results.glob("day*.json"))) < 2:
            time.sleep(0.005)
        process.kill()
    done = {path: path.read_bytes() for path in results.glob("day*.json")}
    assert run(line) == 0
    assert len(done) >= 2
    assert all(path.read_bytes() == contents for path, contents in done.items())
    assert summary(results) == ["optimal"] * 12


def test_batch_goes_on_past_a_bad_case_and_redoes_a_changed_one(tmp_path):
    (tmp_path / "bad.json").write_text("{")
    uc.kazarlis().write("good.json")
    assert run("batch bad.json good.json -o results") == 2
    assert summary(tmp_path / "results") == ["invalid", "optimal"]
    uc.kazarlis().replace(reserve=900).write("good.json")
    assert run("batch good.json -o results") == 1


@pytest.mark.slow
def test_reproduce_the_tables_of_many_runs(capsys, monkeypatch):
    monkeypatch.setattr(paper_tables, "TABLE_8", {20: paper_tables.TABLE_8[20]})
    assert run("reproduce --quick --table 7 --table 8") == 0
    rows = [
        [cell.strip() for cell in line.split("|")[1:-1]]
        for line in capsys.readouterr().out.splitlines()
        if line.startswith("|")
    ]
    ours = [row[0] for row in rows if row[1] == "ours, stand-in load"]
    assert ours == ["ide-paper", "sa", "ga", "ide"]
    scaled = [[int(cell.replace(",", "")) for cell in row[2:]] for row in rows if row[0] == "20"]
    assert len(scaled) == 2
    for paper, _, literal, ga, best, worst, bound in scaled:
        assert bound <= best <= worst < min(paper, literal, ga + 1)


@pytest.mark.slow
def test_reproduce(tmp_path, capsys):
    assert run("reproduce --quick --table 5 --table 6 --table ablation --plots plots") == 0
    text = capsys.readouterr().out
    assert all(
        part in text
        for part in (
            "562,921",
            "563,938",
            "562,838",
            "systems of our own",
            "no migration",
            "stand-in",
        )
    )
    assert (tmp_path / "plots" / "ablation.png").read_bytes().startswith(b"\x89PNG")

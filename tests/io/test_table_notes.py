"""Nothing that could change the answer is dropped or reinterpreted unremarked."""

import json

import pytest

import unitcommit as uc
from unitcommit.cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")
FLEET = "name,p_max,cost_linear,renewable\nGas,200,50,no\nHill,40,0,yes\nRoof,20,0,yes\n"
LOAD = "time,demand\n2030-05-01 00:00,100\n2030-05-01 01:00,100\n"


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(**texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text)

    return write


def test_several_files_of_availability_count_and_finer_steps_are_averaged(write, tmp_path):
    halves = zip(("00:00", "00:30", "01:00", "01:30"), (10, 30, 0, 20), strict=True)
    hill = "time,Hill\n" + "".join(f"2030-05-01 {time},{mw}\n" for time, mw in halves)
    write(
        fleet=FLEET, load=LOAD, hill=hill, roof=LOAD.replace("demand", "Roof").replace("100", "15")
    )
    flags = "--demand load.csv --availability hill.csv --availability roof.csv -q -o out.json"
    assert main(["solve", "fleet.csv", *flags.split()]) == 0
    solution = json.loads((tmp_path / "out.json").read_text())
    assert solution["total_cost"] == pytest.approx(50 * (200 - 30 - 30))
    assert any("averaged" in note for note in solution["notes"])


def test_a_column_that_is_skipped_is_named(write):
    write(fleet="name,p_max,cost_linear,Wear\nGas,200,50,7\n", load=LOAD)
    assert "Wear" in " ".join(uc.from_tables("fleet.csv", "load.csv", ignore_unknown=True).notes)


def test_hours_that_are_labelled_by_their_end_begin_at_midnight(write):
    rows = "".join(f"2030-05-01,{hour},{50 + hour}\n" for hour in range(1, 25))
    write(fleet="name,p_max,cost_linear\nGas,200,50\n", load="date,hour ending,demand\n" + rows)
    problem = uc.from_tables("fleet.csv", "load.csv", between=("2030-05-01", "2030-05-01"))
    assert (problem.periods, problem.demand[-1]) == (24, 74)


def test_a_cap_on_fuel_counts_what_is_burnt_when_idling_and_starting(write):
    fleet = "name,p_max,heat_rate,fuel_price,no_load_fuel,start_fuel\n"
    fleet += "Gas,200,8,1,50,100\nOil,200,10,9,0,0\n"
    write(fleet=fleet, load=LOAD, caps="name,of,plants,maximum\npipe,fuel,Gas,1400\n")
    result = uc.solve(uc.from_tables("fleet.csv", "load.csv", budgets="caps.csv"))
    burnt = 8 * result.power[0].sum() + 50 * result.commitment[0].sum() + 100
    assert burnt == pytest.approx(1400)

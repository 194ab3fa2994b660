import csv
import datetime as dt
import io

import openpyxl
import pandas as pd
import pytest

import unitcommit as uc
from tests.support.shared import CASES, needs_shared
from unitcommit.io.template import write_template

UNITS = """name,p_min,p_max,cost_linear,cost_quadratic,start_cost,initial_status
Köln,150,1455,16.19,0.00048,4500,8
Gas,20,130,26.6,0.002,550,-5
"""
DEMAND = "hour,demand,reserve\n1,700,70\n2,1250.5,75\n3,850,85\n"


@pytest.fixture
def read(tmp_path):
    def read_texts(units=UNITS, demand=DEMAND, saved_as="utf-8", **settings):
        for name, text in (("units.csv", units), ("demand.csv", demand)):
            (tmp_path / name).write_bytes(text.encode(saved_as))
        return uc.read(tmp_path / "units.csv", tmp_path / "demand.csv", **settings)

    return read_texts


def assert_same(problem, clean):
    assert problem.units == clean.units
    assert (problem.demand.tolist(), problem.reserve.tolist()) == (
        clean.demand.tolist(),
        clean.reserve.tolist(),
    )


def continental(text):
    return text.replace(",", ";").replace(".", ",")


@needs_shared
def test_the_ten_unit_tables():
    assert_same(
        uc.read(CASES / "tables" / "units.csv", CASES / "tables" / "demand.csv"), uc.kazarlis()
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_unicode_encodings(read, encoding):
    assert_same(read(saved_as=encoding), read())


def test_a_legacy_code_page_is_read_with_a_warning(read):
    with pytest.warns(uc.DataWarning, match="cp1252"):
        assert_same(read(saved_as="cp1252"), read())
    assert (
        read(UNITS.replace("Köln", "ТЭЦ"), saved_as="cp1251", encoding="cp1251").units[0].name
        == "ТЭЦ"
    )


@pytest.mark.parametrize(
    "change",
    [
        continental,
        lambda text: continental(text).replace("1455", "1.455").replace("1250", "1.250"),
        lambda text: continental(text).replace("1455", "1\u00a0455"),
        lambda text: text.replace("1455", '"1,455"').replace("1250.5", '"1,250.5"'),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(",", " , "),
        lambda text: "sep=;\n" + continental(text),
        lambda text: "Fleet study, winter\n\n" + text.replace("\n", "\n,,\n\n"),
        lambda text: (
            text.replace("p_max", "Pmax (MW)")
            .replace("cost_linear", "COST LINEAR [€/MWh]")
            .replace("demand", "Load MW")
        ),
        lambda text: (
            text.replace("p_min", "P min (kW)")
            .replace(",150,", ",150000,")
            .replace(",20,", ",20000,")
        ),
        lambda text: text.replace("-5", "\u22125").replace("4500", "$4500"),
    ],
)
def test_files_as_people_save_them(read, change):
    assert_same(read(change(UNITS), change(DEMAND)), read())


@pytest.mark.parametrize(
    ("times", "step"),
    [
        (["2026-03-01 23:00", "2026-03-02 00:00", "2026-03-02 01:00"], 1),
        (["01/03/2026 23:30", "02/03/2026 00:00", "02/03/2026 00:30"], 0.5),
        (["2026-03-29T01:00+01:00", "2026-03-29T03:00+02:00", "2026-03-29T04:00+02:00"], 1),
        (["23:30", "23:45", "00:00"], 0.25),
    ],
)
def test_timestamps_set_the_step_and_reach_the_output(read, tmp_path, times, step):
    problem = read(demand="time,demand\n" + "".join(f"{time},500\n" for time in times))
    assert problem.step_hours == step
    assert problem.units[0].cost_linear == pytest.approx(16.19 * step)
    uc.solve(problem).write(tmp_path / "out.csv")
    assert [
        row[0] for row in csv.reader(io.StringIO((tmp_path / "out.csv").read_text("utf-8-sig")))
    ][1:] == times


@pytest.mark.parametrize(
    ("units", "demand", "message"),
    [
        (UNITS.replace("cost_linear,cost_quadratic", "a,b"), DEMAND, "a, b are ambiguous"),
        (
            UNITS.replace("start_cost", "stratup_cost"),
            DEMAND,
            "'stratup_cost'.*did you mean 'startup_cost'",
        ),
        (UNITS, DEMAND.replace("reserve", "exports"), "demand.csv: column 'exports'"),
        (UNITS.replace("130", "lots"), DEMAND, "units.csv: line 3, unit 'Gas', p_max: 'lots'"),
        (UNITS.replace("130", "13"), DEMAND, "line 3, unit 'Gas', p_min: 20 is above"),
        (UNITS.replace("130", ""), DEMAND, "p_max: is empty"),
        (UNITS.replace("1455", "1,455"), DEMAND, "line 2.*no heading"),
        (UNITS.replace("p_max", "Pmax (MWh)"), DEMAND, "unit is not one of"),
        (UNITS.replace("start_cost", "Pmax"), DEMAND, "both mean p_max"),
        (UNITS, "hour;demand\n1;1.250\n2;900\n", "'1.250' is ambiguous"),
        (UNITS, DEMAND + "5,800,80\n", "line 5: '5' follows '3'"),
        (UNITS, DEMAND + "total,2800,230\n", "line 5"),
        ("", DEMAND, "no header"),
    ],
)
def test_faults_are_placed(read, units, demand, message):
    with pytest.raises(uc.InputError, match=message):
        read(units, demand)


def test_what_is_assumed_or_ignored_is_warned_of(read):
    with pytest.warns(uc.DataWarning, match="line 3, unit 'Gas', cost_quadratic: is empty"):
        assert read(UNITS.replace("0.002", "n/a")).units[1].cost_quadratic == 0
    with pytest.warns(uc.DataWarning, match="'Remarks' is taken for comments"):
        read(demand="demand,Remarks\n500,a cold day\n")


def test_a_damaged_character_is_not_taken_for_a_code_page(tmp_path):
    (tmp_path / "units.csv").write_bytes(UNITS.replace("Gas", "Güçlü").encode() + b"\xeb")
    with pytest.raises(uc.InputError, match="line 4 has a damaged character"):
        uc.read(tmp_path / "units.csv", tmp_path / "units.csv")


def test_the_decimal_mark_settles_an_ambiguous_number(read):
    assert read(continental(UNITS), "hour;demand\n1;1.250\n", decimal=",").demand[0] == 1250


def test_reserve_in_percent(read):
    assert read(demand="demand,reserve (%)\n700,10\n800,5\n").reserve.tolist() == [70, 40]


def test_dataframes(read):
    units, demand = (
        pd.read_csv(io.StringIO(UNITS), index_col="name"),
        pd.read_csv(io.StringIO(DEMAND), index_col="hour"),
    )
    demand.index = pd.date_range("2026-01-01", periods=3, freq="h")
    problem = uc.from_tables(units, demand)
    assert_same(problem, read())
    frames = uc.solve(problem).to_frames()
    assert frames["power"].loc["2026-01-01 01:00", "Köln"] == pytest.approx(1250.5)


def test_the_templates_agree_and_solve(tmp_path):
    book = uc.read(*write_template(tmp_path / "fleet.xlsx"))
    units, demand, constraints, terms = write_template(tmp_path)
    tables = uc.read(units, demand, constraints=constraints, terms=terms)
    assert len(book.constraints) == 2
    assert_same(book, tables)
    assert uc.solve(book).renewable_power.max() > 200
    with pytest.raises(uc.InputError, match="already exists"):
        write_template(tmp_path)


def test_a_workbook_with_dates_and_an_uncalculated_formula(tmp_path):
    [path] = write_template(tmp_path / "fleet.xlsx")
    book = openpyxl.load_workbook(path)
    for hour in range(24):
        book["demand"].cell(hour + 2, 1, dt.datetime(2026, 5, 1, hour))
    book.save(path)
    assert uc.read(path).timestamps[1] == "2026-05-01 01:00:00"
    book["units"]["I2"] = "=2*10000"
    book.save(path)
    with pytest.raises(
        uc.InputError, match=r"sheet 'units': line 2, unit 'Nuclear', startup_cost: '=2\*10000'"
    ):
        uc.read(path)


def test_a_name_stays_text_in_spreadsheets(tmp_path):
    result = uc.solve(uc.Problem([uc.Unit("=1+1", 0, 9, cost_linear=-1)], [5]))
    result.write(tmp_path / "out.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx")["power"]["B1"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    result.write(tmp_path / "out.csv")
    [row] = csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text()))
    assert (row["'=1+1"], row["price"]) == ("5.0", "-1.0")

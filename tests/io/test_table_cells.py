"""Workbooks, pandas objects, and input that is broken."""

import contextlib
import datetime as dt
import gzip
import random
import zipfile

import openpyxl
import pandas as pd
import pytest

import unitcommit as uc
from unitcommit.io.tables import numerals, timestamps
from unitcommit.io.tables.headings import read_heading
from unitcommit.io.tables.vocabulary import DEMAND, UNITS

FLEET = [["name", "p_max", "cost_linear", "min_up"], ["a", 300, 20, 3], ["b", 200, 50, None]]


@pytest.fixture
def from_book(tmp_path):
    def read(units=FLEET, demand=(["load"], [100]), style=None, merge=None, **others):
        book = openpyxl.Workbook()
        for title, rows in {"units": units, "demand": demand, **others}.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        for cell in book["demand"][style[0]][1:] if style else ():
            cell.number_format = style[1]
        if merge:
            book["units"].merge_cells(merge)
        book.save(tmp_path / "book.xlsx")
        return uc.read(tmp_path / "book.xlsx")

    return read


def test_a_merged_cell_holds_for_all_its_rows(from_book):
    assert [unit.min_up for unit in from_book(merge="D2:D3").units] == [3, 3]


@pytest.mark.parametrize(("value", "style"), [(0.125, "0.0%"), (12.5, '0.0"%"'), (12.5, r"0.0\%")])
def test_percent_formats(from_book, value, style):
    assert from_book(
        demand=[["load", "reserve"], [200, value]], style=("B", style)
    ).reserve.tolist() == [25]


@pytest.mark.parametrize(("hours", "style"), [(24, "h:mm"), (120, "[h]:mm"), (48, "hh:mm")])
def test_times_of_day_and_durations(from_book, hours, style):
    problem = from_book(
        demand=[["time", "load"], *([hour / 24, 99] for hour in range(1, hours + 1))],
        style=("A", style),
    )
    assert (problem.periods, problem.step_hours) == (hours, 1)


def test_a_row_of_measures_under_the_header(from_book):
    problem = from_book([FLEET[0], ["-", "[GW]", "€/MWh", "min"], ["a", 0.3, 20, 120]])
    assert (problem.units[0].p_max, problem.units[0].min_up) == (300, 2)


def test_further_sheets_are_found_by_their_titles(from_book):
    with pytest.warns(uc.DataWarning, match="sheet 'lines' is not read"):
        problem = from_book(
            storage=[["name", "MW", "MWh"], ["s", 5, 20]], lines=[["Opening lines of the talk"]]
        )
    assert problem.storage == (uc.Store("s", 5, 20),)


def test_a_formula_stored_as_zero_by_a_program_that_cannot_calculate(from_book, tmp_path):
    with pytest.raises(uc.InputError, match="never calculated"):
        from_book([FLEET[0], ["a", 300, "=4*5"]])
    with (
        zipfile.ZipFile(tmp_path / "book.xlsx") as source,
        zipfile.ZipFile(tmp_path / "zero.xlsx", "w") as target,
    ):
        for name in source.namelist():
            target.writestr(
                name,
                source.read(name).replace(b"<v />", b"<v>0</v>").replace(b"<v></v>", b"<v>0</v>"),
            )
    with pytest.raises(uc.InputError, match="never calculated"):
        uc.read(tmp_path / "zero.xlsx")


def test_what_pandas_saves_by_default(from_texts):
    units = pd.DataFrame({"p_max": [300], "cost_linear": [20]}, ["steam"])
    problem = from_texts(units.to_csv(), pd.DataFrame({"demand": [250, 120]}).to_csv())
    assert (problem.units[0].name, problem.demand.tolist()) == ("steam", [250, 120])


def test_pandas_labels_count_for_more_than_order():
    times = pd.date_range("2030-01-01", periods=3, freq="15min")
    demand, reserve = pd.Series([10.0, 20, 30], times), pd.Series([1.0, 2, 3], times)
    sizes, costs = pd.Series({"a": 50, "b": 70}), pd.Series({"b": 8, "a": 4})
    problem = uc.Problem.from_arrays(
        demand, reserve[::-1], names=["a", "b"], p_max=sizes, cost_linear=costs
    )
    assert (problem.step_hours, problem.reserve.tolist()) == (0.25, [1, 2, 3])
    assert [unit.cost_linear for unit in problem.units] == [1, 2]


def test_assigning_to_a_problem_leaves_nothing_stale():
    problem = uc.Problem([uc.Unit("a", 0, 90, cost_linear=2)], [10], "10%")
    problem.demand = [50]
    assert (problem.reserve.tolist(), uc.solve(problem).total_cost) == ([5], 100)


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("wide.csv", lambda: b"hour,load\n1,5\n" + b"," * 200_000 + b"x\n", "size limit"),
        (
            "many.json.gz",
            lambda: gzip.compress(b'{"demand":[' + b"[]," * 2_000_000 + b"1]}"),
            "more lists and objects",
        ),
        (
            "long.json.gz",
            lambda: gzip.compress(b'{"demand":[' + b"1," * 2_000_000 + b"1]}"),
            "above the limit",
        ),
    ],
)
def test_a_small_file_that_would_take_long_is_refused_unparsed(tmp_path, name, make, message):
    (tmp_path / name).write_bytes(make())
    with pytest.raises(uc.InputError, match=message):
        uc.read(tmp_path / name, tmp_path / name if name.endswith("csv") else None)


PIECES = [
    *"0123456789" * 3, *" .,:-+/%()[]_eET$€'\"\\\u00a0\u2212\u0663²",
    "00", "24:00", "2030-", "1e400", "9" * 400,
    "UTC", "CET", "PM", "MW", "per", "p_max", "hour", "days", " to ", "nan", "\n", "May",
]  # fmt: skip


def scribbles(seed, count):
    draw = random.Random(seed)
    return ["".join(draw.choices(PIECES, k=draw.randint(1, 12))) for _ in range(count)]


def test_the_parsers_give_a_value_or_an_input_error():
    read = 0
    for text in scribbles(0, 6000):
        assert all(
            read_heading(text, own).text == " ".join(text[:400].split())[:200]
            for own in (UNITS, DEMAND)
        )
        timestamps.split_ranges([text, text])
        for parse, kind in (
            (lambda own: numerals.to_number(numerals.split_measure(own)[0], None), float),
            (timestamps.read_moment, dt.datetime),
        ):
            with contextlib.suppress(uc.InputError):
                assert isinstance(parse(text), kind)
                read += 1
    assert read > 500


@pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")
@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_table_gives_a_problem_or_an_input_error(seed):
    draw, read = random.Random(seed), 0
    times = [["time"], ["hour"], ["date", "period"], ["year", "month", "day", "hour"]][seed]
    for text in scribbles(seed, 300):
        units = [
            ["name", "p_min", "p_max", "count", "heat_rate", "fuel_price", "ramp"],
            ["a", "1", "90", "2", "8", "3", "40"],
        ]
        cells = {
            "time": "2030-01-01 0{}:00",
            "date": "2030-01-01",
            "year": "2030",
            "month": "1",
            "day": "1",
        }
        demand = [
            [*times, "load"],
            *([*(cells.get(own, "{}").format(n) for own in times), "50"] for n in (1, 2)),
        ]
        row = draw.choice(draw.choice([units, demand]))
        row[draw.randrange(len(row))] = text
        with contextlib.suppress(uc.InputError):
            read += (
                uc.from_tables(
                    *(pd.DataFrame(rows[1:], columns=rows[0]) for rows in (units, demand))
                ).periods
                > 0
            )
    assert read > 10

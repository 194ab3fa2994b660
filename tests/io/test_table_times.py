"""The step and the span of a table of demand."""

import datetime as dt

import pytest

import unitcommit as uc


def table(heading, labels):
    return f"{heading},load\n" + "".join(
        f"{label},{100 + row}\n" for row, label in enumerate(labels)
    )


@pytest.mark.parametrize(
    ("heading", "labels", "step"),
    [
        ("time", ["22:00-23:00", "23:00-24:00", "00:00-01:00"], 1),
        ("time", ["00:00 - 00:15", "00:15 - 00:30"], 0.25),
        ("time", ["00:00-00:29"], 0.5),
        ("hour", ["0-1", "1-2", "2-3"], 1),
        ("MTU", [f"31.12.2030 2{h}:00 - 31.12.2030 2{h + 1}:00" for h in range(3)], 1),
        ("time", [f"2030-01-01 0{h}:00-0{h + 1}:00" for h in range(4)], 1),
        ("time", [f"2030-01-01 0{h}:00-05:00" for h in range(4)], 1),
        (
            "time",
            [
                "2026-03-29 01:00 UTC+01:00",
                "2026-03-29 03:00 UTC+02:00",
                "2026-03-29 04:00 UTC+02:00",
            ],
            1,
        ),
        ("time", ["11:00 PM", "11:30 PM", "12:00 AM"], 0.5),
        ("time", ["0 days 22:00:00", "1 days 00:00:00", "1 days 02:00:00"], 2),
        ("time", ["0030", "0100", "0130", "0200"], 0.5),
        ("hour", [0, 3, 6, 9], 3),
        ("hour", [23, 24, 1, 2], 1),
        ("minute", [0, 10, 20], 1 / 6),
        ("time (min)", [0, 60, 120], 1),
        ("", ["2030-01-01 00:00:00", "2030-01-01 00:30:00"], 0.5),
        (
            "Year,Month,Day,Period",
            [f"2030,2,{day},{n}" for day in (27, 28) for n in range(1, 25)],
            1,
        ),
        (
            "year,month,day,hour,minute",
            [f"2030,1,1,{n // 2},{30 * (n % 2)}" for n in range(5)],
            0.5,
        ),
        ("date,period", [f"2030-03-04,{n}" for n in range(1, 97)], 0.25),
        ("date,hour", [f"2030-03-0{1 + n // 24},{n + 1}" for n in range(48)], 1),
        (
            "Settlement Date,Settlement Period",
            [
                f"{day}/03/2026,{n + 1}"
                for day, count in ((28, 48), (29, 46), (30, 48))
                for n in range(count)
            ],
            0.5,
        ),
    ],
)
@pytest.mark.filterwarnings("error")
def test_the_step_is_read(from_texts, heading, labels, step):
    problem = from_texts(demand=table(heading, labels))
    assert (problem.periods, problem.step_hours) == (len(labels), pytest.approx(step))


@pytest.mark.parametrize(
    ("heading", "labels", "step"),
    [
        ("time", [0, 15, 30], 0.25),
        ("t", [0, 2, 4], 2),
        ("period", [*range(1, 49)] * 2, 0.5),
        ("time", [n / 24 for n in range(5)], 1),
    ],
)
def test_a_step_that_is_guessed_is_told(from_texts, heading, labels, step):
    with pytest.warns(uc.DataWarning, match=repr(heading)):
        assert from_texts(demand=table(heading, labels)).step_hours == pytest.approx(step)


@pytest.mark.parametrize(
    "text",
    [
        "100\n101\n102\n",
        "1,100\n2,101\n3,102\n",
        "00:00;100\n01:00;101\n02:00;102\n",
        "100,101,102\n",
    ],
)
def test_a_table_with_no_header(from_texts, text):
    with pytest.warns(uc.DataWarning, match="no header"):
        assert from_texts(demand=text).demand.tolist() == [100, 101, 102]


def test_dates_are_picked_from_a_year_that_has_a_gap_elsewhere(from_texts):
    hours = [dt.datetime(2030, 1, 1) + dt.timedelta(hours=n) for n in range(8760) if n != 2000]
    year = table("timestamp", [f"{hour:%d/%m/%Y %H:%M}" for hour in hours])
    problem = from_texts(demand=year, between=("2030-01-02", "2030-01-03"))
    assert (problem.periods, problem.demand[0], problem.timestamps[-1]) == (
        48,
        124,
        "03/01/2030 23:00",
    )
    with pytest.raises(uc.InputError, match="does not cover 2031-01-05"):
        from_texts(demand=year, between=("2031-01-05", None))
    with pytest.raises(uc.InputError, match=r"line 2002.*even steps"):
        from_texts(demand=year)


def test_rows_are_picked_by_number(from_texts):
    assert from_texts(demand=table("hour", range(1, 60)), between=(25, 26)).demand.tolist() == [
        124,
        125,
    ]

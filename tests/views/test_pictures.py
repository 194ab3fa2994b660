import csv

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

import unitcommit as uc
from unitcommit import plot
from unitcommit.views import charts, stack

HOSTILE = "<script>1</script>$\\frac{$"


@pytest.fixture(scope="module")
def six_bus():
    return uc.solve(uc.read("six-bus"))


@pytest.fixture(scope="module")
def large():
    return uc.solve(uc.kazarlis(1000), generations=0)


def drawn(draw, result):
    figure = Figure()
    ax = draw(result, figure.subplots())
    figure.draw_without_rendering()
    return ax


@pytest.mark.parametrize("name", plot.__all__)
def test_every_picture_stays_readable(name, six_bus, large):
    assert drawn(getattr(plot, name), six_bus).has_data()
    ax = drawn(getattr(plot, name), large)
    assert len(ax.get_yticklabels()) <= 40
    assert ax.get_legend() is None or len(ax.get_legend().texts) <= 14


def test_the_dispatch_is_stacked_by_fuel_and_adds_up():
    problem = uc.read("six-bus", ignore_network=True)
    result = uc.solve(
        problem.replace(
            demand=problem.demand * np.linspace(0.5, 1.6, 24), reserve=0, shed_price=900
        )
    )
    layers = {trace.label: trace for trace in stack.dispatch(result).traces}
    assert list(layers)[:4] == ["charging", "nuclear", "coal", "gas"]
    assert layers["charging"].values.max() <= 0 < layers["load shed"].values.max()
    assert layers["curtailed"].base + layers["charging"].values == pytest.approx(
        result.problem.demand
    )
    assert layers["curtailed"].values.sum() == pytest.approx(
        sum(sum(own.p_max) for own in problem.renewables) - result.renewable_power.sum()
    )


def test_without_fuels_units_are_grouped_by_cost_and_only_those_that_switch_get_a_row(large):
    assert "per MWh" in stack.dispatch(large).traces[0].label
    blank = np.isnan(charts.commitment(large).values)
    assert (blank.any(axis=1) & ~blank.all(axis=1)).all()
    lines = large.summary().splitlines()
    assert len(lines) < 60
    assert max(map(len, lines)) < 100
    assert "units on throughout" in large.summary()


def test_convergence_shows_the_bound_rising_and_ignores_a_poor_first_schedule():
    result = uc.solve(uc.kazarlis(60), time_limit=60, generations=2)
    chart = charts.convergence(result)
    assert chart.traces[1].values[0] < chart.traces[1].values[-1] == result.lower_bound
    assert (
        chart.limits[0]
        < result.lower_bound
        < result.total_cost
        < chart.limits[1]
        < result.history[0][1]
    )


@pytest.mark.filterwarnings("ignore:no installed font")
@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("name", [HOSTILE, "_hidden", "台中電廠"])
def test_names_are_drawn_as_they_are(name):
    result = uc.solve(uc.Problem([uc.Unit(name, 0, 9, cost_linear=1)], [5]))
    assert len(drawn(plot.dispatch, result).get_legend().texts) == 2
    assert len(drawn(plot.commitment, result).get_yticklabels()) == 1


def test_the_table_of_units(tmp_path):
    base = uc.Unit(
        "base", 0, 100, cost_linear=10, initially_on=True, must_run=True, emission_rate=0.9
    )
    peak = uc.Unit(
        "peak",
        40,
        80,
        cost_linear=50,
        startup_cost=[(1, 100), (2, 300)],
        shutdown_cost=7,
        min_up=0.5,
        min_down=0.5,
    )
    result = uc.solve(uc.Problem([base, peak], [120, 30, 160, 30], step_hours=0.5))
    table = result.to_frames()["units"]
    # The peaker sets the price only in the third period; in the first, its minimum holds it up.
    assert table.loc[
        "peak", ["energy_mwh", "starts", "hours_on", "cost", "revenue"]
    ].tolist() == pytest.approx([50, 2, 1, 2914, 1700])
    assert table.loc["base", ["emissions", "make_whole"]].tolist() == pytest.approx([108, 0])
    assert (
        table.loc["peak", "hull_make_whole"]
        < table.loc["peak", "make_whole"]
        == pytest.approx(1214)
    )
    result.write(tmp_path / "out.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "out.xlsx")["units"]["A"]] == [
        "unit",
        "base",
        "peak",
    ]


def test_a_csv_result_has_prices_per_mwh_and_no_noisy_digits(tmp_path):
    units = [uc.Unit("a", 100, 400, cost_linear=20.1), uc.Unit("b", 0, 400, cost_linear=45.3)]
    uc.solve(uc.Problem(units, [500.3], step_hours=1 / 6)).write(tmp_path / "out.csv")
    with open(tmp_path / "out.csv") as file:
        [row] = csv.DictReader(file)
    assert (row["b"], row["price"], row["price_per_mwh"]) == ("100.3", "7.55", "45.3")


def test_a_notebook_shows_short_tables_in_which_names_stay_text():
    result = uc.solve(uc.Problem([uc.Unit("u", 0, 9, cost_linear=2)], [5], name=HOSTILE))
    for shown in (result, result.problem):
        assert "&lt;script&gt;" in shown._repr_html_()
        assert 3 < shown._repr_html_().count("<tr>") < 15
    assert "No schedule is cheaper" in result.summary()

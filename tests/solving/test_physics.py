"""No energy or reserve comes from nothing."""

import numpy as np
import pytest

import unitcommit as uc

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")
METHODS = pytest.mark.parametrize("method", ["ide", "bb"])


def standing_by(*directions, **diesel):
    units = [
        uc.Unit("river", 0, 300, cost_linear=5, initially_on=True),
        uc.Unit("diesel", 30, 40, cost_linear=900, **diesel),
    ]
    offers = {"diesel": uc.Offer(0, while_off=40)}
    products = [
        uc.ReserveProduct(f"product {at}", 25, offers, direction=own, shortfall_price=8)
        for at, own in enumerate(directions)
    ]
    return uc.Problem(units, [120, 120], reserve_products=products)


@METHODS
@pytest.mark.parametrize(
    ("directions", "diesel", "missing"),
    [
        (["up"], {}, 0),
        (["up"], {"fixed_status": [0, None]}, 25),
        (["up"], {"min_down": 9, "initial_periods": 1}, 50),
        (["up", "up"], {}, 20),
        (["down"], {}, 50),
    ],
)
def test_an_idle_unit_sells_only_what_a_start_could_give(method, directions, diesel, missing):
    result = uc.solve(standing_by(*directions, **diesel), method)
    assert (result.status, result.total_cost) == ("optimal", pytest.approx(1200 + 8 * missing))


def test_the_check_finds_reserve_from_a_unit_that_is_out():
    result = uc.solve(standing_by("up"))
    assert uc.check(standing_by("up", fixed_status=[0, 0]), result)


@METHODS
def test_a_lossy_link_delivers_no_more_than_it_takes_either_way(method):
    units = [
        uc.Unit("far", 0, 500, cost_linear=10, bus="b"),
        uc.Unit("near", 0, 500, cost_linear=70, bus="a"),
    ]
    cable = uc.Link("cable", "a", "b", 200, minimum=-200, efficiency=0.8)
    result = uc.solve(uc.Problem(units, {"a": [100], "b": [0]}, links=[cable]), method)
    assert result.power.ravel() == pytest.approx([125, 0])


def test_a_dam_with_room_keeps_its_water():
    dam = uc.Store("dam", 10, 1000, charge_max=0, initial_energy=0, inflow=30)
    result = uc.solve(uc.Problem([uc.Unit("gas", 0, 99, cost_linear=40)], [50] * 4, storage=[dam]))
    assert result.energy[0] == pytest.approx([20, 40, 60, 80])


def test_make_whole_counts_the_pay_for_reserve():
    units = [
        uc.Unit("base", 0, 100, cost_linear=10),
        uc.Unit("spare", 0, 30, cost_linear=50, cost_constant=200),
    ]
    product = uc.ReserveProduct("up", 45, ["spare"], shortfall_price=20)
    result = uc.solve(uc.Problem(units, [60], reserve_products=[product]))
    assert result.commitment[1, 0] == 1
    assert result.to_frames()["units"].loc["spare", "make_whole"] == 0


def test_a_unit_behind_a_full_line_pays_its_whole_no_load_cost_in_the_bound():
    units = [
        uc.Unit(f"far {k}", 20, 900, cost_linear=10, cost_constant=1500 + k, bus=f"far {k}")
        for k in range(30)
    ]
    units += [uc.Unit("town", 0, 9000, cost_linear=60, bus="town")]
    lines = [
        uc.Line(f"line {k}", f"far {k}", "town", 0.1, 100, overload_price=5000) for k in range(30)
    ]
    loads = {"town": np.full(96, 4000)} | {f"far {k}": np.zeros(96) for k in range(30)}
    result = uc.solve(uc.Problem(units, loads, lines=lines), threads=1)
    assert result.total_cost == pytest.approx(96 * (60_000 + 30_000 + 45_000 + 435))
    assert result.gap < 2e-3

"""Stores, budgets and reserve products, on cases worked out by hand."""

import re

import numpy as np
import pytest

import unitcommit as uc
from tests.support.random_systems import random_system
from tests.support.shared import needs_shared, referee

CHEAP, DEAR = uc.Unit("cheap", 0, 100, cost_linear=10), uc.Unit("dear", 0, 200, cost_linear=50)


def solve(demand, units=(CHEAP, DEAR), method="ide", **settings):
    return uc.solve(uc.Problem(units, demand, **settings), method)


@pytest.mark.parametrize("method", ["ide", "bb"])
def test_a_battery_moves_cheap_energy_to_the_peak(method):
    result = solve([50, 150], method=method, storage=[uc.Store("battery", 40, 100, 0.81)])
    assert (result.charge[0], result.discharge[0]) == (
        pytest.approx([40, 0]),
        pytest.approx([0, 32.4]),
    )
    assert result.total_cost == pytest.approx(10 * 190 + 50 * 17.6)
    assert result.end_state(1)["battery"] - result.end_state()["battery"] == pytest.approx(36)


def test_standing_loss_is_compounded_and_energy_follows_elapsed_time():
    store = uc.Store("leaky", 10, 100, initial_energy=100, standing_loss=0.1, discharge_price=999)
    assert solve([50] * 4, storage=[store], step_hours=0.5).energy[0, [1, 3]] == pytest.approx(
        [90, 81]
    )
    store = uc.Store("tight", 10, 100, initial_energy=100)
    assert solve([50] * 4, storage=[store], step_hours=0.5).energy[0] == pytest.approx(
        [95, 90, 85, 80]
    )


def test_a_store_burns_energy_only_where_that_pays_and_is_allowed():
    def burnt(price, **fields):
        wind = uc.Renewable("wind", [200], price=price)
        result = solve(
            [50], renewables=[wind], storage=[uc.Store("battery", 20, 40, 0.64, **fields)]
        )
        return np.minimum(result.charge, result.discharge).sum(), " ".join(result.notes)

    assert burnt(0) == burnt(-5, exclusive=True) == (pytest.approx(0), "")
    assert burnt(-5)[0] > 1
    assert "`exclusive`" in burnt(-5)[1]


def test_a_stores_reserve_is_backed_by_energy():
    def status(level):
        store = uc.Store("battery", 30, 60, initial_energy=level, gives_reserve=True)
        return solve([100], [CHEAP], reserve=20, storage=[store]).status

    assert (status(20), status(19)) == ("optimal", "infeasible")


def test_a_cap_is_priced_at_what_it_costs_to_keep():
    result = solve([100, 100], budgets=[uc.Budget("CO2", {"cheap": 1.0, "dear": 0.2}, 136)])
    assert result.budget_used == {"CO2": pytest.approx(136)}
    assert result.budget_prices == {"CO2": pytest.approx(40 / 0.8)}
    assert result.total_cost == pytest.approx(120 * 10 + 80 * 50)


def test_a_must_take_covers_only_its_own_periods():
    contract = uc.Budget("gas", {"dear": 1}, minimum=30, first_period=2, last_period=2)
    assert solve([80] * 3, budgets=[contract], step_hours=0.5).power[1] == pytest.approx([0, 60, 0])


def test_products_share_headroom_and_are_priced_at_the_lost_profit():
    products = [
        uc.ReserveProduct("fast", 10, ["cheap"]),
        uc.ReserveProduct("slow", 15, {"cheap": uc.Offer(price=2)}),
    ]
    result = solve([120], reserve_products=products)
    assert result.power[:, 0] == pytest.approx([75, 45])
    assert result.reserve_awards["slow"]["cheap"] == pytest.approx([15])
    assert (result.product_prices["fast"], result.product_prices["slow"]) == (
        pytest.approx([40]),
        pytest.approx([42]),
    )
    assert result.total_cost == pytest.approx(750 + 2250 + 30)


def test_downward_reserve_and_a_quick_start():
    peaker = uc.Unit("peaker", 20, 50, cost_linear=90)
    products = [
        uc.ReserveProduct("down", 25, ["dear"], direction="down"),
        uc.ReserveProduct("standing", 40, {"peaker": uc.Offer(while_off=40)}),
    ]
    assert solve([60], [CHEAP, DEAR, peaker], reserve_products=products).power[
        :, 0
    ] == pytest.approx([35, 25, 0])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"storage": [uc.Store("dam", 10, 100, initial_energy=0, final_energy_min=50)]}, "dam.*30"),
        ({"budgets": [uc.Budget("cap", {"cheap": 1, "dear": 1}, 70)]}, "cap.*30"),
        ({"reserve_products": [uc.ReserveProduct("fast", 45, {"cheap": 15})]}, "fast.*30"),
    ],
)
def test_an_impossible_rule_is_named_with_its_amount(settings, words):
    result = solve([50, 50], **settings)
    assert result.status == "infeasible"
    assert any(re.search(words, reason) for reason in result.reasons), result.reasons


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: uc.Store("s", 1, 1, 1.2), "store 's', efficiency: 1.2"),
        (lambda: uc.Store("s", 1, 1, cyclic=True, initial_energy=1), "initial_energy.*cyclic"),
        (
            lambda: solve([1], budgets=[uc.Budget("b", {"chaep": 1}, 1)]),
            "'chaep'.*did you mean 'cheap'",
        ),
        (
            lambda: solve([1], reserve_products=[uc.ReserveProduct("r", 1, ["x"])]),
            "'r', offers: 'x'",
        ),
        (
            lambda: solve([1], method="ga", storage=[uc.Store("s", 1, 1)]),
            "ga cannot honour storage",
        ),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(uc.InputError, match=message):
        build()


@pytest.mark.parametrize("seed", range(6))
def test_every_way_in_gives_the_same_cost(seed):
    problem = random_system(seed, 5, 16)
    result = uc.solve(problem, threads=1, seed=3)
    assert uc.evaluate(problem, result.commitment).total_cost[0] == pytest.approx(result.total_cost)
    assert (
        uc.solve_many([problem], seed=3).total_cost[0]
        == uc.solve(problem, threads=2, seed=3).total_cost
        == result.total_cost
    )
    assert uc.solve(problem, start=result, generations=0).total_cost <= result.total_cost * (
        1 + 1e-7
    )


@needs_shared
def test_the_referee_accepts_every_schedule():
    results = [uc.solve(random_system(seed, 5, 8), threads=1) for seed in range(40)]
    assert [referee(own.problem, own)[1] for own in results if own.feasible] == [[]] * sum(
        own.feasible for own in results
    )
    assert sum(own.feasible for own in results) > 30

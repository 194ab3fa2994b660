import json

import pytest

import unitcommit as uc
from tests.support.shared import CASES, needs_shared

SAMPLES = CASES / "unitcommitment-jl"
GENERATOR = {
    "Production cost curve (MW)": [10, 100],
    "Production cost curve ($)": [50, 500],
    "Initial status (h)": -2,
}


def read(tmp_path, parameters, generator=None, **sections):
    document = {
        "Parameters": {"Time horizon (h)": 2, **parameters},
        "Generators": {"g": GENERATOR | (generator or {})},
        "Buses": {"b1": {"Load (MW)": 30}, "b2": {"Load (MW)": 20}},
        **sections,
    }
    (tmp_path / "case.json").write_text(json.dumps(document))
    return uc.read(tmp_path / "case.json")


@needs_shared
@pytest.mark.parametrize("name", ["20_0_1_w", "UC_168h_36g"])
def test_single_bus_samples_solve(name):
    result = uc.solve(uc.read(SAMPLES / f"{name}.json.gz"), generations=2)
    assert result.gap < 0.01


@needs_shared
@pytest.mark.parametrize("name", ["case14", "case14-profiled", "case14-sub-hourly", "ucjl-0.3"])
def test_networks_are_read_unless_ignored(name):
    whole, one_bus = (
        uc.solve(uc.read(SAMPLES / f"{name}.json.gz", ignore_network=flag))
        for flag in (False, True)
    )
    assert (len(whole.problem.buses), len(whole.problem.lines)) == (14, 20)
    assert whole.total_cost >= one_bus.lower_bound
    assert "network was ignored" in one_bus.summary()


@needs_shared
@pytest.mark.parametrize(
    ("number", "prices"), [(1, [50, 50]), (2, [50, 60]), (3, [50, 70, 100]), (4, [50, 70, 90])]
)
def test_the_price_fixtures(number, prices):
    result = uc.solve(uc.read(SAMPLES / f"lmp_simple_test_{number}.json.gz"))
    assert result.bus_prices[:, 0] == pytest.approx(prices)


def test_a_line_limits_what_a_generator_can_send(tmp_path):
    line = {
        "Source bus": "b1",
        "Target bus": "b2",
        "Susceptance (S)": 10,
        "Normal flow limit (MW)": 15,
    }
    result = uc.solve(read(tmp_path, {}, {"Bus": "b1"}, **{"Transmission lines": {"l1": line}}))
    assert result.line_flows[0] == pytest.approx([15, 15])
    assert result.total_cost == pytest.approx(2 * (5 * 45 + 1000 * 5))


def test_a_store_is_read(tmp_path):
    store = {
        "Bus": "b1",
        "Maximum level (MWh)": 30,
        "Initial level (MWh)": 30,
        "Charge cost ($/MW)": 0,
        "Discharge cost ($/MW)": 1,
        "Maximum charge rate (MW)": 10,
        "Maximum discharge rate (MW)": 10,
    }
    result = uc.solve(read(tmp_path, {}, **{"Storage units": {"s": store}}))
    assert result.total_cost == pytest.approx(2 * (5 * 40 + 10))


def test_hours_scale_to_steps_but_costs_and_ramps_do_not(tmp_path):
    problem = read(
        tmp_path, {"Time step (min)": 30}, {"Minimum uptime (h)": 3, "Ramp up limit (MW)": 25}
    )
    [unit] = problem.units
    assert (problem.periods, unit.min_up, unit.min_down, unit.initial_periods) == (4, 6, 2, 4)
    assert (unit.ramp_up, unit.cost_curve[0], problem.shed_price) == (25, (10, 50), 1000)


def test_reserve_eligibility_differs_by_version(tmp_path):
    named = {"r1": {"Type": "spinning", "Amount (MW)": 5, "Shortfall penalty ($/MW)": 40}}
    assert read(tmp_path, {}, Reserves={"Spinning (MW)": [5, 5]}).units[0].gives_reserve
    assert not read(tmp_path, {"Version": "0.3"}, Reserves=named).units[0].gives_reserve
    problem = read(tmp_path, {"Version": "0.4"}, {"Reserve eligibility": ["r1"]}, Reserves=named)
    assert (problem.units[0].gives_reserve, problem.shortfall_price) == (True, 40)


def test_a_price_sensitive_load_is_served_while_it_pays(tmp_path):
    loads = {"mill": {"Bus": "b1", "Demand (MW)": 20, "Revenue ($/MW)": [9, 2]}}
    result = uc.solve(read(tmp_path, {}, **{"Price-sensitive loads": loads}))
    assert result.power[0] == pytest.approx([70, 50])
    assert result.total_cost == pytest.approx(5 * 120 - 9 * 20)


def test_curves_may_vary(tmp_path):
    assert read(tmp_path, {}, {"Production cost curve (MW)": [10, [100, 40]]}).units[0].p_max == (
        100,
        40,
    )


def test_what_is_not_modelled_is_refused_by_name(tmp_path):
    with pytest.raises(uc.InputError, match="flexiramp"):
        read(tmp_path, {"Version": "0.4"}, Reserves={"r": {"Type": "flexiramp", "Amount (MW)": 5}})
    with pytest.raises(uc.InputError, match="'g', Maximum daily starts"):
        read(tmp_path, {}, {"Maximum daily starts": 1})

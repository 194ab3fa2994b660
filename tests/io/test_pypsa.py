"""Against PyPSA's own optimum."""

import json
import math
import random

import numpy as np
import pytest

import unitcommit as uc
from unitcommit.cli.main import main

pypsa = pytest.importorskip("pypsa")
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]


def random_network(seed):
    draw = random.Random(seed)
    network = pypsa.Network()
    network.set_snapshots(range(6))
    network.snapshot_weightings["objective"] = draw.choice(
        [1.0, 3.0, [draw.uniform(0.5, 3) for _ in range(6)]]
    )
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=[draw.uniform(120, 260) for _ in range(6)])
    for index in range(3):
        fields = {
            "p_min_pu": draw.choice([0, 0.2, 0.4]),
            "min_up_time": draw.randrange(4),
            "min_down_time": draw.randrange(4),
        }
        fields |= draw.choice(
            [
                {},
                {"up_time_before": 0},
                {"up_time_before": 0, "down_time_before": 1},
                {"up_time_before": 2, "p_init": 60},
            ]
        )
        for ramp in ("up", "down", "start_up", "shut_down"):
            fields[f"ramp_limit_{ramp}"] = draw.choice([math.nan, math.nan, draw.uniform(0.4, 0.9)])
        costs = {
            key: draw.uniform(0, 300)
            for key in ("start_up_cost", "shut_down_cost", "stand_by_cost")
        }
        available = [draw.choice([1, 1, 1, 1, 0.8, 0]) for _ in range(6)] if index == 2 else 1
        network.add(
            "Generator",
            f"g{index}",
            bus="bus",
            committable=True,
            p_nom=100,
            p_max_pu=available,
            marginal_cost=draw.uniform(10, 50),
            **fields,
            **costs,
        )
    network.add(
        "Generator",
        "wind",
        bus="bus",
        p_nom=80,
        p_max_pu=[draw.random() for _ in range(6)],
        marginal_cost=1,
    )
    network.add(
        "Generator",
        "slow",
        bus="bus",
        p_nom=60,
        p_min_pu=0.1,
        marginal_cost=30,
        ramp_limit_up=0.2,
        ramp_limit_down=0.3,
    )
    network.add("Generator", "backup", bus="bus", p_nom=300, marginal_cost=200)
    return network


def optimum(network, result=None):
    """PyPSA's least cost; with a result, of that very schedule."""

    def fix(network, _):
        frames = result.to_frames()
        model = network.model
        for name in frames["power"]:
            output = model["Generator-p"].sel(name=name)
            model.add_constraints(
                output >= frames["power"][name].to_numpy() - 1e-5, name=f"above-{name}"
            )
            model.add_constraints(
                output <= frames["power"][name].to_numpy() + 1e-5, name=f"below-{name}"
            )
            if network.generators.committable[name]:
                status = model["Generator-status"].sel(name=name)
                model.add_constraints(
                    status == frames["commitment"][name].to_numpy(), name=f"status-{name}"
                )

    options = {"mip_rel_gap": 0, "output_flag": False}
    status, _ = network.optimize(extra_functionality=result and fix, solver_options=options)
    return network.objective if status == "ok" else math.inf


@pytest.mark.parametrize("seed", range(4))
def test_our_optimum_is_pypsas(seed):
    result = uc.solve(uc.from_pypsa(random_network(seed)))
    assert result.total_cost == pytest.approx(optimum(random_network(seed)), rel=1e-6)
    if result.feasible:
        assert result.total_cost == pytest.approx(optimum(random_network(seed), result), rel=1e-5)


def test_results_are_written_back():
    network = pypsa.Network()
    network.set_snapshots(range(2))
    network.snapshot_weightings["objective"] = 3.0
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=[50, 130])
    network.add("Generator", "base", bus="bus", p_nom=100, marginal_cost=10)
    network.add(
        "Generator", "peak", bus="bus", p_nom=100, p_min_pu=0.1, marginal_cost=40, committable=True
    )
    uc.to_pypsa(uc.solve(uc.from_pypsa(network)), network)
    assert network.generators_t.status["peak"].tolist() == [0, 1]
    assert network.generators_t.p.to_numpy() == pytest.approx(np.array([[50, 0], [100, 30]]))
    assert network.buses_t.marginal_price["bus"].tolist() == pytest.approx([10, 40])


def small_network():
    network = pypsa.Network()
    network.set_snapshots(range(4))
    network.add("Carrier", ["coal", "gas"], co2_emissions=[0.34, 0.2])
    network.add("Bus", ["a", "b", "c"])
    network.add("Load", "town", bus="c", p_set=[80, 150, 220, 120])
    network.add(
        "Generator", "coal", bus="a", carrier="coal", efficiency=0.4, p_nom=200, marginal_cost=20
    )
    network.add(
        "Generator", "gas", bus="b", carrier="gas", efficiency=0.5, p_nom=200, marginal_cost=45
    )
    network.add("Generator", "wind", bus="b", carrier="wind", p_nom=100, p_max_pu=[1, 0.2, 0, 0.5])
    network.add("Generator", "unserved", bus="c", p_nom=math.inf, marginal_cost=1000)
    network.add(
        "Line",
        ["ab", "bc", "ac"],
        bus0=["a", "b", "a"],
        bus1=["b", "c", "c"],
        x=[0.1, 0.1, 0.2],
        s_nom=[90, 130, 70],
    )
    return network


ADDITIONS = {
    "StorageUnit": {
        "bus": "c",
        "p_nom": 30,
        "max_hours": 2,
        "efficiency_store": 0.9,
        "standing_loss": 0.02,
        "cyclic_state_of_charge": True,
    },
    "Store": {"bus": "c", "e_nom": 60, "e_initial": 20},
    "GlobalConstraint": {"carrier_attribute": "co2_emissions", "sense": "<=", "constant": 250},
    "Link": {"bus0": "a", "bus1": "c", "p_nom": 25, "efficiency": 0.95},
    "Transformer": {"bus0": "a", "bus1": "c", "x": 15.0, "s_nom": 40},
    "Generator": {"bus": "c", "p_nom": 50, "marginal_cost": 5, "e_sum_max": 70},
}


@pytest.mark.parametrize("component", ADDITIONS)
def test_each_component_gives_pypsas_cost_and_is_written_back(component):
    ours, theirs = small_network(), small_network()
    for network in (ours, theirs):
        network.add(component, "extra", **ADDITIONS[component])
    result = uc.solve(uc.from_pypsa(ours))
    assert (result.status, result.total_cost) == (
        "optimal",
        pytest.approx(optimum(theirs), rel=1e-7),
    )
    uc.to_pypsa(result, ours)
    assert ours.statistics.opex().sum() == pytest.approx(result.total_cost, rel=1e-6)
    assert (ours.lines_t.p0.abs() <= ours.lines.s_nom + 1e-6).all(axis=None)


@pytest.mark.parametrize("name", ["day.nc", "folder"])
def test_saved_networks_on_the_command_line(tmp_path, name):
    network = small_network()
    (network.export_to_netcdf if name.endswith(".nc") else network.export_to_csv_folder)(
        tmp_path / name
    )
    assert (
        main(["solve", str(tmp_path / name), "--outages", "ac", "-o", str(tmp_path / "out.json")])
        == 0
    )
    network.optimize.optimize_security_constrained(branch_outages=["ac"])
    assert json.loads((tmp_path / "out.json").read_text())["total_cost"] == pytest.approx(
        network.objective
    )


def test_down_time_before_overrides_the_default_of_starting_on():
    network = small_network()
    network.add(
        "Generator",
        "cold",
        bus="c",
        committable=True,
        p_nom=50,
        down_time_before=1,
        min_down_time=3,
    )
    assert uc.solve(uc.from_pypsa(network)).to_frames()["commitment"]["cold"].tolist() == [
        0,
        0,
        1,
        1,
    ]


def test_fuel_is_never_turned_into_power():
    network = small_network()
    network.add("Bus", "fuel", carrier="gas")
    network.add("Generator", "pipeline", bus="fuel", p_nom=900, marginal_cost=11)
    network.add("Link", "turbine", bus0="fuel", bus1="c", p_nom=100, efficiency=0.4)
    assert uc.solve(uc.from_pypsa(network)).total_cost == pytest.approx(optimum(network))
    merged = uc.from_pypsa(network, ignore_network=True)
    network.lines.s_nom = 1e6
    assert [link.name for link in merged.links] == ["turbine"]
    assert uc.solve(merged).total_cost == pytest.approx(optimum(network))


def test_what_is_not_modelled_is_refused_by_name():
    network = small_network()
    network.add("Generator", "extra", bus="a", p_nom_extendable=True)
    with pytest.raises(uc.InputError, match="'extra', p_nom_extendable"):
        uc.from_pypsa(network)

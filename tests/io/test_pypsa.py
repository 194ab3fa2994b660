"""Against PyPSA's own optimum."""

import math
import random

import numpy as np
import pytest

import unitcommit as uc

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


@pytest.mark.parametrize(
    ("component", "fields", "message"),
    [
        ("StorageUnit", {"bus": "bus"}, "StorageUnit 'extra'"),
        ("Line", {"bus0": "bus", "bus1": "far", "x": 0.1}, "Line 'extra'.*ignore_network"),
        ("Generator", {"bus": "bus", "p_nom_extendable": True}, "'extra', p_nom_extendable"),
        ("Load", {"bus": "far"}, "only one bus"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(component, fields, message):
    network = random_network(0)
    network.add("Bus", "far")
    network.add(component, "extra", **fields)
    with pytest.raises(uc.InputError, match=message):
        uc.from_pypsa(network)
    if component in ("Line", "Load"):
        assert (
            "network was ignored" in uc.solve(uc.from_pypsa(network, ignore_network=True)).notes[0]
        )

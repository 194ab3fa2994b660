"""The reader against PyPSA's own optimum, on seeded networks."""

import logging

import numpy as np
import pytest

import unitcommit as uc

pypsa = pytest.importorskip("pypsa")
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]
logging.getLogger("linopy").setLevel(logging.ERROR)
PERIODS = 6


def random_network(seed):
    rng, network = np.random.default_rng(seed), pypsa.Network()

    def maybe(**attributes):
        return {key: value for key, value in attributes.items() if rng.random() < 0.4}

    def series(low, high):
        return rng.uniform(low, high, PERIODS)

    network.set_snapshots(range(PERIODS))
    network.snapshot_weightings = network.snapshot_weightings * rng.choice([1, 1, 0.5, 3])
    buses = ["A", "B", "C"]
    network.add("Bus", buses)
    network.add("Carrier", "coal", co2_emissions=0.3)
    for bus, other in zip(buses, "BCA", strict=True):
        network.add("Load", bus, bus=bus, p_set=series(20, 70))
        network.add("Generator", f"last {bus}", bus=bus, p_nom=400, marginal_cost=500)
        size = {"s_nom": rng.uniform(20, 80)} | maybe(s_max_pu=series(0.6, 1))
        network.add("Line", bus + other, bus0=bus, bus1=other, x=rng.uniform(0.1, 1), **size)
    for number in range(4):
        details = maybe(
            min_up_time=3, min_down_time=2, start_up_cost=300, shut_down_cost=90, stand_by_cost=60,
            ramp_limit_up=0.5, ramp_limit_down=0.6, ramp_limit_start_up=0.7, up_time_before=0,
            p_max_pu=series(0.8, 1), carrier="coal", efficiency=0.4,
        )  # fmt: skip
        size = {"p_nom": rng.uniform(30, 70), "p_min_pu": 0.2, "marginal_cost": rng.uniform(9, 60)}
        network.add(
            "Generator", f"G{number}", bus=rng.choice(buses), committable=True, **size, **details
        )
    network.add(
        "Generator", "wind", bus="B", p_nom=60, p_max_pu=series(0, 1), **maybe(e_sum_max=50)
    )
    details = maybe(
        efficiency_store=0.9, efficiency_dispatch=0.8, standing_loss=0.02, inflow=series(0, 5),
        cyclic_state_of_charge=True, state_of_charge_initial=10, marginal_cost=2,
    )  # fmt: skip
    network.add("StorageUnit", "battery", bus="C", p_nom=20, max_hours=2, **details)
    network.add(
        "Link", "cable", bus0="A", bus1="C", p_nom=15, **maybe(efficiency=0.9, marginal_cost=1)
    )
    if rng.random() < 0.5:
        network.add(
            "GlobalConstraint", "cap", carrier_attribute="co2_emissions", sense="<=", constant=90
        )
    return network


def optimum(network):
    solved = network.copy()
    solved.optimize(solver_options={"mip_rel_gap": 1e-8, "output_flag": False, "threads": 1})
    return solved.objective


@pytest.mark.parametrize("seed", range(10))
def test_a_random_network(seed):
    network = random_network(seed)
    result = uc.solve(uc.from_pypsa(network), threads=1, target_gap=0)
    assert result.total_cost == pytest.approx(optimum(network), rel=1e-6)


@pytest.mark.parametrize("is_averse", [False, True])
def test_a_stochastic_network(is_averse):
    network = pypsa.Network()
    network.set_snapshots(range(2))
    network.add("Bus", "town")
    network.add("Load", "homes", bus="town", p_set=[90.0, 120.0])
    network.add("Generator", "wind", bus="town", p_nom=100, p_max_pu=[0.9, 0.8])
    network.add("Generator", "oil", bus="town", p_nom=200, marginal_cost=90)
    network.add(
        "Generator", "coal", bus="town", p_nom=90, marginal_cost=20, committable=True, p_min_pu=0.4
    )
    network.set_scenarios({"calm": 0.3, "gale": 0.7})
    network.generators_t.p_max_pu["calm", "wind"] = [0.1, 0.2]
    if is_averse:
        network.set_risk_preference(alpha=0.6, omega=0.5)
    result = uc.solve(uc.from_pypsa(network))
    assert result.total_cost == pytest.approx(optimum(network))
    assert uc.solve(uc.from_pypsa(network, shared="all")).total_cost > result.total_cost + 1
    uc.to_pypsa(result, network)
    assert network.generators_t.p["calm", "coal"].tolist() == pytest.approx([80, 90])

"""What must hold of any whole solve, on seeded cases that mix every feature."""

import dataclasses
import random

import numpy as np
import pytest

import unitcommit as uc
from tests.support.random_rules import with_rules
from tests.support.random_systems import random_system

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")


def optimum(problem):
    result = uc.solve(problem, threads=1, target_gap=0)
    assert result.status in ("optimal", "infeasible")
    return result.total_cost


@pytest.fixture(scope="module", params=range(14))
def solved(request):
    problem = random_system(request.param, 3, 4)
    problem = problem.replace(
        storage=[dataclasses.replace(own, exclusive=False) for own in problem.storage], hourly=False
    )
    return problem, optimum(problem)


def same(cost):
    return pytest.approx(cost, rel=3e-6, abs=1e-4)


def test_renaming_and_reordering(solved, tmp_path):
    problem, cost = solved
    problem.write(tmp_path / "case.json")
    text = (tmp_path / "case.json").read_text()
    for unit in problem.units:
        text = text.replace(f'"{unit.name}"', f'"{unit.name[::-1]} é"')
    (tmp_path / "case.json").write_text(text, encoding="utf-8")
    renamed = uc.read(tmp_path / "case.json")
    parts = ("units", "renewables", "storage", "lines", "links", "budgets", "reserve_products")
    reordered = renamed.replace(**{field: getattr(renamed, field)[::-1] for field in parts})
    assert optimum(reordered) == same(cost)


def test_splitting_each_line_in_two(solved):
    problem, cost = solved
    whole = [line for line in problem.lines if line.name in problem.contingencies]

    def half(line, name):
        limits = {
            field: np.divide(getattr(line, field), 2)
            for field in ("limit", "emergency_limit", "shift_flow")
            if getattr(line, field) is not None
        }
        return dataclasses.replace(line, name=name, reactance=2 * line.reactance, **limits)

    halves = [
        half(line, line.name + end) for line in problem.lines if line not in whole for end in "ab"
    ]
    assert optimum(problem.replace(lines=whole + halves, hourly=False)) == same(cost)


@pytest.mark.parametrize("seed", range(5))
def test_splitting_a_unit_that_always_runs(seed):
    problem = random_system(seed, 3, 4, features=["storage", "network"])
    bus = problem.units[0].bus

    def with_parts(count):
        costs = {"cost_linear": 20, "cost_quadratic": 0.02 * count, "cost_constant": 90 / count}
        parts = [
            uc.Unit(f"part {k}", 6 / count, 90 / count, must_run=True, bus=bus, **costs)
            for k in range(count)
        ]
        return problem.replace(units=[*problem.units, *parts], outages=None, hourly=False)

    one, two = (uc.solve(with_parts(count), target_gap=0).total_cost for count in (1, 2))
    assert two == pytest.approx(one, rel=1e-4)


def test_adding_what_cannot_be_used(solved):
    problem, cost = solved
    bus = problem.units[0].bus
    idle = uc.Unit("idle", 1, 900, fixed_status=[0] * problem.periods, bus=bus)
    outages = (
        problem.outages if problem.outages is None else [*problem.outages, [0] * problem.periods]
    )
    more = problem.replace(
        hourly=False,
        units=[*problem.units, idle],
        outages=outages,
        reserve=problem.reserve,
        renewables=[*problem.renewables, uc.Renewable("becalmed", 0, price=-50, bus=bus)],
        storage=[*problem.storage, uc.Store("unplugged", 0, 50, bus=bus)],
        constraints=[uc.Constraint("slack", uc.status() <= 99)],
    )
    assert optimum(more) == same(cost)


def test_loosening_a_limit_never_raises_the_optimum(solved):
    problem, cost = solved
    replace = dataclasses.replace
    for changes in (
        {"reserve": problem.reserve / 2},
        {"lines": [replace(own, limit=None, emergency_limit=None) for own in problem.lines]},
        {"units": [replace(own, ramp_down=None, min_up=1) for own in problem.units]},
        {"storage": [replace(own, p_max=np.multiply(own.p_max, 2)) for own in problem.storage]},
        {"budgets": problem.budgets[1:]},
    ):
        looser = optimum(problem.replace(hourly=False, **changes))
        assert looser <= cost + 3e-6 * abs(cost) + 1e-4


@pytest.mark.parametrize("seed", range(12))
def test_energy_is_conserved_at_every_bus(seed):
    problem = with_rules(random_system(seed, 4, 4, features=["network", "storage"]), seed)
    result = uc.solve(problem.replace(shed_price=900, surplus_price=50), threads=1)
    net = result.bus_shed - result.bus_surplus - problem.bus_demand * (1 + problem.losses)
    net = dict(zip(problem.buses, net, strict=True))
    for plants, rows in (
        (problem.units, result.power),
        (problem.units, result.trajectory_power),
        (problem.renewables, result.renewable_power),
        (problem.storage, result.discharge - result.charge),
    ):
        for plant, mw in zip(plants, rows, strict=False):
            net[plant.bus] += mw
    for branches, rows in ((problem.lines, result.line_flows), (problem.links, result.link_flows)):
        for branch, mw in zip(branches, rows, strict=True):
            arriving = mw * getattr(branch, "efficiency", 1)
            net[branch.from_bus] -= mw
            net[branch.to_bus] += arriving
            assert (arriving <= mw + 1e-6).all() or branch.efficiency > 1
    assert not result.feasible or np.abs(list(net.values())).max() < 1e-4


@pytest.mark.parametrize("seed", range(4))
def test_tables_give_the_cost_of_the_objects(seed, tmp_path):
    pandas = pytest.importorskip("pandas")
    draw = random.Random(seed)
    rows = [
        {"name": f"G{i}", "p_min": draw.randint(5, 30), "p_max": draw.randint(60, 120)}
        | {"cost_linear": draw.uniform(10, 50), "startup_cost": draw.uniform(0, 300)}
        | {"min_up": draw.choice([0.5, 1, 2]), "ramp_up": draw.randint(80, 200)}
        for i in range(4)
    ]
    times = pandas.date_range("2031-05-05", periods=6, freq="30min", name="time")
    load = pandas.Series([draw.randint(40, 130) for _ in times], times, name="demand")
    cost = optimum(uc.Problem([uc.Unit(**row) for row in rows], load))
    with pandas.ExcelWriter(tmp_path / "case.xlsx") as book:
        pandas.DataFrame(rows).to_excel(book, sheet_name="units", index=False)
        load.to_excel(book, sheet_name="demand")
    pandas.DataFrame(rows).to_csv(tmp_path / "units.csv", index=False)
    load.to_csv(tmp_path / "load.csv")
    assert optimum(uc.read(tmp_path / "case.xlsx")) == same(cost)
    assert optimum(uc.read(tmp_path / "units.csv", tmp_path / "load.csv")) == same(cost)

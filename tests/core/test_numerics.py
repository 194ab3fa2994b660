"""The simplex method, its factors and the screening of lines, each against a library."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import unitcommit as uc
from unitcommit import _core
from unitcommit.packing.case import Packed


def sparse(draw, rows, columns, share):
    return draw.integers(-4, 5, (rows, columns)) * (draw.random((rows, columns)) < share) * 1.0


@pytest.mark.parametrize("seed", range(40))
def test_the_simplex_method_follows_changing_bounds(seed):
    draw = np.random.default_rng(seed)
    rows, columns = draw.integers(1, 25), draw.integers(2, 40)
    matrix = sparse(draw, rows, columns, 0.3)
    matrix[-1] = matrix[0]  # a dependent row, and whole numbers, make it degenerate
    point = draw.integers(-3, 4, columns)
    centre = np.concatenate((point, matrix @ point))
    low, high = (centre + sign * draw.choice([0, 1, 5], len(centre)) for sign in (-1, 1))
    cost = np.concatenate((draw.integers(-5, 6, columns), np.zeros(rows)))
    changes = [(at, low[at] + 1, high[at] + 2) for at in draw.integers(0, len(centre), 5)]

    solutions = _core.solve_program(matrix, low, high, cost, changes)
    for (solved, objective, x), change in zip(solutions, [None, *changes], strict=True):
        if change:
            _, low[change[0]], high[change[0]] = change
        held = LinearConstraint(matrix, low[columns:], high[columns:])
        peer = milp(cost[:columns], constraints=held, bounds=(low[:columns], high[:columns]))
        assert solved == peer.success
        if solved:
            assert (objective, cost[:columns] @ x) == pytest.approx((peer.fun, peer.fun), abs=1e-6)
            values = np.concatenate((x, matrix @ x))
            assert values == pytest.approx(np.clip(values, low, high), abs=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_the_factors_solve_both_ways_after_updates(seed):
    draw = np.random.default_rng(seed)
    size = draw.integers(1, 60)
    first = (sparse(draw, size, size, 2.5 / size) + np.diag(draw.uniform(5, 9, size)))[
        draw.permutation(size)
    ]
    basis, replaced = first.copy(), []
    for column in draw.integers(0, size, 8):
        basis[:, column] = 2 * basis[:, column] + 0.3 * basis[:, draw.integers(size)]
        replaced.append((column, basis[:, column].copy()))
    given = sparse(draw, 1, size, 0.4)[0]
    dependent, forward, backward = _core.solve_with_factors(first, replaced, given)
    assert dependent == 0
    assert forward == pytest.approx(np.linalg.solve(basis, given), abs=1e-9)
    assert backward == pytest.approx(np.linalg.solve(basis.T, given), abs=1e-9)


def test_the_factors_drop_a_dependent_column():
    basis = np.array([[1.0, 2, 3], [4, 5, 9], [7, 1, 8]])
    assert _core.solve_with_factors(basis, [], np.ones(3))[0] == 1


def flows_without(lost, ends, reactance, injection):
    kept = np.arange(len(ends)) != lost
    incidence = np.eye(len(injection))[ends[:, 0]] - np.eye(len(injection))[ends[:, 1]]
    weighted = incidence * (kept / reactance)[:, np.newaxis]
    return weighted @ np.linalg.pinv(incidence.T @ weighted) @ injection


@pytest.mark.parametrize("seed", range(20))
def test_screening_finds_the_worst_breaches_of_all_outages(seed):
    draw = np.random.default_rng(seed)
    buses = draw.integers(4, 30)
    ring = [(bus, (bus + 1) % buses) for bus in range(buses)]
    ends = np.array(ring + [draw.choice(buses, 2, replace=False) for _ in range(buses // 2)])
    reactance, limit = 10 ** draw.uniform(-2, 1, len(ends)), draw.uniform(20, 200, len(ends))
    load = draw.uniform(0, 100, buses)
    supply = draw.dirichlet(np.ones(buses)) * load.sum()
    problem = uc.Problem(
        [uc.Unit("only", 0, load.sum(), bus="0")],
        {bus: [mw] for bus, mw in enumerate(load)},
        lines=[
            uc.Line(f"L{k}", *map(str, ends[k]), reactance[k], limit[k]) for k in range(len(ends))
        ],
        contingencies="all",
    )
    cases = [*range(len(ends)), -1]
    excess = np.array(
        [np.abs(flows_without(lost, ends, reactance, supply - load)) - limit for lost in cases]
    )
    worst = np.sort(excess.max(axis=0))[::-1]

    found = _core.find_breaches(Packed(problem).case, 0, supply)
    assert bool(found) == (worst[0] > 0)
    assert [mw for *_, mw in found] == pytest.approx(worst[: len(found)], abs=1e-6)
    assert [mw for *_, mw in found] == pytest.approx(
        [excess[lost, line] for line, lost, _ in found], abs=1e-6
    )

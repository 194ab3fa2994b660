"""Answers reached without the solver's search or dispatch."""

import itertools
import math

import highspy
import numpy as np

from unitcommit.milp.formulation import Formulation
from unitcommit.model.unit import startup_tiers
from unitcommit.packing.case import Packed


def row_cost(unit, row):
    on, cost = unit.initially_on, 0.0
    spent = 10**6 if unit.initial_periods is None else unit.initial_periods
    for now in row:
        if unit.must_run and not now:
            return math.inf
        if now != on:
            if spent < (unit.min_up if on else unit.min_down):
                return math.inf
            tiers = startup_tiers(unit)
            reached = [price for lag, price in tiers if lag <= spent]
            cost += unit.shutdown_cost if on else (reached or [tiers[0][1]])[-1]
            spent = 0
        on, spent = now, spent + 1
    return cost


def _profit(unit, price):
    if unit.cost_curve:
        return max(price * mw - cost for mw, cost in unit.cost_curve)
    outputs = [unit.p_min, unit.p_max]
    if unit.cost_quadratic:
        outputs.append(
            min(unit.p_max, max(unit.p_min, (price - unit.cost_linear) / (2 * unit.cost_quadratic)))
        )
    return max(
        (price - unit.cost_linear - unit.cost_quadratic * mw) * mw - unit.cost_constant
        for mw in outputs
    )


def _period_cost(problem, t, running):
    """By duality: a ternary search over the price. Free renewables go first, as costs rise."""
    least, most = (sum(getattr(unit, field) for unit in running) for field in ("p_min", "p_max"))
    load = max(least, problem.demand[t] - sum(plant.p_max[t] for plant in problem.renewables))
    if least > problem.demand[t] + 1e-9 or load + problem.reserve[t] > most + 1e-9:
        return math.inf

    def dual(price):
        return price * load - sum(_profit(unit, price) for unit in running)

    low, high = -1.0, 200.0
    for _ in range(80):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (left, high) if dual(left) < dual(right) else (low, right)
    return dual(low)


def brute_force(problem):
    """The optimum of a small problem without ramps or extras; infinite if there is none."""
    periods = range(problem.periods)
    period_costs = {
        (t, mask): _period_cost(problem, t, list(itertools.compress(problem.units, mask)))
        for t in periods
        for mask in itertools.product((0, 1), repeat=len(problem.units))
    }
    rows = [
        [
            (row, cost)
            for row in itertools.product((0, 1), repeat=len(periods))
            if (cost := row_cost(unit, row)) < math.inf
        ]
        for unit in problem.units
    ]
    return min(
        (
            sum(cost for _, cost in choice)
            + sum(period_costs[t, tuple(row[t] for row, _ in choice)] for t in periods)
            for choice in itertools.product(*rows)
        ),
        default=math.inf,
    )


def refine_until_exact(
    program, blocks, tolerance=1e-4, add_broken_limits=lambda _: False, slack=1e-8
):
    """HiGHS's optimum from below and above, with tangents added until they meet the quadratics to
    within `tolerance`. Both are infinite if there is none."""
    for _ in range(100):
        highs = program.highs()
        for option, value in (
            ("mip_rel_gap", 1e-9),
            ("threads", 1),
            ("mip_feasibility_tolerance", slack),
        ):
            highs.setOptionValue(option, value)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return math.inf, math.inf
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        solution = np.array(highs.getSolution().col_value)
        missed = 0.0
        for block in blocks:
            for t, excess in block.excess.items():
                output = solution[block.output[t]]
                missed += block.curves[t].segments[0][2] * output**2 - solution[excess]
                block.add_tangent(t, output)
        if not add_broken_limits(solution) and missed < tolerance:
            return highs.getObjectiveValue(), highs.getObjectiveValue() + max(0.0, missed)
    raise AssertionError("the tangents did not converge")


def highs_bracket(problem, commitment=None, tolerance=0.02, slack=1e-8):
    formulation = Formulation(Packed(problem))
    if commitment is not None:
        for block, row in zip(formulation.blocks, commitment, strict=True):
            for variable, on in zip(block.on, row, strict=True):
                formulation.program.constrain([(variable, 1)], on, on)
    bracket = refine_until_exact(
        formulation.program, formulation.blocks, tolerance, formulation.add_broken_limits, slack
    )
    return tuple(formulation.scale.money * end for end in bracket)


def highs_optimum(problem, commitment=None, tolerance=1e-4):
    return highs_bracket(problem, commitment, tolerance)[0]

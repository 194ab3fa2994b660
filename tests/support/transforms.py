"""Changes to a problem that must not change its answer. Each returns the new problem, and the
factor and the offset that turn the old optimum into the new one."""

import dataclasses

import numpy as np

import unitcommit as uc
from unitcommit.model.problem_data import load_by_bus

_MW = {
    *("p_min", "p_max", "initial_power", "ramp_up", "ramp_down", "startup_limit", "shutdown_limit"),
    *(
        "startup_floor",
        "shutdown_floor",
        "energy_max",
        "energy_min",
        "charge_max",
        "initial_energy",
    ),
    *("final_energy_min", "inflow", "maximum", "minimum", "requirement", "while_off", "limit"),
    *("emergency_limit", "shift_flow", "startup_power", "shutdown_power"),
}
_PRICES = {
    "cost_linear",
    "price",
    "charge_price",
    "discharge_price",
    "shortfall_price",
    "overload_price",
}
_PARTS = ("units", "renewables", "storage", "budgets", "reserve_products", "lines", "links")


def _times(value, factor):
    return None if value is None else (np.array(value) * factor).tolist()


def _rescaled(item, power, money):
    factors = dict.fromkeys(_MW, power) | dict.fromkeys(_PRICES, money / power)
    factors |= {
        "cost_constant": money,
        "shutdown_cost": money,
        "cost_quadratic": money / power**2,
        "cost_curve": (power, money),
    }
    own = vars(item)
    changes = {
        field: _times(own[field], np.array(factors[field])) for field in own.keys() & factors
    }
    if "startup_cost" in own:
        changes["startup_cost"] = _times(
            item.startup_cost,
            np.array((1, money) if isinstance(item.startup_cost, tuple) else money),
        )
    if "offers" in own:
        changes["offers"] = {
            name: _rescaled(offer, power, money) for name, offer in item.offers.items()
        }
    return dataclasses.replace(item, **changes)


def _rescaled_rule(rule, power, money):
    """Its sum stays as it was."""
    terms = [
        dataclasses.replace(
            term, factor=1 if term.quantity in ("status", "start", "stop") else 1 / power
        )
        for term in rule.terms
    ]
    return dataclasses.replace(
        rule, terms=terms, violation_price=_times(rule.violation_price, money)
    )


def other_units_of_measure(problem, draw):
    power, money = draw.choice([1e-3, 1e3, 1e5, 1e6]), draw.choice([1e-6, 1e-3, 1, 1e3, 1e6])
    return _in_other_units(problem, power, money)


def powers_of_two(problem, draw):
    """These round nothing."""
    power = 2.0 ** draw.randint(-6, 0)
    return _in_other_units(problem, power, power * 2.0 ** draw.randint(-12, 0))


def _in_other_units(problem, power, money):
    changed = problem.replace(
        constraints=[_rescaled_rule(rule, power, money) for rule in problem.constraints],
        surplus_price=_times(problem.surplus_price, money / power),
        demand=(problem.demand if problem.bus_demand is None else problem.bus_demand) * power,
        reserve=problem.reserve * power,
        shed_price=_times(problem.shed_price, money / power),
        shortfall_price=_times(problem.shortfall_price, money / power),
        **{
            part: [_rescaled(item, power, money) for item in getattr(problem, part)]
            for part in _PARTS
        },
    )
    return changed, money, 0


def another_order(problem, draw):
    parts = {
        part: draw.sample(getattr(problem, part), len(getattr(problem, part))) for part in _PARTS
    }
    if problem.buses:
        parts["demand"] = dict(
            draw.sample(
                list(zip(problem.buses, problem.bus_demand, strict=True)), len(problem.buses)
            )
        )
    return problem.replace(**parts), 1, 0


def all_prices_shifted(problem, draw):
    """Supply equals demand, so the cost moves by the shift times the load."""
    unpriced = any(unit.startup_power or unit.shutdown_power for unit in problem.units)
    if problem.allow_surplus or problem.surplus_price is not None or unpriced:
        return problem, 1, 0
    shift = draw.choice([-25, 7, 1000] if problem.shed_price is None else [7, 1000])

    def moved(item, **shares):
        return dataclasses.replace(
            item,
            **{
                field: (np.array(getattr(item, field)) + shift * share).tolist()
                for field, share in shares.items()
            },
        )

    changed = problem.replace(
        units=[
            moved(unit, cost_linear=1)
            if unit.cost_curve is None
            else dataclasses.replace(
                unit, cost_curve=[(mw, cost + shift * mw) for mw, cost in unit.cost_curve]
            )
            for unit in problem.units
        ],
        renewables=[moved(plant, price=1) for plant in problem.renewables],
        storage=[moved(store, charge_price=-1, discharge_price=1) for store in problem.storage],
        links=[moved(link, price=link.efficiency - 1) for link in problem.links],
        shed_price=problem.shed_price and problem.shed_price + shift,
    )
    return changed, 1, shift * float(load_by_bus(problem).sum())


def segments_split(problem, draw):
    def split(unit: uc.Unit):
        if unit.cost_curve is None:
            return unit
        points = [np.array(point) for point in unit.cost_curve]
        at = draw.randrange(len(points) - 1)
        points.insert(at + 1, points[at] + draw.uniform(0.1, 0.9) * (points[at + 1] - points[at]))
        return dataclasses.replace(unit, cost_curve=[point.tolist() for point in points])

    return problem.replace(units=[split(unit) for unit in problem.units]), 1, 0


def unchanged(problem, _draw):
    return problem, 1, 0


TRANSFORMS = (unchanged, other_units_of_measure, another_order, all_prices_shifted, segments_split)

"""A problem with its network ignored."""

from __future__ import annotations

from unitcommit.errors import listed
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem, in_each_scenario, without_scenarios
from unitcommit.model.problem_data import SETTINGS

NETWORK_IGNORED = "the network was ignored: all buses are taken as one"


def on_one_bus(problem: Problem) -> Problem:
    if not problem.buses:
        return problem
    if problem.scenarios:
        base = on_one_bus(without_scenarios(problem))
        return in_each_scenario(problem, base, on_one_bus, problem.risk)
    settings = {key: getattr(problem, key) for key in SETTINGS}
    settings |= {
        "lines": (),
        "links": (),
        "contingencies": (),
        "notes": (*problem.notes, NETWORK_IGNORED),
    }
    on_flows = [
        rule for rule in problem.constraints if any(term.quantity == "flow" for term in rule.terms)
    ]
    if on_flows:
        settings["constraints"] = [rule for rule in problem.constraints if rule not in on_flows]
        names = listed([rule.name for rule in on_flows])
        settings["notes"] += (f"constraints on flows were ignored with it: {names}",)
    for field in ("units", "renewables", "storage"):
        settings[field] = [amended(item, bus=None) for item in getattr(problem, field)]
    return Problem(demand=problem.demand, reserve=problem.reserve, hourly=False, **settings)

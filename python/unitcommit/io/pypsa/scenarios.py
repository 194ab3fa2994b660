"""PyPSA's stochastic networks, a scenario at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from unitcommit.errors import InputError, import_extra, in_scenario, shown
from unitcommit.model import values
from unitcommit.model.hints import suggestion
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem, on_first
from unitcommit.model.risk import Risk
from unitcommit.result_data import ResultData


def read_scenarios(
    network: Any, shared: Iterable[str] | str, read: Callable[[Any], Problem]
) -> Problem:
    is_all = isinstance(shared, str) and shared == "all"
    chosen = (
        set()
        if is_all
        else {*([shared] if isinstance(shared, str) else values.items(shared, "shared"))}
    )
    problems = {}
    for name in network.scenarios:
        with in_scenario(str(name)):
            own = read(network.get_scenario(name))
        names = [unit.name for unit in own.units]
        for stray in chosen - {*names}:
            raise InputError(f"{shown(stray)} is not a unit{suggestion(stray, names)}", "shared")
        units = [
            amended(unit, quick_start=not is_all and unit.name not in chosen) for unit in own.units
        ]
        problems[str(name)] = own.replace(units=units, name=network.name, hourly=False)
    risk = network.risk_preference
    return on_first(
        problems,
        network.scenario_weightings["weight"].tolist(),
        risk and Risk(risk["omega"], 1 - risk["alpha"]),
    )


def write_scenarios(
    result: ResultData, network: Any, write: Callable[[ResultData, Any], None]
) -> None:
    pandas = import_extra("pandas", "pypsa")
    if [*map(str, network.scenarios)] != list(result.scenarios):
        raise InputError("has other scenarios than the result", "network")
    parts = {name: network.get_scenario(name) for name in network.scenarios}
    for name, own in parts.items():
        write(result.scenarios[str(name)], own)
    for component in network.components:
        outputs = component.defaults.index[component.defaults["status"].str.startswith("Output")]
        sources = {name: own.components[component.name] for name, own in parts.items()}
        for attribute in outputs.intersection(list(component.dynamic)):
            frames = {name: own.dynamic[attribute] for name, own in sources.items()}
            component.dynamic[attribute] = pandas.concat(frames, axis=1, names=["scenario", "name"])
        for attribute in (
            outputs.intersection(component.static.columns) if len(component.static) else ()
        ):
            component.static[attribute] = pandas.concat(
                {name: own.static[attribute] for name, own in sources.items()}
            )

"""The problem that a PyPSA network poses."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from unitcommit.errors import InputError, import_extra, shown
from unitcommit.io.pypsa import grid, resources
from unitcommit.io.pypsa.components import Components, steady
from unitcommit.io.pypsa.generators import read_generators
from unitcommit.io.pypsa.scenarios import read_scenarios
from unitcommit.model.budget import Budget
from unitcommit.model.constraint import Constraint
from unitcommit.model.one_bus import NETWORK_IGNORED
from unitcommit.model.problem import Problem, with_cost_hours

ENDINGS = (".nc", ".h5", ".hdf5")


def from_pypsa(
    network: Any,
    reserve: Any = 0.0,
    *,
    ignore_network: bool = False,
    contingencies: Iterable[Any] | str = (),
    shared: Iterable[str] | str = (),
) -> Problem:
    """The problem that `network.optimize()` would solve, with a reserve requirement if given.

    Whatever is not modelled is refused by name. `ignore_network` takes the buses that transmission
    joins as one. `contingencies` is "all", or the outages to be secure against, as in PyPSA's
    `branch_outages`: names of lines, or pairs such as ("Transformer", "T1").

    With scenarios, PyPSA commits every generator in each one. `shared` names those that must have
    one commitment for all instead, or is "all".
    """
    if not isinstance(network, import_extra("pypsa", "pypsa").Network):
        raise InputError(f"{shown(network)} is not a PyPSA network", "network")
    if len(network.investment_periods):
        raise InputError("investment periods are not modelled", "network")
    if network.has_scenarios:
        lines = contingencies if isinstance(contingencies, str) else list(contingencies)
        return read_scenarios(
            network,
            shared,
            lambda own: from_pypsa(
                own, reserve, ignore_network=ignore_network, contingencies=lines
            ),
        )
    if not ignore_network and len(network.lines) + len(network.transformers):
        network.calculate_dependent_values()
    components = Components(network)
    for process in components("Process"):
        raise InputError("is not modelled", item=f"Process {shown(process.name)}")

    loads = grid.loads_by_bus(components)
    bus_of = grid.place_buses(components, ignore_network)
    demand: dict[Any, Any] = {}
    for bus, load in loads.items():
        demand[bus_of[bus]] = demand.get(bus_of[bus], 0) + load
    links = grid.conversions(components) if ignore_network else components("Link")
    notes = components.notes
    notes += [NETWORK_IGNORED] if ignore_network and len(loads) > 1 else []
    if ignore_network and links:
        notes.append(
            f"links that convert energy, such as {links[0].name}, are kept with their buses"
        )
    units, renewables = read_generators(components, bus_of)
    hours = steady(
        components.store_hours if components(*resources.STORES) else components.cost_weights
    )
    step_hours = 1.0 if np.ndim(hours) or hours <= 0 else hours
    caps = list(resources.read_caps(components, step_hours))
    rules = [cap for cap in caps if isinstance(cap, Constraint)]
    parts: dict[str, Any] = {
        "storage": resources.read_stores(components, bus_of),
        "lines": () if ignore_network else grid.read_lines(components, rules),
        "links": grid.read_links(links, components, bus_of, rules),
    }
    for size in components.stand_ins:
        notes.append(
            f"an infinite p_nom or e_nom is taken as {size:,.6g} MW, ten times all that is finite"
        )
    problem = Problem(
        units,
        demand.get(None, demand),
        reserve,
        renewables=renewables,
        budgets=[cap for cap in caps if isinstance(cap, Budget)],
        constraints=rules,
        contingencies=() if ignore_network else _outages(contingencies, components),
        step_hours=step_hours,
        hourly=False,
        timestamps=network.snapshots.tolist(),
        name=network.name,
        notes=notes,
        **parts,
    )
    weights = components.cost_weights
    return with_cost_hours(problem, np.where(weights > 0, weights, step_hours))


def _outages(given: Iterable[Any] | str, components: Components) -> Any:
    if isinstance(given, str) or not isinstance(given, Iterable):
        return given
    names = {
        (line.kind, line.name): name
        for line, name in zip(components(*grid.LINES), grid.line_names(components), strict=True)
    }
    return [names.get(outage, outage) if isinstance(outage, tuple) else outage for outage in given]


def is_saved_network(path: Path) -> bool:
    return (path / "buses.csv").is_file() or path.suffix.lower() in ENDINGS


def read_saved_network(path: Path, ignore_network: bool) -> Problem:
    """From a netCDF or HDF5 file, or a folder of CSV files."""
    pypsa = import_extra("pypsa", "pypsa")
    logger = logging.getLogger("pypsa")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            network = pypsa.Network(path.absolute())
    except Exception as error:  # PyPSA lets through whatever its libraries raise
        raise InputError(
            f"is not a readable PyPSA network ({type(error).__name__}: {str(error)[:200]})"
        ) from None
    finally:
        logger.setLevel(level)
    return from_pypsa(network, ignore_network=ignore_network)

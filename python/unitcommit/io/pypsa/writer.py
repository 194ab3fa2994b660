"""Writes a result into a PyPSA network, as its own `optimize()` would."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from unitcommit.errors import InputError, import_extra
from unitcommit.io.pypsa import grid, resources
from unitcommit.io.pypsa.components import Components
from unitcommit.io.pypsa.generators import NO_UNIT
from unitcommit.io.pypsa.scenarios import write_scenarios
from unitcommit.model.one_bus import NETWORK_IGNORED
from unitcommit.model.store import StoreSeries
from unitcommit.result_data import ResultData

_CAPACITIES = {
    "Generator": "p",
    "Link": "p",
    "StorageUnit": "p",
    "Store": "e",
    "Line": "s",
    "Transformer": "s",
}


def to_pypsa(result: ResultData, network: Any) -> None:
    """Write a result's status, output, levels, flows, prices and cost into its network."""
    if not result.feasible:
        raise InputError(f"is {result.status}, so it has no schedule to write", "result")
    if result.scenarios or network.has_scenarios:
        write_scenarios(result, network, _write)
    else:
        _write(result, network)
    network._objective, network._objective_constant = result.total_cost, 0.0


def _write(result: ResultData, network: Any) -> None:
    writer = _Writer(result, network)
    writer.generators()
    writer.stores()
    writer.branches()
    writer.buses()
    for kind, letter in _CAPACITIES.items():
        static = network.components[kind].static
        static[f"{letter}_nom_opt"] = static[f"{letter}_nom"]
    constraints = network.global_constraints
    constraints["mu"] = [-result.budget_prices.get(name, 0.0) + 0.0 for name in constraints.index]


def _by_name(items: Sequence[Any], rows: Any) -> dict[str, Any]:
    return {item.name: row for item, row in zip(items, rows, strict=True)}


class _Writer:
    def __init__(self, result: ResultData, network: Any) -> None:
        self._result, self._problem, self._network = result, result.problem, network
        self._components = components = Components(network)
        problem = result.problem
        self._output = _by_name(problem.units, result.power) | _by_name(
            problem.renewables, result.renewable_power
        )
        if (
            components.periods != problem.periods
            or self._output.keys() - {NO_UNIT}
            != {generator.name for generator in components("Generator")}
            or resources.store_names(components) != [store.name for store in problem.storage]
        ):
            raise InputError("has other snapshots, generators or stores than the result", "network")
        stamps = tuple(map(str, network.snapshots.tolist()))
        if problem.timestamps not in (None, stamps):
            raise InputError(
                f"its snapshots begin at {stamps[0]}, and are not the result's, "
                f"which begin at {(problem.timestamps or stamps)[0]}",
                "network",
            )
        self._injections = {bus.name: np.zeros(problem.periods) for bus in components("Bus")}

    def _write(self, kind: str, attribute: str, rows: dict[str, Any], every: bool = True) -> None:
        pandas = import_extra("pandas", "pypsa")
        source = self._network.components[kind]
        table = np.array(list(rows.values()), dtype=float).reshape(len(rows), self._problem.periods)
        frame = pandas.DataFrame(
            table.T, self._network.snapshots, pandas.Index(list(rows), name="name", dtype=object)
        )
        source.dynamic[attribute] = (
            frame.reindex(columns=source.static.index, fill_value=0.0) if every else frame
        )

    def generators(self) -> None:
        generators = self._components("Generator")
        self._write(
            "Generator", "p", {own.name: self._output[own.name] / own["sign"] for own in generators}
        )
        for generator in generators:
            self._injections[generator["bus"]] += self._output[generator.name]
        units, status = self._problem.units, self._result.commitment
        change = np.diff(status, prepend=[[unit.initially_on] for unit in units])
        for attribute, table in (
            ("status", status),
            ("start_up", change > 0),
            ("shut_down", change < 0),
        ):
            rows = _by_name(units, table)
            self._write(
                "Generator",
                attribute,
                {own.name: rows[own.name] for own in generators if own["committable"]},
                every=False,
            )

    def stores(self) -> None:
        result, stores = self._result, self._components(*resources.STORES)
        if not stores:
            return
        series = StoreSeries(self._problem.storage, self._problem.periods)
        first = [
            energy[-1] if own.initial_energy is None else own.initial_energy
            for own, energy in zip(self._problem.storage, result.energy, strict=True)
        ]
        before = np.column_stack((first, result.energy[:, :-1]))
        net = (
            series.charge_efficiency * result.charge
            - result.discharge / series.discharge_efficiency
        )
        gain = (result.energy - (1 - series.standing_loss) * before) / self._problem.step_hours
        power = result.discharge - result.charge
        for kind, tables in (
            ("Store", {"p": power, "e": result.energy}),
            (
                "StorageUnit",
                {
                    "p": power,
                    "p_dispatch": result.discharge,
                    "p_store": result.charge,
                    "state_of_charge": result.energy,
                    "spill": np.clip(series.inflow + net - gain, 0, series.inflow),
                },
            ),
        ):
            for attribute, table in tables.items():
                self._write(
                    kind,
                    attribute,
                    {
                        own.name: row
                        for own, row in zip(stores, table, strict=True)
                        if own.kind == kind
                    },
                )
        for store, row in zip(stores, power, strict=True):
            self._injections[store["bus"]] += row

    def branches(self) -> None:
        lines = zip(self._components(*grid.LINES), grid.line_names(self._components), strict=True)
        flows = _by_name(self._problem.lines, self._result.line_flows)
        solved = [(line, flows[name]) for line, name in lines if name in flows]
        for kind in grid.LINES:
            for attribute, sign in (("p0", 1), ("p1", -1)):
                self._write(
                    kind,
                    attribute,
                    {line.name: sign * flow for line, flow in solved if line.kind == kind},
                    every=bool(solved),
                )
        sent = _by_name(self._problem.links, self._result.link_flows)
        received = {link.name: -link.efficiency * sent[link.name] for link in self._problem.links}
        for attribute, rows in (("p", sent), ("p0", sent), ("p1", received)):
            self._write("Link", attribute, rows, every=bool(sent))
        for link in self._components("Link"):
            self._injections[link["bus0"]] -= sent.get(link.name, 0)
            self._injections[link["bus1"]] -= received.get(link.name, 0)

    def buses(self) -> None:
        bus_of = grid.place_buses(self._components, NETWORK_IGNORED in self._problem.notes)
        prices = dict(zip(self._problem.buses, self._result.bus_prices, strict=True))
        weights = self._components.cost_weights
        per_mwh = np.divide(1, weights, out=np.zeros_like(weights), where=weights != 0)
        self._write(
            "Bus",
            "marginal_price",
            {
                bus: prices.get(own or "", self._result.prices) * per_mwh
                for bus, own in bus_of.items()
            },
        )
        self._write("Bus", "v_ang", {}, every=False)  # any that are there belong to another solve
        loads = grid.loads_by_bus(self._components)
        self._write(
            "Bus", "p", {bus: injection - loads[bus] for bus, injection in self._injections.items()}
        )
        self._network.loads_t["p"] = self._network.get_switchable_as_dense("Load", "p_set")

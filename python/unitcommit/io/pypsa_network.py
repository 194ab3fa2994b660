"""From and to single-bus PyPSA networks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from unitcommit.errors import InputError, import_extra, located, shown
from unitcommit.io.ucjl import NETWORK_IGNORED
from unitcommit.model.problem import Problem
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import Floats
from unitcommit.result_data import ResultData

_BRANCHES = ("Line", "Transformer", "Link")
_UNMODELLED = ("StorageUnit", "Store", "GlobalConstraint", "Process")
# Generator attributes that change the problem in ways that are not modelled, and their defaults.
_REFUSED = {
    "p_nom_extendable": False,
    "p_nom_mod": 0,
    "maintainable": False,
    "sign": 1,
    "e_sum_min": -math.inf,
    "e_sum_max": math.inf,
}
_VARYING = (
    *("p_min_pu", "p_max_pu", "p_set", "marginal_cost", "marginal_cost_quadratic", "stand_by_cost"),
    *("start_up_cost", "shut_down_cost", "ramp_limit_up", "ramp_limit_down"),
)
_ATTRIBUTE_OF_FIELD = {
    "p_min": "p_min_pu times p_nom",
    "p_max": "p_max_pu times p_nom",
    "cost_linear": "marginal_cost",
    "price": "marginal_cost",
    "cost_quadratic": "marginal_cost_quadratic",
    "cost_constant": "stand_by_cost",
    "startup_cost": "start_up_cost",
    "shutdown_cost": "shut_down_cost",
    "initial_power": "p_init",
}


def from_pypsa(network: Any, reserve: Any = 0.0, *, ignore_network: bool = False) -> Problem:
    """The problem that `network.optimize()` would solve, with a reserve requirement if given.

    Whatever is not modelled is refused by name. `ignore_network` takes all buses as one.
    """
    if not isinstance(network, import_extra("pypsa", "pypsa").Network):
        raise InputError(f"{shown(network)} is not a PyPSA network", "network")
    merged = _check_components(network, ignore_network)
    weights = network.snapshot_weightings["objective"].to_numpy(dtype=float)
    loads = _active(network, "Load")
    demand = -network.get_switchable_as_dense("Load", "p_set")[loads.index].to_numpy() @ loads[
        "sign"
    ].to_numpy(dtype=float)
    series = {attribute: _dense(network, attribute) for attribute in _VARYING}

    units: list[Unit] = []
    renewables = []
    generators = _active(network, "Generator")
    needs_a_unit = not generators["committable"].any()
    for name, row in generators.iterrows():
        with located(item=f"generator {shown(name)}", names=_ATTRIBUTE_OF_FIELD):
            own = {
                attribute: table[name].to_numpy(dtype=float) for attribute, table in series.items()
            }
            plant = _convert(str(name), row, own, weights, needs_a_unit and not units)
            if isinstance(plant, Unit):
                units.append(plant)
            else:
                renewables.append(plant)
    return Problem(
        units,
        demand,
        reserve,
        renewables=renewables,
        step_hours=weights[0] if (weights == weights[0]).all() and weights[0] > 0 else 1.0,
        hourly=False,
        timestamps=network.snapshots.tolist(),
        name=network.name,
        notes=[NETWORK_IGNORED] if merged else [],
    )


def to_pypsa(result: ResultData, network: Any) -> None:
    """Write a result's status, starts, stops, output and prices into the network it came from."""
    pandas = import_extra("pandas", "pypsa")
    problem = result.problem
    if not result.feasible:
        raise InputError(f"is {result.status}, so it has no schedule to write", "result")
    units = [unit.name for unit in problem.units]
    names = units + [plant.name for plant in problem.renewables]
    generators = _active(network, "Generator")
    if len(network.snapshots) != problem.periods or set(names) != set(generators.index):
        raise InputError("has other snapshots or generators than the result", "network")

    def frame(rows: Any, columns: list[str]) -> Any:
        return pandas.DataFrame(
            rows.T, network.snapshots, pandas.Index(columns, name="name"), dtype=float
        )

    output = frame(np.vstack((result.power, result.renewable_power)), names)
    network.generators_t["p"] = output.reindex(columns=network.generators.index, fill_value=0.0)
    change = np.diff(result.commitment, prepend=[[unit.initially_on] for unit in problem.units])
    committable = [name for name in units if generators.at[name, "committable"]]
    for attribute, rows in (
        ("status", result.commitment),
        ("start_up", change > 0),
        ("shut_down", change < 0),
    ):
        network.generators_t[attribute] = frame(rows, units)[committable]
    weights = network.snapshot_weightings["objective"].to_numpy(dtype=float)
    prices = np.divide(result.prices, weights, out=np.zeros_like(weights), where=weights != 0)
    buses = list(network.buses.index)
    network.buses_t["marginal_price"] = frame(np.tile(prices, (len(buses), 1)), buses)
    network.loads_t["p"] = network.get_switchable_as_dense("Load", "p_set")


def _active(network: Any, component: str) -> Any:
    table = network.components[component].static
    return table[table["active"]] if "active" in table else table


def _dense(network: Any, attribute: str) -> Any:
    if attribute in network.generators_t:
        return network.get_switchable_as_dense("Generator", attribute)
    # In older releases, fewer attributes can vary.
    return (
        network.get_switchable_as_dense("Generator", "p_max_pu") * 0 + network.generators[attribute]
    )


def _check_components(network: Any, ignore_network: bool) -> bool:
    """Refuses what is not modelled. Returns whether buses were merged."""
    if getattr(network, "has_scenarios", False) or len(network.investment_periods):
        raise InputError("investment periods and scenarios are not modelled", "network")
    present = {component.name for component in network.components.values()}
    hint = "; to take all buses as one, pass ignore_network=True"
    for component in (*_UNMODELLED, *(() if ignore_network else _BRANCHES)):
        if component in present and len(table := _active(network, component)):
            fault = "is not modelled" + (hint if component in _BRANCHES else "")
            raise InputError(fault, item=f"{component} {shown(table.index[0])}")
    for attribute, curve in getattr(network.components["Generator"], "piecewise", {}).items():
        if len(getattr(curve, "columns", ())):
            raise InputError(
                "PyPSA's piecewise curves are not converted",
                attribute,
                f"generator {curve.columns[0]}",
            )
    buses = sorted(
        {bus for component in ("Generator", "Load") for bus in _active(network, component)["bus"]}
    )
    if len(buses) > 1 and not ignore_network:
        raise InputError(
            f"only one bus is modelled, but {buses[0]!r} and {buses[1]!r} are in use{hint}",
            "network",
        )
    return ignore_network and len(network.buses) > 1


def _steady(series: Floats) -> Any:
    return (
        float(series[0])
        if np.array_equal(series, np.full_like(series, series[0]), equal_nan=True)
        else series
    )


def _convert(
    name: str, row: Any, own: dict[str, Floats], weights: Floats, as_unit: bool
) -> Unit | Renewable:
    for attribute, default in _REFUSED.items():
        if row.get(attribute, default) != default:
            raise InputError(f"{shown(row[attribute])} is not modelled", attribute)
    if not np.isnan(own["p_set"]).all():
        raise InputError("a fixed dispatch is not modelled; use p_min_pu and p_max_pu", "p_set")
    constants = {}
    for attribute in ("start_up_cost", "shut_down_cost", "ramp_limit_up", "ramp_limit_down"):
        constants[attribute] = _steady(own[attribute])
        if not isinstance(constants[attribute], float):
            raise InputError("values that vary by snapshot are not modelled", attribute)

    low, high = own["p_min_pu"] * row["p_nom"], own["p_max_pu"] * row["p_nom"]
    linear, quadratic = (
        _steady(weights * own["marginal_cost"]),
        _steady(weights * own["marginal_cost_quadratic"]),
    )
    ramps = _ramps(row, constants["ramp_limit_up"], constants["ramp_limit_down"])
    if not (row["committable"] or ramps or np.any(quadratic) or (as_unit and low.min() >= 0)):
        return Renewable(name, _steady(high), _steady(low), linear)

    fields: dict[str, Any] = {"must_run": True, "initially_on": True, "gives_reserve": False}
    if row["committable"]:
        on = row["up_time_before"] > 0
        out = low > high
        fields = {
            "cost_constant": _steady(weights * own["stand_by_cost"]),
            "startup_cost": constants["start_up_cost"],
            "shutdown_cost": constants["shut_down_cost"],
            "min_up": row["min_up_time"],
            "min_down": row["min_down_time"],
            "initially_on": bool(on),
            "initial_periods": row["up_time_before"] if on else row["down_time_before"] or None,
            "fixed_status": [0 if is_out else None for is_out in out] if out.any() else None,
        }
        if on and 0 < row["down_time_before"] < row["min_down_time"]:
            raise InputError(
                "holds the unit off, while up_time_before says it is on; set that to 0",
                "down_time_before",
            )
        high = np.maximum(low, high)
    if ramps and np.ptp(low) > 0:
        raise InputError(
            "a minimum that varies is not modelled together with ramp limits", "p_min_pu"
        )
    if ramps and not row["committable"] and row["up_time_before"] == 0:
        raise InputError(
            "0 is not modelled for a ramping generator that is not committable", "up_time_before"
        )
    return Unit(
        name,
        _steady(low),
        _steady(high),
        cost_linear=linear,
        cost_quadratic=quadratic,
        **fields,
        **ramps,
    )


def _ramps(row: Any, up: float, down: float) -> dict[str, Any]:
    """PyPSA has a ramp row for each direction in which a limit is set, with the unset one as 1."""
    start, stop = row["ramp_limit_start_up"], row["ramp_limit_shut_down"]
    fields: dict[str, Any] = {}
    size = row["p_nom"]
    if not (math.isnan(up) and math.isnan(start)):
        up, start = np.nan_to_num([up, start], nan=1.0) * size
        fields |= {"ramp_up": up, "startup_limit": start, "shutdown_floor": max(0.0, start - up)}
    if not (math.isnan(down) and math.isnan(stop)):
        down, stop = np.nan_to_num([down, stop], nan=1.0) * size
        fields |= {
            "ramp_down": down,
            "shutdown_limit": stop,
            "startup_floor": max(0.0, stop - down),
        }
    if fields:
        power = row.get("p_init", math.nan)
        fields |= {
            "ramps_at_switches": False,
            "initial_power": None if math.isnan(power) else power,
        }
    return fields

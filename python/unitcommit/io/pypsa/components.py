"""The active components of a network, each with its attributes as plain values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from unitcommit.errors import InputError, located, shown
from unitcommit.model.values import Floats

_FIX_FIRST = "; to fix the capacities, call network.optimize.fix_optimal_capacities()"


class Component:
    """An attribute that varies is an array with a value for each snapshot."""

    def __init__(self, kind: str, name: str, attributes: dict[str, Any]) -> None:
        self.kind, self.name, self._attributes = kind, name, attributes

    def __getitem__(self, attribute: str) -> Any:
        return self._attributes[attribute]

    def get(self, attribute: str, default: Any) -> Any:
        return self._attributes.get(attribute, default)

    def attributes(self) -> Iterable[str]:
        return self._attributes

    def located(self, names: Mapping[str, str] | None = None) -> AbstractContextManager[None]:
        kind = "generator" if self.kind == "Generator" else self.kind
        return located(item=f"{kind} {shown(self.name)}", names=names)

    def constant(self, attribute: str) -> float:
        value = self.get(attribute, math.nan)
        if np.ndim(value):
            raise InputError("values that vary by snapshot are not modelled", attribute)
        return float(value)

    def refuse(self, **defaults: Any) -> None:
        """These attributes change the problem in ways that are not modelled, unless left alone."""
        for attribute, default in defaults.items():
            value = self.get(attribute, default)
            if np.ndim(value):
                raise InputError("is not modelled", attribute)
            if value != default and not (default != default and value != value):
                hint = _FIX_FIRST if attribute.endswith("_extendable") else ""
                raise InputError(f"{shown(value)} is not modelled{hint}", attribute)


class Components:
    def __init__(self, network: Any) -> None:
        self.network = network
        self.periods = len(network.snapshots)
        self.cost_weights, self.store_hours, self.energy_weights = (
            network.snapshot_weightings[column].to_numpy(dtype=float)
            for column in ("objective", "stores", "generators")
        )
        self._present = {component.name for component in network.components.values()}
        self._read: dict[str, list[Component]] = {}
        self.notes: list[str] = []
        self.stand_ins: dict[float, None] = {}  # the sizes that stand for infinity

    def __call__(self, *kinds: str) -> list[Component]:
        for kind in set(kinds) - self._read.keys():
            self._read[kind] = list(self._active(kind)) if kind in self._present else []
        return [component for kind in kinds for component in self._read[kind]]

    def _active(self, kind: str) -> Iterator[Component]:
        source = self.network.components[kind]
        for attribute, curve in getattr(source, "piecewise", {}).items():
            if len(getattr(curve, "columns", ())):
                item = f"{kind} {curve.columns[0]}"
                raise InputError("PyPSA's piecewise curves are not converted", attribute, item)
        static = source.static
        rows = [dict(zip(static.columns, row, strict=True)) for row in static.to_numpy(object)]
        attributes = dict(zip(static.index, rows, strict=True))
        outputs = source.defaults.index[~source.defaults["status"].str.contains("Input")]
        for attribute, frame in source.dynamic.items():
            if len(frame.columns) and attribute not in outputs:
                columns = frame.reindex(self.network.snapshots).to_numpy(dtype=float).T
                for name, series in zip(frame.columns, columns, strict=True):
                    attributes.get(name, {})[attribute] = steady(series)
        for name, own in attributes.items():
            if own.get("active", True):
                yield Component(kind, str(name), own)

    def carrier(self, component: Component) -> str:
        """A store or a branch with none of its own has its bus's."""
        if component["carrier"] or component.kind not in ("Store", "Line", "Link"):
            return str(component["carrier"])
        bus = component["bus" if component.kind == "Store" else "bus0"]
        return str(self.network.buses.at[bus, "carrier"])

    def per_period(self, price: Any) -> Any:
        return steady(self.cost_weights * price)

    def stand_in_size(self) -> float:
        """More MW than anything could use, for a capacity that is infinite."""
        sizes = [np.abs(load["p_set"]).max() for load in self("Load")]
        for own in self("Link", "StorageUnit", "Generator"):
            share = max(1.0, np.abs(own["p_min_pu"]).max(), np.abs(own["p_max_pu"]).max())
            sizes.append(own["p_nom"] * share * max(1.0, abs(own.get("sign", 1))))
        sizes += [store["e_nom"] / self.store_hours.min() for store in self("Store")]
        efficiencies = [np.min(link["efficiency"]) for link in self("Link")]
        least = min([1.0, *(min(share, 1 / share) for share in efficiencies if share > 0)])
        return float(10 * (1 + sum(size for size in sizes if math.isfinite(size))) / least**2)

    def times_size(self, share: Any, size: float, hours: float = 1) -> Any:
        if math.isinf(size):
            self.stand_ins[stand_in := self.stand_in_size()] = None
            return np.sign(share) * stand_in * hours
        return share * size


def steady(series: Floats) -> Any:
    """One value, if all are the same."""
    same = (series == series[0]).all() or np.isnan(series).all()
    return float(series[0]) if same else series


def distinct_names(components: Iterable[Component], taken: Iterable[str] = ()) -> list[str]:
    """PyPSA lets components of different kinds share a name. A later one then gets its kind."""
    used = set(taken)
    names = []
    for component in components:
        name = component.name
        while name in used:
            name = f"{component.kind} {name}"
        used.add(name)
        names.append(name)
    return names

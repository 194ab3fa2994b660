"""The side rows and the flow limits of the mixed-integer model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from unitcommit.checking.power_flow import PowerFlow
from unitcommit.milp.program import Program
from unitcommit.milp.unit_block import UnitBlock
from unitcommit.model.grid import Grid
from unitcommit.model.values import Floats
from unitcommit.packing.case import CoreSide
from unitcommit.packing.network import CoreGrid
from unitcommit.packing.units import Scale

BREACH_MW = 1e-5
BREACHES_A_PERIOD = 10

Terms = list[tuple[int, float]]


class SideRows:
    """`balance` and `reserve` hold, by period, what its columns add to those two rows."""

    def __init__(
        self, program: Program, side: CoreSide, blocks: Sequence[UnitBlock], scale: Scale
    ) -> None:
        periods = len(blocks[0].on)
        self.balance: list[Terms] = [[] for _ in range(periods)]
        self.reserve: list[Terms] = [[] for _ in range(periods)]
        self.variables = []
        for low, high, price, t, balance, reserve, _ in side.columns.tolist():
            variable = program.variable(price / scale.price, low / scale.power, high / scale.power)
            self.variables.append(variable)
            self.balance[int(t)].append((variable, balance))
            self.reserve[int(t)].append((variable, reserve))
        for one, other in side.exclusive.astype(int).tolist():
            charge, discharge, charging = (
                self.variables[one],
                self.variables[other],
                program.binary(),
            )
            program.constrain([(charge, 1), (charging, -program.upper[charge])], upper=0)
            program.constrain(
                [(discharge, 1), (charging, program.upper[discharge])],
                upper=program.upper[discharge],
            )

        terms: dict[int, Terms] = defaultdict(list)
        for column, row, weight in side.entries.tolist():
            terms[int(row)].append((self.variables[int(column)], weight))
        for unit, row, stride, begin, end, weight in side.terms.tolist():
            for t in range(int(begin), int(end)):
                terms[int(row + stride * t)] += [
                    (own, weight * mw) for own, mw in blocks[int(unit)].energy(t)
                ]
        offers: dict[int, list[tuple[int, bool, float, float, float]]] = defaultdict(list)
        for unit, product, most, while_off, price in side.offers.tolist():
            up = side.product_is_up[int(product)]
            offers[int(unit)].append(
                (int(product), up, most / scale.power, while_off / scale.power, price / scale.price)
            )
        for unit, own in offers.items():
            for t in range(periods):
                self._add_awards(program, blocks[unit], t, own, terms, periods)
        for row, (low, high, _, price, *_) in enumerate(side.rows.tolist()):
            if price < np.inf:
                terms[row].append((program.variable(price / scale.price), 1.0))
            program.constrain(terms[row], low / scale.power, high / scale.power)

    def _add_awards(
        self,
        program: Program,
        block: UnitBlock,
        t: int,
        offers: list[tuple[int, bool, float, float, float]],
        terms: dict[int, Terms],
        periods: int,
    ) -> None:
        taken: dict[bool, Terms] = {True: [], False: []}
        for product, up, most, while_off, price in offers:
            award = program.variable(price, upper=min(most, block.span[t]))
            if most < block.span[t]:
                program.constrain([(award, 1), (block.on[t], -most)], upper=0)
            taken[up].append((award, -1.0))
            terms[product * periods + t].append((award, 1.0))
            if while_off:
                quick = program.variable(price, upper=while_off)
                program.constrain([(quick, 1), (block.on[t], while_off)], upper=while_off)
                terms[product * periods + t].append((quick, 1.0))
        if taken[True]:
            program.constrain([*block.headroom(t), *taken[True]], lower=0)
        if taken[False]:
            program.constrain([(block.output[t], 1.0), *taken[False]], lower=0)
        if block.unit.gives_reserve:
            self.reserve[t] += taken[True]


class FlowLimits:
    """Limits join the program as solutions break them. Factors come from the check's power flow."""

    def __init__(
        self,
        program: Program,
        side: CoreSide,
        data: CoreGrid,
        grid: Grid,
        blocks: Sequence[UnitBlock],
        columns: Sequence[int],
        scale: Scale,
    ) -> None:
        self._program, self._data, self._scale = program, data, scale
        self._flow = grid.prepared(PowerFlow)
        self._ends = grid.ends
        periods = len(data.demand)
        supply: list[list[tuple[int, int, float]]] = [[] for _ in range(periods)]
        for column, bus, weight in side.injections.tolist():
            supply[int(side.columns[int(column), 3])].append(
                (columns[int(column)], int(bus), weight)
            )
        for block, bus in zip(blocks, data.unit_bus.tolist(), strict=True):
            for t in range(periods):
                supply[t] += [(variable, bus, weight) for variable, weight in block.energy(t)]
        tables = (np.array(own).T for own in supply)
        self._supply = [
            (variables.astype(int), buses.astype(int), weights)
            for variables, buses, weights in tables
        ]
        self._known: set[tuple[int, int, int]] = set()
        self._overloads: dict[tuple[int, int], int] = {}

    def add_broken(self, solution: Floats) -> bool:
        """False if the solution breaks none that is new."""
        data = self._data
        injection = -data.demand.T.copy()
        for t, (variables, buses, weights) in enumerate(self._supply):
            np.add.at(injection[:, t], buses, self._scale.power * weights * solution[variables])
        flows = self._flow.flows(injection, data.shift_flow)
        excess, cause = self._flow.worst_excess(flows, data.limit, data.emergency_limit)
        for (line, t), variable in self._overloads.items():
            excess[line, t] -= (
                self._scale.power * solution[variable] if variable < len(solution) else 0
            )
        known = len(self._known)
        for t in range(flows.shape[1]):
            for line in np.argsort(-excess[:, t])[:BREACHES_A_PERIOD].tolist():
                if excess[line, t] > BREACH_MW * self._scale.power:
                    self.add(t, line, int(cause[line, t]))
        return len(self._known) > known

    def add(self, t: int, line: int, outage: int) -> None:
        if (t, line, outage) in self._known:
            return
        self._known.add((t, line, outage))
        data, scale = self._data, self._scale
        factors = self._flow.injection_factors(line, outage)
        # A phase shifter acts as its flow, taken out at one end of its line, put in at the other.
        shifts = data.shift_flow * (np.arange(len(data.shift_flow)) != outage)
        idle = (
            shifts[line]
            - shifts @ (factors[self._ends[:, 0]] - factors[self._ends[:, 1]])
            - factors @ data.demand[t]
        )
        limit, price = (
            float(np.broadcast_to(own[line], len(self._supply))[t])
            for own in (data.limit if outage < 0 else data.emergency_limit, data.overload_price)
        )
        variables, buses, weights = self._supply[t]
        summed = np.bincount(variables, weights * factors[buses])
        used = np.flatnonzero(summed)
        terms = list(zip(used.tolist(), summed[used].tolist(), strict=True))
        low, high = (-limit - idle) / scale.power, (limit - idle) / scale.power
        if price == np.inf:
            self._program.constrain(terms, low, high)
            return
        if (line, t) not in self._overloads:
            self._overloads[line, t] = self._program.variable(price / scale.price)
        self._program.constrain([*terms, (self._overloads[line, t], 1)], lower=low)
        self._program.constrain([*terms, (self._overloads[line, t], -1)], upper=high)

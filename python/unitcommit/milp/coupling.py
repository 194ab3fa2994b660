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
from unitcommit.packing.rows import AWARD, COLUMN_PERIOD, ONLINE, OUTPUT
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
        terms: dict[int, Terms] = defaultdict(list)
        for low, high, price, t, balance, reserve, _, driver, _ in side.columns.tolist():
            variable = program.variable(price / scale.price, low / scale.power, high / scale.power)
            self.variables.append(variable)
            self.balance[int(t)].append((variable, balance))
            self.reserve[int(t)].append((variable, reserve))
            terms[int(driver)].append((variable, -1.0))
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

        for column, row, weight in side.entries.tolist():
            terms[int(row)].append((self.variables[int(column)], weight))
        offers: dict[int, list[tuple[bool, float, float]]] = defaultdict(list)
        for unit, product, most, price in side.offers.tolist():
            up = side.product_is_up[int(product)]
            offers[int(unit)].append((up, most / scale.power, price / scale.price))
        awards = {
            unit: [self._add_awards(program, blocks[unit], t, own) for t in range(periods)]
            for unit, own in offers.items()
        }
        places = side.terms[:, :-1].astype(int).tolist()
        for (unit, t, quantity, row), weight in zip(
            places, side.terms[:, -1].tolist(), strict=True
        ):
            block = blocks[unit]
            if quantity == OUTPUT:
                terms[row] += [(own, weight * mw) for own, mw in block.energy(t)]
            elif quantity >= AWARD:
                terms[row].append((awards[unit][t][quantity - AWARD], weight))
            else:
                binaries = (block.on, block.start, block.stop)[quantity - ONLINE]
                terms[row].append((binaries[t], weight / scale.power))
        for row, (low, high, _, price, *_) in enumerate(side.rows.tolist()):
            if price < np.inf:
                terms[row].append((program.variable(price / scale.price), 1.0))
            program.constrain(terms[row], low / scale.power, high / scale.power)

    def _add_awards(
        self,
        program: Program,
        block: UnitBlock,
        t: int,
        offers: list[tuple[bool, float, float]],
    ) -> list[int]:
        taken: dict[bool, Terms] = {True: [], False: []}
        awards = []
        for up, most, price in offers:
            award = program.variable(price, upper=min(most, block.span[t]))
            if most < block.span[t]:
                program.constrain([(award, 1), (block.on[t], -most)], upper=0)
            taken[up].append((award, -1.0))
            awards.append(award)
        if taken[True]:
            program.constrain([*block.headroom(t), *taken[True]], lower=0)
        if taken[False]:
            program.constrain([(block.output[t], 1.0), *taken[False]], lower=0)
        if block.unit.gives_reserve:
            self.reserve[t] += taken[True]
        return awards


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
            supply[int(side.columns[int(column), COLUMN_PERIOD])].append(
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

"""The tight three-binary model of a whole problem."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from unitcommit.milp.program import Program
from unitcommit.milp.unit_block import UnitBlock
from unitcommit.model.problem import Problem, fixed_status, total_load
from unitcommit.model.values import Floats
from unitcommit.solving.packing import sources

FEWEST_TANGENTS, MOST_TANGENTS = 8, 40
TANGENT_ERROR = 1e-5  # of a unit's full-load cost

Step = TypeVar("Step")


class Formulation:
    def __init__(self, problem: Problem, deadline: float = math.inf) -> None:
        """Raises TimeoutError if `time.perf_counter()` passes the deadline first."""
        self._deadline = deadline
        self.program = program = Program()
        needs_reserve = bool(problem.reserve.any())
        units = zip(problem.units, fixed_status(problem).tolist(), strict=True)
        self.blocks = [
            UnitBlock(program, unit, status, needs_reserve) for unit, status in self._in_time(units)
        ]
        self._tangents: set[tuple[int, int, float]] = set()
        low, high, price = sources(problem)
        for t, load in self._in_time(enumerate(total_load(problem).tolist())):
            free = [
                (program.variable(*bounds), 1.0)
                for bounds in zip(price[:, t], low[:, t], high[:, t], strict=True)
            ]
            program.constrain(
                [*free, *(term for block in self.blocks for term in block.energy(t))], load, load
            )
            if problem.reserve[t] > 0:
                terms = [*free, *(term for block in self.blocks for term in block.capacity(t))]
                if problem.shortfall_price is not None:
                    terms.append((program.variable(problem.shortfall_price), 1.0))
                program.constrain(terms, lower=load + problem.reserve[t])
            for plant, limit in problem.crew_limits.items():
                self._add_crew_limit(problem, t, plant, limit)
        self._add_first_tangents()

    def _in_time(self, steps: Iterable[Step]) -> Iterator[Step]:
        for step in steps:
            if time.perf_counter() > self._deadline:
                raise TimeoutError
            yield step

    def _add_crew_limit(self, problem: Problem, t: int, plant: str, limit: int) -> None:
        crew = [
            block
            for block, unit in zip(self.blocks, problem.units, strict=True)
            if unit.plant == plant
        ]
        switches = [(switch[t], 1.0) for block in crew for switch in (block.start, block.stop)]
        self.program.constrain(switches, upper=limit)

    def _add_first_tangents(self) -> None:
        for block in self._in_time(self.blocks):
            for t in block.excess:
                span, price, curvature = block.curves[t].segments[0]
                full = abs(block.curves[t].base_cost + (price + curvature * span) * span) + 1e-9
                needed = math.ceil(span / 2 * math.sqrt(curvature / (TANGENT_ERROR * full)))
                count = min(MOST_TANGENTS, max(FEWEST_TANGENTS, needed))
                for step in range(1, count + 1):
                    block.add_tangent(t, span * step / count)

    def refine(self, commitment: NDArray[Any], power: Floats) -> bool:
        """Add tangents at a dispatch, for each unit and its twins. False if none was new."""
        twins: dict[object, list[int]] = {}
        for i, block in enumerate(self.blocks):
            twins.setdefault(block.unit.curves, []).append(i)
        known = len(self._tangents)
        for group in twins.values():
            for t in self.blocks[group[0]].excess:
                p_min = self.blocks[group[0]].curves[t].p_min
                for above in {
                    round(float(power[i, t]) - p_min, 5) for i in group if commitment[i, t]
                }:
                    if above > 0 and (group[0], t, above) not in self._tangents:
                        self._tangents.add((group[0], t, above))
                        for i in group:
                            self.blocks[i].add_tangent(t, above)
        return len(self._tangents) > known

    def commitment(self, solution: Sequence[float]) -> NDArray[np.int8]:
        return (np.asarray(solution)[[block.on for block in self.blocks]] > 0.5).astype(np.int8)

    def power(self, solution: Sequence[float]) -> Floats:
        above: Floats = np.asarray(solution)[[block.output for block in self.blocks]]
        return above + [[curve.p_min for curve in block.curves] for block in self.blocks]

    def start_from(self, highs: Any, commitment: NDArray[Any]) -> None:
        """Give HiGHS the binaries of a schedule, for it to complete."""
        columns, settings = [], []
        for block, row in zip(self.blocks, commitment, strict=True):
            change = np.diff(row.astype(int), prepend=int(block.unit.initially_on))
            columns += [*block.on, *block.start, *block.stop]
            settings += [*row, *(change > 0), *(change < 0)]
        highs.setSolution(
            len(columns), np.array(columns, dtype=np.int32), np.array(settings, dtype=float)
        )

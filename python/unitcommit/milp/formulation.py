"""The tight three-binary model of a whole problem."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from unitcommit import _core
from unitcommit.milp.coupling import FlowLimits, SideRows
from unitcommit.milp.program import Program
from unitcommit.milp.unit_block import UnitBlock
from unitcommit.model.problem_data import fixed_status, grid_of, total_load
from unitcommit.model.product import offers_of
from unitcommit.model.values import Floats
from unitcommit.packing.case import Packed
from unitcommit.packing.units import Scale, pack_unit, scaled

if TYPE_CHECKING:
    from unitcommit._core import Outcome

FEWEST_TANGENTS, MOST_TANGENTS = 8, 40
TANGENT_ERROR = 1e-5  # of a unit's full-load cost

Step = TypeVar("Step")


class Formulation:
    """Inside, it counts in the core's units of measure, which suit HiGHS's tolerances too. Its
    objective times `scale.money` is the cost."""

    def __init__(
        self,
        packed: Packed,
        deadline: float = math.inf,
        copies: Sequence[int] | None = None,
        within: tuple[Program, Scale] | None = None,
    ) -> None:
        """Raises TimeoutError if `time.perf_counter()` passes the deadline first. With `copies`,
        each unit stands for that many. It may be built `within` a larger program."""
        problem, side = packed.problem, packed.side
        self._deadline = deadline
        self.program, self.scale = program, scale = within or (
            Program(),
            Scale(*_core.scale(packed.case)),
        )
        offering = {
            giver
            for own in problem.reserve_products
            if own.direction == "up"
            for giver in offers_of(own)
        }
        needs_reserve = bool(problem.reserve.any())
        units = zip(
            problem.units,
            fixed_status(problem).tolist(),
            copies or [1] * len(problem.units),
            strict=True,
        )
        self.blocks = [
            UnitBlock(
                program,
                scaled(pack_unit(unit, problem.periods), scale),
                status,
                (needs_reserve and unit.gives_reserve) or unit.name in offering,
                count,
            )
            for unit, status, count in self._in_time(units)
        ]
        self._tangents: set[tuple[int, int, float]] = set()
        rows = None if side is None else SideRows(program, side, self.blocks, scale)
        for t, load in self._in_time(enumerate(total_load(problem).tolist())):
            self._add_period(packed, t, load / scale.power, rows)
        self._add_first_tangents()
        self.limits = None
        if (
            side is not None
            and rows is not None
            and side.grid is not None
            and (grid := grid_of(problem))
        ):
            self.limits = FlowLimits(
                program, side, side.grid, grid, self.blocks, rows.variables, scale
            )

    def _add_period(self, packed: Packed, t: int, load: float, rows: SideRows | None) -> None:
        problem, program, scale = packed.problem, self.program, self.scale
        low, high, price = (series[:, t] for series in packed.sources)
        free = [
            (program.variable(*bounds), 1.0)
            for bounds in zip(
                price / scale.price, low / scale.power, high / scale.power, strict=True
            )
        ]
        free += rows.balance[t] if rows else []
        program.constrain(
            [*free, *(term for block in self.blocks for term in block.energy(t))], load, load
        )
        if problem.reserve[t] > 0:
            terms = dict([*free, *(term for block in self.blocks for term in block.capacity(t))])
            for variable, weight in rows.reserve[t] if rows else []:
                terms[variable] = terms.get(variable, 0) + weight
            if problem.shortfall_price is not None:
                terms[program.variable(problem.shortfall_price / scale.price)] = 1
            program.constrain(terms.items(), lower=load + problem.reserve[t] / scale.power)

    def add_limits_of(self, outcome: Outcome) -> None:
        for t, line, outage, _, _ in outcome.get("limits", []):
            if self.limits is not None:
                self.limits.add(t, line, outage)

    def refine_at(self, outcome: Outcome) -> bool:
        return self.refine(outcome["commitment"], outcome["power"])

    def refine_solution(self, solution: Sequence[float]) -> bool:
        """Add what the solution breaks or underpays. False if there is nothing."""
        grown = self.add_broken_limits(solution)
        return self.refine(self.commitment(solution), self.power(solution)) or grown

    def add_broken_limits(self, solution: Sequence[float]) -> bool:
        return self.limits is not None and self.limits.add_broken(np.asarray(solution))

    def _in_time(self, steps: Iterable[Step]) -> Iterator[Step]:
        for step in steps:
            if time.perf_counter() > self._deadline:
                raise TimeoutError
            yield step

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
                    round(float(power[i, t]) / self.scale.power - p_min, 5)
                    for i in group
                    if commitment[i, t]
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
        return (
            above + [[curve.p_min for curve in block.curves] for block in self.blocks]
        ) * self.scale.power

    def binaries_of(self, outcome: Outcome) -> dict[int, float]:
        """A schedule's, for HiGHS to complete."""
        settings: dict[int, float] = {}
        for block, row in zip(self.blocks, outcome["commitment"], strict=True):
            change = np.diff(row.astype(int), prepend=int(block.unit.initially_on))
            settings |= zip(
                (*block.on, *block.start, *block.stop),
                (*row, *(change > 0), *(change < 0)),
                strict=True,
            )
        return settings

"""The extensive form: each scenario's model, tied by the shared commitment."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from unitcommit import _core
from unitcommit.milp.formulation import Formulation
from unitcommit.milp.program import Program
from unitcommit.model.risk import Risk
from unitcommit.packing.case import Packed
from unitcommit.packing.units import Scale

if TYPE_CHECKING:
    from unitcommit._core import Outcome


class ExtensiveForm:
    """It answers what a Formulation answers, for outcomes with a part for each case."""

    def __init__(
        self,
        cases: Sequence[Packed],
        probabilities: Sequence[float],
        risk: Risk,
        deadline: float = math.inf,
    ) -> None:
        self.program = program = Program()
        self.scale = Scale(*_core.scale(cases[0].case))
        program.part_weights = [(1 - risk.weight) * own for own in probabilities] + [1.0]
        self._forms = []
        for program.part, case in enumerate(cases):
            self._forms.append(Formulation(case, deadline, within=(program, self.scale)))
        program.part = len(cases)
        self._share_commitment(cases)
        # Rockafellar and Uryasev: a threshold, and each scenario's cost above it.
        self._excess: list[int] = []
        if risk.weight:
            self._threshold = program.variable(risk.weight, -math.inf)
            # Any tail within the least likely scenario is the worst case, and scales better so.
            tail = max(risk.tail, min(own for own in probabilities if own > 0))
            self._excess = [program.variable(risk.weight * own / tail) for own in probabilities]
        self._counted = 0
        self._bound_excess()

    def _share_commitment(self, cases: Sequence[Packed]) -> None:
        for index, unit in enumerate(cases[0].problem.units):
            blocks = [form.blocks[index] for form in self._forms]
            for t in () if unit.quick_start else blocks[0].periods:
                first, *others = [own.on[t] for own in blocks if not own.trips[t]] or [0]
                for other in others:
                    self.program.constrain([(first, 1), (other, -1)], 0, 0)

    def _bound_excess(self) -> None:
        """Variables added later only add cost, so the earlier rows stay true."""
        program = self.program
        if not self._excess or self._counted == len(program.cost):
            return
        self._counted = len(program.cost)
        parts, costs = np.array(program.parts), np.array(program.cost)
        for part, excess in enumerate(self._excess):
            own = np.flatnonzero((parts == part) & (costs != 0))
            terms = zip(own.tolist(), costs[own].tolist(), strict=True)
            program.constrain([*terms, (excess, -1), (self._threshold, -1)], upper=0)

    def _in_turn(self) -> Iterator[Formulation]:
        for self.program.part, form in enumerate(self._forms):  # noqa: B020
            yield form
        self._bound_excess()

    def add_limits_of(self, outcome: Outcome) -> None:
        for form, part in zip(self._in_turn(), outcome["parts"], strict=False):
            form.add_limits_of(part)

    def refine_at(self, outcome: Outcome) -> bool:
        pairs = zip(self._in_turn(), outcome["parts"], strict=True)
        return sum(form.refine_at(part) for form, part in pairs) > 0

    def refine_solution(self, solution: Sequence[float]) -> bool:
        return sum(form.refine_solution(solution) for form in self._in_turn()) > 0

    def add_broken_limits(self, solution: Sequence[float]) -> bool:
        return sum(form.add_broken_limits(solution) for form in self._in_turn()) > 0

    def commitment(self, solution: Sequence[float]) -> NDArray[Any]:
        return np.array([form.commitment(solution) for form in self._forms])

    def binaries_of(self, outcome: Outcome) -> dict[int, float]:
        pairs = zip(self._forms, outcome["parts"], strict=True)
        return {at: own for form, part in pairs for at, own in form.binaries_of(part).items()}

"""Scoring and repairing the caller's own commitments."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unitcommit import _core
from unitcommit.checking.audit import Audit, Schedule, Violation
from unitcommit.errors import InputError
from unitcommit.model import values
from unitcommit.model.problem import Problem, require_problem
from unitcommit.model.values import Floats
from unitcommit.solving.packing import pack_case, split_sources
from unitcommit.solving.threads import choose_threads


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """A batch of commitments and their optimal dispatch. The first axis is the batch.

    `total_cost` is infinite where a commitment is infeasible. `imbalance` holds the MW by which
    each period misses demand and reserve. `illegal` marks units whose row breaks their own rules;
    such a commitment is not dispatched, and its power and imbalance are NaN.
    """

    commitment: NDArray[np.generic]
    total_cost: Floats
    power: Floats
    renewable_power: Floats
    shed: Floats
    imbalance: Floats
    illegal: NDArray[np.bool_]
    _problem: Problem = field(repr=False)

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return np.isfinite(self.total_cost)

    def violations(self, index: int) -> list[Violation]:
        """What the independent check finds in one commitment of the batch."""
        arrays = (self.power[index], self.renewable_power[index], self.shed[index])
        schedule = Schedule(self.commitment[index], *(np.nan_to_num(array) for array in arrays))
        audit = Audit(self._problem, schedule)
        if not np.isnan(self.power[index, 0, 0]):
            return audit.violations
        named = audit.violations[: audit.commitment_faults]
        stuck = {self._problem.units[i].name for i in np.nonzero(self.illegal[index])[0]}
        rule = "its ramp, start-up or shut-down limits cannot follow this row"
        named += [
            Violation(rule, unit=name) for name in sorted(stuck - {v.unit or "" for v in named})
        ]
        return named or [Violation("some unit's ramps cannot follow its row")]

    def __len__(self) -> int:
        return len(self.total_cost)

    def __repr__(self) -> str:
        return f"<Evaluation: {len(self)} commitments, {int(self.feasible.sum())} feasible>"


def evaluate(
    problem: Problem,
    commitments: ArrayLike,
    *,
    repair: bool = False,
    seed: int = 1,
    threads: int | None = None,
) -> Evaluation:
    """Dispatch a batch of commitments, batch by units by periods. NumPy input is not copied.

    With `repair`, each infeasible commitment is first changed into a feasible one where it can be.
    """
    require_problem(problem)
    try:
        batch = np.asarray(commitments)
    except ValueError:
        raise InputError("its rows differ in length", "commitments") from None
    shape = (len(problem.units), problem.periods)
    if batch.shape == shape:
        batch = batch[np.newaxis]
    if batch.shape[1:] != shape or batch.dtype.kind not in "biuf":
        raise InputError(
            f"has shape {batch.shape} and type {batch.dtype}, but must be numbers of shape "
            f"(batch, {shape[0]}, {shape[1]})",
            "commitments",
        )
    if not batch.dtype.isnative or (batch.dtype.kind == "f" and batch.itemsize not in (4, 8)):
        batch = batch.astype(np.float64)
    arguments = (
        values.flag(repair, "repair"),
        values.whole(seed, "seed", 0, 2**63 - 1),
        choose_threads(threads),
    )
    case = pack_case(problem)
    try:
        cost, imbalance, power, sources, _, _, illegal, repaired = _core.evaluate(case, batch, *arguments)
    except ValueError as error:
        raise InputError(str(error)) from None
    renewable_power, shed = split_sources(problem, sources)
    commitment = repaired.view(np.int8) if repair else batch
    return Evaluation(
        commitment, cost, power, renewable_power, shed, imbalance, illegal.view(bool), problem
    )

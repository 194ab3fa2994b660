"""Scoring and repairing the caller's own commitments."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from unitcommit import _core
from unitcommit.checking.audit import Audit
from unitcommit.checking.columns import Columns
from unitcommit.checking.findings import Schedule, Violation
from unitcommit.errors import InputError
from unitcommit.model import values
from unitcommit.model.limits import check_solvable
from unitcommit.model.matrices import is_labelled
from unitcommit.model.problem import Problem, require_problem
from unitcommit.model.problem_data import fleet_of, shared_units, unit_matrix
from unitcommit.model.values import Floats
from unitcommit.packing.case import Packed
from unitcommit.result import Result
from unitcommit.solving.plans import evaluate_plan
from unitcommit.solving.threads import choose_threads


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """A batch of commitments and their optimal dispatch. The first axis is the batch.

    `total_cost` is infinite where a commitment is infeasible. `imbalance` holds the MW by which
    each period misses demand, reserve and the other rules between plants. `illegal` marks units
    that break their own rules; such a commitment is not dispatched, and its power and imbalance
    are NaN.
    """

    commitment: NDArray[np.generic]
    total_cost: Floats
    power: Floats
    renewable_power: Floats
    shed: Floats
    imbalance: Floats
    illegal: NDArray[np.bool_]
    _problem: Problem = field(repr=False)
    _schedules: Schedule | None = field(default=None, repr=False)

    _results: tuple[Result, ...] = field(default=(), repr=False)  # with scenarios

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return np.isfinite(self.total_cost)

    @property
    def energy(self) -> Floats:
        """Each store's level."""
        if self._results:
            return np.array([own.energy.reshape(-1, own.problem.periods) for own in self._results])
        if self._schedules is None or not self._problem.storage:
            return np.empty((len(self), 0, self._problem.periods))
        return self._schedules.energy

    def violations(self, index: int) -> list[Violation]:
        """What the independent check finds in one commitment of the batch."""
        if self._results:
            return list(self._results[index].violations)
        whole = self._schedules or Schedule(
            self.commitment, self.power, self.renewable_power, self.shed
        )
        schedule = Schedule(*(_one_of(part, index) for part in whole))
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


def _one_of(part: Any, index: int) -> Any:
    if isinstance(part, dict):
        return {name: _one_of(own, index) for name, own in part.items()}
    return part if part is None or not len(part) else np.nan_to_num(part[index])


def evaluate(
    problem: Problem,
    commitments: ArrayLike,
    *,
    repair: bool = False,
    seed: int = 1,
    threads: int | None = None,
) -> Evaluation:
    """Dispatch a batch of commitments, batch by units by periods.

    DataFrames are matched by label. With `repair`, each infeasible commitment is first changed
    into a feasible one where it can be. With scenarios, each is taken as by `evaluate_plan`.
    """
    require_problem(problem)
    check_solvable(problem.periods)
    listed = [commitments] if is_labelled(commitments) else commitments
    if isinstance(listed, (list, tuple)) and any(map(is_labelled, listed)):
        commitments = [unit_matrix(problem, own, "commitments") for own in listed]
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
    if problem.scenarios:
        if repair:
            raise InputError("is not for scenarios; give solve the commitment as a start", "repair")
        return _over_scenarios(problem, batch, seed, threads)
    packed = Packed(problem)
    try:
        cost, imbalance, power, sources, columns, awards, illegal, repaired = _core.evaluate(
            packed.case, batch, *arguments
        )
    except ValueError as error:
        raise InputError(str(error)) from None
    commitment = repaired.view(np.int8) if repair else batch.astype(np.int8)
    found = packed.schedule(commitment, power, sources, columns, awards)
    return Evaluation(
        commitment,
        cost,
        power,
        found.renewable_power,
        found.shed,
        imbalance,
        illegal.view(bool),
        copy.copy(problem),
        found,
    )


def _over_scenarios(problem: Problem, batch: Any, seed: int, threads: int | None) -> Evaluation:
    """The arrays are means. The imbalance is that of the first scenario that fails."""
    results = tuple(evaluate_plan(plan, problem, seed=seed, threads=threads) for plan in batch)
    imbalance, illegal = [], []
    for plan, result in zip(batch, results, strict=True):
        worst = min(result.scenarios.values(), key=lambda own: own.feasible)
        shared = shared_units(problem)[:, np.newaxis] & ~_trips(worst.problem)
        alone = evaluate(worst.problem, np.where(shared, plan, worst.commitment), threads=1)
        imbalance.append(alone.imbalance[0])
        illegal.append(alone.illegal[0])
    cost, power, renewable_power, shed = (
        np.array([getattr(own, field) for own in results])
        for field in ("total_cost", "power", "renewable_power", "shed")
    )
    misses = np.array(imbalance), np.array(illegal, dtype=bool)
    return Evaluation(
        batch.astype(np.int8),
        cost,
        power,
        renewable_power,
        shed,
        *misses,
        copy.copy(problem),
        None,
        results,
    )


def _trips(problem: Problem) -> NDArray[np.bool_]:
    return np.asarray(fleet_of(problem).prepared(Columns).tripped, dtype=bool)

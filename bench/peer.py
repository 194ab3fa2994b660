"""HiGHS on the tight model that `bb` uses: one thread, cold-started, model building not counted."""

from __future__ import annotations

import dataclasses
import math
import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np

import unitcommit as uc
from bench.setup import time_to
from unitcommit.milp.extensive import ExtensiveForm
from unitcommit.milp.formulation import Formulation
from unitcommit.model.problem_data import latest_extensions
from unitcommit.packing.case import Packed
from unitcommit.solving.joint import PackedScenarios

WIDE_GAP = 0.01  # at which line limits are sought, before the final gap


@dataclass
class PeerRun:
    history: list[tuple[float, float]] = field(default_factory=list)
    seconds: float = 0.0
    bound: float = -math.inf
    ended: bool = False  # by a proof, of its gap or of infeasibility

    @property
    def cost(self) -> float:
        return self.history[-1][1] if self.history else math.inf


def clusters(problem: uc.Problem) -> tuple[uc.Problem, list[int]] | None:
    """One of each kind of unit, and their counts, where counting them with one integer is exact."""
    kinds: dict[uc.Unit, list[uc.Unit]] = {}
    for unit in problem.units:
        if (unit.ramp_up, unit.ramp_down, unit.startup_limit, unit.shutdown_limit) != (None,) * 4:
            return None
        kinds.setdefault(dataclasses.replace(unit, name="any"), []).append(unit)
    if (
        len(kinds) == len(problem.units)
        or problem.buses
        or problem.budgets
        or problem.reserve_products
        or latest_extensions(problem)
    ):
        return None
    return problem.replace(units=[own[0] for own in kinds.values()], reserve=problem.reserve), [
        len(own) for own in kinds.values()
    ]


def run_peer(
    problem: uc.Problem, seconds: float, seed: int = 0, goal: float = -math.inf, gap: float = 0.0
) -> PeerRun:
    """Runs until it holds a schedule that costs at most `goal`, proves `gap`, or is out of time.
    Where units repeat, the quicker of the plain and the clustered model counts."""
    runs = []
    if (clustered := clusters(problem)) is not None:
        runs.append(_Peer(*clustered).run(seconds, seed, goal, gap))
        seconds = runs[0].seconds
    runs.append(_Peer(problem, None).run(seconds, seed, goal, gap))
    return min(runs, key=lambda run: (not (run.ended or run.cost <= goal), run.seconds, run.cost))


class _Peer:
    """Each schedule that it finds is dispatched exactly, and screened for line limits, for free."""

    def __init__(self, problem: uc.Problem, copies: list[int] | None) -> None:
        self._problem, self._copies = problem, copies
        self._formulation: Formulation | ExtensiveForm
        if problem.scenarios:
            self._joint = joint = PackedScenarios(problem)
            self._formulation = ExtensiveForm(joint.cases, joint.probabilities, joint.risk)
        else:
            self._formulation = Formulation(Packed(problem), copies=copies)
        self._run = PeerRun()
        self._began = 0.0
        self._best: Any = None

    def run(self, seconds: float, seed: int, goal: float, gap: float) -> PeerRun:
        formulation, run = self._formulation, self._run
        highs = formulation.program.highs()
        for option, value in (("threads", 1), ("random_seed", seed)):
            highs.setOptionValue(option, value)
        highs.cbMipImprovingSolution.subscribe(self._record)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(run.cost <= goal))
        for stage in (None, max(gap, WIDE_GAP), gap) if self._problem.lines else (gap,):
            formulation.program.set_integrality(stage is not None)
            while run.seconds < seconds and run.cost > goal:
                status = self._solve(seconds, stage)
                run.ended = status == highspy.HighsModelStatus.kInfeasible
                if status != highspy.HighsModelStatus.kOptimal:
                    break
                if not formulation.add_broken_limits(highs.getSolution().col_value):
                    run.ended = stage == gap
                    break
        run.seconds = min(run.seconds, seconds)
        return run

    def _solve(self, seconds: float, gap: float | None) -> Any:
        formulation, run = self._formulation, self._run
        highs = formulation.program.highs()
        # For a linear program, HiGHS's limit counts all its runs so far.
        highs.setOptionValue(
            "time_limit", seconds - run.seconds + (highs.getRunTime() if gap is None else 0)
        )
        if gap is not None:
            highs.setOptionValue("mip_rel_gap", gap)
        if self._best is not None:
            parts = [{"commitment": own} for own in self._best]
            known = formulation.binaries_of({"commitment": self._best, "parts": parts})
            highs.setSolution(
                len(known), np.array([*known], np.int32), np.array([*known.values()], float)
            )
        self._began = time.perf_counter() - run.seconds
        highs.run()
        run.seconds = time.perf_counter() - self._began
        if gap is not None and math.isfinite(bound := highs.getInfo().mip_dual_bound):
            run.bound = max(run.bound, bound * formulation.scale.money)
        return highs.getModelStatus()

    def _cost_of(self, commitment: Any) -> float:
        def cost(problem: Any, own: Any) -> float:
            return float(uc.evaluate(problem, own, threads=1).total_cost[0])

        if not self._problem.scenarios:
            return cost(self._problem, commitment)
        pairs = zip(self._joint.cases, commitment, strict=True)
        return self._joint.objective([cost(case.problem, own) for case, own in pairs])

    def _record(self, event: Any) -> None:
        found, formulation = time.perf_counter(), self._formulation
        commitment = None
        cost = event.data_out.objective_function_value * formulation.scale.money
        if self._copies is None:
            commitment = formulation.commitment(np.array(event.data_out.mip_solution))
            cost = self._cost_of(commitment)
        if cost < self._run.cost:
            self._run.history.append((found - self._began, cost))
            self._best = commitment
        self._began += time.perf_counter() - found


def peer_time(runs: Sequence[PeerRun], cost: float) -> tuple[float, bool]:
    """The median time to that cost, and whether it is only a floor because the peer timed out."""
    times = [time_to(run.history, cost) for run in runs]
    capped = statistics.median(min(own, run.seconds) for own, run in zip(times, runs, strict=True))
    return capped, statistics.median(times) > capped


def ratio(pairs: Sequence[tuple[tuple[float, bool], float]]) -> str:
    """The geometric mean of the peer's times over ours."""
    if any(math.isinf(ours) for _, ours in pairs):
        return "not reached"
    mean = statistics.geometric_mean(theirs / ours for (theirs, _), ours in pairs)
    return f"{'>' if any(floor for (_, floor), _ in pairs) else ''}{mean:,.{int(mean < 10)}f}×"

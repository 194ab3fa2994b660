"""HiGHS on the tight model that `bb` uses: one thread, cold-started, model building not counted."""

from __future__ import annotations

import math
import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import unitcommit as uc
from bench.setup import time_to
from unitcommit.milp.formulation import Formulation


@dataclass
class PeerRun:
    history: list[tuple[float, float]]  # true costs: each schedule is dispatched exactly, for free
    seconds: float

    @property
    def cost(self) -> float:
        return self.history[-1][1] if self.history else math.inf


def run_peer(
    problem: uc.Problem, seconds: float, seed: int = 0, goal: float = -math.inf, gap: float = 0.0
) -> PeerRun:
    """Runs until it holds a schedule that costs at most `goal`, proves `gap`, or is out of time."""
    formulation = Formulation(problem)
    highs = formulation.program.highs()
    for option, value in (
        ("threads", 1),
        ("random_seed", seed),
        ("mip_rel_gap", gap),
        ("time_limit", float(seconds)),
    ):
        highs.setOptionValue(option, value)
    run = PeerRun([], 0.0)
    began = time.perf_counter()

    def record(event: Any) -> None:
        nonlocal began
        found = time.perf_counter()
        commitment = formulation.commitment(event.data_out.mip_solution)
        cost = float(uc.evaluate(problem, commitment, threads=1).total_cost[0])
        if cost < run.cost:
            run.history.append((found - began, cost))
        began += time.perf_counter() - found

    highs.cbMipImprovingSolution.subscribe(record)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(run.cost <= goal))
    highs.run()
    run.seconds = min(seconds, time.perf_counter() - began)
    return run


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
    return f"{'>' if any(floor for (_, floor), _ in pairs) else ''}{mean:,.0f}×"

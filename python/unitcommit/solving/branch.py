"""Branch and bound through HiGHS, with tangents refined until the true cost is proved."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from typing import TYPE_CHECKING, Any

import numpy as np

from unitcommit import _core
from unitcommit.errors import import_extra
from unitcommit.milp.extensive import ExtensiveForm
from unitcommit.milp.formulation import Formulation
from unitcommit.packing.case import Packed
from unitcommit.solving.dispatch import dispatch
from unitcommit.solving.joint import PackedScenarios
from unitcommit.solving.options import BbOptions
from unitcommit.solving.outcome import PROVED_GAP
from unitcommit.solving.request import Request

if TYPE_CHECKING:
    from unitcommit._core import Outcome

IDE_SHARE = 0.2  # of a time limit
POLL_SECONDS = 0.1


def branch_and_bound(packed: Packed | PackedScenarios, request: Request, began: float) -> Outcome:
    statuses = import_extra("highspy", "milp").HighsModelStatus
    search = _Search(packed, request, began)
    best = search.best
    if best["proved_infeasible"] or best["stop_reason"] == "interrupted":
        return best
    try:
        limit = math.inf if request.time_limit is None else request.time_limit
        formulation = (
            Formulation(packed, began + limit)
            if isinstance(packed, Packed)
            else ExtensiveForm(packed.cases, packed.probabilities, packed.risk, began + limit)
        )
        formulation.add_limits_of(best)
        while not search.reason:
            if search.best["feasible"]:
                formulation.refine_at(search.best)
            status, solution = search.run(formulation)
            refined = solution is not None and search.take(formulation, solution)
            search.rounds += 1
            if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
                # Beside a checked schedule, that verdict can only be an error of HiGHS's.
                doubted = search.best["feasible"] or not search.is_well_scaled
                search.reason = search.reason or ("failed" if doubted else "infeasible")
            elif status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt):
                search.reason = search.reason or "failed"
            search.reason = search.reason or search.limit_reached()
            if not search.reason and not (refined and status == statuses.kOptimal):
                solved = status == statuses.kOptimal and search.best["feasible"]
                search.reason = (
                    "complete"
                    if solved
                    else "time_limit"
                    if status == statuses.kTimeLimit
                    else "failed"
                )
    except TimeoutError:
        search.reason = "time_limit"
    except KeyboardInterrupt:
        search.reason = "interrupted"
    return search.outcome()


class _Search:
    def __init__(self, packed: Packed | PackedScenarios, request: Request, began: float) -> None:
        self.packed, self.request, self.began = packed, request, began
        self.reason = ""
        self.rounds = 0
        self.is_well_scaled = True
        self.best = self._first()
        self._origin = self.best
        self._highs_bound = -math.inf
        self.history = list(self.best["history"])
        self._latest: tuple[float, Any] | None = None  # HiGHS's newest schedule, and when
        self._cancelled = False

    def _first(self) -> Outcome:
        request, problem = self.request, self.packed.problem
        if isinstance(request.options, BbOptions) and not request.options.from_ide:
            empty = np.zeros((len(problem.units), problem.periods))
            return self._dispatch(empty if request.start is None else request.start)
        limit = request.time_limit
        first = Request(
            seed=request.seed,
            threads=request.threads,
            time_limit=limit and limit * IDE_SHARE,
            stall=None if limit is None else 20,
            start=request.start,
        )
        if isinstance(self.packed, PackedScenarios):
            return self.packed.search(first, self.began)
        return _core.solve(self.packed.case, first.core_settings(problem, self.began))

    def _dispatch(self, commitment: Any) -> Outcome:
        if isinstance(self.packed, PackedScenarios):
            return self.packed.dispatch(commitment, self.request, self.began)
        return dispatch(self.packed, commitment, self.request, self.began)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def cost(self) -> float:
        return self.best["cost"] if self.best["feasible"] else math.inf

    @property
    def bound(self) -> float:
        """HiGHS's counts only while no checked schedule refutes it."""
        sound = self._highs_bound <= self.cost + PROVED_GAP * abs(self.cost)
        return max(self._origin["bound"], self._highs_bound if sound else -math.inf)

    def limit_reached(self) -> str:
        request = self.request
        if self.best["feasible"] and self.cost - self.bound <= request.gap * abs(self.cost):
            return "gap"
        if request.time_limit is not None and self.seconds >= request.time_limit:
            return "time_limit"
        return "generations" if self.rounds >= (request.generations or math.inf) else ""

    def run(self, formulation: Formulation | ExtensiveForm) -> tuple[Any, Any]:
        """One run of HiGHS, on a thread of its own so that this one can hear Ctrl-C."""
        highs = formulation.program.highs()
        self.is_well_scaled = formulation.program.is_well_scaled
        highs.setOptionValue("threads", self.request.threads)
        highs.setOptionValue("random_seed", self.request.seed % 2**31)
        highs.setOptionValue("mip_rel_gap", self.request.gap / 2)
        highs.setOptionValue("mip_abs_gap", 1e-9)
        if self.request.time_limit is not None:
            highs.setOptionValue("time_limit", max(0.0, self.request.time_limit - self.seconds))
        if self.best["feasible"]:
            known = formulation.binaries_of(self.best)
            highs.setSolution(
                len(known), np.array([*known], dtype=np.int32), np.array([*known.values()], float)
            )
        if not self.rounds:
            highs.cbMipInterrupt.subscribe(self._on_poll)
            highs.cbMipImprovingSolution.subscribe(self._on_schedule)
        self._latest = None
        finished = threading.Event()

        def work() -> None:
            try:
                highs.run()
            finally:
                finished.set()

        worker = threading.Thread(target=work)
        worker.start()
        try:
            while not self.reason and not finished.wait(POLL_SECONDS):
                if self.request.watch(self.rounds, self.seconds, self.cost, self.bound):
                    self.reason = "callback"
                elif self.request.time_limit is not None and self.seconds > self.request.time_limit:
                    self.reason = "time_limit"
        except KeyboardInterrupt:
            self.reason = "interrupted"
        finally:
            self._cancelled = not finished.is_set()
            # Left running, HiGHS would abort the interpreter as that exits.
            while not finished.is_set():
                with contextlib.suppress(KeyboardInterrupt):
                    finished.wait()
            worker.join()
        info = highs.getInfo()
        status = highs.getModelStatus()
        sound = status in (type(status).kOptimal, type(status).kTimeLimit, type(status).kInterrupt)
        if sound and self.is_well_scaled and info.valid and math.isfinite(info.mip_dual_bound):
            self._highs_bound = max(
                self._highs_bound, info.mip_dual_bound * formulation.scale.money
            )
        if info.primal_solution_status == 2:  # feasible
            when = self._latest[0] if self._latest else self.seconds
            self._latest = when, np.array(highs.getSolution().col_value)
        return status, self._latest

    def _on_poll(self, event: Any) -> None:
        if self._cancelled:
            event.interrupt()

    def _on_schedule(self, event: Any) -> None:
        self._latest = self.seconds, np.array(event.data_out.mip_solution)

    def take(self, formulation: Formulation | ExtensiveForm, found: tuple[float, Any]) -> bool:
        """Dispatch HiGHS's schedule exactly, and keep it if better. True if the model grew."""
        when, solution = found
        exact = self._dispatch(formulation.commitment(solution))
        if exact["feasible"] and exact["cost"] < self.cost:
            self.best = exact
            self.history.append((when, exact["cost"]))
        refined = exact["feasible"] and formulation.refine_at(exact)
        return formulation.refine_solution(solution) or refined

    def outcome(self) -> Outcome:
        outcome = self.best.copy()
        outcome.update({key: own for key, own in self._origin.items() if key.startswith("hull_")})  # type: ignore[typeddict-item]
        outcome["bound"] = self.bound
        outcome["history"] = self.history
        outcome["generations"] = self.rounds
        outcome["stop_reason"] = self.reason
        outcome["limited_by_rounding"] = (
            self._origin["limited_by_rounding"] or not self.is_well_scaled
        )
        outcome["proved_infeasible"] = self.reason == "infeasible"
        return outcome

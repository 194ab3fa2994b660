"""One commitment for several scenarios."""

from __future__ import annotations

import dataclasses
import math
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from unitcommit import _core
from unitcommit.model.changes import differences
from unitcommit.model.problem import Problem
from unitcommit.model.problem_data import shared_units
from unitcommit.model.risk import NEUTRAL, objective
from unitcommit.packing.case import Packed
from unitcommit.solving.dispatch import dispatch
from unitcommit.solving.request import Request

if TYPE_CHECKING:
    from unitcommit._core import Outcome


class PackedScenarios:
    """Scenarios that are the same count as one, so splitting one in two changes nothing."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.risk = problem, problem.risk or NEUTRAL
        self.shared = shared_units(problem)
        self.cases: list[Packed] = []
        self.probabilities: list[float] = []
        self.case_of: dict[str, int] = {}
        known: dict[str, int] = {}
        for name, (chance, own) in problem.scenarios.items():
            at = known.setdefault(repr(differences(problem, own)), len(known))
            if at == len(self.cases):
                self.cases.append(Packed(own))
                self.probabilities.append(0.0)
            self.case_of[name] = at
            self.probabilities[at] += chance
        # The bound is of weights that sum to 1, which those given may miss by a little.
        self.total = math.fsum(self.probabilities)

    def search(self, request: Request, began: float) -> Outcome:
        """Its `parts` are the cases' own outcomes; there are none if no commitment was found."""
        if len(self.cases) == 1 or not self.shared.any():
            return self._search_apart(request, began)
        settings = request.core_settings(self.problem, began)
        whole, parts = _core.solve_scenarios(
            [own.case for own in self.cases],
            self.shared.tolist(),
            # Rounded, so that the order in which they were summed cannot steer the search.
            [float(f"{own / self.total:.13g}") for own in self.probabilities],
            self.risk.weight,
            self.risk.tail,
            settings,
        )
        whole["parts"] = parts
        whole["bound"] -= (abs(self.total - 1) + 1e-12) * min(abs(whole["bound"]), 1e300)
        return whole

    def _search_apart(self, request: Request, began: float) -> Outcome:
        if len(self.cases) == 1:
            only = _core.solve(self.cases[0].case, request.core_settings(self.problem, began))
            return only | {"parts": [only]}
        parts: dict[int, Outcome] = {}
        own = dataclasses.replace(request, threads=1, callback=None)

        def fetch(index: int) -> tuple[_core.Case, object]:
            settings = own.core_settings(self.problem, began)
            left = max(0.0, settings.time_limit - settings.seconds_spent)
            share = min(1, request.threads / (len(self.cases) - index))
            settings.time_limit, settings.seconds_spent = left * share, 0.0
            return self.cases[index].case, settings

        _core.solve_many(len(self.cases), fetch, parts.__setitem__, request.threads)
        whole = self.joined([parts[at] for at in sorted(parts)], began)
        whole["bound"] = self.objective([part["bound"] for part in whole["parts"]])
        whole["proved_infeasible"] = any(part["proved_infeasible"] for part in parts.values())
        return whole

    def objective(self, costs: Sequence[float]) -> float:
        return objective(costs, self.probabilities, self.risk)

    def joined(self, parts: list[Outcome], began: float) -> Outcome:
        whole = parts[0].copy()
        whole["parts"], whole["cost"] = parts, self.objective([own["cost"] for own in parts])
        whole["found"] = all(own["found"] for own in parts)
        whole["feasible"] = all(own["feasible"] for own in parts)
        whole["history"], whole["bound_history"] = (
            [(time.perf_counter() - began, whole["cost"])],
            [],
        )
        whole["bound"], whole["proved_infeasible"] = -math.inf, False
        return whole

    def dispatch(self, commitments: Any, request: Request, began: float) -> Outcome:
        """Of one commitment for all cases, or of one for each."""
        shape = (len(self.cases), len(self.shared), self.problem.periods)
        pairs = zip(self.cases, np.broadcast_to(commitments, shape), strict=True)
        return self.joined([dispatch(*pair, request, began) for pair in pairs], began)

"""Runs an experiment's solves."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from unitcommit.model.problem import Problem
from unitcommit.result import Result
from unitcommit.solving.progress import progress_bar
from unitcommit.solving.single import solve

Label = TypeVar("Label")
Run = tuple[Problem, Mapping[str, Any]]


@dataclass
class Runner:
    quick: bool
    threads: int
    progress: bool
    plots: Path | None

    def run(
        self, title: str, runs: Mapping[Label, Run], seeds: int = 1
    ) -> dict[Label, list[Result]]:
        """Each run with seeds from 1 up, on one thread each."""
        pool = ThreadPoolExecutor(self.threads)
        stopping: list[bool] = []
        try:
            # Seed by seed, so that a busy spell on the machine slows every run alike.
            futures = {
                (label, seed): pool.submit(
                    solve,
                    problem,
                    seed=seed,
                    threads=1,
                    callback=lambda _: bool(stopping),
                    **settings,
                )
                for seed in range(1, seeds + 1)
                for label, (problem, settings) in runs.items()
            }
            with progress_bar(len(runs) * seeds, self.progress, "run") as bar:
                bar.set_description(title)
                for future in futures.values():
                    future.result()
                    bar.update()
        finally:
            stopping.append(True)
            pool.shutdown(cancel_futures=True)
        return {
            label: [futures[label, seed].result() for seed in range(1, seeds + 1)] for label in runs
        }

    def proof(self) -> dict[str, Any]:
        """Settings that give the best bound to be had: branch and bound, if HiGHS is installed."""
        return {"method": "bb", "time_limit": 2 if self.quick else 10} if has_highs() else {}


def has_highs() -> bool:
    return importlib.util.find_spec("highspy") is not None


def money(cost: float | None) -> str:
    return "none" if cost is None or cost == float("inf") else f"{cost:,.0f}"


def mean(numbers: Sequence[float]) -> float:
    return sum(numbers) / len(numbers)

"""The rule that ties scenarios together."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from unitcommit.checking.findings import Violation
from unitcommit.model.problem_data import ProblemData


def check_sharing(scenario: ProblemData, shared: Any, commitment: Any) -> list[Violation]:
    """A unit that is no quick start follows the shared commitment, except while it is out."""
    faults = []
    for index in np.flatnonzero((shared != commitment).any(axis=1)):
        unit = scenario.units[index]
        expected = shared[index] * (1 - np.array(unit.forced_outages or 0))
        strays = np.flatnonzero(expected != commitment[index])
        if strays.size and not unit.quick_start:
            faults.append(
                Violation("it leaves the shared commitment", int(strays[0]) + 1, unit.name)
            )
    return faults


def placed_in(name: str, faults: Iterable[Violation]) -> list[Violation]:
    return [dataclasses.replace(own, scenario=name) for own in faults]

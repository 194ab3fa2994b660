"""What is said when the search gives up far from its bound."""

from __future__ import annotations

import dataclasses
import warnings

from unitcommit import _core
from unitcommit.result import Result
from unitcommit.solving.request import Request

WIDE_GAP = _core.WIDE_GAP
NOTE = (
    f"the search gave up with a gap above {WIDE_GAP:.0%}, so a much cheaper schedule may exist; "
    "try a time limit, other seeds, or method bb with this result as its start"
)


def noted(result: Result, request: Request) -> Result:
    gave_up = result.stop_reason == "stall" and request.method == "ide" and request.stall is None
    if gave_up and result.gap is not None and result.gap > max(WIDE_GAP, request.gap):
        return dataclasses.replace(result, notes=(*result.notes, NOTE))
    return result


def warn_if_noted(result: object) -> None:
    if isinstance(result, Result) and NOTE in result.notes:
        warnings.warn(NOTE, RuntimeWarning, stacklevel=3)

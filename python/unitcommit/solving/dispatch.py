"""The dispatch of one given commitment."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from unitcommit import _core
from unitcommit.packing.case import Packed
from unitcommit.solving.request import DISPATCH_ONLY, Request

if TYPE_CHECKING:
    from unitcommit._core import Outcome


def dispatch(packed: Packed, commitment: ArrayLike, request: Request, began: float) -> Outcome:
    """Its optimal dispatch and prices, however long they take."""
    plain = dataclasses.replace(
        request, method="ide", options=None, callback=None, time_limit=None, start=commitment
    )
    settings = plain.core_settings(packed.problem, began)
    settings.method = DISPATCH_ONLY
    return _core.solve(packed.case, settings)

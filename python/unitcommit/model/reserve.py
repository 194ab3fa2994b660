"""The ways to state a reserve requirement."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from unitcommit.errors import InputError, shown
from unitcommit.model import values
from unitcommit.model.unit import Unit
from unitcommit.model.values import LARGEST_MW, Floats, Series

_SHARE = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*%(?: of (?:the )?(load|demand|peak))?")


def reserve_in_mw(
    reserve: Series | str, demand: Floats, units: Sequence[Unit], status: NDArray[np.int8]
) -> Floats:
    if values.is_sequence(reserve):
        series = values.vector(reserve, "reserve", 0, LARGEST_MW)
        values.check_length(series, len(demand), "reserve")
        return series
    requirement = np.zeros(len(demand))
    if not isinstance(reserve, str):
        requirement += values.number(reserve, "reserve", 0, LARGEST_MW)
    elif (rule := reserve.strip().lower()) in ("largest", "largest unit"):
        for unit, fixed in zip(units, status, strict=True):
            np.maximum(requirement, np.where(fixed == 0, 0, unit.p_max), out=requirement)
    elif share := _SHARE.fullmatch(rule):
        percent = values.number(float(share[1]), "reserve", 0, 1000)
        requirement += np.maximum(0, demand.max() if share[2] == "peak" else demand) * percent / 100
    else:
        raise InputError(
            (
                f"{shown(reserve)} is not MW, a share such as '10%' "
                "or '10% of peak', or 'largest unit'"
            ),
            "reserve",
        )
    return values.frozen(requirement)

"""Which units are worth a row in a picture of the commitment."""

from __future__ import annotations

import numpy as np

from unitcommit.model.facts import counted
from unitcommit.result_data import ResultData

SMALL_FLEET = 12  # all of whose units are shown
LONGEST_NAME = 24


def short(name: str) -> str:
    plain = "".join(char if char.isprintable() else " " for char in name)
    return plain if len(plain) <= LONGEST_NAME else plain[: LONGEST_NAME - 1] + "…"


class Switching:
    """The units that start or stop, grouped by their hours, the longest on first."""

    def __init__(self, result: ResultData, most_rows: int) -> None:
        on, units = result.commitment, result.problem.units
        self.groups = [[index] for index in range(len(units))]
        parts = []
        if len(units) > SMALL_FLEET:
            hours = on.sum(axis=1)
            alike: dict[bytes, list[int]] = {}
            for index in np.flatnonzero((hours > 0) & (hours < on.shape[1])).tolist():
                alike.setdefault(on[index].tobytes(), []).append(index)
            largest = sorted(
                alike.values(),
                key=lambda group: -sum(np.max(units[index].p_max) for index in group),
            )
            self.groups = sorted(
                largest[:most_rows], key=lambda group: (-hours[group[0]], on[group[0]].argmax())
            )
            counts = {
                "on throughout": int((hours == on.shape[1]).sum()),
                "off throughout": int((hours == 0).sum()),
                "that switch, but are smaller": sum(map(len, largest[most_rows:])),
            }
            parts = [f"{counted(count, 'unit')} {what}" for what, count in counts.items() if count]
        self.labels = [
            short(units[group[0]].name)
            + (f" and {counted(len(group) - 1, 'other')}" if group[1:] else "")
            for group in self.groups
        ]
        shared = (
            ["Units that run in the same hours share a row."]
            if any(group[1:] for group in self.groups)
            else []
        )
        self.caption = " ".join([*shared, *([f"Not shown: {', '.join(parts)}."] if parts else [])])

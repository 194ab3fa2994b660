"""A simulation's record, as arrays. `Run` adds the ways to show and save it."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unitcommit.checking.findings import Violation
from unitcommit.errors import InputError, shown
from unitcommit.model import labels
from unitcommit.model.values import Floats
from unitcommit.simulation.archive import Archive, time_column
from unitcommit.simulation.ledger import MEANS, Table, join


class RunData:
    lower_bound = gap = None

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        facts = archive.facts
        self.name: str = facts["name"]
        self.seed: int = facts["seed"]
        self.step_hours: float = facts["step_hours"]
        self.days: int = facts["days"]
        self.seconds: float = facts["seconds"]
        self.notes: tuple[str, ...] = tuple(facts["notes"])
        self.violations = tuple(Violation(*own) for own in facts["violations"])

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def status(self) -> str:
        return "feasible" if self.feasible else "unknown"

    @property
    def total_cost(self) -> float:
        """With what shed load, surplus and missing reserve cost."""
        return self.totals["cost"]

    @functools.cached_property
    def totals(self) -> dict[str, float]:
        """Sums over the run; prices are means over its hours."""
        days = by_day(self)
        return {
            field: float(own.mean() if field in MEANS else own.sum())
            for field, own in by_hour(self).items()
        } | {
            "shed_days": float(np.count_nonzero(days["shed_hours"])),
            "uplift": float(days["uplift"].sum()),
        }

    @property
    def commitment(self) -> NDArray[np.int8]:
        return np.asarray(whole(self, "units", "commitment").fields["commitment"])

    @property
    def power(self) -> Floats:
        return np.asarray(whole(self, "units", "power").fields["power"])

    @property
    def prices(self) -> Floats:
        """In real time, per MW and period, as a result's are."""
        return np.asarray(
            whole(self, "system", "price_per_mwh").fields["price_per_mwh"][0] * self.step_hours
        )

    def __repr__(self) -> str:
        return f"<Run: {self.days} days, {self.status}, cost {self.total_cost:,.2f}>"


def facts_of(run: RunData) -> dict[str, Any]:
    return run._archive.facts


def whole(
    run: RunData, title: str, only: str | None = None, days: Iterable[int] | None = None
) -> Table:
    """A table, or one field of it, over those days, counted from 0. It is empty if the case has
    nothing of the kind."""
    facts, archive = facts_of(run), run._archive
    column, stride = time_column(facts, title)
    total = {"day": run.days, "period": facts["periods"]}.get(column)
    days = list(range(run.days) if days is None else days)
    parts = [archive.table(day, title, only) for day in days]
    if not any(parts):
        return Table([], {})
    lengths = [
        min(stride, (total or 0) - day * stride)
        if part is None
        else next(iter(part.fields.values())).shape[1]
        for day, part in zip(days, parts, strict=True)
    ]
    return join(parts, lengths)


def by_hour(run: RunData) -> dict[str, Floats]:
    if "_hours" not in vars(run):
        vars(run)["_hours"] = {field: own[0] for field, own in whole(run, "hours").fields.items()}
    return dict(vars(run)["_hours"])


def by_day(run: RunData) -> dict[str, Floats]:
    hours = by_hour(run)
    firsts = np.arange(0, len(hours["cost"]), time_column(facts_of(run), "hours")[1])
    lengths = np.diff(firsts, append=len(hours["cost"]))
    days = {
        field: np.add.reduceat(own, firsts) / (lengths if field in MEANS else 1)
        for field, own in hours.items()
    }
    return days | {"uplift": whole(run, "unit_days", "uplift").fields["uplift"].sum(axis=0)}


def first_time(run: RunData) -> datetime | None:
    [time] = labels.as_times([facts_of(run)["first_time"] or ""])
    return time if isinstance(time, datetime) else None


def step_of(run: RunData, title: str) -> timedelta:
    facts = facts_of(run)
    periods = {
        "day": facts["periods_a_day"],
        "hour": max(1, round(1 / run.step_hours)),
        "period": 1,
    }
    return timedelta(seconds=round(3600 * run.step_hours * periods[time_column(facts, title)[0]]))


def check_title(title: object, titles: tuple[str, ...]) -> None:
    if title not in titles:
        raise InputError(f"{shown(title)} is not one of {', '.join(titles)}", "table")

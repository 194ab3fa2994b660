"""What a picture shows, apart from the library that draws it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from unitcommit.model.values import Floats

# Told apart with the common kinds of colour blindness.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#7f6a00", "#555555")
INK = "#111111"
MOST_STEPS = 750  # past this many periods in view, a picture shows means


def periods_averaged(periods: int, step_hours: float) -> int:
    """How many periods share a step of the picture: a day's, from a month on."""
    day = max(1, round(24 / step_hours))
    return day if periods > MOST_STEPS and periods >= 30 * day else -(-periods // MOST_STEPS)


@dataclass
class Trace:
    """A line, or with a `base`, an area that is `values` high."""

    label: str
    values: Floats
    colour: str
    base: Floats | None = None
    style: Literal["solid", "dashed", "dotted", "hatched"] = "solid"
    places: Any = None  # on the chart's own axis; with a base, the trace is then bars


@dataclass
class Chart:
    title: str
    measure: str
    traces: list[Trace] = field(default_factory=list)
    caption: str = ""
    limits: tuple[float, float] | None = None
    axis: str | None = None  # what runs along it, if not the periods
    has_ranges: bool = False  # its areas are ranges, not amounts


@dataclass
class Heatmap:
    title: str
    measure: str
    labels: list[str]
    values: Floats  # rows by periods, from 0 to 100; NaN is left blank
    caption: str = ""

"""Piecewise-linear cost curves."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, TypeAlias

from unitcommit.errors import InputError, shown
from unitcommit.model import values

Points: TypeAlias = tuple[tuple[float, float], ...]  # (MW, total cost), by rising MW

MOST_POINTS = 200
# Published curves are rounded, so their ends miss the limits and their slopes dip, by this little.
END_NOISE = 1e-3
COST_NOISE = 1e-6


def read_curve(given: Any) -> Points | tuple[Points, ...]:
    """Validate one curve, or one a period."""
    entries = values.items(given, "cost_curve")
    first = entries[0] if entries else None
    if values.is_sequence(first) and len(entries[0]) and values.is_sequence(entries[0][0]):
        return tuple(_read_points(curve) for curve in entries)
    return _read_points(entries)


def varies(curve: Any) -> bool:
    return curve is not None and isinstance(curve[0][0], tuple)


def points_at(curve: Any, period: int) -> Points:
    points: Points = curve[period] if varies(curve) else curve
    return points


def _read_points(given: Any) -> Points:
    points = []
    for pair in values.items(given, "cost_curve"):
        if not values.is_sequence(pair) or len(pair) != 2:
            raise InputError(f"{shown(pair)} is not a pair of MW and cost", "cost_curve")
        mw = values.number(pair[0], "cost_curve", -END_NOISE, values.LARGEST_MW)
        points.append((mw, values.number(pair[1], "cost_curve")))
    if not 1 <= len(points) <= MOST_POINTS:
        raise InputError(f"has {len(points)} points; 1 to {MOST_POINTS} are allowed", "cost_curve")
    noise = COST_NOISE * (1 + max(abs(cost) for _, cost in points))
    for (mw, cost), (next_mw, next_cost) in pairwise(points):
        if next_mw < mw or (next_mw == mw and abs(next_cost - cost) > noise):
            raise InputError(
                f"MW must rise, but {shown(next_mw)} follows {shown(mw)}", "cost_curve"
            )
    hull = lower_hull(tuple(points))
    for mw, cost in points if len(hull) < len(points) else ():
        if cost > interpolate(hull, mw) + noise:
            raise InputError(
                f"is not convex: its slope falls at {shown(mw)} MW (cost {shown(cost)})",
                "cost_curve",
            )
    return tuple(points)


def check_covers(points: Points, p_min: float, p_max: float) -> None:
    first, last = points[0][0], points[-1][0]
    slack = END_NOISE * max(1.0, 0.01 * p_max)
    if first > p_min + slack or last < p_max - slack:
        raise InputError(
            f"runs from {shown(first)} to {shown(last)} MW, which "
            "does not cover the output limits, "
            f"{shown(p_min)} to {shown(p_max)}",
            "cost_curve",
        )


def lower_hull(points: Points) -> Points:
    """The corners of the greatest convex curve under the points. Its slopes rise strictly."""
    hull: list[tuple[float, float]] = []
    for mw, cost in points:
        if hull and mw <= hull[-1][0]:
            continue
        while len(hull) > 1 and _slope(hull[-1], (mw, cost)) <= _slope(hull[-2], hull[-1]):
            hull.pop()
        hull.append((mw, cost))
    return tuple(hull)


def _slope(left: tuple[float, float], right: tuple[float, float]) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


def interpolate(hull: Points, mw: float) -> float:
    for left, right in pairwise(hull):
        if mw <= right[0] or right is hull[-1]:
            return left[1] + _slope(left, right) * (mw - left[0])
    return hull[0][1]


def segments(points: Points, p_min: float, p_max: float) -> tuple[float, list[tuple[float, float]]]:
    """The cost at minimum output, and the width and slope of each segment up to the maximum."""
    hull = lower_hull(points)
    if len(hull) == 1:
        return hull[0][1], [(p_max - p_min, 0.0)] if p_max > p_min else []
    pieces = []
    for left, right in pairwise(hull):
        start = p_min if left is hull[0] else max(p_min, left[0])
        end = p_max if right is hull[-1] else min(p_max, right[0])
        if end > start:
            pieces.append((end - start, _slope(left, right)))
    return interpolate(hull, p_min), pieces

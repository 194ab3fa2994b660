"""The size limits."""

from __future__ import annotations

from unitcommit.errors import InputError
from unitcommit.model import values

# For each kind of thing: the most of them, and the most of them times the periods.
LIMITS = {
    "units": (values.MOST_UNITS, values.MOST_UNIT_PERIODS),
    "renewables": (values.MOST_UNITS, values.MOST_UNIT_PERIODS),
    "storage": (2_000, 1_000_000),
    "budgets": (5_000, 50_000_000),
    "reserve_products": (32, 300_000),
    "offers": (200_000, 10_000_000),
    "weights": (1_000_000, 50_000_000),
    "constraints": (50_000, 5_000_000),
    "terms": (1_000_000, 50_000_000),
    "buses": (30_000, 10_000_000),
    "lines": (50_000, 20_000_000),
    "links": (5_000, 2_000_000),
}


# These take no memory for each period until they are solved, which a long horizon never is whole.
_PER_SOLVE = ("budgets", "reserve_products", "offers", "weights", "constraints", "terms")


MOST_SCENARIOS = 10_000
MOST_SCENARIO_CELLS = 25_000_000  # scenarios times periods times units, plants and buses


def check_scenarios(count: int, things: int, periods: int) -> None:
    if count > MOST_SCENARIOS:
        raise InputError(f"{count:,} are above the limit, {MOST_SCENARIOS:,}", "scenarios")
    if count * things * periods > MOST_SCENARIO_CELLS:
        raise InputError(
            f"{count:,} of {things:,} units, plants and buses over {periods:,} periods are above "
            f"the limit, {MOST_SCENARIO_CELLS:,} for all three multiplied",
            "scenarios",
        )


def check_solvable(periods: int) -> None:
    if periods > values.MOST_SOLVED_PERIODS:
        raise InputError(
            f"{periods:,} periods are above the limit of one solve, "
            f"{values.MOST_SOLVED_PERIODS:,}; take a window, or simulate"
        )


def check_count(field: str, count: int, periods: int) -> None:
    most, most_in_all = LIMITS[field]
    periods = min(periods, values.MOST_SOLVED_PERIODS) if field in _PER_SOLVE else periods
    if count > most:
        raise InputError(f"{count:,} are above the limit, {most:,}", field)
    if count * periods > most_in_all:
        unit = "unit-periods" if field == "units" else "for both multiplied"
        raise InputError(
            f"{count:,} {field} over {periods:,} periods are "
            f"above the limit, {most_in_all:,} {unit}"
        )

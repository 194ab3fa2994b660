"""The ten-unit system of Kazarlis, Bakirtzis and Petridis (1996), and its copies."""

from __future__ import annotations

from unitcommit.errors import InputError, shown
from unitcommit.model import values
from unitcommit.model.items import amended
from unitcommit.model.problem import Problem
from unitcommit.model.unit import Unit

STARTUP_RULES = ("usual", "hot", "cold")

# fmt: off
LOAD = (
    700, 750, 850, 950, 1000, 1100, 1150, 1200, 1300, 1400, 1450, 1500,
    1400, 1300, 1200, 1050, 1000, 1100, 1200, 1400, 1300, 1100, 900, 800,
)
_UNITS = (
    # min, max, quadratic, linear, constant, min time, hot start, cold hours, initial status
    (150, 455, 0.00048, 16.19, 1000, 8, 4500, 5, 8),
    (150, 455, 0.00031, 17.26, 970, 8, 5000, 5, 8),
    (20, 130, 0.002, 16.60, 700, 5, 550, 4, -5),
    (20, 130, 0.00211, 16.50, 680, 5, 560, 4, -5),
    (25, 162, 0.00398, 19.70, 450, 6, 900, 4, -6),
    (20, 80, 0.00712, 22.26, 370, 3, 170, 2, -3),
    (25, 85, 0.00079, 27.74, 480, 3, 260, 2, -3),
    (10, 55, 0.00413, 25.92, 660, 1, 30, 0, -1),
    (10, 55, 0.00222, 27.27, 665, 1, 30, 0, -1),
    (10, 55, 0.00173, 27.79, 670, 1, 30, 0, -1),
)
# fmt: on


def kazarlis(units: int = 10, startup_rule: str = "usual") -> Problem:
    """The system copied to `units` units, with its load scaled alike and 10% reserve.

    A cold start costs twice a hot one. Under the "usual" rule a start is hot while the time off
    is at most the minimum down time plus the cold hours; "hot" and "cold" make every start so.
    """
    copies, rest = divmod(values.whole(units, "units", 10, values.MOST_UNITS), 10)
    if rest:
        raise InputError(f"{units} is not a multiple of 10", "units")
    if startup_rule not in STARTUP_RULES:
        raise InputError(
            f"{shown(startup_rule)} is not one of {', '.join(STARTUP_RULES)}", "startup_rule"
        )
    originals = [
        Unit(
            "G",
            low,
            high,
            cost_quadratic=quadratic,
            cost_linear=linear,
            cost_constant=constant,
            min_up=time,
            min_down=time,
            startup_cost={"hot": hot, "cold": 2 * hot}.get(startup_rule)
            or [(time, hot), (time + cold_hours + 1, 2 * hot)],
            initially_on=status > 0,
            initial_periods=abs(status),
        )
        for low, high, quadratic, linear, constant, time, hot, cold_hours, status in _UNITS
    ]
    fleet = [amended(originals[i % 10], name=f"G{i + 1}") for i in range(10 * copies)]
    return Problem(fleet, [copies * load for load in LOAD], "10%", name=f"kazarlis-{10 * copies}")

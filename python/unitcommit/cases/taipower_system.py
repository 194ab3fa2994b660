"""The 40 Taipower units of Chang (2010), Table 2, under a stand-in load."""

from __future__ import annotations

from unitcommit.cases.kazarlis_system import LOAD
from unitcommit.model.problem import Problem
from unitcommit.model.unit import Unit

STAND_IN = "the load is a stand-in (the Kazarlis load times 6.5): the paper does not print its own"

# Unit 7's constant is printed as 28737, without its decimal point.
_UNITS = (
    # min, max, quadratic, linear, constant, start-up cost, on in hour 0 of Table 4
    (40, 80, 0.0307, 8.336, 170.4, 247.396, True),
    (60, 120, 0.0202, 7.0706, 309.5, 248.107, True),
    (80, 190, 0.0094, 8.1817, 369, 245.837, False),
    (24, 42, 0.0848, 6.9467, 135.4, 246.244, False),
    (26, 42, 0.0969, 6.5595, 135.1, 231.796, False),
    (68, 140, 0.0114, 8.0543, 222.3, 267.588, False),
    (110, 300, 0.0035, 8.0323, 287.7, 267.007, False),
    (135, 300, 0.0049, 6.999, 391.9, 326.66, False),
    (135, 300, 0.0057, 6.602, 455.7, 267.629, False),
    (130, 300, 0.006, 12.908, 722.8, 376.284, False),
    (94, 375, 0.0051, 12.986, 635.2, 383.911, True),
    (94, 375, 0.0056, 12.796, 654.6, 384.018, True),
    (125, 500, 0.0042, 12.501, 913.4, 384.024, False),
    (125, 500, 0.0075, 8.8412, 1760, 380.379, False),
    (125, 500, 0.007, 9.1575, 1728, 386.993, False),
    (125, 500, 0.007, 9.1575, 1728, 380.003, False),
    (125, 500, 0.007, 9.1575, 1728, 247.396, False),
    (220, 500, 0.0031, 7.9691, 647.8, 248.107, False),
    (220, 500, 0.0031, 7.955, 649.6, 245.837, False),
    (242, 550, 0.0031, 7.9691, 647.8, 246.244, False),
    (242, 550, 0.0031, 7.9691, 647.8, 231.796, True),
    (254, 550, 0.0029, 6.6313, 758.9, 267.588, True),
    (254, 550, 0.0029, 6.6313, 758.9, 267.007, False),
    (254, 550, 0.0028, 6.6611, 794.5, 326.66, False),
    (254, 550, 0.0028, 6.6611, 794.5, 267.269, False),
    (254, 550, 0.0027, 7.1032, 801.3, 376.284, False),
    (254, 550, 0.0027, 7.1032, 801.3, 383.911, False),
    (10, 150, 0.5212, 3.3353, 1055, 384.018, False),
    (10, 150, 0.5212, 3.3353, 1055, 384.024, False),
    (10, 150, 0.5212, 3.3353, 1055, 380.379, False),
    (20, 70, 0.2509, 13.052, 1207, 386.993, True),
    (20, 70, 0.1676, 21.887, 810.7, 380.003, True),
    (20, 70, 0.2635, 10.244, 1247, 267.629, False),
    (20, 70, 0.3057, 8.3707, 1219, 376.284, False),
    (18, 60, 0.1836, 26.258, 641.4, 383.911, False),
    (18, 60, 0.3256, 9.6956, 1112, 384.018, False),
    (20, 60, 0.3372, 7.1633, 1044, 384.024, False),
    (25, 60, 0.2391, 16.339, 832.2, 380.379, False),
    (25, 60, 0.2391, 16.339, 834.2, 386.993, False),
    (25, 60, 0.2391, 16.339, 1035, 380.003, False),
)


def taipower() -> Problem:
    """The paper's units, with a stand-in load and 10% reserve."""
    units = [
        Unit(
            f"G{number}",
            low,
            high,
            cost_quadratic=quadratic,
            cost_linear=linear,
            cost_constant=constant,
            min_up=2,
            min_down=3,
            startup_cost=start,
            initially_on=on,
        )
        for number, (low, high, quadratic, linear, constant, start, on) in enumerate(_UNITS, 1)
    ]
    demand = [6.5 * load for load in LOAD]
    return Problem(units, demand, "10%", name="taipower-40", notes=[STAND_IN])

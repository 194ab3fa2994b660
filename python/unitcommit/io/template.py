"""Example tables for users to fill in."""

from __future__ import annotations

import math
from pathlib import Path

from unitcommit.cases.kazarlis_system import LOAD
from unitcommit.errors import InputError
from unitcommit.files import write_bytes
from unitcommit.io import spreadsheets

# fmt: off
UNITS: spreadsheets.Rows = [
    ["name", "p_min", "p_max", "cost_quadratic", "cost_linear", "cost_constant", "min_up",
     "min_down", "startup_cost", "initial_status", "initial_power", "ramp_up", "ramp_down",
     "must_run", "renewable"],
    ["Nuclear", 250, 400, 0, 9, 800, 24, 24, 20000, 48, 400, 50, 50, "yes", None],
    ["Coal", 150, 450, 0.002, 22, 900, 8, 8, 5000, 12, 200, 150, 150, None, None],
    ["Gas 1", 80, 350, 0.004, 34, 500, 4, 3, 1500, -6, None, 200, 200, None, None],
    ["Gas 2", 60, 300, 0.005, 37, 450, 4, 3, 1200, -6, None, 200, 200, None, None],
    ["Peaker", 10, 150, 0.02, 70, 200, 1, 1, 150, -2, None, None, None, None, None],
    ["Solar", 0, 250, None, 0, None, None, None, None, None, None, None, None, None, "yes"],
]
# fmt: on
CONSTRAINTS: spreadsheets.Rows = [
    ["name", "minimum", "maximum", "block", "violation_price"],
    ["Two large units on", 2, None, None, None],
    ["Peaker starts a day", None, 2, 24, 1000],
]
TERMS: spreadsheets.Rows = [
    ["constraint", "quantity", "members", "weight", "lag"],
    ["Two large units on", "status", "Nuclear; Coal; Gas 1", 1, None],
    ["Peaker starts a day", "start", "Peaker", 1, None],
]
DEMAND: spreadsheets.Rows = [
    ["hour", "demand", "reserve", "Solar"],
    *(
        [
            hour,
            load,
            load // 10,
            round(max(0.0, 250 * math.sin(math.pi * (hour - 6) / 14))) if 6 < hour < 20 else 0,
        ]
        for hour, load in enumerate(LOAD, 1)
    ),
]


def write_template(target: Path) -> list[Path]:
    """One workbook if the name ends in .xlsx, else CSV files in that folder."""
    tables = {"units": UNITS, "demand": DEMAND, "constraints": CONSTRAINTS, "terms": TERMS}
    if target.suffix.lower() == ".xlsx":
        files = {target: spreadsheets.workbook(tables)}
    else:
        files = {
            target / f"{title}.csv": spreadsheets.delimited(rows) for title, rows in tables.items()
        }
    for path in files:
        if path.exists():
            raise InputError("already exists, and is not overwritten", file=str(path))
    for path, data in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_bytes(path, data)
    return list(files)

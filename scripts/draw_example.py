"""Draws the README's picture. Takes the path of RTS-GMLC's gen.csv, which has the units' fuels."""

import csv
import dataclasses
import sys
from pathlib import Path

from matplotlib.figure import Figure

import unitcommit as uc
from bench.setup import pglib_files
from unitcommit import plot


def main(generators: Path) -> None:
    with generators.open(encoding="utf-8") as file:
        fuels = {row["GEN UID"]: row["Fuel"] for row in csv.DictReader(file)}
    days = uc.read(pglib_files()["rts_gmlc-2020-10-27"])
    problem = days.replace(
        units=[dataclasses.replace(unit, fuel=fuels[unit.name]) for unit in days.units],
        storage=[uc.Store("battery", 400, 1600, 0.85)],
    )
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    axes = plot.dispatch(uc.solve(problem), figure.subplots())
    axes.set_title("RTS-GMLC with a battery, 27 and 28 October")
    figure.savefig(Path(__file__).parents[1] / "docs" / "images" / "dispatch.png", dpi=110)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

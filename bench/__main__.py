"""Runs the chosen sections, and prints and saves their tables."""

from __future__ import annotations

import argparse
import platform
import warnings
from importlib import metadata
from pathlib import Path

from bench import (
    fleets,
    hunt,
    races,
    rules,
    scaling,
    scenarios,
    simulation,
    small,
    steps,
    studies,
    systems,
    throughput,
    tutorials,
)
from bench.setup import Setup

SECTIONS = {
    "ramp-free": races.ramp_free,
    "ramps": races.ramps,
    "small": small.small_fleets,
    "resources": systems.resources,
    "networks": systems.networks,
    "hard": systems.hard_cases,
    "rules": rules.rules,
    "steps": steps.short_steps,
    "hunt": hunt.section,
    "scenarios": scenarios.scenarios,
    "many-scenarios": scenarios.many_scenarios,
    "prescient": simulation.beside_prescient,
    "simulated-year": simulation.whole_year,
    "simulation-growth": simulation.growth,
    "windy-month": tutorials.windy_month,
    "battery-year": tutorials.battery_year,
    "pypsa": systems.beside_pypsa,
    "pglib": fleets.pglib,
    "scaling": scaling.scaling,
    "throughput": throughput.throughput,
    "warm": studies.warm_start,
    "year": studies.rolling_year,
    "ablation": studies.ramp_ablation,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument(
        "--cases", type=Path, help="a folder with the cases that are not in pglib-uc"
    )
    parser.add_argument("--output", type=Path, default=Path("bench/results"))
    parser.add_argument("--peer-seconds", type=float, default=600, help="HiGHS's limit on each run")
    parser.add_argument("--peer-seeds", type=int, default=3)
    parser.add_argument("--prescient", type=Path, help="a Python that has Prescient installed")
    arguments = parser.parse_args()
    for section in set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown section {section!r}")
    warnings.simplefilter("ignore")
    arguments.output.mkdir(parents=True, exist_ok=True)
    setup = Setup(
        arguments.cases,
        arguments.output,
        arguments.peer_seconds,
        arguments.peer_seeds,
        arguments.prescient,
    )
    print(
        f"{platform.platform()}, Python {platform.python_version()}, "
        f"highspy {metadata.version('highspy')}\n"
    )
    for section in arguments.sections or SECTIONS:
        text = SECTIONS[section](setup)
        (setup.output / f"{section}.md").write_text(text + "\n", encoding="utf-8")
        print(f"## {section}\n\n{text}\n", flush=True)


if __name__ == "__main__":
    main()

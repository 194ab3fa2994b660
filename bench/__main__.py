"""Runs the chosen sections, and prints and saves their tables."""

from __future__ import annotations

import argparse
import platform
import warnings
from importlib import metadata
from pathlib import Path

from bench import fleets, races, scaling, small, studies, systems, throughput
from bench.setup import Setup

SECTIONS = {
    "ramp-free": races.ramp_free,
    "ramps": races.ramps,
    "small": small.small_fleets,
    "resources": systems.resources,
    "networks": systems.networks,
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
    arguments = parser.parse_args()
    for section in set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown section {section!r}")
    warnings.simplefilter("ignore")
    arguments.output.mkdir(parents=True, exist_ok=True)
    setup = Setup(arguments.cases, arguments.output, arguments.peer_seconds, arguments.peer_seeds)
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

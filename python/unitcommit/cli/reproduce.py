"""The reproduce command."""

from __future__ import annotations

import argparse
import sys

from unitcommit.cli.arguments import FEASIBLE
from unitcommit.errors import import_extra
from unitcommit.files import as_path
from unitcommit.reproduce import ablation, paper_tables
from unitcommit.reproduce.runner import Runner
from unitcommit.solving.threads import choose_threads

SECTIONS = {
    "4": paper_tables.table_4,
    "5": paper_tables.table_5,
    "6": paper_tables.table_6,
    "7": paper_tables.table_7,
    "8": paper_tables.table_8,
    "ablation": ablation.ablation,
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--table", action="append", choices=SECTIONS, help="only this one; may be repeated"
    )
    parser.add_argument("--quick", action="store_true", help="fewer runs and shorter limits")
    parser.add_argument(
        "--plots", metavar="FOLDER", help="write the ablation's convergence plots here"
    )
    parser.add_argument("--threads", type=int, metavar="N", help="runs at a time")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    plots = None
    if arguments.plots is not None:
        import_extra("matplotlib", "plot")
        plots = as_path(arguments.plots)
        plots.mkdir(parents=True, exist_ok=True)
    runner = Runner(arguments.quick, choose_threads(arguments.threads), sys.stderr.isatty(), plots)
    for section in arguments.table or SECTIONS:
        print(SECTIONS[section](runner), end="\n\n", flush=True)
    return FEASIBLE

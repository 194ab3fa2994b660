"""Parses the command line, and turns errors into messages and exit statuses."""

from __future__ import annotations

import argparse
import contextlib
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence

from unitcommit._version import __version__
from unitcommit.cli import batch, commands, reproduce, simulate, solve
from unitcommit.cli.arguments import BAD_INPUT, INTERRUPTED
from unitcommit.errors import InputError
from unitcommit.views.text import printable


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="unitcommit",
        description="Schedule power plants at least cost.",
        epilog=(
            "Exit status: 0 feasible, 1 no feasible schedule or "
            "violations, 2 bad input, 130 interrupted."
        ),
    )
    parser.add_argument("--version", action="version", version=f"unitcommit {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary, configure in (
        ("solve", "solve a case", solve.configure),
        ("simulate", "commit day after day, and dispatch in real time", simulate.configure),
        ("check", "check a solution against its case", commands.configure_check),
        ("inspect", "summarise a case, and warn of suspect data", commands.configure_inspect),
        ("template", "write example tables to fill in", commands.configure_template),
        ("batch", "solve many cases; resumes after a kill", batch.configure),
        ("reproduce", "rerun the paper's tables", reproduce.configure),
    ):
        configure(
            subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    return parser


def _say(kind: str, message: object) -> None:
    print(printable(f"unitcommit: {kind}: {message}"), file=sys.stderr)


@contextlib.contextmanager
def _ended_as_by_ctrl_c() -> Iterator[None]:
    """A job scheduler or a closed terminal must not cost the schedule in hand."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    on_main_thread = threading.current_thread() is threading.main_thread()
    caught = [
        number
        for number in numbers
        if on_main_thread and signal.getsignal(number) == signal.SIG_DFL
    ]

    def interrupt(*_: object) -> None:
        for number in caught:
            signal.signal(number, signal.SIG_IGN)  # a second one would cut the writing short
        raise KeyboardInterrupt

    for number in caught:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in caught:
            signal.signal(number, signal.SIG_DFL)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(argv)
    try:
        with warnings.catch_warnings(), _ended_as_by_ctrl_c():
            warnings.showwarning = lambda message, *_: _say("warning", message)
            status: int = arguments.run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        _say("stopped", "interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has gone. Keep Python from complaining as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, ImportError, OSError) as error:
        _say("error", error)
        return BAD_INPUT
    except MemoryError:
        _say("error", "the case does not fit in memory")
        return BAD_INPUT
    return status

"""Shows how a solve is going."""

from __future__ import annotations

import sys
import threading
import time

from unitcommit.solving.request import Progress

TERMINAL_SECONDS = 0.2
LOG_SECONDS = 15  # between lines, where the output is a file or a pipe


class ProgressLine:
    """A thread keeps the clock running, as one generation of a large case can take long."""

    watches_closely = True  # the core tells it of each better schedule too

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._state = "looking for a first schedule"
        self._began = time.perf_counter()
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._tick, daemon=True)

    def __enter__(self) -> ProgressLine:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()
        if self._terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def __call__(self, progress: Progress) -> None:
        cost = "none yet" if progress.total_cost is None else f"{progress.total_cost:,.2f}"
        gap = "" if progress.gap is None else f", within {progress.gap:.3%} of the cheapest"
        self._state = f"generation {progress.generation}, best cost {cost}{gap}"

    def _tick(self) -> None:
        while not self._ended.wait(TERMINAL_SECONDS if self._terminal else LOG_SECONDS):
            line = f"{time.perf_counter() - self._began:6.1f} s  {self._state}"
            print(
                f"\r{line}\x1b[K" if self._terminal else f"{line}\n",
                end="",
                file=sys.stderr,
                flush=True,
            )

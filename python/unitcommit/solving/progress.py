"""A progress bar."""

from __future__ import annotations

import functools
from typing import Any


@functools.cache
def _bar_type() -> Any:
    from tqdm import tqdm

    # Without the monitor thread, callers can still fork safely.
    return type("Bar", (tqdm,), {"monitor_interval": 0})


def progress_bar(total: int | None, shown: bool, unit: str = "case") -> Any:
    return _bar_type()(total=total, disable=not shown, unit=unit)

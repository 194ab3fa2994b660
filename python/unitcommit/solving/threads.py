"""How many threads to use."""

from __future__ import annotations

import functools
import math
import os
from pathlib import Path

from unitcommit.model import values

MOST_THREADS = 256


def choose_threads(requested: int | None) -> int:
    """The argument, else OMP_NUM_THREADS, else the smaller of CPU affinity and cgroup quota."""
    if requested is not None:
        return values.whole(requested, "threads", 1, MOST_THREADS)
    setting = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if setting.isdecimal() and int(setting) > 0:
        return min(int(setting), MOST_THREADS)
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min(cores, cpu_quota() or cores, MOST_THREADS)


@functools.cache
def cpu_quota(
    root: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")
) -> int | None:
    """The tightest quota, in whole cores, of this process's control group and its ancestors."""
    folders = {root, root / "cpu"}
    for line in _words(membership):
        controllers, _, group = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            own = Path(group.lstrip("/"))
            folders |= {root / controllers / part for part in (own, *own.parents)}
    quotas = []
    for folder in folders:
        pair = _words(folder / "cpu.max") or [
            *_words(folder / "cpu.cfs_quota_us"),
            *_words(folder / "cpu.cfs_period_us"),
        ]
        if len(pair) == 2 and all(word.isdecimal() and int(word) > 0 for word in pair):
            quotas.append(max(1, math.floor(int(pair[0]) / int(pair[1]))))
    return min(quotas, default=None)


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []

"""The core's folders include each other one way."""

import re
from pathlib import Path

CORE = Path(__file__).resolve().parents[1] / "cpp"
LAYERS = (
    *("support", "model", "unit", "lp", "network", "dispatch", "bound", "control", "proof"),
    *("frame", "moves", "seeding", "search", "hedging", "operation", "paper", "api", "bindings"),
)


def test_each_folder_includes_only_those_below_it():
    upward = [
        f"{path.relative_to(CORE)} includes {folder}/"
        for path in CORE.glob("*/*pp")
        for folder in re.findall(r'#include "(\w+)/', path.read_text(encoding="utf-8"))
        if LAYERS.index(folder) > LAYERS.index(path.parent.name)
    ]
    assert upward == []

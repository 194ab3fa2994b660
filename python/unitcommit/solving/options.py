"""The parameters of each method."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from unitcommit.errors import InputError, shown
from unitcommit.model import values

MOST_MEMBERS = 10_000


@dataclass(frozen=True, kw_only=True)
class IdeOptions:
    """For `ide`. The switches turn one step off, to measure what it adds."""

    population: int | None = None
    seeding: bool = True
    evolution: bool = True
    acceleration: bool = True
    migration: bool = True
    proof: bool = True

    def __post_init__(self) -> None:
        if self.population is not None:
            vars(self)["population"] = values.whole(self.population, "population", 2, MOST_MEMBERS)
        for field in ("seeding", "evolution", "acceleration", "migration", "proof"):
            vars(self)[field] = values.flag(getattr(self, field), field)


@dataclass(frozen=True, kw_only=True)
class PaperOptions:
    """For `ide-paper`, `de`, `hde`, `ga` and `sa`. The defaults are the paper's Table 3."""

    population: int = 80  # NP
    mutation: float = 1.2  # F
    recombination: float = 0.5  # Cr
    strategy: Literal["best/2/bin", "rand/1/bin"] = "best/2/bin"
    step_size: float = 0.2  # dz
    scaling: float = 1000.0  # K
    rho_1: float | None = None  # drawn for each gene unless given
    rho_2: float | None = None
    penalty: float | None = None  # pf; by default, the most that one period can cost
    repair: bool = True

    def __post_init__(self) -> None:
        own = vars(self)
        own["population"] = values.whole(self.population, "population", 5, MOST_MEMBERS)
        own["repair"] = values.flag(self.repair, "repair")
        for field, high in (
            ("mutation", 2),
            ("recombination", 1),
            ("step_size", 1),
            ("scaling", 1e12),
        ):
            own[field] = values.number(own[field], field, 0, high)
        for field, high in (("rho_1", 1), ("rho_2", 1), ("penalty", 1e15)):
            if own[field] is not None:
                own[field] = values.number(own[field], field, 0, high)
        if self.strategy not in ("best/2/bin", "rand/1/bin"):
            raise InputError(f"{shown(self.strategy)} is not best/2/bin or rand/1/bin", "strategy")


@dataclass(frozen=True, kw_only=True)
class DpOptions:
    """For `dp`: the units in the priority window, and the states kept in each period."""

    window: int = 10
    states: int = 2000

    def __post_init__(self) -> None:
        vars(self)["window"] = values.whole(self.window, "window", 1, 16)
        vars(self)["states"] = values.whole(self.states, "states", 1, 1_000_000)


@dataclass(frozen=True, kw_only=True)
class BbOptions:
    """For `bb`: whether to run `ide` first and start from its schedule."""

    from_ide: bool = True

    def __post_init__(self) -> None:
        vars(self)["from_ide"] = values.flag(self.from_ide, "from_ide")


Options: TypeAlias = IdeOptions | PaperOptions | DpOptions | BbOptions

# The methods that the core runs come first, in the order of its enumeration.
METHODS: dict[str, type[Options]] = {
    "ide": IdeOptions,
    "ide-paper": PaperOptions,
    "de": PaperOptions,
    "hde": PaperOptions,
    "ga": PaperOptions,
    "sa": PaperOptions,
    "dp": DpOptions,
    "bb": BbOptions,
}

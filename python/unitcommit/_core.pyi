from collections.abc import Callable, Sequence
from typing import Any, NotRequired, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

from unitcommit.model.values import Floats

PROOF_GAP: float
WIDE_GAP: float

@type_check_only
class Outcome(TypedDict):
    found: bool
    feasible: bool
    violation: float  # in the core's units of measure
    limited_by_rounding: bool
    exact: bool
    cost: float
    commitment: NDArray[np.uint8]
    power: Floats
    source_power: Floats
    prices: Floats  # periods by buses, as are `next_prices` and `hull_prices`
    next_prices: Floats
    reserve_prices: Floats
    hull_prices: Floats
    hull_reserve_prices: Floats
    bound: float
    proved_infeasible: bool
    impossible_unit: int
    stop_reason: str
    generations: int
    bound_history: list[tuple[float, float]]
    history: list[tuple[float, float]]
    parts: NotRequired[list[Outcome]]  # by scenario
    # These come only with side rows, columns or lines.
    columns: NotRequired[Floats]
    awards: NotRequired[Floats]
    side_prices: NotRequired[Floats]
    limits: NotRequired[list[tuple[int, int, int, float, float]]]
    hull_side_prices: NotRequired[Floats]

class Network:
    def __init__(
        self,
        buses: int,
        one_end: NDArray[np.int32],
        other_end: NDArray[np.int32],
        reactance: Floats,
        outages: NDArray[np.int32],
        watched: NDArray[np.int32],
        /,
    ) -> None: ...
    def skipped_outages(self) -> list[int]: ...
    def injection_factors(self, line: int, /) -> Floats: ...

class Fleet:
    def __init__(self, units: list[Any], kinds: Sequence[int], /) -> None: ...

class Case:
    def __init__(
        self,
        fleet: Fleet,
        status: NDArray[np.int8],
        demand: Floats,
        reserve: Floats,
        source_low: Floats,
        source_high: Floats,
        source_price: Floats,
        shortfall_price: float,
        side: object,
        step_hours: float,
        /,
    ) -> None: ...

def has_openmp() -> bool: ...
def scale(case: Case, /) -> tuple[float, float]: ...
def is_stuck(case: Case, /) -> bool: ...
def envelope(case: Case, /) -> tuple[NDArray[np.int8], Floats, Floats]: ...
def solve(case: Case, settings: object, /) -> Outcome: ...
def solve_scenarios(
    cases: Sequence[Case],
    is_shared: Sequence[bool],
    probabilities: Sequence[float],
    weight: float,
    tail: float,
    settings: object,
    /,
) -> tuple[Outcome, list[Outcome]]: ...
def operate(case: Case, operation: object, /) -> Outcome: ...
def solve_many(
    problems: int,
    fetch: Callable[[int], tuple[Case, object] | None],
    deliver: Callable[[int, Outcome], None],
    threads: int,
    /,
) -> None: ...
def evaluate(
    case: Case, batch: NDArray[Any], repair: bool, seed: int, threads: int, /
) -> tuple[
    Floats, Floats, Floats, Floats, Floats, Floats, NDArray[np.uint8], NDArray[np.uint8]
]: ...
def respond(
    case: Case, energy: Sequence[float], reserve: Sequence[float], repeats: int, /
) -> tuple[float, NDArray[np.uint8], Floats]: ...
def lower_bound(case: Case, with_cuts: bool, /) -> float: ...
def knapsack_cut(
    items: Sequence[tuple[float, int, float]], need: float, /
) -> tuple[list[float], float] | None: ...
def list_moves(
    case: Case, commitment: NDArray[np.uint8], /
) -> list[tuple[int, int, float, float]]: ...
def solve_program(
    matrix: Floats,
    low: Floats,
    high: Floats,
    cost: Floats,
    changes: Sequence[tuple[int, float, float]],
    /,
) -> list[tuple[bool, float, Floats]]: ...
def solve_with_factors(
    basis: Floats, replaced: Sequence[tuple[int, Floats]], given: Floats, /
) -> tuple[int, Floats, Floats]: ...
def find_breaches(
    case: Case, period: int, supply: Sequence[float], /
) -> list[tuple[int, int, float]]: ...
def member_costs(case: Case, generations: int, /) -> Floats: ...
def decode(case: Case, genes: Sequence[float], /) -> list[int]: ...
def make_trial(
    target: Sequence[float],
    parents: Sequence[Sequence[float]],
    factor: float,
    draws: Sequence[float],
    rate: float,
    forced: int,
    /,
) -> list[float]: ...
def draw_genes(length: int, seed: int, member: int, /) -> list[float]: ...
def step_downhill(
    genes: Sequence[float], gradient: Sequence[float], step: float, /
) -> list[float]: ...
def migrate_gene(best: float, rho_1: float, rho_2: float, /) -> float: ...
def fitness(cost: float, violated_periods: int, penalty: float, /) -> float: ...
def scaled_fitness(own: float, best: float, scaling: float, /) -> float: ...

"""Holds the solver's claims against brute force and HiGHS, on seeded cases in equivalent forms.

The tests run a few hundred. By hand: `python -m tests.campaign --cases 200000`.
"""

import argparse
import faulthandler
import math
import random
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import unitcommit as uc
from tests.support import transforms
from tests.support.oracles import brute_force, highs_bracket
from tests.support.plain_model import PlainModel
from tests.support.random_cases import random_problem
from tests.support.random_rules import with_rules
from tests.support.random_systems import ordinary_problem, random_system
from tests.support.wide_cases import wide_problem

TINY = ((1, 1), (2, 5), (3, 4), (4, 3), (5, 2), (3, 3), (2, 3))
LONGER = ((2, 13), (3, 13), (3, 14), (4, 13))
WIDE_FORMS = (transforms.unchanged, transforms.another_order, transforms.powers_of_two)
MOST_SECONDS = 120  # for one seed; past it, the campaign ends as hung


def draw_problem(seed):
    draw = random.Random(f"campaign {seed}")
    shape = draw.choice(LONGER if seed % 7 == 0 else TINY)
    kind = draw.random()
    if kind < 0.45:
        return random_problem(seed, *shape, ramps=draw.random() < 0.75, extras=draw.random() < 0.5)
    if kind < 0.55:
        return ordinary_problem(seed, *shape)
    return random_system(seed, *shape, awkward=kind < 0.7)


def false_claims(result, low, high, slack):
    """The optimum lies between `low` and `high`, both infinite if there is none."""
    if result.status == "infeasible":
        return ["infeasible"] if high < math.inf else []
    claims = {
        "feasible": result.feasible and result.total_cost < low - slack,
        "optimal": result.status == "optimal"
        and result.total_cost > high + 1e-6 * abs(high) + slack,
        "bound": result.lower_bound is not None and result.lower_bound > high + slack,
    }
    return [claim for claim, is_false in claims.items() if is_false]


def ordinary_trials(seed, rules=False):
    """Yields each form's name, its result, its false claims, and whether a schedule is known."""
    problem = with_rules(draw_problem(seed), seed) if rules else draw_problem(seed)
    low, high = highs_bracket(problem)
    for transform in transforms.TRANSFORMS:
        changed, factor, offset = transform(problem, random.Random(seed))
        result = uc.solve(changed, seed=seed, threads=1, generations=2)
        slack = 1e-6 * factor * (100 + (abs(high + offset) if high < math.inf else 0))
        claims = false_claims(result, factor * low + offset, factor * high + offset, slack)
        if claims == ["feasible"]:
            # It may need the 1e-6 MW that the solver allows itself, and HiGHS was not given.
            least = highs_bracket(problem, slack=1e-6)[0]
            claims *= result.total_cost < factor * least + offset - slack
        yield transform.__name__, result, claims, high < math.inf


def ceiling_of(problem, is_plain):
    """No less than the optimum. HiGHS's own claims fail on such figures, so only its schedule is
    used, with what it misses charged at a high price."""
    if is_plain:
        return brute_force(problem)
    model = PlainModel(problem)
    _, point = model.solve(seconds=2.0, rounds=3)
    if point is None:
        return math.inf
    cost, missed = model.witness(point)
    if missed > 1e-11 * problem.demand.max():
        return math.inf
    slopes = [2 * bend * power.value(point) for _, bend, power in model.squares]
    return cost + 100 * missed * max([*np.abs(model.costs), *slopes])


def wide_trials(seed):
    draw = random.Random(f"features {seed}")
    features = [seed % 2 and draw.random() < 0.5 for _ in ("ramps", "stores", "lines")]
    problem = wide_problem(seed, *features)
    high = ceiling_of(problem, not any(features))
    # The oracle rounds each unit's cost, whose terms may all but cancel.
    oracle_error = (
        1e-15
        * problem.periods
        * sum(
            np.abs(unit.cost_constant).max()
            for unit in problem.units
            if np.min(unit.cost_linear) < 0
        )
    )
    forms = [(transform, "ide") for transform in WIDE_FORMS]
    for transform, method in forms + [(transforms.unchanged, "bb")] * (seed % 10 < 2):
        changed, factor, _ = transform(problem, random.Random(seed))
        result = uc.solve(changed, method, seed, 1, generations=2)
        slack = factor * (1e-9 * abs(high) + oracle_error) if high < math.inf else 0
        claims = false_claims(result, -math.inf, factor * high, slack)
        yield f"{transform.__name__} by {method}", result, claims, high < math.inf


FAMILIES = {
    "wide": wide_trials,
    "ordinary": ordinary_trials,
    "rules": lambda seed: ordinary_trials(seed, rules=True),
}


def run_seed(family, seed):
    """Counts of what happened, and a line for each false claim."""
    tally, faults = Counter(), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", uc.DataWarning)
        for form, result, claims, is_known in FAMILIES[family](seed):
            faults += [f"seed {seed}, {form}: a false claim of {claim}" for claim in claims]
            tally[f"{result.status}, where {'a' if is_known else 'no'} schedule is known"] += 1
    return tally, faults


def _run_guarded(family, seed):
    faulthandler.dump_traceback_later(MOST_SECONDS, exit=True)
    try:
        return run_seed(family, seed)
    except Exception as error:
        return Counter(), [f"seed {seed}: {error!r}"]
    finally:
        faulthandler.cancel_dump_traceback_later()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", choices=FAMILIES, default="wide")
    parser.add_argument("--cases", type=int, default=1000, help="seeds, each solved in every form")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--processes", type=int, default=None)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.cases)
    total, false = Counter(), 0
    with ProcessPoolExecutor(arguments.processes) as pool:
        for tally, faults in pool.map(
            _run_guarded, [arguments.family] * len(seeds), seeds, chunksize=20
        ):
            total += tally
            false += len(faults)
            print("".join(f"{fault}\n" for fault in faults), end="", flush=True)
    print("".join(f"{count:>8,} {what}\n" for what, count in sorted(total.items())), end="")
    print(f"{len(seeds):,} cases, {total.total():,} solves, {false} false claims or errors")
    return 1 if false else 0


if __name__ == "__main__":
    sys.exit(main())

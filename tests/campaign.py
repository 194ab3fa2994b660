"""Holds the solver's claims against HiGHS on seeded cases, each in five equivalent forms.

The tests run a few hundred. By hand: `python -m tests.campaign --cases 100000`.
"""

import argparse
import math
import random
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import unitcommit as uc
from tests.support.oracles import highs_bracket
from tests.support.random_cases import random_problem
from tests.support.random_systems import ordinary_problem, random_system
from tests.support.transforms import TRANSFORMS

TINY = ((1, 1), (2, 5), (3, 4), (4, 3), (5, 2), (3, 3), (2, 3))
TOO_LARGE_TO_ENUMERATE = ((2, 13), (3, 13), (3, 14), (4, 13))


def draw_problem(seed):
    draw = random.Random(f"campaign {seed}")
    shape = draw.choice(TOO_LARGE_TO_ENUMERATE if seed % 7 == 0 else TINY)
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
        "optimal": result.status == "optimal" and result.total_cost > high + slack,
        "bound": result.lower_bound is not None and result.lower_bound > high + slack,
    }
    return [claim for claim, is_false in claims.items() if is_false]


def run_seed(seed):
    """Counts of what happened, and a line for each false claim."""
    tally, faults = Counter(), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", uc.DataWarning)
        problem = draw_problem(seed)
        low, high = highs_bracket(problem)
        for transform in TRANSFORMS:
            changed, factor, offset = transform(problem, random.Random(seed))
            result = uc.solve(changed, seed=seed, threads=1, generations=2)
            slack = 2e-6 * factor * (100 + (abs(high + offset) if high < math.inf else 0))
            claims = false_claims(result, factor * low + offset, factor * high + offset, slack)
            if claims == ["feasible"]:
                # It may need the 1e-6 MW that the solver allows itself, and HiGHS was not given.
                least = highs_bracket(problem, slack=1e-6)[0]
                claims *= result.total_cost < factor * least + offset - slack
            faults += [
                f"seed {seed}, {transform.__name__}: a false claim of {claim}" for claim in claims
            ]
            tally[
                f"{result.status}, where HiGHS finds {'a schedule' if high < math.inf else 'none'}"
            ] += 1
            tally["too large to enumerate, and feasible"] += seed % 7 == 0 and high < math.inf
    return tally, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--processes", type=int, default=None)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.cases // len(TRANSFORMS))
    total, false = Counter(), 0
    with ProcessPoolExecutor(arguments.processes) as pool:
        for tally, faults in pool.map(run_seed, seeds, chunksize=20):
            total += tally
            false += len(faults)
            print("".join(f"{fault}\n" for fault in faults), end="", flush=True)
    print("".join(f"{count:>8,} {what}\n" for what, count in sorted(total.items())), end="")
    print(f"{len(seeds) * len(TRANSFORMS):,} cases, {false} false claims")
    return 1 if false else 0


if __name__ == "__main__":
    sys.exit(main())

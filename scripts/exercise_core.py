"""Drives every part of the core on awkward cases, for a build with sanitizers and assertions."""

import warnings

import numpy as np

import unitcommit as uc
from tests.support.long_cases import in_short_steps
from tests.support.random_cases import random_problem
from tests.support.random_rules import with_rules
from tests.support.random_scenarios import with_scenarios
from tests.support.random_systems import random_system
from unitcommit.reproduce.systems import lumpy_system

SHAPES = ((1, 1), (3, 4), (6, 13), (5, 52), (4, 70), (12, 24))


def main() -> None:
    assert "sanitized" in uc.__file__, "the ordinary build was imported"
    warnings.simplefilter("ignore", uc.DataWarning)
    feasible = 0
    for seed in range(48):
        problem = random_problem(seed, *SHAPES[seed % 6], seed // 6 % 2 == 1, seed // 12 % 2 == 1)
        result = uc.solve(problem, seed=seed, threads=2, generations=4)
        feasible += result.feasible
        guesses = np.random.default_rng(seed).random((2, *result.power.shape)) < 0.6
        uc.evaluate(problem, guesses, repair=True, threads=2)
        uc.solve(problem, generations=0, start=guesses[0])
    assert feasible > 20
    for seed in range(24):
        problem = random_system(seed, *SHAPES[1 + seed % 3], awkward=seed % 4 == 0)
        uc.solve(problem, seed=seed, threads=2, generations=2)
    for problem in (uc.read("six-bus"), *(lumpy_system(seed, 5) for seed in range(4))):
        assert uc.solve(problem, threads=2).feasible
    for seed in range(8):
        ruled = with_rules(random_system(seed, 4, 6), seed)
        uc.solve(ruled, threads=2, generations=2)
        uc.solve(with_scenarios(random_system(seed, 3, 4), seed), threads=2)
    for features in ([], None):
        short = in_short_steps(random_system(1, 5, 17, features), 4)
        uc.solve(short, threads=2, generations=1, options=uc.IdeOptions(proof=False))
    forecast, actual = (uc.read(name).window(0, 30) for name in ("six-bus-year", "six-bus-actual"))
    assert uc.simulate(
        forecast, actual, commit_horizon=24, target_gap=0.05, progress=False
    ).feasible
    problems = [uc.kazarlis(40), *(random_problem(seed, 4, 7) for seed in range(6))]
    for method in ("ide", "ide-paper", "de", "hde", "ga", "sa"):
        assert uc.solve_many(problems, method=method, generations=4, threads=2)[0].feasible
    assert uc.solve_many(problems, method="dp", options=uc.DpOptions(states=20))[0].feasible
    print("The sanitizers found nothing.")


if __name__ == "__main__":
    main()

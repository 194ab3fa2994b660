"""Cases with users' own rules."""

from __future__ import annotations

import dataclasses
import statistics

import unitcommit as uc
from bench.races import races_of, solve_seeds, table
from bench.setup import Setup

SEEDS = 3
RTS_CASES = ("rts-stability", "rts-wear", "rts-infeed", "rts-interfaces", "rts-trajectories")


def _with_more_rows(problem: uc.Problem, times: int) -> uc.Problem:
    """Each rule again and again, a little looser each time."""

    def looser(rule: uc.Constraint, copy: int) -> uc.Constraint:
        bounds = {
            field: own + sign * 0.01 * copy * abs(own)
            for field, sign in (("minimum", -1), ("maximum", 1))
            if isinstance(own := getattr(rule, field), float | int)
        }
        return dataclasses.replace(rule, name=f"{rule.name} {copy}", **bounds)

    rules = [looser(rule, copy) for rule in problem.constraints for copy in range(times)]
    return problem.replace(constraints=rules)


def rules(setup: Setup) -> str:
    text = table(
        [
            ("Egret", races_of(setup, ["egret-rule"], SEEDS, 1e-3)),
            ("RTS-GMLC", races_of(setup, RTS_CASES, SEEDS, 1e-3)),
        ]
    )
    if (many := setup.load("ca-many-rows")) is None:
        return text
    runs = [
        solve_seeds(own, seeds)
        for own, seeds in (
            (many.replace(constraints=()), SEEDS),
            (many, SEEDS),
            (_with_more_rows(many, 10), 1),
        )
    ]
    plain, once, tenfold = (statistics.median(own.seconds for own in run) for run in runs)
    return (
        f"{text}\n\nca-many-rows takes {once:.1f} s, {once / plain:.1f}× as long as without its "
        f"rules, at a proved gap of {runs[1][0].gap:.2%}. "
        f"Ten times the rows take {tenfold / once:.1f}× that."
    )

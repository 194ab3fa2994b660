"""The core's ramp dispatch against kept solver libraries, on the same commitment."""

from __future__ import annotations

import functools
from typing import Any

import highspy
import numpy as np
import piqp
from scipy import sparse

import unitcommit as uc
from bench.setup import Setup, timed
from unitcommit.milp.formulation import Formulation
from unitcommit.views.text import columns

CASES = ("orlib-100_0_1", "rts_gmlc-2020-01-27", "ca-2014-09-01_reserves_3", "ferc-2015-01-01_lw")


def _presolved(problem: uc.Problem, commitment: Any) -> tuple[float, Any]:
    """The time that HiGHS takes to presolve the model with its binaries fixed, and what is left."""
    formulation = Formulation(problem)
    program = formulation.program
    for block, row in zip(formulation.blocks, commitment.tolist(), strict=True):
        for variable, on in zip(block.on, row, strict=True):
            program.lower[variable] = program.upper[variable] = on
    program.integers.clear()
    highs = program.highs()
    highs.setOptionValue("threads", 1)  # a later run cannot change it
    return timed(highs.presolve), highs.getPresolvedLp()


def _by_highs(lp: Any) -> tuple[float, float]:
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
        highs.setOptionValue(option, value)
    highs.passModel(lp)
    seconds = timed(highs.run)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return seconds, highs.getObjectiveValue()


def _by_piqp(lp: Any) -> tuple[float, float]:
    entries = lp.a_matrix_
    rows = sparse.csc_matrix(
        (entries.value_, entries.index_, entries.start_), (lp.num_row_, lp.num_col_)
    ).tocsr()
    low, high = np.array(lp.row_lower_), np.array(lp.row_upper_)
    equal = low == high
    data = (
        *(
            sparse.csc_matrix((lp.num_col_, lp.num_col_)),
            np.array(lp.col_cost_),
            rows[equal].tocsc(),
            low[equal],
        ),
        *(
            rows[~equal].tocsc(),
            low[~equal],
            high[~equal],
            np.array(lp.col_lower_),
            np.array(lp.col_upper_),
        ),
    )
    solver = piqp.SparseSolver()
    seconds = timed(lambda: (solver.setup(*data), solver.solve()))
    return seconds, solver.result.info.primal_obj + lp.offset_


def libraries(setup: Setup) -> str:
    rows = [
        [
            "Case",
            "Ours s",
            "Presolve s",
            "Then HiGHS s",
            "Then PIQP s",
            "Largest relative difference in cost",
        ]
    ]
    for name in CASES:
        if (problem := setup.load(name)) is None:
            continue
        result = uc.solve(problem, generations=0)
        presolve, lp = _presolved(problem, result.commitment)
        ours = min(
            timed(functools.partial(uc.evaluate, problem, result.commitment, threads=1))
            for _ in range(3)
        )
        others = [min(solve(lp) for _ in range(3)) for solve in (_by_highs, _by_piqp)]
        difference = max(abs(cost / result.total_cost - 1) for _, cost in others)
        rows.append(
            [
                name,
                f"{ours:.3f}",
                f"{presolve:.3f}",
                *(f"{seconds:.3f}" for seconds, _ in others),
                f"{difference:.0e}",
            ]
        )
    return columns(rows)

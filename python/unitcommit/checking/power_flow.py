"""DC power flow for the check, intact and after each outage. No factor is rounded away."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from unitcommit.errors import InputError, import_extra
from unitcommit.model.grid import Grid
from unitcommit.model.values import Floats

MOST_DENSE_BUSES = 200  # up to here, an inverse is quicker than importing SciPy
OUTAGES_AT_ONCE = 32
MOST_KEPT_SHARES = 4_000_000
SPLITS = 1e-7  # an outage with less of a way round than this is skipped

WIDEST_PLAIN_RATIO = 1e7  # of reactances; past it, one solve leaves flows out of balance
REFINEMENTS = 30

Indices = NDArray[np.int32]


class PowerFlow:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._one, self._other = grid.ends.T
        self._grounded = np.unique(grid.island, return_index=True)[1]
        sizes = np.abs(grid.reactance)
        self._is_plain = sizes.max() <= WIDEST_PLAIN_RATIO * sizes.min()
        strength = np.bincount(grid.ends.ravel(), np.repeat(1 / sizes, 2), len(grid.buses))
        self._ties = np.where(strength > 0, strength, 1)[self._grounded]
        self._solve = self._factorise()
        self._kept: list[tuple[Indices, Floats]] | None = None

    def _factorise(self) -> Callable[[Floats], Any]:
        """The first bus of each island is tied to the ground."""
        grid, size = self._grid, len(self._grid.buses)
        grounded, tie, susceptance = self._grounded, self._ties, 1 / grid.reactance
        rows: Any = np.concatenate((self._one, self._other, self._one, self._other, grounded))
        columns: Any = np.concatenate((self._one, self._other, self._other, self._one, grounded))
        entries = np.concatenate((susceptance, susceptance, -susceptance, -susceptance, tie))
        try:
            if size <= MOST_DENSE_BUSES:
                dense = np.zeros((size, size))
                np.add.at(dense, (rows, columns), entries)
                return np.linalg.inv(dense).__matmul__
            matrix = import_extra("scipy.sparse", "network").csc_matrix(
                (entries, (rows, columns)), (size, size)
            )
            factors = import_extra("scipy.sparse.linalg", "network").splu(
                matrix,
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.01,
                relax=1,
                options={"SymmetricMode": True},
            )
        except (np.linalg.LinAlgError, RuntimeError):
            raise InputError("their reactances cancel, so flows are not defined", "lines") from None
        solve: Callable[[Floats], Any] = factors.solve
        return solve

    def _across(self, angles: Floats, lines: Any) -> Floats:
        flows: Floats = (
            angles[self._one[lines]] - angles[self._other[lines]]
        ) / self._grid.reactance[lines, np.newaxis]
        return flows

    def _carried(self, injection: Floats, lines: Any) -> Floats:
        """The flows on those lines. Where reactances differ by many orders, what one solve leaves
        out of balance is solved for again."""
        angles = np.ascontiguousarray(self._solve(injection))
        if self._is_plain:
            return self._across(angles, lines)
        flows = self._across(angles, slice(None)).astype(np.longdouble)
        grounded = angles[self._grounded].astype(np.longdouble)
        for _ in range(REFINEMENTS):
            left = injection.astype(np.longdouble)
            np.subtract.at(left, self._one, flows)
            np.add.at(left, self._other, flows)
            left[self._grounded] -= self._ties[:, np.newaxis] * grounded
            if np.abs(left).max() <= 1e-15 * np.abs(injection).max():
                break
            angles = self._solve(left.astype(float))
            flows += self._across(angles, slice(None))
            grounded += angles[self._grounded]
        return np.array(flows[lines], dtype=float)

    def _transfers(self, lines: Indices) -> Floats:
        """Buses by lines: a MW put in at each line's one end, and taken out at its other."""
        injection = np.zeros((len(self._grid.buses), len(lines)), order="F")
        injection[self._one[lines], range(len(lines))] = 1
        injection[self._other[lines], range(len(lines))] = -1
        return injection

    def flows(self, injection: Floats, shift_flow: Floats) -> Floats:
        """Lines by periods, from buses by periods."""
        rest = injection.copy()
        np.subtract.at(rest, self._one, shift_flow[:, np.newaxis])
        np.add.at(rest, self._other, shift_flow[:, np.newaxis])
        return self._carried(rest, slice(None)) + shift_flow[:, np.newaxis]

    def injection_factors(self, line: int, outage: int) -> Floats:
        """By bus: the MW that a MW put in there sends along the line. An outage of -1 is none."""
        lines = np.array([line, max(outage, 0)], dtype=np.int32)
        own, lost = (self._solve(self._transfers(lines)) / self._grid.reactance[lines]).T
        if outage < 0:
            return np.array(own)
        one, other = self._grid.ends[outage]
        return np.array(own + lost * (own[one] - own[other]) / (1 - lost[one] + lost[other]))

    def outage_shares(self) -> Iterator[tuple[Indices, Floats]]:
        """Blocks of lost lines, and the share of each one's flow that each watched line takes."""
        grid = self._grid
        if self._kept is None and len(grid.listed) * grid.watched.sum() <= MOST_KEPT_SHARES:
            self._kept = list(self._compute_shares())
        return self._compute_shares() if self._kept is None else iter(self._kept)

    def _compute_shares(self) -> Iterator[tuple[Indices, Floats]]:
        grid, watched = self._grid, np.flatnonzero(self._grid.watched)
        for first in range(0, len(grid.listed) if watched.size else 0, OUTAGES_AT_ONCE):
            lost = grid.listed[first : first + OUTAGES_AT_ONCE]
            carried = self._carried(self._transfers(lost), np.concatenate((lost, watched)))
            detour = 1 - carried.diagonal()
            meshed = np.abs(detour) > SPLITS
            shares = carried[len(lost) :] / np.where(meshed, detour, 1)
            shares[watched[:, np.newaxis] == lost] = -1
            if meshed.any():
                yield lost[meshed], shares if meshed.all() else shares[:, meshed]

    def worst_excess(
        self, flows: Floats, limit: Floats, emergency: Floats, floor: float = 0.0
    ) -> tuple[Floats, Indices]:
        """Lines by periods: the most MW above a limit, where that is over `floor`, and the outage
        that causes it, or -1."""
        excess = np.maximum(np.abs(flows) - limit, floor)
        cause = np.full(flows.shape, -1, dtype=np.int32)
        watched = np.flatnonzero(self._grid.watched)
        emergency = np.broadcast_to(emergency, flows.shape)
        margin = (emergency - np.abs(flows)).min(axis=1)[watched, np.newaxis] + floor
        largest = np.abs(flows).max(axis=1)
        for lost, shares in self.outage_shares():
            # Most pairs could not reach the limit even if their worst periods met.
            rows, columns = np.nonzero(np.abs(shares) * largest[lost] > margin)
            step = max(1, MOST_KEPT_SHARES // flows.shape[1])
            for first in range(0, len(rows), step):
                row, column = rows[first : first + step], columns[first : first + step]
                line, outage = watched[row], lost[column]
                after = (
                    np.abs(flows[line] + shares[row, column, np.newaxis] * flows[outage])
                    - emergency[line]
                )
                pair, t = np.nonzero(after > excess[line])
                np.maximum.at(excess, (line[pair], t), after[pair, t])
                worst = after[pair, t] == excess[line[pair], t]
                cause[line[pair[worst]], t[worst]] = outage[pair[worst]]
        return excess, cause

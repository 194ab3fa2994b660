"""The daily cycle, and all that it must remember to go on from a midnight."""

from __future__ import annotations

import dataclasses
import json
from typing import Any, NamedTuple

import numpy as np

from unitcommit.checking.findings import Violation
from unitcommit.model.windows import EndState, UnitState
from unitcommit.rolling.guide import Guide
from unitcommit.rolling.seams import Seams
from unitcommit.simulation import ledger
from unitcommit.simulation.archive import Archive
from unitcommit.simulation.day_ahead import DayAhead, Hedge, in_longer_steps
from unitcommit.simulation.plan import Plan
from unitcommit.simulation.real_time import Piece, RealTime
from unitcommit.simulation.study import Study
from unitcommit.solving.request import Request

MOST_VIOLATIONS_KEPT = 1000


class Settings(NamedTuple):
    commit_periods: int
    dispatch_hours: float
    quick_starts: bool
    request: Request
    commitment: Any
    hedge: Hedge | None


class Cycle:
    def __init__(self, study: Study, settings: Settings) -> None:
        self._study = study
        self._seams = Seams(study.forecast)
        is_foreseen = study.actual is study.forecast
        self.actual_seams = self._seams if is_foreseen else Seams(study.actual, self._seams)
        self._day_ahead = DayAhead(
            study,
            self._seams,
            settings.commit_periods,
            settings.request,
            settings.commitment,
            settings.hedge,
        )
        self._real_time = RealTime(
            study,
            self.actual_seams,
            self._seams.problem,
            settings.dispatch_hours,
            settings.quick_starts,
        )
        self.day = 0
        self.state: EndState | None = None
        self.violations: list[Violation] = []
        self.remarks: dict[str, list[int]] = {}  # the days of each
        self._plan: Plan | None = None
        self._promised: Any = None

    def advance(self) -> ledger.Tables:
        """One day."""
        study, ratio = self._study, self._study.ratio
        start, notes = self.day * study.day * ratio, list[str]()
        stop = min(study.actual.periods, start + study.day * ratio)
        outlook = self._real_time.outlook
        plan = self._plan or self._day_ahead.plan(0, None, None, outlook.lasting(0, 1), notes)
        pieces: list[ledger.Tables] = []
        if self.day + 1 < study.days:
            evening = start + study.commit_at * ratio
            pieces += self._carry_out(start, evening, plan, notes)
            state = self.state and in_longer_steps(self.state, ratio)
            self._plan = self._day_ahead.plan(
                self.day + 1, state, plan, outlook.lasting(evening, 1), notes
            )
            start, plan = evening, plan.then(self._plan)
        tables = ledger.joined(pieces + self._carry_out(start, stop, plan, notes))
        self.day += 1
        for note in dict.fromkeys(notes):
            self.remarks.setdefault(note, []).append(self.day)
        return tables | ledger.summed(tables, study.actual.step_hours) | self._history(tables)

    def _carry_out(self, now: int, stop: int, plan: Plan, notes: list[str]) -> list[ledger.Tables]:
        pieces, ratio = [], self._study.ratio
        while now < stop:
            piece = self._real_time.carry_out(slice(now, stop), self.state, plan, self._promised)
            result, done = piece.result, now + piece.result.problem.periods
            pieces.append(ledger.record(result, plan, now, ratio, self._seams.problem))
            self._note(piece, now, plan.at("commitment", slice(now, done), ratio), notes)
            state = result.end_state()
            assert isinstance(state, EndState)
            now, self.state, self._promised = done, state, piece.later
        return pieces

    def _note(self, piece: Piece, now: int, planned: Any, notes: list[str]) -> None:
        result, units = piece.result, piece.result.problem.units
        faults = list(result.violations)
        for i, unit in enumerate(units if self._promised is not None else ()):
            # The check of the piece before took these starts on trust.
            lead = min(len(unit.startup_power), self._promised.shape[1], result.problem.periods)
            if (self._promised[i, :lead] != result.commitment[i, :lead]).any():
                faults.append(
                    Violation(
                        "a start differs from the one that its trajectory led to", 1, unit.name
                    )
                )
        self.violations += [
            dataclasses.replace(own, period=own.period and own.period + now)
            for own in faults[: MOST_VIOLATIONS_KEPT - len(self.violations)]
        ]
        notes += [f"unit {name} could not keep its own rules" for name in piece.freed]
        if any(
            not units[i].quick_start
            for i in np.flatnonzero((result.commitment > planned).any(axis=1))
        ):
            notes.append(
                "a unit that could not stop in time, or had to run, stayed on past its plan"
            )

    def _history(self, tables: ledger.Tables) -> ledger.Tables:
        """What the rules have counted today, from which a run that resumes rebuilds their past."""
        past = self.state.past if self.state else {}
        periods = tables["system"].fields["cost"].shape[1]
        rows = np.array([series[-periods:] for series in past.values()])
        return {"counted": ledger.Table([*map(json.dumps, past)], {"value": rows})} if past else {}

    def checkpoint(self) -> dict[str, Any]:
        guide, plan = self._seams.guide, self._plan
        return {
            "day": self.day,
            "state": self.state,
            "violations": [dataclasses.astuple(own) for own in self.violations],
            "remarks": self.remarks,
            "promised": self._promised,
            "guided": self._seams.guided,
            "plan_start": plan and plan.start,
            **{f"plan.{key}": own for key, own in (plan.arrays if plan else {}).items()},
            **{f"guide.{key}": own for key, own in (guide._asdict() if guide else {}).items()},
        }

    def resume(self, archive: Archive) -> None:
        if (saved := archive.checkpoint()) is None:
            return

        def under(prefix: str) -> dict[str, Any]:
            return {
                key.removeprefix(prefix): own
                for key, own in saved.items()
                if key.startswith(prefix)
            }

        self.day, self.remarks, self._promised = saved["day"], saved["remarks"], saved["promised"]
        self.violations = [Violation(*own) for own in saved["violations"]]
        self._plan = Plan(saved["plan_start"], under("plan.")) if under("plan.") else None
        self._seams.guide = Guide(**under("guide.")) if under("guide.") else None
        self._seams.guided = saved["guided"]
        self.state = EndState(
            (name, UnitState(*own) if isinstance(own, list) else own)
            for name, own in saved["state"].items()
        )
        days = [own for day in range(self.day) if (own := archive.table(day, "counted"))]
        self.state.past = {
            tuple(json.loads(name)): np.concatenate([own.fields["value"][at] for own in days])
            for at, name in enumerate(days[0].names if days else ())
        }

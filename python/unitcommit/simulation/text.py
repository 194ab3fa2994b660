"""A run in a few labelled lines."""

from __future__ import annotations

from unitcommit.model.facts import Fact, counted
from unitcommit.simulation.ledger import FUEL
from unitcommit.simulation.run_data import RunData, facts_of
from unitcommit.views.text import verdict

MOST_VIOLATIONS_TOLD = 5
_ENERGIES = {
    "demand_mwh": "Demand",
    "curtailed_mwh": "Curtailed",
    "shed_mwh": "Load shed",
    "surplus_mwh": "Surplus",
    "reserve_shortfall_mwh": "Reserve short",
}


def facts(run: RunData) -> list[Fact]:
    totals = run.totals
    rows = [
        ("Case", f"{run.name or 'unnamed'}: {facts_of(run)['size']}"),
        ("Total cost", f"{run.total_cost:,.2f}"),
    ]
    if abs(penalties := run.total_cost - totals["running_cost"]) >= 0.005:
        rows += [
            ("  running", f"{totals['running_cost']:,.2f}"),
            ("  penalties", f"{penalties:,.2f}"),
        ]
    for field, label in _ENERGIES.items():
        if totals[field] >= 0.05 or field in ("demand_mwh", "shed_mwh"):
            rows.append((label, f"{totals[field]:,.1f} MWh"))
        if field == "demand_mwh":
            fuels = sorted(
                (own for own in totals if own.startswith(FUEL)), key=lambda own: -totals[own]
            )
            rows += [
                (f"  {own.removeprefix(FUEL)}", f"{totals[own]:,.1f} MWh")
                for own in fuels
                if totals[own] >= 0.05
            ]
    if totals["emissions"]:
        rows.append(("Emissions", f"{totals['emissions']:,.1f}"))
    now, ahead = totals["price_per_mwh"], totals["day_ahead_price_per_mwh"]
    prices = f"{now:,.2f} per MWh in real time, {ahead:,.2f} day-ahead"
    rows += [
        ("Mean price", prices),
        ("Starts", f"{totals['starts']:,.0f}, with uplift of {totals['uplift']:,.2f}"),
        ("Check", verdict(run.violations)),
        *(("Violation", str(own)) for own in run.violations[:MOST_VIOLATIONS_TOLD]),
        ("Run", f"{counted(run.days, 'day')}, seed {run.seed}, {run.seconds:.3f} s"),
    ]
    return rows + [("Note", note) for note in run.notes]

"""The studies that the tutorials quote, which are too long for the tests."""

from __future__ import annotations

import numpy as np

import unitcommit as uc
from bench.setup import Setup
from bench.simulation import simulate
from unitcommit.views.text import columns

TOTALS = ("cost", "running_cost", "shed_mwh", "starts")


def _table(runs: dict[str, uc.Run]) -> str:
    rows = [
        [name, *(f"{run.totals[own]:,.0f}" for own in TOTALS), f"{run.seconds:.0f}"]
        for name, run in runs.items()
    ]
    return columns([["", "Cost", "Running cost", "Shed MWh", "Starts", "s"], *rows])


def windy_month(setup: Setup) -> str:
    if setup.cases is None:
        return ""
    pair = uc.from_rts_gmlc(setup.cases / "RTS_Data", ("2020-04-01", "2020-04-30"))
    forecast, actual = (own.replace(reserve_products=()) for own in pair)
    wind = np.sum([own.p_max for own in forecast.renewables if own.fuel == "wind"], axis=0)
    with_rule = forecast.replace(reserve=0.03 * forecast.demand + 0.3 * wind)
    settings = {"commit_horizon": 36, "target_gap": 0.01}
    return _table(
        {
            "The forecast alone": simulate(forecast, actual, **settings),
            "The reserve rule": simulate(with_rule, actual, **settings),
            "Five scenarios": simulate(forecast, actual, scenarios=5, **settings),
        }
    )


def battery_year(_: Setup) -> str:
    pair = [uc.read(name) for name in ("six-bus-year", "six-bus-actual")]
    bare = [own.replace(storage=()) for own in pair]
    return _table(
        {
            "With the battery": simulate(*pair, target_gap=0.01),
            "Without": simulate(*bare, target_gap=0.01),
        }
    )

"""The dispatch, stacked by fuel."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from unitcommit.checking.columns import Columns
from unitcommit.model.facts import counted
from unitcommit.model.fuels import STORAGE, fuel_of
from unitcommit.model.problem_data import fleet_of, renewable_series, total_load
from unitcommit.model.unit import Renewable, Unit
from unitcommit.model.values import Floats
from unitcommit.result_data import ResultData
from unitcommit.views.chart import INK, Chart, Trace
from unitcommit.views.switching import short

# From the bottom up, in the colours that system operators' charts have made familiar.
FUEL_COLOURS = {
    "nuclear": "#a8327f",
    "geothermal": "#b8742f",
    "biomass": "#4c9a4a",
    "lignite": "#7a5230",
    "coal": "#3d3d3d",
    "gas": "#ee8434",
    "hydrogen": "#8fd0c5",
    "oil": "#9e2a2b",
    "import": "#b9a8d4",
    "hydro": "#2166ac",
    "wind": "#74bde0",
    "solar": "#f7d02c",
    STORAGE: "#2fb59b",
}
# From cheap to dear. Beside fuels, the shades must not pass for one.
_BY_COST = ("#3b2a70", "#86489c", "#d26880", "#f5a862", "#f8dd92")
_BESIDE_FUELS = ("#4a4038", "#96725a", "#e3bd9a")
MOST_NAMED_UNITS = 12
OTHER_COLOURS = ("#8c9a5b", "#c9a27e", "#7f8fa6", "#d4a5b5", "#5f7f7a", "#b5b5b5")
RENEWABLE_COLOUR = "#7cc47c"
NOISE_MW = 1e-3

Layer = tuple[str, Floats, str]


def fuel_kind(plant: Unit | Renewable) -> str | None:
    """pglib-uc gives no fuel, but its plants' names often do."""
    if plant.fuel:
        return fuel_of(plant.fuel) or plant.fuel
    return fuel_of(plant.name)


def _shades(stops: Sequence[str], count: int) -> list[str]:
    channels = np.array([list(bytes.fromhex(stop[1:])) for stop in stops]).T
    places = np.linspace(0, len(stops) - 1, count)
    mixed = np.array([np.interp(places, range(len(stops)), own) for own in channels])
    return ["#" + bytes(own).hex() for own in mixed.T.round().astype(int).tolist()]


def _by_cost(result: ResultData, indexes: Sequence[int], alone: bool) -> Iterator[Layer]:
    """A few units are named; more are put in bands."""
    data = fleet_of(result.problem).prepared(Columns)
    full = np.broadcast_to(data.p_max, result.power.shape)
    rates = (
        data.fuel(full).sum(axis=1) / np.maximum(full.sum(axis=1), 1e-9) / result.problem.step_hours
    )
    order = np.array(sorted(indexes, key=rates.__getitem__))
    most = 8 if alone else 4
    named = len(order) <= (MOST_NAMED_UNITS if alone else most)
    bands = np.arange(len(order))
    if not named:
        energy = np.cumsum(np.sqrt(result.power[order].sum(axis=1)))
        bands = np.minimum((most * energy / energy[-1] - 1e-9).astype(int), most - 1)
        bands = bands[np.searchsorted(rates[order], rates[order])]  # like units stay together
    numbers = np.unique(bands)
    for number, shade in zip(
        numbers, _shades(_BY_COST if alone else _BESIDE_FUELS, len(numbers)), strict=True
    ):
        band = order[bands == number]
        low, high = (f"{rates[band[end]]:.3g}" for end in (0, -1))
        label = (
            f"{low if low == high else f'{low} to {high}'} per MWh ({counted(len(band), 'unit')})"
        )
        yield (
            short(result.problem.units[band[0]].name) if named else label,
            result.power[band].sum(axis=0),
            shade,
        )


def _layers(result: ResultData) -> list[Layer]:
    problem = result.problem
    kinds: dict[str | None, Floats] = defaultdict(lambda: np.zeros(problem.periods))
    unknown = []
    for index, (unit, power) in enumerate(zip(problem.units, result.power, strict=True)):
        if (kind := fuel_kind(unit)) is not None:
            kinds[kind] += power
        elif power.max() > NOISE_MW:
            unknown.append(index)
    for plant, power in zip(problem.renewables, result.renewable_power, strict=True):
        kinds[fuel_kind(plant)] += np.maximum(power, 0)
    if problem.storage:
        kinds[STORAGE] += result.discharge.sum(axis=0)
    unnamed = kinds.pop(None, None)
    others = sorted(
        (str(kind) for kind in kinds if kind not in FUEL_COLOURS),
        key=lambda kind: -kinds[kind].sum(),
    )
    if rest := others[len(OTHER_COLOURS) - 1 :] if len(others) > len(OTHER_COLOURS) else []:
        kinds["other fuels"] = np.sum([kinds[kind] for kind in rest], axis=0)
        others[len(OTHER_COLOURS) - 1 :] = ["other fuels"]
    known = [(kind, kinds[kind], colour) for kind, colour in FUEL_COLOURS.items() if kind in kinds]
    thermal = sum(kind not in ("hydro", "wind", "solar", STORAGE) for kind, _, _ in known)
    return [
        *known[:thermal],
        *(_by_cost(result, unknown, alone=not known and not others) if unknown else ()),
        *(
            (short(kind), kinds[kind], colour)
            for kind, colour in zip(others, OTHER_COLOURS, strict=False)
        ),
        *([("renewables", unnamed, RENEWABLE_COLOUR)] if unnamed is not None else []),
        *known[thermal:],
    ]


def dispatch(result: ResultData) -> Chart:
    problem = result.problem
    chart = Chart("Dispatch" if result.feasible else "Dispatch with the least shortfall", "MW")
    available = renewable_series(problem, "p_max")
    # A stand-in for unlimited or dear supply is held back, not curtailed.
    free = (renewable_series(problem, "price") <= np.maximum(result.prices, 0)) & (
        available < 10 * np.abs(problem.demand).max()
    )
    curtailed = np.where(
        free & (available > 0), available - np.maximum(result.renewable_power, 0), 0
    ).sum(axis=0)
    below = [
        ("charging", -result.charge.sum(axis=0), "#1b7f6b"),
        ("flexible load", np.minimum(result.renewable_power, 0).sum(axis=0), "#9aa5b1"),
    ]
    for layers in (
        below,
        [
            *_layers(result),
            ("starting and stopping", result.trajectory_power.sum(axis=0), "#c2b8a3"),
            ("load shed", result.shed, "#ff1f3d"),
            ("curtailed", curtailed, "#c9a400"),
        ],
    ):
        base = np.zeros(problem.periods)
        for label, series, colour in layers:
            if series.size and np.abs(series).max() > NOISE_MW:
                chart.traces.append(
                    Trace(
                        label, series, colour, base, "hatched" if series is curtailed else "solid"
                    )
                )
                base = base + series
    chart.traces.append(Trace("demand", total_load(problem), INK))
    if problem.reserve.any() and not problem.storage and curtailed.max() <= NOISE_MW:
        chart.traces.append(
            Trace("demand + reserve", total_load(problem) + problem.reserve, INK, style="dashed")
        )
    return chart

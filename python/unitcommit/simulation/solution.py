"""A run as a solution file, written a table at a time."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any

from unitcommit.simulation.run_data import RunData, facts_of, whole

# The file's key, and the table and field that it holds. Rows of the last three may be left out.
_SERIES = {
    "commitment": ("units", "commitment"),
    "power": ("units", "power"),
    "renewable_power": ("plants", "power"),
    **{field: ("stores", field) for field in ("charge", "discharge", "energy")},
    "line_flows": ("lines", "flow"),
    "link_flows": ("links", "flow"),
    "bus_prices": ("buses", "price_per_mwh"),
    "bus_shed": ("buses", "shed"),
    "bus_surplus": ("buses", "surplus"),
}
_SUMS = {"shed": "shed_mwh", "surplus": "surplus_mwh"}


def _text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _mapping(rows: Iterable[tuple[str, Any]]) -> Iterator[str]:
    yield "{"
    for number, (name, row) in enumerate(rows):
        yield f"{',' * bool(number)}\n  {_text(name)}: {_text(row.tolist())}"
    yield "}"


def _texts(run: RunData) -> Iterator[str]:
    facts, hours = facts_of(run), run.step_hours
    head = {"format_version": facts["case_version"], "case": run.name, "status": run.status}
    head |= {
        "total_cost": run.total_cost,
        "lower_bound": None,
        "seed": run.seed,
        "notes": run.notes,
    }
    head |= {"violations": [*map(str, run.violations)], "history": [], **facts["rule_totals"]}
    yield "{\n " + ",\n ".join(f"{_text(key)}: {_text(own)}" for key, own in head.items())
    yield f',\n "prices": {_text(run.prices.tolist())}'
    for key, field in _SUMS.items():
        mw = whole(run, "system", field).fields[field][0] / hours
        yield f",\n {_text(key)}: {_text(mw.tolist())}"
    for key, (title, field) in _SERIES.items():
        names, fields = whole(run, title, field)
        if (title == "buses" and not facts["has_buses"]) or (
            not names and key != "renewable_power"
        ):
            continue
        rows = zip(names, fields.get(field, ()), strict=True)
        yield f",\n {_text(key)}: "
        if key == "bus_prices":
            yield from _mapping((name, row * hours) for name, row in rows)
        else:
            yield from _mapping((name, row) for name, row in rows if title != "buses" or row.any())
    names, fields = whole(run, "reserves", "price_per_mwh")
    if products := names[1:]:
        yield ',\n "product_prices": '
        yield from _mapping(zip(products, fields["price_per_mwh"][1:] * hours, strict=True))
        awards, fields = whole(run, "awards")
        yield ',\n "reserve_awards": {'
        for number, product in enumerate(products):
            givers = {f"{product}: {giver}": giver for giver in facts["givers"][product]}
            yield f"{',' * bool(number)}\n {_text(product)}: "
            yield from _mapping(
                (givers[name], row)
                for name, row in zip(awards, fields.get("power", ()), strict=True)
                if name in givers
            )
        yield "}"
    yield "\n}\n"


def solution_chunks(run: RunData) -> Iterator[bytes]:
    return (text.encode(errors="backslashreplace") for text in _texts(run))

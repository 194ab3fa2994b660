"""Networks, on cases worked out by hand."""

import subprocess
import sys

import numpy as np
import pytest

import unitcommit as uc
from unitcommit.io.solution_json import solution_document

UNITS = [
    uc.Unit("west", 0, 300, cost_linear=10, bus="a"),
    uc.Unit("east", 0, 300, cost_linear=40, bus="b"),
]


def triangle(limit=None, others=None, direct=(), units=UNITS, **settings):
    """Of a MW from a to c, two thirds take the direct line; of one from b, a third does."""
    lines = [
        uc.Line("ab", "a", "b", 1, others),
        uc.Line("bc", "b", "c", 1, others),
        uc.Line("ac", "a", "c", **{"reactance": 1, "limit": limit, **dict(direct)}),
    ]
    return uc.Problem(units, {"a": 0, "b": 0, "c": [150]}, lines=lines, **settings)


@pytest.mark.parametrize("method", ["ide", "bb"])
def test_a_full_line_separates_the_prices(method):
    result = uc.solve(triangle(80), method)
    assert result.power[:, 0] == pytest.approx([90, 60])
    assert result.line_flows[:, 0] == pytest.approx([10, 70, 80])
    assert result.bus_prices[:, 0] == pytest.approx([10, 40, 70])
    assert result.binding_limits == (("ac", None, 1, 1, pytest.approx(90)),)
    assert result.to_frames()["units"]["revenue"].tolist() == pytest.approx([900, 2400])


def test_a_limit_that_never_binds_changes_no_price():
    assert uc.solve(triangle(500, 500)).bus_prices == pytest.approx(np.full((3, 1), 10))


def test_prices_in_tables_are_per_mwh_and_say_so():
    frames = uc.solve(triangle(80, step_hours=0.25)).to_frames()
    assert frames["bus_price_per_mwh"].iloc[0].tolist() == pytest.approx([10, 40, 70])
    assert frames["binding_limits"].loc["ac", "price_per_mwh"] == pytest.approx(90)


def test_an_outage_binds_with_no_redispatch():
    result = uc.solve(triangle(direct={"emergency_limit": 100}, contingencies=["ab"]))
    assert result.power[:, 0] == pytest.approx([100, 50])
    assert result.binding_limits[0][:2] == ("ac", "ab")


@pytest.mark.parametrize(
    ("direct", "flow"), [({"shift_flow": -30}, 90), ({"reactance": -0.5}, 200)]
)
def test_a_phase_shift_and_a_negative_reactance(direct, flow):
    assert uc.solve(triangle(direct=direct)).line_flows[2, 0] == pytest.approx(flow)


def test_an_overload_is_paid_for_once_a_period():
    result = uc.solve(triangle(80, direct={"overload_price": 3}, contingencies="all"))
    assert result.costs["overload"] == pytest.approx(3 * 70)


def test_islands_balance_and_an_outage_that_splits_one_is_named():
    problem = uc.Problem(
        UNITS,
        {"a": [10], "b": 50, "c": 20},
        lines=[uc.Line("spur", "a", "c", 1, 100)],
        links=[uc.Link("cable", "a", "b", 20, efficiency=0.9)],
        contingencies="all",
    )
    result = uc.solve(problem)
    assert result.power[:, 0] == pytest.approx([50, 32])
    assert "skipped: spur" in result.notes[0]


def test_an_impossible_limit_is_named_with_its_outage_period_and_mw():
    result = uc.solve(triangle(direct={"emergency_limit": 110}, contingencies=["bc"]))
    assert result.status == "infeasible"
    assert all(word in result.reasons[0] for word in ("period 1", "ac", "bc", "40"))


def test_the_check_computes_its_own_flows():
    solution = solution_document(uc.solve(triangle()))
    del solution["line_flows"], solution["lower_bound"]
    assert [(fault.unit, round(fault.amount)) for fault in uc.check(triangle(80), solution)] == [
        ("ac", 20)
    ]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: triangle(units=[uc.Unit("u", 0, 9, bus="z")]), "unit 'u', bus: 'z' is not a bus"),
        (lambda: triangle(direct={"reactance": 0}), "line 'ac', reactance: 0"),
        (lambda: triangle(contingencies=["cd"]), "contingencies: 'cd' is not a line"),
        (lambda: uc.Problem(UNITS, {"a": [1], "b": 1, "far": 7}), "bus 'far'.*7 MW"),
        (lambda: uc.solve(triangle(), "dp"), "dp cannot honour a network"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(uc.InputError, match=message):
        build()


def test_the_built_in_case_is_congested_and_its_network_can_be_ignored():
    secure, free = (uc.solve(uc.read("six-bus", ignore_network=flag)) for flag in (False, True))
    assert any(limit.outage for limit in secure.binding_limits)
    assert free.total_cost < secure.lower_bound
    assert "network was ignored" in free.notes[0]


def test_a_large_ring_uses_the_sparse_factorisation():
    count = 400
    lines = [uc.Line(f"L{n}", n, (n + 1) % count, 1, 60 if n == 0 else None) for n in range(count)]
    units = [
        uc.Unit("near", 0, 200, cost_linear=5, bus=0),
        uc.Unit("there", 0, 200, cost_linear=30, bus=100),
    ]
    demand = {bus: [120 * (bus == 100)] for bus in range(count)}
    assert uc.solve(uc.Problem(units, demand, lines=lines)).power[:, 0] == pytest.approx([80, 40])


def test_one_bus_users_import_nothing_heavy():
    code = (
        "import sys, unitcommit as uc; uc.solve(uc.kazarlis()); print(*{'scipy', "
        "'pandas', 'plotly', 'matplotlib', 'highspy'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""

import pytest

import unitcommit as uc

OPTIMUM = 563_937.69


@pytest.mark.parametrize(
    ("method", "within"),
    [
        ("ide", 1e-8),
        ("dp", 0.0035),
        ("ide-paper", 0.01),
        ("ga", 0.01),
        ("sa", 0.01),
        ("hde", 0.02),
        ("de", 0.03),
    ],
)
def test_each_method_on_ten_units(method, within):
    result = uc.solve(uc.kazarlis(), method)
    assert OPTIMUM - 0.01 <= result.total_cost <= OPTIMUM * (1 + within)
    assert uc.check(result.problem, result) == []


@pytest.mark.parametrize("from_ide", [True, False])
def test_bb_proves_the_optimum(from_ide):
    result = uc.solve(uc.kazarlis(), "bb", threads=1, options=uc.BbOptions(from_ide=from_ide))
    assert result.status == "optimal"
    assert (result.lower_bound, result.total_cost) == pytest.approx((OPTIMUM, OPTIMUM), abs=0.01)


def test_bb_stops_at_the_gap_asked_for():
    result = uc.solve(uc.kazarlis(80), "bb", threads=1, target_gap=0.003)
    assert (result.status, result.stop_reason) == ("feasible", "gap")
    assert result.gap <= 0.003


@pytest.mark.parametrize(("rule", "optimum"), [("hot", 562_837.69), ("cold", 565_827.69)])
def test_startup_rules(rule, optimum):
    assert uc.solve(uc.read("kazarlis-10", startup_rule=rule)).total_cost == pytest.approx(
        optimum, abs=0.01
    )


def test_the_rivals_start_from_the_same_population():
    costs = {
        uc.solve(uc.kazarlis(), method, seed=4, generations=0).total_cost
        for method in ("ide-paper", "de", "hde", "ga", "sa")
    }
    assert len(costs) == 1


@pytest.mark.parametrize(
    "change",
    [
        {"mutation": 0.5},
        {"recombination": 0.9},
        {"strategy": "rand/1/bin"},
        {"population": 20},
        {"rho_1": 0.1, "rho_2": 0.1},
        {"repair": False},
    ],
)
def test_each_parameter_changes_the_run(change):
    def costs(options):
        result = uc.solve(uc.kazarlis(), "hde", threads=1, generations=40, options=options)
        return [cost for _, cost in result.history]

    assert costs(uc.PaperOptions(**change)) != costs(uc.PaperOptions())


@pytest.mark.parametrize("states", [1, 30])
def test_dp_meets_no_dead_end_on_a_large_fleet(states):
    result = uc.solve(uc.kazarlis(100), "dp", options=uc.DpOptions(states=states))
    assert result.feasible
    assert result.gap < 0.01


def test_bb_out_of_time_returns_its_first_schedule():
    result = uc.solve(uc.kazarlis(100), "bb", time_limit=0)
    assert (result.stop_reason, result.generations) == ("time_limit", 0)
    assert result.feasible


def test_dp_says_whether_it_was_exact():
    assert "limited" in uc.solve(uc.kazarlis(20), "dp", options=uc.DpOptions(states=50)).notes[0]
    assert "exact" in uc.solve(uc.kazarlis().window(0, 1), "dp").notes[0]


@pytest.mark.parametrize("method", ["ide-paper", "de", "hde", "ga", "sa", "dp"])
def test_a_method_refuses_what_it_cannot_honour(method):
    ramped = uc.Problem([uc.Unit("slow", 0, 100, ramp_up=10)], [5])
    with pytest.raises(uc.InputError, match=r"'slow'.*cannot honour ramp"):
        uc.solve(ramped, method)
    crewed = uc.Problem([uc.Unit("a", 0, 100, plant="p")], [5], crew_limits={"p": 1})
    with pytest.raises(uc.InputError, match="cannot honour crew"):
        uc.solve(crewed, method)


@pytest.mark.parametrize("step", ["seeding", "evolution", "acceleration", "migration"])
def test_the_tuned_method_works_without_each_step(step):
    result = uc.solve(uc.kazarlis(20), generations=10, options=uc.IdeOptions(**{step: False}))
    assert result.gap < 0.01

import random

import pytest

import unitcommit as uc
from tests.support.random_cases import random_problem
from tests.support.shared import needs_shared, referee
from unitcommit.io.solution_json import solution_document
from unitcommit.verify import audit_solution

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")


def faults(on, power, demand=None, reserve=0, settings=None, **fields):
    problem = uc.Problem(
        [uc.Unit("u", 10, 100, **fields)], demand or power, reserve, **(settings or {})
    )
    return [
        str(fault) for fault in uc.check(problem, {"commitment": {"u": on}, "power": {"u": power}})
    ]


def test_each_rule_is_named():
    assert faults([1], [120]) == ["u, period 1: maximum output is exceeded by 20 MW"]
    assert faults([1], [4]) == ["u, period 1: minimum output is missed by 6 MW"]
    assert faults([0], [4]) == ["u, period 1: output while off exceeds zero by 4 MW"]
    assert faults([0], [0], must_run=True) == ["u, period 1: is off but must run"]
    assert faults([1], [50], fixed_status=[0]) == ["u, period 1: is on but must be off"]
    assert faults([1, 0], [50, 0], min_up=3) == [
        "u, period 2: minimum up time is missed by 2 periods"
    ]
    assert faults([1, 1], [10, 50], ramp_up=30) == [
        "u, period 2: ramp-up limit is exceeded by 10 MW"
    ]
    assert faults([1], [50], [60]) == ["period 1: supply is short of demand by 10 MW"]
    assert faults([1], [50], reserve=40, startup_limit=60) == [
        "period 1: reserve is short by 30 MW"
    ]
    assert faults([1], [50], reserve=1, gives_reserve=False) == [
        "period 1: reserve is short by 1 MW"
    ]
    assert faults([1], [50], settings={"losses": 0.1}) == [
        "period 1: supply is short of demand by 5 MW"
    ]
    assert faults([1], [50], [20], settings={"allow_surplus": True}) == []
    crews = {"crew_limits": {"p": 0}}
    assert faults([1], [50], settings=crews, plant="p") == [
        "p, period 1: crew limit is exceeded by 1 switches"
    ]
    assert "u, period 1: output is not finite" in faults([1], [float("nan")], [50])
    assert "u, period 1: status is not 0 or 1" in faults([2], [50])
    assert faults([1, 1], [50]) == ["u: commitment has 2 values, not 1"]


@pytest.mark.parametrize(
    ("key", "fault"), [("total_cost", "stated cost"), ("lower_bound", "lower bound")]
)
def test_false_claims_are_caught(key, fault):
    result = uc.solve(uc.kazarlis())
    [violation] = uc.check(result.problem, solution_document(result) | {key: result.total_cost + 1})
    assert violation.rule.startswith(fault)


@needs_shared
def test_it_agrees_with_the_referee_on_damaged_schedules():
    verdicts = []
    for seed in range(40):
        draw = random.Random(seed)
        result = uc.solve(random_problem(seed, 5, 5, ramps=seed % 4 > 0))
        for _ in range(15 * result.feasible):
            document = solution_document(result) | {"lower_bound": None, "total_cost": None}
            giver, taker = draw.sample(list(document["power"]), 2)
            t = draw.randrange(5)
            moved = document["power"][giver][t] * draw.choice([0.02, 0.3, 1])
            for name, change in ((giver, -moved), (taker, moved)):
                document["power"][name][t] += change
                if moved:
                    document["commitment"][name][t] = int(document["power"][name][t] > 0)
            cost, violations = audit_solution(result.problem, document)
            assert (referee(result.problem, document | {"total_cost": cost})[1] == []) == (
                violations == []
            )
            verdicts.append(violations == [])
    assert 30 < sum(verdicts) < len(verdicts) - 30

"""Tables 4 to 8: the paper's figure, ours, and the proven bound."""

from __future__ import annotations

from unitcommit.cases.kazarlis_system import LOAD, kazarlis
from unitcommit.cases.taipower_system import STAND_IN, taipower
from unitcommit.model.problem import Problem
from unitcommit.reproduce.runner import Run, Runner, has_highs, mean, money
from unitcommit.reproduce.systems import unlike_system
from unitcommit.views.text import columns, on_off_chart

RULES = {"usual": "usual", "hot": "single cost"}
TABLE_5 = {"ide": 562_921, "dp": 565_125}
TABLE_6 = {(10, 24): (78_020, 78_907), (20, 36): (987_612, 1_006_875)}  # IDE, then BB
TABLE_7 = {  # best, mean, worst, seconds, stability
    "ide-paper": (2_165_082, 2_169_950, 2_177_062, 161, 0.99),
    "sa": (2_266_657, 2_271_886, 2_278_938, 237, 0.99),
    "ga": (2_398_513, 2_401_426, 2_416_727, 167, 0.98),
}
TABLE_8 = {  # IDE, then GA
    10: (562_921, 563_825),
    20: (1_125_546, 1_129_555),
    40: (2_247_570, 2_256_501),
    60: (3_365_125, 3_392_065),
    80: (4_486_010, 4_524_011),
    100: (None, None),
}
STABLE = 0.005  # a run is stable if it ends this close to its method's best


def _methods(problem: Problem, runner: Runner, *methods: str) -> dict[str, Run]:
    return {
        **{method: (problem, {"method": method}) for method in methods},
        "proof": (problem, runner.proof()),
    }


def table_4(runner: Runner) -> str:
    results = runner.run("Table 4", _methods(taipower(), runner, "ide-paper", "ide"))
    costs = [money(results[method][0].total_cost) for method in ("ide-paper", "ide")]
    rows = [
        ["Paper (its own load)", "ide-paper", "ide", "Proven bound"],
        [money(TABLE_7["ide-paper"][0]), *costs, money(results["proof"][0].lower_bound)],
    ]
    return (
        "Table 4: the Taipower schedule. Note: "
        f"{STAND_IN}.\n\n{columns(rows)}\n\n{on_off_chart(results['ide'][0])}"
    )


def table_5(runner: Runner) -> str:
    rows = [["Start-up rule", "Paper IDE", "Paper DP", "ide-paper", "dp", "ide", "Proven bound"]]
    for rule, label in RULES.items():
        results = runner.run(
            f"Table 5, {label}", _methods(kazarlis(10, rule), runner, "ide-paper", "dp", "ide")
        )
        ours = [money(results[method][0].total_cost) for method in ("ide-paper", "dp", "ide")]
        rows.append(
            [label, *map(money, TABLE_5.values()), *ours, money(results["proof"][0].lower_bound)]
        )
    return f"Table 5: against dynamic programming, on ten units\n\n{columns(rows)}"


def table_6(runner: Runner) -> str:
    title = (
        "Table 6: against branch and bound, on systems of our own, as the paper's are not public"
    )
    if not has_highs():
        return f"{title}\n\nSkipped: it needs the 'milp' extra."
    rows = [["System", "Paper IDE / BB (its systems)", "ide-paper", "ide", "bb", "Proven bound"]]
    for (units, hours), paper in TABLE_6.items():
        problem = unlike_system(units, [LOAD[hour % 24] for hour in range(hours)])
        results = runner.run(
            f"Table 6, {units} units", _methods(problem, runner, "ide-paper", "ide")
        )
        ours = [f"{money(own[0].total_cost)} ({own[0].seconds:.2f} s)" for own in results.values()]
        bound = money(results["proof"][0].lower_bound)
        rows.append([f"{units} units, {hours} h", " / ".join(map(money, paper)), *ours, bound])
    return f"{title}\n\n{columns(rows)}"


def table_7(runner: Runner) -> str:
    problem, seeds = taipower(), 2 if runner.quick else 100
    runs: dict[str, Run] = {method: (problem, {"method": method}) for method in (*TABLE_7, "ide")}
    bound = runner.run("Table 7, bound", _methods(problem, runner))["proof"][0].lower_bound
    rows = [["Method", "Source", "Best", "Mean", "Worst", "Seconds", "Stability"]]
    for method, results in runner.run("Table 7", runs, seeds).items():
        if method in TABLE_7:
            *printed, time, stable = TABLE_7[method]
            rows.append(
                [
                    method,
                    "paper, its own load",
                    *map(money, printed),
                    str(time),
                    f"{stable:.2f}",
                ]
            )
        costs = [result.total_cost for result in results]
        stability = mean([cost <= min(costs) * (1 + STABLE) for cost in costs])
        seconds = mean([result.seconds for result in results])
        figures = map(money, (min(costs), mean(costs), max(costs)))
        rows.append([method, "ours, stand-in load", *figures, f"{seconds:.2f}", f"{stability:.2f}"])
    return (
        f"Table 7: {seeds} runs on Taipower. Proven bound, stand-in "
        f"load: {money(bound)}. Our stability is the "
        f"share of runs within {STABLE:.1%} of the method's best.\n\n{columns(rows)}"
    )


def table_8(runner: Runner) -> str:
    seeds = 1 if runner.quick else 10
    rows = [
        [
            "Units",
            "Start-up rule",
            "Paper IDE",
            "Paper GA",
            "ide-paper",
            "ga",
            "ide, best",
            "ide, worst",
            "Proven bound",
        ]
    ]
    for rule, label in RULES.items():
        for units, paper in TABLE_8.items():
            problem, title = kazarlis(units, rule), f"Table 8, {units} units, {label}"
            once = _methods(problem, runner, "ide-paper", "ga")
            if runner.quick and units > 20:
                once["proof"] = (problem, {})  # the default method's own bound serves
            literal, ga, proof = (own[0] for own in runner.run(title, once).values())
            tuned = [
                result.total_cost
                for result in runner.run(title, {"ide": (problem, {})}, seeds)["ide"]
            ]
            figures = [
                *paper,
                literal.total_cost,
                ga.total_cost,
                min(tuned),
                max(tuned),
                proof.lower_bound,
            ]
            rows.append([str(units), label, *map(money, figures)])
    return f"Table 8: copies of the ten-unit system; ide on {seeds} seeds\n\n{columns(rows)}"

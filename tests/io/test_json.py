import json
import os
import pickle
import random
from pathlib import Path

import pytest

import unitcommit as uc
from tests.support.random_cases import random_problem
from tests.support.random_systems import random_system
from unitcommit.model.case_format import case_document

pytestmark = pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")
DATA = Path(__file__).parents[1] / "data"
TEXT = json.dumps(case_document(uc.kazarlis()))


@pytest.mark.parametrize("name", ["case.json", "case.json.gz"])
@pytest.mark.parametrize("seed", range(10))
def test_a_case_survives_saving(tmp_path, seed, name):
    problem = random_problem(seed, ramps=True, extras=True).replace(
        name="Süd", step_hours=0.5, timestamps=list("abcd")
    )
    problem.write(tmp_path / name)
    copy = uc.read(tmp_path / name)
    assert case_document(copy) == case_document(problem)
    assert uc.solve(copy).total_cost == uc.solve(problem).total_cost


def test_outages_are_saved(tmp_path):
    uc.Problem([uc.Unit("u", 0, 9, must_run=True)], [1, 0], outages=[[0, 1]]).write(
        tmp_path / "case.json"
    )
    assert uc.solve(uc.read(tmp_path / "case.json")).commitment.tolist() == [[1, 0]]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_released_files_still_open(version):
    case = DATA / f"case-v{version}.json"
    problem = uc.read(case)
    assert json.loads(json.dumps(case_document(problem))) == json.loads(case.read_text())
    assert uc.check(problem, DATA / f"solution-v{version}.json") == []


def test_a_result_pickled_by_release_0_1_still_opens():
    pytest.importorskip("numpy", "1.26.1", "NumPy 2 wrote the sample's arrays")
    result = pickle.loads((DATA / "result-0.1.pickle").read_bytes())
    assert uc.check(result.problem, result) == []
    assert uc.solve(result.problem, start=result).total_cost == pytest.approx(result.total_cost)
    assert result.to_frames()["units"]["cost"].sum() == pytest.approx(result.total_cost)


@pytest.mark.parametrize("seed", range(12))
def test_stores_budgets_products_and_networks_survive_saving(tmp_path, seed):
    problem = random_system(seed)
    result = uc.solve(problem)
    problem.write(tmp_path / "case.json")
    result.write(tmp_path / "solution.json")
    copy = uc.read(tmp_path / "case.json")
    assert uc.solve(copy).total_cost == pytest.approx(result.total_cost, rel=1e-7)
    assert (uc.check(copy, tmp_path / "solution.json") == []) == result.feasible


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    (tmp_path / "case.json").write_bytes(TEXT.replace('"G1"', '"Köln"').encode(encoding))
    assert uc.read(tmp_path / "case.json").units[0].name == "Köln"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("455.0", "NaN", "unit 'G1', power_output_maximum: nan"),
        ('150.0, "power', '500, "power', "unit 'G1', power_output_minimum: 500 is above"),
        ("0.00048", "-1", "quadratic_production.quadratic: -1"),
        ("700.0, ", "", "demand: has 23 values"),
        ('"G2"', '"G1"', "'G1' is a duplicate"),
        ("time_up_minimum", "time_up_minimun", "did you mean 'time_up_minimum'"),
        ('"reserves"', '"heat"', "heat: is not a supported key"),
        ('"time_periods": 24', '"time_periods": 1e12', "time_periods: .* above the limit"),
        ('"format_version": 1', '"format_version": 4', "upgrade"),
        ('"time_up_minimum": 8', '"time_up_minimum": 2.5', "2.5 is not a whole number"),
        ('"unit_on_t0": 1', '"unit_on_t0": 0', "time_up_t0: is 8, but unit_on_t0 is 0"),
        (TEXT[900:], "", "the file ends early"),
        (TEXT, "[" * 100_000, "nested too deeply"),
        (TEXT, "", "not valid JSON"),
    ],
    ids=lambda text: text[:20],
)
def test_faults_are_placed(tmp_path, old, new, message):
    (tmp_path / "case.json").write_text(TEXT.replace(old, new, 1))
    with pytest.raises(uc.InputError, match=f"case.json: .*{message}"):
        uc.read(tmp_path / "case.json")


def damage(node, draw):
    key = draw.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if isinstance(node[key], (dict, list)) and node[key] and draw.random() < 0.8:
        damage(node[key], draw)
    else:
        node[key] = draw.choice(
            [None, "x", -1, 0, 1e300, 10**400, [], {}, [[]], [None], True, {"a": 1}]
        )


def test_any_damage_is_read_or_refused(tmp_path):
    refused = 0
    for seed in range(400):
        document = json.loads((DATA / "case-v1.json").read_text())
        damage(document, random.Random(seed))
        (tmp_path / "case.json").write_text(json.dumps(document))
        try:
            uc.solve(uc.read(tmp_path / "case.json"), generations=0)
        except uc.InputError:
            refused += 1
    assert refused > 250


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "case.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(uc.InputError, match="No space left"):
        uc.kazarlis().write(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]

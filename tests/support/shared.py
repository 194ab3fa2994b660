"""The benchmark cases and the referee, which live beside the checkout."""

import csv
import gzip
import importlib.util
import json
from pathlib import Path

import pytest

from unitcommit.io.solution_json import solution_document
from unitcommit.model.case_format import case_document

FOLDER = Path(__file__).resolve().parents[3] / "shared"
CASES = FOLDER / "cases"

needs_shared = pytest.mark.skipif(
    not CASES.is_dir(), reason="the shared benchmark folder is absent"
)


def case_path(name):
    return CASES / f"{name}.json.gz"


def load_case(name):
    return json.loads(gzip.decompress(case_path(name).read_bytes()))


def reference(name):
    with (CASES / "references.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["case"] == name)
    return {
        key: float(row[key] or "nan") for key in ("best_cost", "proven_bound", "relaxation_bound")
    }


def referee(case, solution):
    """The true cost and the faults. Takes documents, or a problem and a result."""
    spec = importlib.util.spec_from_file_location("referee", FOLDER / "tools" / "referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    documents = (
        case if isinstance(case, dict) else case_document(case),
        solution if isinstance(solution, dict) else solution_document(solution),
    )
    return module.check(*json.loads(json.dumps(documents)))

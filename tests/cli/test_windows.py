"""What Windows does otherwise: wildcards, and files that another program holds open."""

import os

import unitcommit as uc
from unitcommit.cli.main import main


def test_batch_expands_wildcards_itself(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("one", "two"):
        uc.kazarlis().window(0, 3).write(f"{name}.json")
    assert main(["batch", "*.json", "--output", "results"]) == 0
    assert {"one.json", "two.json"} <= set(os.listdir("results"))


def test_a_result_whose_file_is_held_open_is_saved_beside_it(tmp_path, monkeypatch, capsys):
    held, replace = tmp_path / "day.csv", os.replace
    held.write_text("yesterday")

    def refuse(source, target):
        if os.path.basename(target) == held.name:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refuse)
    main(["solve", "kazarlis-10", "--output", str(held), "--quiet"])
    (other,) = set(tmp_path.iterdir()) - {held}
    assert held.read_text() == "yesterday"
    assert other.name in capsys.readouterr().err
    assert len(other.read_text().splitlines()) == 25

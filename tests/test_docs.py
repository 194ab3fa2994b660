"""Runs the examples in the README and the tutorials, and compares their output with the page's."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support.shared import CASES
from unitcommit.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs" / "tutorials").glob("*.md"))]
NUMBER = r"-?\d[\d,]*\.\d+"


def assert_shows(shown, printed):
    """Three dots stand for anything. Times may differ, and other decimals by rounding."""
    pattern, figures = "", []
    for part in re.split(rf"(\s*\.\.\.\s*|{NUMBER}(?: s\b)?|\s+)", shown.strip()):
        if re.fullmatch(NUMBER, part):
            pattern += f"({NUMBER})"
            figures.append(float(part.replace(",", "")))
        elif re.fullmatch(f"{NUMBER} s", part):
            pattern += f"{NUMBER} s"
        else:
            pattern += (
                ".*?" if part.strip() == "..." else r"\s+" if part.isspace() else re.escape(part)
            )
    found = re.fullmatch(pattern, printed.strip(), re.DOTALL)
    assert found, f"the page shows\n{shown}\nbut it prints\n{printed}"
    assert [float(own.replace(",", "")) for own in found.groups()] == pytest.approx(
        figures, rel=2e-3, abs=1e-3
    ), printed


def test_the_comparison_can_fail():
    assert_shows("cost 1,000.00\n...\nafter 0.1 s", "cost  1,000.01\nfuel\nafter 7.0 s")
    for printed in ("cost 1,100.00", "price 1,000.00", "cost 1,000.00 and more"):
        with pytest.raises(AssertionError):
            assert_shows("cost 1,000.00", printed)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples_print_what_the_page_shows(page, tmp_path, monkeypatch, capsys):
    if page.stem == "rts-gmlc":
        if not CASES.is_dir():
            pytest.skip("the files of RTS-GMLC are absent")
        shutil.copytree(CASES / "rts-source", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    blocks = re.findall(
        r"```(python|console|csv|toml)(?: (\S+))?\n(.*?)```(?:\s*```text\n(.*?)```)?",
        page.read_text("utf-8"),
        re.DOTALL,
    )
    assert blocks
    names = {}
    for language, file, code, shown in blocks:
        if file:
            Path(file).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, names)
            assert_shows(shown, capsys.readouterr().out)
        for command, output in re.findall(
            r"^\$ unitcommit (.*)\n((?:(?!\$ ).*\n)*)", code.replace("\\\n", " "), re.MULTILINE
        ):
            status = main(shlex.split(command))
            printed = capsys.readouterr()
            assert_shows(output, printed.err if status else printed.out)


def test_links_resolve():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", own.lower()).replace(" ", "-") for own in headings}

    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for file, anchor in re.findall(
            r"\]\((?!http)([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")
        ):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            assert not anchor or anchor in anchors(target), f"{page.name} links to {file}#{anchor}"

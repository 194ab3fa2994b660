import re
import shutil
import subprocess

import pytest
from matplotlib.figure import Figure

import unitcommit as uc
from unitcommit import plot

BROWSER = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
HOSTILE = "<script>document.title='ran'</script>$\\frac{$"


@pytest.mark.parametrize("units", [10, 1000])
@pytest.mark.parametrize("draw", [plot.dispatch, plot.commitment, plot.prices, plot.convergence])
def test_plots_stay_readable(draw, units):
    figure = Figure()
    ax = draw(uc.solve(uc.kazarlis(units), generations=0), figure.subplots())
    figure.draw_without_rendering()
    assert ax.has_data()
    assert len(ax.get_yticklabels()) <= 12
    assert ax.get_legend() is None or len(ax.get_legend().texts) <= 14


def test_the_text_chart_stays_small():
    lines = uc.solve(uc.kazarlis(1000), generations=0).summary().splitlines()
    assert len(lines) < 60
    assert max(map(len, lines)) < 100


@pytest.mark.slow
@pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
@pytest.mark.parametrize(
    ("demand", "verdict", "images"), [(50, "passed", 4), (5, "1 violations", 2)]
)
def test_the_report_in_a_browser(tmp_path, demand, verdict, images):
    problem = uc.Problem(
        [uc.Unit(HOSTILE, 10, 90, cost_linear=3, must_run=True)], [demand], name=HOSTILE
    )
    page = tmp_path / "report.html"
    uc.solve(problem).write(page)
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        f"--user-data-dir={tmp_path / 'profile'}",
        *quiet,
    ]
    dom = subprocess.run(
        [BROWSER, *flags, "--dump-dom", page.as_uri()],
        capture_output=True,
        text=True,
        check=True,
        timeout=120,
    ).stdout
    assert f"Independent check: {verdict}" in dom
    assert "<script" not in dom
    assert "<title>Unit commitment: &lt;script&gt;" in dom
    assert re.findall(r'(?:src|href)="(\w+):', dom) == ["data"] * images

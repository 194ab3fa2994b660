"""The report, in a real browser with no network."""

import shutil

import numpy as np
import pytest

import unitcommit as uc
from unitcommit.report import result_page as report_page

BROWSER = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)
HOSTILE = "<img src=x onerror=\"document.title='ran'\"><b>%{x}"
pytestmark = pytest.mark.slow


@pytest.fixture
def opened(tmp_path):
    if BROWSER is None:
        pytest.skip("Chromium is not installed")
    flags = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        page = (
            driver.chromium.launch(executable_path=BROWSER, args=flags)
            .new_context(offline=True)
            .new_page()
        )
        complaints = []
        page.on("pageerror", lambda error: complaints.append(error))
        page.on(
            "console", lambda message: message.type == "error" and complaints.append(message.text)
        )
        page.on(
            "request",
            lambda request: (
                request.url.startswith(("file:", "data:")) or complaints.append(request.url)
            ),
        )

        def show(result, *other):
            result.write(tmp_path / "report.html", *other)
            page.goto((tmp_path / "report.html").as_uri())
            page.wait_for_selector("body[data-drawn]", state="attached", timeout=120_000)
            return page

        yield show
        assert complaints == []


def test_hover_zoom_and_sort(opened):
    page = opened(uc.solve(uc.read("six-bus")))
    assert page.locator(".chart .main-svg").count() >= 8
    area = page.locator(".nsewdrag").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.wait_for_selector(".hoverlayer .legend >> text=nuclear : 250.0", state="attached")
    page.mouse.down()
    page.mouse.move(x + box["width"] / 4, y, steps=4)
    page.mouse.up()
    page.wait_for_function(
        "() => document.querySelectorAll('.chart')[2].layout.xaxis.range[0] > 11"
    )
    page.click("#units th:has-text('energy')")
    energy = [
        float(text.replace(",", ""))
        for text in page.locator("#units td:nth-child(4)").all_inner_texts()
    ]
    assert energy == sorted(energy, reverse=True)
    page.click("#units th:has-text('energy')")
    assert float(page.inner_text("#units td:nth-child(4)")) == energy[-1]


@pytest.mark.filterwarnings("ignore::unitcommit.DataWarning")
@pytest.mark.parametrize(("demand", "verdict"), [(50, "passed"), (5, "1 violations")])
def test_names_stay_text(opened, demand, verdict):
    page = opened(
        uc.solve(
            uc.Problem(
                [uc.Unit(HOSTILE, 10, 90, cost_linear=3, must_run=True)], [demand], name=HOSTILE
            )
        )
    )
    assert verdict in page.inner_text("#verdict")
    assert page.title() == f"Unit commitment: {HOSTILE}"
    assert page.inner_text("#units td") == HOSTILE
    assert HOSTILE[:20] in page.locator(".chart").first.text_content()
    assert page.locator("img").count() == 0


def test_a_long_horizon_shows_daily_means_until_it_is_zoomed(opened):
    demand = np.tile(np.arange(100, 124), 40)
    page = opened(uc.solve(uc.Problem([uc.Unit("only", 0, 200, cost_linear=5)], demand)))
    shown = "document.querySelector('.chart').data.find((own) => own.name === 'demand').y"
    assert page.evaluate(shown) == [111.5] * 40
    page.evaluate("Plotly.relayout(document.querySelector('.chart'), {'xaxis.range': [1, 48]})")
    page.wait_for_function(f"() => {shown}.length > 40")
    assert page.evaluate(shown) == demand.tolist()


def test_a_year_stays_under_five_megabytes(tmp_path):
    draw = np.random.default_rng(0)
    fuels = ("nuclear", "coal", "lignite", "gas", "oil", "biomass")
    units = [
        uc.Unit(
            f"U{k}", 0, 300, cost_linear=10 + 9 * k, cost_quadratic=0.02, fuel=own, must_run=True
        )
        for k, own in enumerate(fuels)
    ]
    plants = [
        uc.Renewable(own, draw.uniform(0, 400, 8784), fuel=own)
        for own in ("wind", "solar", "hydro")
    ]
    uc.solve(uc.Problem(units, draw.uniform(500, 1600, 8784), "5%", renewables=plants)).write(
        tmp_path / "year.html"
    )
    assert (tmp_path / "year.html").stat().st_size < 5e6


def test_without_plotly_the_pictures_are_still(monkeypatch):
    monkeypatch.setattr(report_page, "check_can_draw", lambda: False)
    assert report_page.render(uc.solve(uc.kazarlis())).count("<img") == 5

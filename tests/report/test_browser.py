"""The report as a browser lays it out."""

import os
import shutil

import pytest

import pepsim

# Of each chart: its words for the blind, its size, its painted shapes, and lettering that is cut or overlaps.
CHARTS = """() => [...document.querySelectorAll('figure')].map(figure => {
    const chart = figure.querySelector('svg.chart'), frame = chart.getBoundingClientRect();
    const texts = [...chart.querySelectorAll('text')].map(t => [t.textContent, t.getBoundingClientRect()]);
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const painted = path => {
        const look = getComputedStyle(path), box = path.getBoundingClientRect();
        return (look.fill != 'none' || look.stroke != 'none') && box.width > 20 && meet(box, frame);
    };
    return {
        name: chart.ariaLabel, width: frame.width, height: frame.height, texts: texts.length,
        shapes: [...chart.querySelectorAll('path:not(.grid)')].filter(painted).length,
        cut: texts.filter(([, a]) => a.left < frame.left - 1 || a.right > frame.right + 1).map(t => t[0]),
        overlapping: texts.filter(([, a], i) => texts.slice(0, i).some(([, b]) => meet(a, b))).map(t => t[0]),
    };
})"""


@pytest.fixture(scope="module")
def browser():
    programs = [os.environ.get("PEPSIM_BROWSER", ""), "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, programs)), None)
    if program is None:
        pytest.skip("no browser: put chromium on the PATH, or name it in PEPSIM_BROWSER")
    driver = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    root = hasattr(os, "geteuid") and os.geteuid() == 0  # for whom Chromium has no sandbox
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
    with driver.sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, chromium_sandbox=not root, args=flags)
        yield launched
        launched.close()


@pytest.fixture(scope="module", params=["one population", "regions"])
def written(request, result, provinces, tmp_path_factory):
    """The file, and how many charts it has."""
    file = tmp_path_factory.mktemp("report") / "report.html"
    if request.param == "regions":
        pepsim.html_report(provinces, output=file, years=range(2021, 2031))
        return file, 16 + 5
    past = {1990: 5.0e6, 2000: 5.18e6, 2010: 5.0e6}
    pepsim.html_report(result, output=file, history=past, title="W" * 150)
    return file, 16


@pytest.mark.parametrize(("width", "media"), [(1280, "screen"), (360, "screen"), (658, "print")])
def test_every_chart_is_drawn_and_the_page_fits(browser, written, width, media):
    (file, count), faults, requests = written, [], []
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: requests.append(request.url))
    page.emulate_media(media=media)
    page.goto(file.as_uri())
    charts, overflow = (
        page.evaluate(CHARTS),
        page.evaluate("document.documentElement.scrollWidth - innerWidth"),
    )
    page.close()
    assert (faults, requests) == ([], [file.as_uri()])
    assert overflow <= 0
    assert len(charts) == count
    for chart in charts:
        assert chart["width"] > 250 and chart["height"] > 150, chart
        assert chart["shapes"] >= 2 and chart["texts"] >= 4, chart
        assert not chart["cut"] and not chart["overlapping"], chart

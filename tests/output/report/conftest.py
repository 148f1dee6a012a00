"""A real browser."""

import shutil

import pytest

from orbsieve.output.report.write import write_report

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report, far from UTC, and fails the test if the page complains or asks for more."""
    page = browser.new_page(viewport={"width": 1440, "height": 1000}, timezone_id="Asia/Tokyo")
    path, faults, requests = tmp_path / "report.html", [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda fault: faults.append(str(fault)))
    page.on("request", lambda request: requests.append(request.url))

    def show(events, summary=None, write=None):
        write(path) if write else write_report(events, summary, path)
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert (faults, set(requests)) == ([], {path.as_uri()})

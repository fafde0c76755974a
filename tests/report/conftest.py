import pytest
from report import chromium

from kconnect.report import drawing


@pytest.fixture(scope="session")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="the page's tests need Playwright")
    if chromium.PATH is None:
        pytest.skip("the page's tests need Chromium on PATH (on Debian: apt-get install chromium)")
    with playwright.sync_playwright() as driver:
        yield chromium.launch(driver)


@pytest.fixture
def open_page(browser, tmp_path):
    """Open a result's page. The test fails if the page reports an error or asks for another file."""
    faults, pages = [], []

    def open_(result, weak_spots=(), title=None, **device):
        path = tmp_path / f"page{len(pages)}.html"
        drawing.write(result, path, weak_spots, title=title)
        page = browser.new_page(**{"viewport": {"width": 1200, "height": 800}} | device)
        pages.append(page)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_
    for page in pages:
        page.close()
    assert faults == []

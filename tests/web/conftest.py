import httpx
import pytest

from browsing import CHROMIUM, start_server

VIEWPORT = {"width": 1366, "height": 850}
LIST_STORED_DATA = """async () => [
  ...Object.keys(localStorage),
  ...await indexedDB.databases(),
  ...await caches.keys(),
  ...await cookieStore.getAll(),
]"""


@pytest.fixture(scope="session")
def server():
    with start_server() as running:
        # The server compiles in the background, which can take longer than a test waits for a page.
        grounds = {"revisit": {}, "map": {"region": "Malta"}, "overpasses": {"at": "0,0"}}
        for route, ground in grounds.items():
            body = {"mission": "sentinel-2", **ground}
            address = f"{running.address}api/{route}"
            httpx.post(address, json=body, timeout=300, trust_env=False).raise_for_status()
        yield running


@pytest.fixture(scope="package")
def browser():
    from playwright.sync_api import expect, sync_playwright

    if not CHROMIUM:
        pytest.skip("needs chromium on the PATH")
    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        flags = ["--process-per-site", "--disable-gpu"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture(scope="package")
def idle_tab(browser, server):
    """Open a tab that keeps the site's renderer process alive between tests.

    Later tabs of its context share that process, and so do not compile Plotly again.
    """
    tab = browser.new_context(viewport=VIEWPORT).new_page()
    tab.goto(f"{server.address}style.css")
    return tab


@pytest.fixture
def visit(browser, idle_tab, server, tmp_path, monkeypatch):
    """Yield a function that opens the page. A console error or external request fails the test.

    The page opens in a new tab. With `isolated` or any context settings, it gets a new browser
    context too, which is slower. Use that to change what tabs share, such as the clock.
    """
    errors, opened = [], []
    monkeypatch.chdir(tmp_path)

    def record_external_request(request):
        if not request.url.removeprefix("blob:").startswith(server.address):
            errors.append(request.url)

    def visit(address="", *, isolated=False, **settings):
        if isolated or settings:
            opened.append(context := browser.new_context(**{"viewport": VIEWPORT} | settings))
            page = context.new_page()
        else:
            # Only the URL may carry state to the new tab.
            assert idle_tab.evaluate(LIST_STORED_DATA) == []
            opened.append(page := idle_tab.context.new_page())
        page.set_default_timeout(90_000)
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page.on("pageerror", errors.append)
        page.on("dialog", errors.append)
        page.on("request", record_external_request)
        page.goto(server.address + address.removeprefix(server.address))
        page.wait_for_selector("body[data-view][aria-busy=false]")
        return page

    yield visit
    for page_or_context in opened:
        page_or_context.close()
    assert errors == []

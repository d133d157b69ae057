import pytest

from browsing import CHROMIUM, start_server


@pytest.fixture(scope="session")
def server():
    with start_server() as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    if not CHROMIUM:
        pytest.skip("needs chromium on the PATH")
    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def visit(browser, server, tmp_path, monkeypatch):
    """Yield a function that opens the page. A console error or external request fails the test."""
    errors, contexts = [], []
    monkeypatch.chdir(tmp_path)

    def record_external_request(request):
        if not request.url.removeprefix("blob:").startswith(server.address):
            errors.append(request.url)

    def visit(address="", **settings):
        contexts.append(
            browser.new_context(**{"viewport": {"width": 1366, "height": 850}} | settings)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(90_000)
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page.on("pageerror", errors.append)
        page.on("dialog", errors.append)
        page.on("request", record_external_request)
        page.goto(server.address + address.removeprefix(server.address))
        page.wait_for_selector("body[data-view][aria-busy=false]")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert errors == []

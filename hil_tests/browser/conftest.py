"""A headless Chromium that talks to nothing but the test's own files and loopback servers."""

import shutil
from urllib.parse import urlsplit

import pytest

_QUIET = (
    "--no-sandbox",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-dev-shm-usage",
    "--disable-domain-reliability",
    "--disable-gpu",
    "--disable-sync",
    "--no-first-run",
    "--no-pings",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
)
_LOCAL_SCHEMES = ("file", "data", "blob", "about")
_PATIENCE_MS = 90_000


@pytest.fixture(scope="module")
def browser():
    # By module, since Playwright's event loop would trouble asyncio tests that come later.
    sync_api = pytest.importorskip("playwright.sync_api")
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("needs chromium on PATH")
    sync_api.expect.set_options(timeout=_PATIENCE_MS)
    with sync_api.sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=list(_QUIET))
        yield launched
        launched.close()


@pytest.fixture
def console_errors():
    """The page's console errors and exceptions. A test that expects some removes them."""
    return []


@pytest.fixture
def page(browser, console_errors):
    """A laptop-sized page. The test fails if it logs an error or asks for anything outside."""
    outside = []

    def on_request(request):
        url = urlsplit(request.url)
        if url.scheme not in _LOCAL_SCHEMES and url.hostname not in ("127.0.0.1", "localhost"):
            outside.append(request.url)

    def on_console(message):
        if message.type == "error":
            console_errors.append(message.text)

    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(_PATIENCE_MS)
    context.on("request", on_request)
    opened = context.new_page()
    opened.on("console", on_console)
    opened.on("pageerror", lambda error: console_errors.append(str(error)))
    yield opened
    context.close()
    assert outside == []
    assert console_errors == []

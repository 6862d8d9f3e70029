"""A fleet that most of these tests share, and a browser."""

import shutil

import pytest

from test.domains import own_domain
from test.parts import require_module, require_program, require_ros
from test.web.launched import PATIENCE, Launched, until

# Or Chromium would call its makers.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="package")
def fleet():
    require_ros()
    with own_domain() as domain, Launched(domain) as launched:
        yield launched


@pytest.fixture(scope="module")
def browser():
    require_module("playwright")
    from playwright.sync_api import expect, sync_playwright

    # The whole browser spends over a second of CPU time on the window around each test's page.
    chromium = shutil.which("chromium-headless-shell") or require_program("chromium")
    expect.set_options(timeout=PATIENCE * 500)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def page(browser):
    """Fails the test on a script error. `page.fetched` lists what it asked the network for."""
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        page, errors = context.new_page(), []
        page.fetched = []
        page.set_default_timeout(PATIENCE * 500)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: page.fetched.append(request.url))
        yield page
        assert errors == []


@pytest.fixture
def dashboard(page, fleet):
    from test.web.dashboard.operating import open_dashboard

    yield open_dashboard(page, fleet)
    # A test that fails half-way must not leave the shared floor closed for those after it.
    until(lambda: fleet.http.get("/floor").is_success, "the gateway to answer")
    for closure in fleet.get("/floor")["closures"]:
        fleet.http.delete(f"/closures/{closure['id']}")

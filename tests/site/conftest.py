import os

import pytest

from exact_thd.publish._browser import ADVICE, TYPESET, browser, find_browser, served


def lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def chromium():
    if find_browser() is None:
        lacking(ADVICE)
    with browser() as running:
        yield running


@pytest.fixture(scope="module")
def site(root):
    if not (root / "_build/html/ledger.json").is_file():
        lacking("there is no built site: run `make book` first")
    return root / "_build/html"


@pytest.fixture(scope="module")
def address(site):
    with served(site) as url:
        yield url


@pytest.fixture
def visit(chromium, address):
    """Open a page. A script error, a missing file or an outside request fails the test."""
    faults, contexts = [], []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    def open_page(name, **options):
        defaults = {"viewport": {"width": 1280, "height": 900}, "reduced_motion": "reduce"}
        contexts.append(chromium.new_context(**defaults | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(120_000)
        page.route(lambda url: not url.startswith(address), refuse)
        page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        page.on("console", lambda m: m.type == "error" and faults.append(f"console: {m.text}"))
        page.on("response", lambda r: r.status >= 400 and faults.append(f"{r.status}: {r.url}"))
        page.goto(address + name)
        if options.get("java_script_enabled", True):
            page.wait_for_selector(TYPESET, state="attached")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults

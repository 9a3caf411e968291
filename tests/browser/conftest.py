"""Real servers and a real browser."""

from contextlib import ExitStack

import pytest

from bench.chromium import chromium
from tests.browser.browsing import Finished, Visitor, serving


@pytest.fixture(scope="module")
def serve():
    """serve(results or source, prefix="/") -> the address of a running dashboard."""
    with ExitStack() as servers:

        def start(source, prefix="/"):
            source = source if hasattr(source, "progress") else Finished(source)
            return servers.enter_context(serving(source, prefix))

        yield start


@pytest.fixture(scope="module")
def browser():
    # Not for the whole session: Playwright's event loop would get in other tests' way.
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser):
    """visit(url) -> a Visitor with a browser profile of its own, once the map is drawn.

    The test fails if a visitor's console shows an error (clear `errors` of those it expects),
    or if a request leaves the address that was opened. With `wait=False` nothing is opened yet.
    """
    visits = []

    def start(url, width=1440, height=900, wait=True):
        context = browser.new_context(
            viewport={"width": width, "height": height},
            permissions=["clipboard-read", "clipboard-write"],
        )
        visitor = Visitor(context)
        visits.append((url.partition("?")[0], visitor))
        return visitor.open(url) if wait else visitor

    yield start
    for _, visitor in visits:
        visitor.page.context.close()
    for home, visitor in visits:
        assert visitor.errors == []
        own = (home, "blob:", "data:")
        assert [url for url in visitor.requests if not url.startswith(own)] == []

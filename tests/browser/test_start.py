"""The page when its scripts are mistyped, missing, broken or forbidden."""

import mimetypes

import pytest
from playwright.sync_api import expect

from tests.dashboard.awkward_study import results

NOT_STARTED = "The atlas's scripts did not run."


@pytest.fixture(scope="module")
def url(serve):
    return serve(results())


def expect_notice(page, text):
    expect(page.get_by_role("alert")).to_contain_text(text)
    expect(page.get_by_text("Loading the atlas")).to_be_hidden()


def test_it_works_where_the_system_calls_scripts_and_styles_plain_text(url, visit, monkeypatch):
    mimetypes.init()
    for ending in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    assert mimetypes.guess_type("atlas.js")[0] == "text/plain"

    visitor = visit(url)
    assert visitor.traces()
    expect(visitor.page.locator(".atlas")).to_have_css("display", "flex")
    expect(visitor.page.get_by_role("alert")).to_have_count(0)


def test_while_it_loads_it_claims_no_failure(url, visit):
    page = visit(url, wait=False).page
    page.route("**/data/study*", lambda route: None)
    page.goto(url)
    expect(page.get_by_text("Loading the atlas")).to_be_visible()
    expect(page.get_by_text(NOT_STARTED)).to_be_hidden()


@pytest.mark.parametrize(
    ("files", "answer"),
    [
        ("**/*.js*", {"content_type": "text/plain", "body": ""}),
        ("**/model/areas.js", {"status": 404}),
        ("**/widgets/search.js", {"content_type": "text/javascript", "body": "cut sho("}),
        ("**/_dash-layout", {"status": 500}),
    ],
)
def test_it_says_so_when_it_cannot_start(url, visit, files, answer):
    visitor = visit(url, wait=False)
    visitor.page.route(files, lambda route: route.fulfill(**answer))
    visitor.page.goto(url)
    expect_notice(visitor.page, NOT_STARTED)
    visitor.page.close()
    visitor.errors.clear()


def test_it_says_so_when_scripts_are_switched_off(url, browser):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(url)
        expect_notice(page, "Allow JavaScript")


def test_it_says_so_when_a_chart_s_script_does_not_arrive(url, visit):
    visitor = visit(url, wait=False)
    visitor.page.route("**/plotly.min*", lambda route: route.abort())
    visitor.open(url)
    expect(visitor.page.locator(".notice").first).to_contain_text("did not answer")
    visitor.page.close()
    visitor.errors.clear()

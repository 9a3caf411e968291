"""In a made-up language, the page shows no English: not the scripts', and not a library's."""

import re

import pytest
from playwright.sync_api import expect

from tests.dashboard.awkward_study import results
from tests.pseudo_language import bypassed, disguised, in_pseudo_language

NAMES = ["HIV Atlas", "PNG SVG PDF Excel CSV GeoPackage"]
# All that is shown or read aloud, less commands to type.
TEXTS = """() => {
    const found = [document.title];
    for (const element of document.body.querySelectorAll(":not(script, style, pre, code)")) {
        if (!element.checkVisibility() && !element.closest("select")) continue;
        for (const name of ["aria-label", "aria-valuetext", "title", "placeholder", "label"]) {
            found.push(element.getAttribute(name) ?? "");
        }
        for (const node of element.childNodes) {
            if (node.nodeType === Node.TEXT_NODE) found.push(node.data);
        }
    }
    return found;
}"""


@pytest.fixture(scope="module")
def url(serve):
    results()
    with in_pseudo_language():
        yield serve(results())


def assert_worded(page, also=()):
    areas, settings = results().areas, results().study.settings
    own = [*areas.index, *areas["area_name"], settings.title, settings.source, *NAMES, *also]
    texts = {re.sub(r"\w*…", "", text) for text in page.evaluate(TEXTS)}  # names are cut short
    assert len(texts) > 30
    assert [text for text in texts if bypassed(text, own) or re.search(r"{\w+}", text)] == []


def button(visitor, name):
    return visitor.button(disguised(name))


def test_the_map_and_what_stands_around_it(url, visit):
    visitor = visit(f"{url}?area=007&year=2025&tab=42&edit=-12~what_if~2017:1234,1500")
    page = visitor.page
    visitor.traces()
    tooltip = visitor.tooltip(results().study, "007")
    expect(tooltip).to_contain_text(disguised("interval"))
    expect(tooltip).to_contain_text(f"{disguised(' in ')}2025")  # a year is never grouped
    expect(page.locator("html")).to_have_attribute("lang", "de")
    assert_worded(page, ["tab"])

    for menu in ("Share", "Download"):
        button(visitor, menu).click()
        expect(page.locator(".menu .popup")).to_be_visible()
        assert_worded(page, ["tab"])
    for typed, shown in (("o", "[role=option]"), ("9 9", "p.popup")):
        page.locator(".search-go input").fill(typed)
        expect(page.locator(f".search-go {shown}").first).to_be_visible()
        assert_worded(page, ["tab"])


def test_every_tab(url, visit):
    visitor = visit(f"{url}?area=-12&edit=-12~what_if~2017:1234,1500")
    page = visitor.page
    for tab, *awaited in (
        ("Edit ART", ".art-grid", "#edit-result .trace"),
        ("Targets", ".on-track"),
        ("About", "#about h2"),
        ("Table", ".ag-row", "#concentration .trace"),
    ):
        button(visitor, tab).first.click()
        for selector in awaited:
            expect(page.locator(selector).first).to_be_attached()
        visitor.wait_for_map()
        assert_worded(page)

    page.locator(".ag-header-cell[col-id=mean] .ag-header-cell-filter-button").click()
    page.locator(".ag-filter .ag-picker-field-wrapper").first.click()
    expect(page.locator(".ag-select-list-item").first).to_be_visible()
    assert_worded(page)

"""The switch, and that every language fits every screen."""

import re

import pytest
from playwright.sync_api import expect

from dashboard.studies.permission import Uploads
from data.messages.translations import LANGUAGES
from tests.browser.browsing import serving
from tests.dashboard.grouped_study import HUB, results
from tests.dashboard.studies.atlas import shelved

pytestmark = pytest.mark.slow

SCREENS = {"phone": (390, 844), "laptop": (1366, 768), "slide": (1920, 1080)}
TABS = ("area", "targets", "table", "scenarios", "edit", "about")
# Text that is cut off by a box that does not scroll, or that lies on other text.
MISFITS = """() => {
    const faults = [], lines = [];
    if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is too wide");
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
        const node = walker.currentNode, parent = node.parentElement, text = node.data.trim();
        if (!text || parent.closest("script, style, select, #map")) continue;
        // A study's title, and names and notes in the table, end in an ellipsis on purpose.
        if (parent.closest(".masthead h1 span, .pane-table .ag-cell")) continue;
        if (!parent.checkVisibility({ visibilityProperty: true, opacityProperty: true })) continue;
        const range = document.createRange();
        range.selectNodeContents(node);
        for (let { left, right, top, bottom } of range.getClientRects()) {
            const margin = (bottom - top) / 4;  // a line's box is taller than its letters
            [top, bottom] = [top + margin, bottom - margin];
            for (let box = parent; box !== document.body && top < bottom; box = box.parentElement) {
                const { overflowX } = getComputedStyle(box), edge = box.getBoundingClientRect();
                if (overflowX === "visible") continue;
                const isRead = edge.width > 2 && edge.height > 2;  // else only by screen readers
                const isCut = left < edge.left - 1 || right > edge.right + 1;
                const isPartly = left < edge.right && right > edge.left;
                const scrolls = ["auto", "scroll"].includes(overflowX);
                if (isRead && isCut && isPartly && !scrolls) faults.push(`clipped: ${text}`);
                [left, right] = [Math.max(left, edge.left), Math.min(right, edge.right)];
                [top, bottom] = [Math.max(top, edge.top), Math.min(bottom, edge.bottom)];
                if (!isRead) bottom = top;
            }
            if (left < right && top < bottom) lines.push({ node, text, left, right, top, bottom });
        }
    }
    lines.forEach((a, at) => lines.slice(at + 1).forEach((b) => {
        const wide = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const high = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        // Rows scroll beneath a table's heading, which hides them.
        const [first, second] = [a, b].map(({ node }) => node.parentElement.closest("thead"));
        if (first !== second && (first ?? second).parentElement.contains(b.node)) return;
        if (a.node !== b.node && wide > 1 && high > 1) faults.push(`${a.text} on ${b.text}`);
    }));
    const pen = document.createElement("canvas").getContext("2d");
    for (const field of document.querySelectorAll("select, input[placeholder]")) {
        if (!field.checkVisibility()) continue;
        const style = getComputedStyle(field);
        const text = field.selectedOptions?.[0]?.text ?? field.placeholder;
        const padding = parseFloat(style.paddingLeft) + parseFloat(style.paddingRight);
        const room = field.clientWidth - padding;
        pen.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
        if (pen.measureText(text).width > room + 1) faults.push(`clipped in its field: ${text}`);
    }
    return [...new Set(faults)];
}"""


@pytest.fixture(scope="module")
def url(serve):
    return serve(results())


def test_the_switch_keeps_the_view_and_leaves_other_visitors_alone(url, visit):
    visitor, other = visit(f"{url}?area={HUB}&indicator=mortality"), visit(f"{url}?lang=pt")
    visitor.button("Language").click()
    expect(visitor.page.locator(".languages")).to_contain_text("not yet been reviewed")
    visitor.button("Français").click()
    expect(visitor.button("Télécharger")).to_be_visible()
    assert visitor.parameters.items() >= {"lang": ["fr"], "area": [HUB]}.items()
    expect(visitor.page.locator(".pane-area")).to_contain_text("Sous traitement")
    other.button("Metas").click()
    expect(other.page.locator(".pane-targets")).to_contain_text("ONUSIDA")


def settle(page):
    """Until the panel's text has stood still for a few frames, and no request is under way."""
    page.evaluate(
        """async () => {
            for (let still = 0, before; still < 6; ) {
                await new Promise((done) => setTimeout(done, 50));
                const now = document.body.innerText;
                const isBusy = document.querySelector("[aria-busy=true], .side .spinner");
                still = now === before && !isBusy ? still + 1 : 0;
                before = now;
            }
        }"""
    )


@pytest.mark.parametrize("code", LANGUAGES)
def test_no_text_is_clipped_or_overlaps(url, visit, code):
    visitor = visit(f"{url}?area={HUB}&lang={code}")
    page, faults = visitor.page, {}
    visitor.traces()
    for tab in TABS:
        page.evaluate("(tab) => hivatlas.view.change({ tab })", tab)
        expect(page.locator(f".pane-{tab}")).to_contain_text(re.compile(r"\S[\s\S]{100}"))
        for screen, (width, height) in SCREENS.items():
            page.set_viewport_size({"width": width, "height": height})
            settle(page)
            faults[tab, screen] = page.evaluate(MISFITS)
    assert {place: found for place, found in faults.items() if found} == {}


def test_the_studies_pages_keep_the_language_and_fit(tmp_path, visit):
    with shelved(tmp_path) as shelf, serving(shelf, "/", Uploads.THIS_COMPUTER) as url:
        page, faults = visit(url, *SCREENS["phone"], wait=False).page, []
        page.goto(f"{url}studies")
        for name, add, back in (
            ("Français", "Ajouter une étude", "Toutes les études"),
            ("Português", "Adicionar um estudo", "Todos os estudos"),
        ):
            for link in (name, add, back):
                with page.expect_navigation():
                    page.get_by_role("link", name=link).click()
                faults += page.evaluate(MISFITS)
        expect(page.locator("html")).to_have_attribute("lang", "pt")
        assert faults == []

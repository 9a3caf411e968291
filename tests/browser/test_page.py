"""The page under strain: odd names, bad links, slow and failing servers, keyboards and phones."""

import re
from dataclasses import replace

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.presentation.formats import format_parts
from dashboard.presentation.layer import map_layer
from dashboard.server import regions, routes
from dashboard.views.jobs import BusyError
from engine.indicators.definitions import INDICATORS
from engine.scenarios.refit import apply_edits
from tests.dashboard.awkward_study import ACCENTS, EDIT, FORMULA, MARKUP, MATHS, results, view

EDITED = "edit=-12~what_if~2017:1234,1500"
# Fetched whether or not the year changes; and the rank's range, which nothing waits for.
BACKGROUND = "/geometry/|/data/progress|/data/rank"


@pytest.fixture(scope="module")
def url(serve):
    return serve(results())


def assert_colours(visitor, shown, numbers=None):
    classes = visitor.page.evaluate("hivatlas.state.view.classes")
    layer = map_layer(numbers or results(), replace(shown, classes=classes))
    expected = dict(zip(layer.ids, layer.colours(shown.year), strict=True))
    assert {i: visitor.colour_of(results().study, i) for i in layer.ids} == expected


def test_another_year_recolours_map_and_panel_without_the_server(url, visit):
    visitor = visit(f"{url}?area=007")
    visitor.traces()
    expect(visitor.tooltip(results().study, "007")).to_contain_text("95% interval")
    visitor.requests.clear()
    for year in (2003, 2025):
        visitor.set_year(year)
        assert_colours(visitor, view(year=year))
        numbers = (
            results().estimates("incidence", ["007"]).sel(year=year).squeeze("area").to_numpy()
        )
        mean, _ = format_parts(INDICATORS["incidence"], *numbers)
        expect(visitor.page.locator(".headline .number")).to_have_text(mean)
    expect(visitor.page).to_have_url(re.compile("year=2025"))
    assert [path for path in visitor.requests if not re.search(BACKGROUND, path)] == []
    for part in (".map-heading", ".headline"):
        expect(visitor.page.locator(part)).to_contain_text(re.compile("[Pp]rojection"))
    expect(visitor.tooltip(results().study, "007")).to_contain_text("Projection · Simulated")


def test_colours_and_clicks_follow_the_map_as_it_is_zoomed_and_moved(url, visit):
    visitor = visit(url)
    page, study = visitor.page, results().study
    page.evaluate(
        """() => new Promise((ended) => {
            hivatlas.choropleth.leaflet().once("moveend", ended);
            document.querySelector(".leaflet-control-zoom-out").click();
        }).then(() => {})"""
    )
    x, y = visitor.point_in(study, "A21")
    page.evaluate("hivatlas.choropleth.leaflet().panBy([-90, 40], { animate: false }) && 0")
    assert visitor.point_in(study, "A21") == pytest.approx([x + 90, y - 40], abs=1)
    assert_colours(visitor, view())
    visitor.click_area(study, "A21")
    expect(page.locator("#area h2")).to_have_text(MATHS)


def test_the_timeline_plays_and_rests_at_the_last_estimate(url, visit):
    visitor = visit(f"{url}?year=2016")
    visitor.button("Play through the years").click()
    expect(visitor.page).to_have_url(re.compile("year=2018"))
    expect(visitor.button("Play through the years")).to_be_visible()


def test_colours_are_right_when_geometry_arrives_late(url, visit):
    visitor, held = visit(url, wait=False), []
    visitor.page.route("**/geometry/*/2.json", lambda route: held.append(route))
    visitor.page.goto(url)
    with visitor.page.expect_response("**/data/layer?indicator=deaths*"):
        visitor.page.get_by_label("Indicator").select_option("deaths")
    visitor.page.get_by_role("slider").fill("2005")
    expect(visitor.page.get_by_text("Loading the map")).to_be_visible()
    # Neither of the two large libraries may hold up the first map.
    assert not [path for path in visitor.requests if re.search("plotly|ag_grid", path)]
    (geometry,) = held
    geometry.continue_()
    visitor.wait_for_map()
    assert_colours(visitor, view(indicator="deaths", year=2005))


def test_a_slow_answer_does_not_paint_over_a_later_one(url, visit):
    visitor, held = visit(url), []
    visitor.page.route("**/data/layer?indicator=deaths&*", lambda route: held.append(route))
    visitor.page.get_by_label("Indicator").select_option("deaths")
    visitor.choose("Indicator", "art_coverage")
    with visitor.page.expect_request_finished(lambda request: "=deaths&" in request.url):
        held[0].continue_()
    visitor.set_year(2012)
    assert_colours(visitor, view(indicator="art_coverage", year=2012))


def test_a_mangled_link_falls_back_with_a_notice(url, visit):
    visitor = visit(f"{url}?indicator=<b>luck</b>&year=2012&area=Atlantis&x=%E0%A4%A")
    notices = visitor.page.locator(".notice")
    expect(notices).to_contain_text(["<b>luck</b>", "Atlantis"])
    expect(visitor.page.locator(".map-heading h2")).to_have_text("HIV incidence, 2012")
    stated = {"indicator": ["incidence"], "level": ["2"], "year": ["2012"], "classes": ["fixed"]}
    assert visitor.parameters == stated
    visitor.button("Dismiss").first.click()
    expect(notices).to_have_count(1)


def test_names_stay_text(url, visit):
    visitor = visit(f"{url}?within=A&area=007&compare=-12&compare=A21")
    page = visitor.page
    for area_id in ("007", "-12", "A21"):
        expect(visitor.tooltip(results().study, area_id)).to_contain_text(ACCENTS)
    expect(page.locator("#area h2")).to_have_text(MARKUP)
    visitor.traces()
    page.locator("#area-chart .nsewdrag").hover(force=True)
    for name in (MARKUP, FORMULA, MATHS):
        expect(page.locator("#area-chart .hoverlayer")).to_contain_text(f"{name}: ")
    page.get_by_role("combobox", name="Find").fill("<img")
    expect(page.get_by_role("listbox").get_by_role("option")).to_contain_text([MARKUP])
    visitor.button("Table").click()
    expect(page.locator(".ag-row[row-id='007'] [col-id=name]")).to_have_text(MARKUP)
    visitor.button("Download").click()
    saved = visitor.download("The numbers on this map as CSV")[0].read_bytes()
    assert saved.startswith(b"\xef\xbb\xbf") and b'"\'=1+1"' in saved
    visitor.search("north")
    visitor.button("Targets").click()
    expect(page.locator("#range-chart .ytick").filter(has_text="<img src=x")).to_be_visible()
    expect(page.locator("img")).to_have_count(0)


def test_the_table_sorts_filters_and_follows_the_map(url, visit):
    visitor = visit(f"{url}?indicator=population&tab=table")
    page = visitor.page
    first = page.locator(".ag-row[row-index='0'] [col-id=name]")
    expect(first).to_have_text(MARKUP)
    page.get_by_role("columnheader", name="Estimate").get_by_text("Estimate").click()
    expect(first).to_have_text("Undivided")
    visitor.set_year(2000)
    expect(page.locator(".ag-row[row-index='0'] [col-id=mean]")).to_have_text("60,000")
    page.get_by_label("Filter by name").fill("south cote")
    expect(page.locator(".ag-row [col-id=name]")).to_have_count(2)
    visitor.click_area(results().study, "A21")
    expect(page.locator(".ag-row-selected [col-id=name]")).to_have_text(MATHS)


def test_edits_in_a_link_recolour_and_mark_the_map_for_that_visitor_alone(url, visit):
    query = f"{url}?indicator=art_coverage&area=-12"
    editing, other = visit(f"{query}&{EDITED}"), visit(query)
    study, shown = results().study, view(indicator="art_coverage")
    assert_colours(editing, shown, apply_edits(results(), (EDIT,)))
    assert editing.colour_of(study, "-12") != other.colour_of(study, "-12")
    for part in (".legend", ".map-heading", "#area h2", ".strip-edited"):
        expect(editing.page.locator(part)).to_contain_text("Edited")
    expect(editing.page.locator("#area .key")).to_contain_text("Before the edit")
    expect(editing.tooltip(study, "-12")).to_contain_text("Edited")
    expect(other.page.locator(".legend")).not_to_contain_text("Edited")
    editing.button("Remove all edits").click()
    editing.wait_for_map()
    assert_colours(editing, shown)
    other.button("Edit ART").click()
    assert other.parameters["tab"] == ["edit"]
    other.button("Back to the overview").click()
    expect(other.page.locator(".headline")).to_be_visible()


def test_a_busy_server_says_so_and_can_be_tried_again(url, visit, monkeypatch):
    def busy(source, view):
        raise BusyError("Too many refits just now.")

    visitor = visit(url)
    visitor.traces()
    for module in (routes, regions):
        monkeypatch.setattr(module, "results_for", busy)
    # One that no other test asks for, as the server answers those from memory.
    visitor.page.get_by_label("Indicator").select_option("deaths_per_plhiv")
    alerts = visitor.page.get_by_role("alert")
    expect(alerts).to_contain_text(["Too many refits just now."] * 2)
    expect(visitor.page.locator(".legend")).to_have_count(0)  # no stale colours under a new title
    monkeypatch.undo()
    for remaining in (1, 0):
        visitor.button("Try again").first.click()
        expect(alerts).to_have_count(remaining)
    visitor.wait_for_map()
    assert_colours(visitor, view(indicator="deaths_per_plhiv"))

    visitor.button("Download").click()
    visitor.page.context.set_offline(True)
    visitor.page.get_by_role("link", name="This map as PNG").click()
    expect(visitor.page.locator(".notice")).to_contain_text("did not answer")
    visitor.errors = [text for text in visitor.errors if "Failed to load resource" not in text]


def test_a_year_before_the_baseline_explains_its_grey_map(url, visit):
    visitor = visit(f"{url}?indicator=deaths_reduction&year=2005")
    expect(visitor.page.locator(".map-state")).to_contain_text("starts in 2011")
    expect(visitor.page.locator(".legend")).to_contain_text("No estimate")
    visitor.button("Show 2018").click()
    visitor.wait_for_map()
    assert_colours(visitor, view(indicator="deaths_reduction"))


def test_the_keyboard_reaches_everything_and_keeps_its_place(url, visit):
    visitor = visit(url)
    page, keys = visitor.page, visitor.page.keyboard
    keys.press("Tab")
    keys.type("sout")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_count(2)
    keys.press("ArrowDown")
    keys.press("Enter")
    assert visitor.parameters["area"] == ["A22"]
    page.get_by_role("slider").press("ArrowLeft")
    expect(page.locator(".headline")).to_contain_text("2017")
    expect(page.locator(".area-heading")).to_contain_text("District in South")
    visitor.button("Treatment").press("Enter")
    expect(page.locator("#area .chart-title").first).to_contain_text("(ART) coverage")
    expect(visitor.button("Treatment")).to_be_focused()
    visitor.button("Table").press("Enter")
    page.locator(".ag-row[row-id='A21'] [col-id=name]").press("Enter")
    expect(page.locator(".selected-area")).to_contain_text(MATHS)


@pytest.mark.parametrize("width", [1440, 390])
def test_every_view_is_accessible_and_fits_its_window(url, visit, width):
    visitor = visit(f"{url}?area=B11&compare=007&{EDITED}", width=width)
    page, axe = visitor.page, Axe()
    steps = [
        ("Overview", "#area-chart .trace"),
        ("Targets", "#range-chart .trace"),
        ("Table", ".ag-row"),
        ("How to load real data", "#about pre"),
        ("Download", ".downloads"),
        ("Share", ".share"),
    ]
    for button, content in steps:
        visitor.button(button).click()
        page.locator(content).first.wait_for(state="attached")
        visitor.wait_for_map()
        expect(
            page.locator("[data-dash-is-loading], .pane:visible [aria-busy=true]")
        ).to_have_count(0)
        found = axe.run(page).response["violations"]
        serious = [
            (rule["id"], [node["html"] for node in rule["nodes"]])
            for rule in found
            if rule["impact"] in ("serious", "critical")
        ]
        assert serious == [], button
        assert page.evaluate("document.documentElement.scrollWidth") <= width, button


def test_simulated_data_is_called_so_and_the_way_to_real_data_is_shown(url, visit):
    visitor = visit(url)
    expect(visitor.page.locator(".strip-simulated")).to_contain_text("not for decisions")
    expect(visitor.page.locator(".legend")).to_contain_text("rest on national coverage")
    visitor.button("How to load real data").click()
    for text in ("hivatlas example malawi --out malawi", "hivatlas import", "Borders", "Limits"):
        expect(visitor.page.locator("#about")).to_contain_text(text)

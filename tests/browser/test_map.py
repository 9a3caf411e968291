"""The map's classes, labels and surroundings, and the years of the trend."""

import re
from itertools import combinations

import pytest
from playwright.sync_api import expect

from dashboard.presentation.layer import map_layer
from dashboard.presentation.theme import LAND, WATER
from data.bundled import BUNDLED_STUDY
from data.study.reading import read_study
from engine.running.run import unfitted
from tests.dashboard.awkward_study import FORMULA, MARKUP, results, view

FIXED = "Same classes in all years"


@pytest.fixture(scope="module")
def url(serve):
    return serve(results())


def assert_classes(visitor, **changes):
    shown = view(**changes)
    layer = map_layer(results(), shown)
    expect(visitor.page.locator(".legend .classes li")).to_have_text(list(layer.scale.labels))
    painted = [visitor.colour_of(results().study, area_id) for area_id in layer.ids]
    assert painted == layer.colours(shown.year)


def test_a_fresh_visit_fits_the_classes_and_a_released_link_keeps_them(url, visit):
    visitor = visit(url)
    assert_classes(visitor, classes="year")
    visitor.requests.clear()
    visitor.set_year(2003)
    assert_classes(visitor, classes="year", year=2003)
    expect(visitor.page).to_have_url(re.compile("year=2003&classes=year"))
    visitor.page.get_by_label(FIXED).check()
    assert_classes(visitor, year=2003)
    assert not [path for path in visitor.requests if "/data/layer" in path]

    visitor.open(f"{url}?indicator=incidence&level=2&year=2018")
    expect(visitor.page.get_by_label(FIXED)).to_be_checked()
    assert_classes(visitor)


def test_the_classes_hold_still_while_the_timeline_plays(url, visit):
    visitor = visit(url, wait=False)
    page = visitor.page
    page.clock.install()
    visitor.open(f"{url}?year=2002&classes=year").traces()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    visitor.button("Play through the years").dispatch_event("click")
    for year in (2003, 2004):
        expect(page.get_by_label(FIXED)).to_be_checked()
        page.clock.run_for(460)
        expect(page.locator(".timeline output")).to_have_text(str(year))
        labels = list(map_layer(results(), view()).scale.labels)
        expect(page.locator(".legend .classes li")).to_have_text(labels)
    visitor.button("Pause").dispatch_event("click")
    page.clock.resume()
    assert_classes(visitor, classes="year", year=2004)


@pytest.mark.parametrize("width", [1440, 390])
def test_the_selected_highest_and_lowest_are_labelled_apart(url, visit, width):
    page = visit(f"{url}?indicator=prevalence&area=-12&year=2018", width=width).page
    plates = page.locator(".callout-name span")
    expect(plates).to_have_count(3)
    assert set(plates.all_text_contents()) == {FORMULA, f"Highest: {MARKUP}", "Lowest: South"}
    frame = page.locator("#map").bounding_box()
    boxes = [label.bounding_box() for label in page.locator(".leaflet-marker-icon span").all()]

    def shared(one, other, start, size):
        ends = min(one[start] + one[size], other[start] + other[size])
        return ends - max(one[start], other[start])

    for one, other in combinations(boxes, 2):
        assert min(shared(one, other, "x", "width"), shared(one, other, "y", "height")) <= 1
    for plate in plates.all():
        box = plate.bounding_box()
        assert shared(box, frame, "x", "width") == pytest.approx(box["width"], abs=1)
    expect(page.locator(".neighbour-name")).to_have_count(0)  # these countries are made up


def test_the_trend_can_begin_at_the_baseline(url, visit):
    visitor = visit(f"{url}?area=007")
    assert min(min(trace["x"]) for trace in visitor.traces()) == 2000
    visitor.page.get_by_label("Since 2010").check()
    expect(visitor.page.locator("#area-chart")).not_to_contain_text("2005")
    assert min(min(trace["x"]) for trace in visitor.traces()) == 2010
    assert visitor.parameters["since"] == ["baseline"]
    link = visitor.page.get_by_role("link", name="Download chart as PNG")
    expect(link).to_have_attribute("href", re.compile("since=baseline"))


def test_a_country_has_its_neighbours_and_lakes(serve, visit):
    rwanda = unfitted(read_study(BUNDLED_STUDY).only(["RWA"]))
    page = visit(f"{serve(rwanda)}?lang=fr").page
    expect(page.locator(".neighbour-name").filter(has_text="OUGANDA")).to_be_visible()
    expect(page.locator(".neighbour-name").filter(has_text="RWANDA")).to_have_count(0)
    colours = page.evaluate(
        """(places) => places.map((place) => {
            const canvas = document.querySelector(".leaflet-ground-pane canvas");
            const { x, y } = hivatlas.choropleth.leaflet().latLngToLayerPoint(place)
                .subtract(L.DomUtil.getPosition(canvas));
            const [r, g, b] = canvas.getContext("2d").getImageData(x, y, 1, 1).data;
            return "#" + [r, g, b].map((c) => c.toString(16)).join("");
        })""",
        [[-1.85, 29.2], [-2.7, 30.2]],  # Lake Kivu, and Burundi
    )
    assert colours == [WATER, LAND]


def test_the_range_charts_ticks_are_whole_and_apart_in_french_on_a_phone(url, visit):
    page = visit(f"{url}?lang=fr&tab=targets&indicator=p_deaths_target", width=390).page
    ticks = page.locator("#range-chart .xtick text")
    ticks.first.wait_for()
    frame = page.locator("#range-chart").bounding_box()
    boxes = sorted((tick.bounding_box() for tick in ticks.all()), key=lambda box: box["x"])
    assert all(box["y"] >= frame["y"] for box in boxes)
    edges = [frame["x"], *(x for box in boxes for x in (box["x"], box["x"] + box["width"]))]
    assert edges == sorted(edges) and edges[-1] <= frame["x"] + frame["width"]

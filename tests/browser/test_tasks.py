"""What people come to do, done in a real browser: on bundled countries, and on Malawi."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from dashboard.presentation.formats import format_parts
from engine.indicators.definitions import INDICATORS
from engine.results.snapshot import Results

pytestmark = pytest.mark.slow


@dataclass
class Site:
    results: Results
    url: str
    country: str  # whose districts are ranked
    typed: str  # to find `found`
    found: str

    @property
    def study(self):
        return self.results.study

    @property
    def last_year(self):
        return self.study.settings.last_year

    def name(self, area_id):
        return self.results.areas.at[area_id, "area_name"]

    def estimates(self, indicator, area_ids, year, target=0.75):
        values = self.results.estimates(indicator, area_ids, target).sel(year=year).to_numpy()
        return pd.DataFrame(values, area_ids, ["mean", "lower", "upper"])

    def roomiest(self, area_ids):
        """The areas that are easiest to point at, first."""
        return sorted(area_ids, key=lambda area_id: -self.study.areas.geometry[area_id].area)


@pytest.fixture(scope="module", params=["countries", "malawi"])
def site(request, serve):
    results = request.getfixturevalue(request.param)
    if request.param == "malawi":
        return Site(results, serve(results), "MWI", "malawi", "MWI")
    return Site(results, serve(results, "/health/atlas/"), "MOZ", "Cote d'Ivoire", "CIV")


def test_the_page_opens_on_a_coloured_map_and_a_click_draws_that_districts_trend(site, visit):
    visitor, top = visit(site.url), site.results.top_area
    expect(visitor.page.locator("#area h2")).to_have_text(site.name(top))
    assert site.name(top) in {trace["name"] for trace in visitor.traces()}
    frame = visitor.page.evaluate("hivatlas.choropleth.leaflet().getBounds().toBBoxString()")
    west, south, east, north = map(float, frame.split(","))
    inner = site.study.areas.total_bounds
    assert west < inner[0] and south < inner[1] and east > inner[2] and north > inner[3]
    assert max((inner[2] - inner[0]) / (east - west), (inner[3] - inner[1]) / (north - south)) > 0.7
    districts = site.roomiest(site.study.leaves)
    assert len({visitor.colour_of(site.study, district) for district in districts[:15]}) > 1

    visitor.click_area(site.study, districts[0])
    expect(visitor.page.locator("#area h2")).to_have_text(site.name(districts[0]))
    expect(visitor.page.locator("#area-chart .annotation")).to_have_text("Projection")
    band, line, estimated = (t for t in visitor.traces() if t["name"] == site.name(districts[0]))
    mean, lower, upper = (
        site.results.estimates("incidence", districts[:1]).squeeze("area").to_numpy().T
    )
    np.testing.assert_allclose(line["y"], mean)
    np.testing.assert_allclose(band["y"], [*upper, *lower[::-1]])
    assert (line["x"][-1], estimated["x"][-1]) == (2030, site.last_year)
    assert line["line"]["dash"] != estimated["line"]["dash"] == "solid"


def test_which_districts_had_the_highest_incidence_and_how_sure_is_that(site, visit):
    visitor = visit(site.url)
    visitor.search(site.name(site.country))
    visitor.set_year(2018)
    estimates = site.estimates("incidence", site.results.below(site.country, 2), 2018)
    highest = estimates.nlargest(5, "mean")
    names = [site.name(area_id) for area_id in highest.index]
    texts = [format_parts(INDICATORS["incidence"], *row) for row in highest.to_numpy()]
    ranking = visitor.page.locator(".ranking li")
    expect(ranking.get_by_role("button")).to_have_text(names)
    expect(ranking.locator("> b")).to_have_text([mean for mean, _ in texts])
    expect(ranking.locator("> small")).to_have_text([interval for _, interval in texts])

    visitor.button("See all in the table").click()
    first = visitor.page.locator(".ag-row[row-index='0']")
    expect(first.locator("[col-id=name]")).to_have_text(names[0])
    expect(first.locator("[col-id=width]")).to_have_text(texts[0][1])
    first.click()
    visitor.button("Open its overview").click()
    expect(visitor.page.locator(".headline")).to_contain_text(f"Ranks 1 of {len(estimates)} ")


def test_which_areas_have_probably_cut_deaths_by_75_and_by_50_percent(site, visit):
    visitor, results = visit(site.url), site.results
    visitor.button("Targets").click()
    visitor.button("Deaths").click()
    parts = results.areas.index[results.areas["parent_area_id"] == results.top_area].tolist()
    listed = 0
    for percent in (75, 50):
        visitor.choose("Fall since 2010", percent)
        ids = results.areas.index.tolist()
        chances = site.estimates("p_deaths_target", ids, site.last_year, percent / 100)["mean"]
        probable = chances >= 0.5
        expect(visitor.page.locator(".map-heading h2")).to_contain_text(f"fell by {percent}%")
        for areas in (parts, site.study.leaves):
            count = rf"{probable[areas].sum()} of {len(areas)} \w+ had probably cut HIV deaths"
            expect(visitor.page.locator(".verdict")).to_contain_text(
                re.compile(f"{count} by {percent}%")
            )
        rows = visitor.page.locator(".on-track tbody tr")
        on_track = rows.filter(has=visitor.page.locator(".probable")).locator("th")
        assert set(on_track.all_inner_texts()) == {site.name(i) for i in parts if probable[i]}
        for _ in range(visitor.page.locator(".disclosure[aria-expanded=false]").count()):
            visitor.page.locator(".disclosure[aria-expanded=false]").first.click()
            listed += 1
        assert sorted(rows.locator("li button").all_inner_texts()) == sorted(
            site.name(i) for i in site.study.leaves if probable[i]
        )
        assert len(visitor.traces("range-chart")[-1]["x"]) == len(parts)
    assert listed


def test_find_a_country_drill_down_and_compare(site, visit):
    visitor, results = visit(site.url), site.results
    visitor.search(site.typed)
    expect(visitor.page.locator("#area h2")).to_have_text(site.name(site.found))
    visitor.button("Provinces").click()
    visitor.wait_for_map()
    province = site.roomiest(results.below(site.found, 1))[0]
    visitor.click_area(site.study, province)
    visitor.button("Look inside").click()
    visitor.wait_for_map()
    district = site.roomiest(results.below(province, 2))[0]
    visitor.click_area(site.study, district)
    expect(visitor.page.locator("#area h2")).to_have_text(site.name(district))

    names = results.areas["area_name"]
    unique = [i for i in results.below(site.found, 2) if (names == names[i]).sum() == 1]
    others = [area_id for area_id in unique if area_id != district][:2]
    for other in others:
        visitor.search(site.name(other), box="Compare with another area")
        expect(visitor.page.locator("#area .key")).to_contain_text(site.name(other))
    drawn = [trace["y"] for trace in visitor.traces()]
    for mean in (
        results.estimates("incidence", [district, province, *others])
        .sel(statistic="mean")
        .to_numpy()
    ):
        assert any(len(y) == len(mean) and np.allclose(y, mean) for y in drawn)

    visitor.button(f"Remove {site.name(others[0])} from the comparison").click()
    assert visitor.parameters["compare"] == others[1:]
    breadcrumb = visitor.page.get_by_role("navigation", name="Area on view")
    breadcrumb.get_by_role("button", name=site.name(site.found)).click()
    expect(visitor.page.locator(".map-heading p")).to_contain_text(f"of {site.name(site.found)}.")


def test_how_few_districts_hold_half_of_new_infections(site, visit):
    visitor = visit(site.url)
    visitor.button("Table").click()
    counts = site.estimates("new_infections", site.study.leaves, site.last_year)["mean"]
    half = (counts.sort_values(ascending=False).cumsum() < counts.sum() / 2).sum() + 1
    sentence = f"half of all new infections were in {half} of {len(counts)} districts, home to"
    expect(visitor.page.locator("#concentration h3")).to_contain_text(sentence)
    curve = visitor.traces("concentration-chart")[0]["y"]
    assert curve[half - 1] < 0.5 <= curve[half]


def test_a_slide_has_the_maps_colours_and_excel_the_tooltips_numbers(site, visit):
    visitor = visit(f"{site.url}?indicator=mortality&year=2012&within={site.country}")
    visitor.button("Download").click()
    workbook, name = visitor.download("The numbers on this map as Excel")
    assert re.fullmatch(r"hivatlas-\w+-mortality-2012[-\w]*\.xlsx", name)
    picture, _ = visitor.download("This map as PNG")
    assert picture.read_bytes().startswith(b"\x89PNG")
    drawing = visitor.download("This map as SVG")[0].read_text(encoding="utf-8")
    visitor.page.keyboard.press("Escape")

    table = pd.read_excel(workbook, dtype={"area_id": str}).set_index("area_id")
    assert set(table.index) == set(site.results.below(site.country, 2))
    for district in site.roomiest(table.index)[:6]:
        numbers = table.loc[district, ["mean", "lower", "upper"]]
        mean, interval = format_parts(INDICATORS["mortality"], *numbers)
        tooltip = visitor.tooltip(site.study, district)
        expect(tooltip.locator(".number b")).to_have_text(mean)
        expect(tooltip.locator(".interval")).to_contain_text(interval.replace("–", " to "))
        assert f"fill: {visitor.colour_of(site.study, district)}" in drawing
    legend = visitor.page.locator(".legend .classes i")
    for swatch in legend.evaluate_all("all => all.map((one) => one.style.background)"):
        assert f"fill: #{bytes(map(int, re.findall('[0-9]+', swatch))).hex()}" in drawing


def test_a_colleague_opens_the_exact_view_from_a_link(site, visit):
    sender = visit(site.url)
    district = site.roomiest(site.results.below(site.country, 2))[0]
    sender.search(site.name(site.country))
    sender.choose("Indicator", "prevalence")
    sender.choose("Colour by", "upper")
    sender.set_year(2007)
    sender.click_area(site.study, district)
    expect(sender.page.locator("#area h2")).to_have_text(site.name(district))
    sender.button("Fit to data").click()
    expect(sender.page.locator("#area .chart-title")).to_contain_text("observed")
    sender.button("Share").click()
    sender.button("Copy link").click()
    expect(sender.button("Copied")).to_be_visible()

    colleague = visit(sender.page.evaluate("navigator.clipboard.readText()"))
    for part in (".map-heading", ".legend", ".breadcrumb", ".headline", "#area .key"):
        expect(colleague.page.locator(part)).to_have_text(sender.page.locator(part).text_content())
    assert colleague.colour_of(site.study, district) == sender.colour_of(site.study, district)

    sender.page.go_back()
    expect(sender.button("Trend")).to_have_attribute("aria-pressed", "true")
    sender.page.go_back()
    expect(sender.page.locator("#area h2")).to_have_text(site.name(site.country))
    sender.page.reload()
    expect(sender.page.locator(".map-heading h2")).to_have_text("HIV prevalence, 2007")


def test_targets_give_the_areas_own_chance_and_that_of_the_year_they_were_due(site, visit):
    page = visit(f"{site.url}?within={site.country}&tab=targets&indicator=p_deaths_target").page
    for year in (site.last_year, 2020):
        chance = site.estimates("p_deaths_target", [site.country], year).iloc[0]
        text = re.escape(format_parts(INDICATORS["p_deaths_target"], *chance)[0])
        pattern = f"By 2020, .* {text}, and" if year == 2020 else f"whole is {text} by {year}"
        expect(page.locator(".verdict")).to_contain_text(re.compile(pattern))

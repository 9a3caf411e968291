import random
from contextlib import closing
from dataclasses import replace

import pytest
from plotly.io.json import to_json_plotly

from bench import load
from bench.visitor import Visitor
from dashboard.page import payloads
from dashboard.server import regions, remembered
from dashboard.server.guards import web_application
from dashboard.views.jobs import BusyError
from dashboard.views.line import LINE
from dashboard.views.url import PARAMETERS
from tests.browser.browsing import Finished, serving
from tests.dashboard.awkward_study import results, view


@pytest.fixture
def client():
    return web_application(Finished(results()), "/", local_only=True).test_client()


@pytest.fixture
def drawings(monkeypatch):
    """The views that regions were drawn for. One of 2001 fails."""
    views = []

    def results_for(source, shown):
        views.append(shown)
        if shown.year == 2001:
            raise BusyError("Busy.")
        return source.results

    monkeypatch.setattr(regions, "results_for", results_for)
    return views


def area_panel(client, query, language="en"):
    callback = {
        "output": "area.children",
        "outputs": {"id": "area", "property": "children"},
        "inputs": [{"id": "area-request", "property": "data", "value": {"query": query}}],
        "changedPropIds": ["area-request.data"],
    }
    return client.post(f"/_dash-update-component?lang={language}", json=callback).text


def test_a_panel_is_drawn_once_for_its_own_parameters_and_language(client, drawings):
    first = area_panel(client, "within=A&year=2015")
    assert area_panel(client, "year=2016&area=A&within=A") == first
    assert len(drawings) == 1
    others = [area_panel(client, "within=B"), area_panel(client, "within=A", "fr")]
    assert first not in others and len(drawings) == 3
    assert len(LINE) == 0


def test_an_apology_is_not_remembered(client, drawings):
    assert "Busy." in area_panel(client, "year=2001")
    assert "area-chart" in area_panel(client, "year=2002")


@pytest.mark.parametrize("region", regions.REGIONS, ids=lambda region: region.id)
def test_a_region_is_drawn_by_the_parameters_that_it_names(region):
    """Or one visitor would be sent the drawing of another's view."""
    shown = view(area="007", within="A", level=2, tab=region.tab)
    others = {"indicator": "deaths", "level": 1, "year": 2012, "within": "A1", "area": "A22"}
    others |= {"compare": ("B",), "statistic": "upper", "target": 0.5, "chart": "fit"}
    unnamed = {
        field: value
        for field, value in others.items()
        if not {field, PARAMETERS[field].role} & {*region.parameters}
    }
    first, second = (region.draw(results(), each) for each in (shown, replace(shown, **unnamed)))
    assert to_json_plotly(first) == to_json_plotly(second)


def test_the_answers_used_longest_ago_make_way(client, monkeypatch):
    made = []
    monkeypatch.setattr(remembered, "MOST_BYTES", 250_000)
    monkeypatch.setattr(
        payloads, "table_payload", lambda _, shown: made.append(shown.year) or {"a": "x" * 100_000}
    )
    for year in (2001, 2002, 2001, 2003, 2001, 2002):
        assert client.get(f"/data/table?year={year}").status_code == 200
    assert made == [2001, 2002, 2003, 2002]


def test_the_benchmarks_visitor_still_fits_the_page():
    with serving(Finished(results())) as url, closing(Visitor(url)) as visitor:
        visitor.open()
        chance = random.Random(1)
        for _ in range(30):
            load.click(visitor, chance)
        visitor.change_art("007", 0.5)
    assert [reply.error for reply in visitor.replies if reply.error] == []
    kinds = {reply.kind for reply in visitor.replies}
    assert kinds >= {"map", "tooltips", "table", "rank", "area panel", "edit-result panel"}

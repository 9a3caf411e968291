"""The data and download routes, and every panel for every kind of area."""

import io
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

from dashboard.exports import tables
from dashboard.server.dash_app import create_app
from dashboard.server.regions import REGIONS
from engine.indicators.definitions import INDICATORS
from tests.browser.browsing import Finished
from tests.dashboard import grouped_study
from tests.dashboard.awkward_study import edited, results, view


@pytest.fixture(scope="module")
def get():
    server = create_app(Finished(results())).server
    return lambda path, **options: server.test_client().get(path, **options)


@pytest.fixture(scope="module")
def grouped():
    """A study that offers every indicator."""
    return create_app(Finished(grouped_study.results())).server.test_client()


def drawn(numbers, shown):
    """Each region as the JSON that the browser would get."""
    return {region.id: to_json_plotly(region.draw(numbers, shown)) for region in REGIONS}


def read_csv(response):
    return pd.read_csv(io.BytesIO(response.data), dtype={"area_id": str})


def test_the_server_starts_without_matplotlib():
    check = "import sys, dashboard.server.dash_app; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", check], cwd=Path(__file__).parents[3], check=True)


def test_geometry_is_compressed_and_cached_under_its_key(get):
    key = get("/data/study").json["key"]
    packed = get(f"/geometry/{key}/2.json", headers={"Accept-Encoding": "gzip"})
    assert packed.headers["Content-Encoding"] == "gzip"
    assert "immutable" in packed.headers["Cache-Control"]
    assert "007" in get(f"/geometry/{key}/2.json").json["ids"]
    assert get("/geometry/stale/2.json").status_code == 404
    assert get(f"/geometry/{key}/9.json").status_code == 404
    assert get("/data/layer").headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize("indicator", INDICATORS)
def test_every_indicator_fills_map_table_and_panels(grouped, indicator):
    def get(path):
        return grouped.get(f"{path}&within=AAA")

    layer = get(f"/data/layer?indicator={indicator}").json
    classes = "".join(year["classes"] for year in layer["fixed"])
    assert len(classes) == len(layer["ids"]) * len(grouped_study.results().years)
    assert max(classes) >= "0"
    rows = get(f"/data/table?indicator={indicator}").json["rows"]
    assert [row["mean"] for row in rows] == sorted((row["mean"] for row in rows), reverse=True)
    panels = drawn(grouped_study.results(), grouped_study.view(indicator=indicator))
    heading = "Most probable districts" if indicator.startswith("p_") else "Highest districts"
    assert "area-chart" in panels["area"] and heading in panels["area"]
    assert "range-chart" in panels["targets"]
    assert "half of all" in panels["concentration"]


@pytest.mark.parametrize("area", ["TOTAL", "A", "A1", "-12", "B1", "B2"])
def test_every_kind_of_area_has_panels_in_any_year(area):
    level = max(results().areas["area_level"][results().below(area)])
    for year, chart in [(2000, "fit"), (2018, "art"), (2030, "trend")]:
        shown = view(
            indicator="p_deaths_target", within=area, area=area, level=level, year=year, chart=chart
        )
        panels = drawn(edited(), shown)
        assert "area-chart" in panels["area"]
        assert ("range-chart" in panels["targets"]) == (year > 2010)


def test_downloads_hold_the_view_or_everything(get):
    query = "indicator=deaths&within=A&level=1&year=2015"
    table = read_csv(get(f"/download/table.csv?{query}"))
    assert table[["area_id", "year", "indicator"]].values.tolist() == [
        ["A1", 2015, "deaths"],
        ["A2", 2015, "deaths"],
    ]
    assert len(read_csv(get(f"/download/series.csv?{query}"))) == 2 * len(results().years)
    assert len(read_csv(get(f"/download/study.csv?{query}"))) == len(results().table())


def test_a_download_carries_the_links_edits(get):
    response = get("/download/table.csv?indicator=deaths&edit=-12~what_if~2017:1234,1500")
    assert "simulated-edited.csv" in response.headers["Content-Disposition"]
    row = read_csv(response).set_index("area_id").loc["-12"]
    assert row["mean"] == pytest.approx(
        edited().estimates("deaths", ["-12"]).sel(year=2018, statistic="mean").item(), rel=1e-4
    )
    assert row["edited"] == "what_if"


@pytest.mark.parametrize(
    "chart", ["map", "levels", "trend", "fit", "art", "range", "concentration", "brief"]
)
def test_every_figure_downloads(get, chart):
    assert get(f"/download/{chart}.pdf?area=007").data.startswith(b"%PDF")


def test_an_unknown_or_mangled_download_is_refused_in_plain_words(get):
    for file in ("map.exe", "brief.png", "study.toml", "secrets.csv"):
        assert get(f"/download/{file}").status_code == 404
    mangled = get("/download/table.csv?year=1850")
    assert (mangled.status_code, mangled.mimetype) == (400, "text/plain")
    assert "1850" in mangled.text


def test_one_whole_study_export_runs_at_a_time_and_browsing_goes_on(get, monkeypatch):
    started, may_finish, write = threading.Event(), threading.Event(), tables.write_table

    def held_up(results, path, *arguments, **options):
        if path.stem == "study":
            started.set()
            may_finish.wait(60)
        write(results, path, *arguments, **options)

    monkeypatch.setattr(tables, "write_table", held_up)
    with ThreadPoolExecutor() as pool:
        first = pool.submit(get, "/download/study.csv")
        assert started.wait(60)
        second = get("/download/study.csv")
        others = [get(path).status_code for path in ("/data/layer", "/download/table.csv")]
        may_finish.set()
    assert (second.status_code, others, first.result().status_code) == (503, [200, 200], 200)
    assert "try again" in second.text
    assert get("/download/study.csv").status_code == 200

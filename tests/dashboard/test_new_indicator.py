"""An indicator is one entry: the page and the exports need nothing more."""

import io

import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

from dashboard.exports.figures import CHARTS, draw_figure
from dashboard.exports.page import drawing
from dashboard.page.layout import indicator_menu
from dashboard.server.dash_app import create_app
from dashboard.server.regions import REGIONS
from data.messages import message
from engine.indicators import formulas
from engine.indicators.definitions import CONTROL, INDICATORS, Indicator
from engine.running.run import fit
from tests.browser.browsing import Finished
from tests.dashboard import awkward_study
from tests.dashboard.awkward_study import view

# Its id ends as those of the changes do, and it is none.
ENTRY = Indicator(
    id="deaths_per_infection_reduction",
    formula=formulas.ratio("deaths", to="new_infections"),
    label=message("Deaths for each infection"),
    explanation=message("HIV deaths over new infections."),
    unit=message("deaths per infection"),
    menu=CONTROL,
    format="ratio",
    behind="deaths",
    breaks=(0.5, 1, 2),
    goal=1,
)


@pytest.fixture(scope="module")
def results():
    study = awkward_study.results().study
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(INDICATORS, ENTRY.id, ENTRY)
        yield fit(study, workers=1)


@pytest.fixture(scope="module")
def get(results):
    client = create_app(Finished(results)).server.test_client()
    return lambda path: client.get(path, query_string={"indicator": ENTRY.id, "within": "A1"})


def test_it_is_in_the_menu(results):
    assert (ENTRY.id, ENTRY.label) in dict(indicator_menu(results))[CONTROL]


def test_the_map_takes_its_breaks(get):
    layer = get("/data/layer").json
    assert layer["title"] == "Deaths for each infection, {year}"
    labels = [swatch["label"] for swatch in layer["legends"][0]]
    assert labels == ["Below 0.5", "0.5 to 1", "1 to 2", "2 or more"]
    assert all(year["classes"].isdigit() for year in layer["fixed"])


def test_the_table_and_the_export_hold_its_numbers(results, get):
    deaths, infections = (results.draws("007", name)[18] for name in ("deaths", "new_infections"))
    expected = pytest.approx((deaths / infections).mean(), rel=1e-4)
    assert {row["id"]: row["mean"] for row in get("/data/table").json["rows"]}["007"] == expected
    table = pd.read_csv(io.BytesIO(get("/download/table.csv").data), dtype={"area_id": str})
    assert table.set_index("area_id").loc["007", ["mean", "unit"]].tolist() == [
        expected,
        ENTRY.unit,
    ]


def test_panels_and_figures_draw_it_with_its_goal(results):
    shown = view(indicator=ENTRY.id)
    drawn = {region.id: to_json_plotly(region.draw(results, shown)) for region in REGIONS}
    assert "Target: below 1" in drawn["area"]
    assert "Target: below 1" in drawn["targets"]
    assert "half of all HIV deaths" in drawn["concentration"]
    with drawing():
        pages = {chart: draw_figure(results, shown, chart) for chart in CHARTS}
    assert all(ENTRY.label in pages[chart].title for chart in ("map", "levels", "trend", "range"))
    assert "Highest districts" in [text.get_text() for text in pages["map"].figure.texts]

"""Nothing that a visitor reads bypasses the catalogues, or stays in the language first spoken."""

import gzip
import io
import json
import re

import openpyxl
import pytest
from matplotlib.text import Text
from plotly.io.json import to_json_plotly

from dashboard.exports.brief import draw_brief
from dashboard.exports.figures import CHARTS, draw_figure
from dashboard.exports.page import drawing
from dashboard.exports.tables import table_bytes
from dashboard.page.layout import Offers, layout
from dashboard.presentation.formats import format_estimate, format_tick
from dashboard.scenarios import forms
from dashboard.scenarios import panel as scenarios
from dashboard.server.guards import web_application
from dashboard.server.regions import REGIONS
from dashboard.views.refit_queue import results_for
from dashboard.views.url import read_view
from engine.indicators.definitions import INDICATORS
from engine.running.run import unfitted
from tests.browser.browsing import Finished
from tests.dashboard.awkward_study import edited, results, view
from tests.pseudo_language import bypassed, in_pseudo_language

# Properties that hold code, not words.
CODE = re.compile(
    "type|namespace|className|id|role|scope|style|changes|file|parameter|purpose|icon|tab|store"
    "|edits|editsIfRun|grid|disabledFor|config|mode|hoverinfo|hovermode|fill|fillcolor|line|marker|font"
    "|.*color|colour|yref|.anchor|layer|side|ticks|spikedash|hoverformat|field|tooltipField"
    "|cellClass|cellClassRules|valueFormatter|filter|getRowId|rowSelection|key|version|baseline"
    "|study|parameters|effects|question|kind|only|goals|probabilities|regions|view|code|column|age"
    "|lang|href|on|off"
)
PAIRS = re.compile("ages|choices|groups|tabs|columns|presets|modes")  # lists of an id and its texts
NAMES = ["HIV Atlas", "PNG SVG PDF Excel CSV GeoPackage", "English Français Português"]


def texts(value, key=""):
    if CODE.fullmatch(key):
        return
    if isinstance(value, str):
        yield re.sub(r"</?(b|extra)>|%?\{[^{}]*\}|&\w+;|^hivatlas .*", " ", value, flags=re.M)
    elif isinstance(value, dict) and value.get("type") != "Pre":
        for name, each in value.items():
            if name == "name" and "kind" in value:  # of a form's field
                continue
            yield from texts(each, "" if key == "words" else name)
            if key == "caveats":
                yield name
    elif isinstance(value, list):
        is_pair = PAIRS.fullmatch(key) and re.fullmatch("[a-z_0-9 -]+", str(value[:1] and value[0]))
        for each in value[bool(is_pair) :]:
            yield from texts(each, key if PAIRS.fullmatch(key) else "")


def assert_worded(produce, also=()):
    """English goes first, so that whatever keeps a text keeps it in English."""
    areas, settings = results().areas, results().study.settings
    own = [*areas.index, *areas["area_name"], settings.title, settings.source, *NAMES, *also]
    assert bypassed(" ".join(texts(produce())), own)
    with in_pseudo_language():
        # Long names are cut short.
        found = [re.sub(r"\w*…", "", text) for text in texts(produce())]
    assert [text for text in found if bypassed(text, own)] == []


def sent(components):
    return json.loads(to_json_plotly(components))


@pytest.fixture(scope="module")
def client():
    return web_application(Finished(results()), "/", local_only=True).test_client()


def answer(response):
    content = gzip.decompress(response.data) if response.content_encoding else response.data
    return json.loads(content) if response.is_json else content.decode()


def test_numbers_take_the_language_s_marks():
    with in_pseudo_language():
        assert format_estimate(INDICATORS["incidence"], 1767, 940, 2958) == "1.800 (900–3.000)"
        assert format_tick(INDICATORS["prevalence"], 0.075) == "7,5\N{NO-BREAK SPACE}%"


def test_the_frame_of_the_page():
    assert_worded(lambda: sent(layout(results(), REGIONS, Offers())))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"area": "-12", "within": "A", "indicator": "p_deaths_target", "chart": "art"},
        {"area": "B11", "indicator": "deaths_reduction", "year": 2005, "chart": "fit"},
        {"area": "A22", "compare": ("A2",), "indicator": "p_ipr_target", "year": 2030},
        {"area": "A", "indicator": "prevalence", "tab": "edit"},
    ],
)
def test_every_region(changes):
    assert_worded(lambda: sent([region.draw(edited(), view(**changes)) for region in REGIONS]))


@pytest.mark.parametrize(
    "query",
    [
        "scenario=lose:A:20:2021-03:6&scenario=reach:A:90:2025&versus=lose:A:5:2022-01&area=A",
        "question=allocation&allocate=A:99999999:deaths:2030:95:best",
    ],
)
def test_the_scenarios_tab(query):
    shown, _ = read_view(query, results())
    found = results_for(Finished(results()), shown)
    assert_worded(lambda: sent([forms.controls(found), scenarios.panel(found, shown)]))


def test_the_regions_of_a_study_that_is_being_fitted():
    waiting = unfitted(results().study)
    assert_worded(lambda: sent([region.draw(waiting, view(area="007")) for region in REGIONS]))


@pytest.mark.parametrize(
    "path",
    [
        "data/progress",
        "data/rank?area=007",
        "data/view?year=1",
        "data/layer?indicator=prevalence&statistic=width",
        "data/layer?indicator=p_deaths_increase&within=B11",
        "data/table?indicator=deaths_reduction&year=2005",
        "download/pie.png",
        "download/effect.csv",
        "download/table.csv?indicator=deaths_reduction&year=2005",
    ],
)
def test_payloads_and_refusals(client, path):
    headers = {"Accept-Encoding": "gzip"}  # such answers are remembered
    assert_worded(lambda: answer(client.get(path, headers=headers)), also=["year"])


def test_the_study_s_payload(client):
    # Most countries' names are the same in every language.
    assert_worded(lambda: client.get("data/study").json | {"areas": [], "neighbours": []})


@pytest.mark.parametrize(
    "action",
    [
        {"kind": "enter", "year": 2014, "column": "on_art", "text": "9000000\n?\n-1\n0\n5"},
        {"kind": "enter", "year": 2014, "column": "coverage", "text": "0.5"},
        {"kind": "enter", "year": 2014, "column": "on_art", "text": "1\t2\t3\n4\t5\t6"},
        {"kind": "preset", "name": "reach", "year": 2025, "share": "95"},
        {"kind": "preset", "name": "lose", "year": 2025, "share": "10"},
    ],
)
def test_the_editor_s_answers(client, action):
    form = {"draft": json.dumps({"action": action})}
    assert_worded(lambda: answer(client.post("data/draft?area=007", data=form)))


@pytest.mark.parametrize("chart", [*CHARTS, "brief"])
def test_figures_and_briefs(chart):
    def written():
        shown = view(area="-12", year=2025, indicator="p_deaths_target")
        with drawing():
            page = (
                draw_brief(edited(), "-12")
                if chart == "brief"
                else draw_figure(edited(), shown, chart)
            )
        return [text.get_text() for text in page.figure.findobj(Text)]

    assert_worded(written)


def test_a_workbook_explains_itself_in_any_language_but_keeps_its_table():
    def workbook():
        return openpyxl.load_workbook(
            io.BytesIO(table_bytes(edited(), "xlsx", ["-12"], years=[2025]))
        )

    english = list(workbook()["Estimates"].values)
    assert_worded(lambda: list(map(list, workbook()["About"].values)), [*english[0], *INDICATORS])
    with in_pseudo_language():
        assert list(workbook()["Estimates"].values) == english

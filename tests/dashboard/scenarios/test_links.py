import io
import threading

import numpy as np
import pandas as pd
import pytest

from dashboard.scenarios import downloads, panel
from dashboard.server.dash_app import create_app
from dashboard.server.regions import REGIONS
from dashboard.views import jobs, scenario_codes
from dashboard.views.refit_queue import results_for
from dashboard.views.scenario_codes import NotStoredError, decode_rule, encode_rule
from dashboard.views.url import read_view, to_parameters
from engine.indicators.effects import EFFECTS
from engine.results.rules import Add, Lose, Plan, Reach
from engine.running.run import fit
from tests.browser.browsing import Finished
from tests.studies import made_up_study

CUT = "scenario=lose:AAA:20:2021-03:6"
SHARE = "allocate=AAA:3000:deaths:2028:95:untreated"


@pytest.fixture(scope="module")
def source():
    return Finished(fit(made_up_study(countries=2, format=2), workers=1))


@pytest.fixture(scope="module")
def client(source):
    return create_app(source).server.test_client()


def long_plan(seed):
    shares = np.random.default_rng(seed).uniform(size=4000).round(3).tolist()
    return Plan(tuple(Lose(f"D{at}", share, 2021, 3) for at, share in enumerate(shares)))


@pytest.mark.parametrize(
    "rule",
    [
        Lose("a:b,c d", 0.07, 2025, 3),
        Lose("MWI", 1, 2025, 12, 6),
        Reach("MWI", 0.955, 2030),
        Plan((Add("A", 3), Reach("B", 0.9, 2024), Lose("C", 0.1, 2021, 1, None))),
        long_plan(0),
    ],
)
def test_a_rule_comes_back_from_a_short_code(rule):
    code = encode_rule(rule)
    assert decode_rule(code) == rule
    assert len(code) < 200
    assert "," not in code


def test_the_store_of_plans_is_bounded(monkeypatch, tmp_path):
    monkeypatch.setenv("HIVATLAS_CACHE", str(tmp_path))
    monkeypatch.setattr(scenario_codes, "MOST_STORED", 50_000)
    codes = [encode_rule(long_plan(seed)) for seed in range(6)]
    assert sum(path.stat().st_size for path in tmp_path.rglob("*") if path.is_file()) <= 50_000
    assert decode_rule(codes[-1]) == long_plan(5)
    with pytest.raises(NotStoredError):
        decode_rule(codes[0])


def test_a_link_keeps_its_scenarios(source):
    query = f"{CUT}&versus=reach:AAA:90:2025,lose:BBB:5:2020-01&{SHARE}&indicator=places"
    view, notices = read_view(query, source.results)
    written = to_parameters(view)
    assert notices == []
    assert written["scenario"] == ["lose:AAA:20:2021-03:6"]
    assert written["versus"] == ["reach:AAA:90:2025,lose:BBB:5:2020-01"]
    assert written["allocate"] == SHARE.partition("=")[2]


@pytest.mark.parametrize(
    ("query", "notice"),
    [
        ("scenario=lose:AAA:20:2010-03", "in the past"),
        ("scenario=lose:XYZ:20:2021-03", "no area"),
        ("scenario=lose:AAA:nan:2021-03", "cannot lose"),
        ("scenario=plan:abc", "left out"),
        (f"scenario=plan:.{'0' * 24}", "Load the file again"),
        ("allocate=AAA:0:deaths:2028:95:best", "above 0"),
        (f"allocate=AAA:{'9' * 400}:deaths:2028:95:best", "left out"),
        ("indicator=deaths_added", "left out"),
    ],
)
def test_what_does_not_fit_is_left_out_with_a_notice(source, client, query, notice):
    view, notices = read_view(query, source.results)
    assert (view.scenario, view.allocate, view.indicator) == ((), None, "incidence")
    assert notice in " ".join(notices)
    assert client.get(f"/download/table.csv?{query}").status_code == 400


@pytest.mark.parametrize("shown", ["deaths_added_rate", "deaths_goal_change", "places", "deaths"])
def test_every_panel_draws_with_a_scenario_an_edit_and_a_group(source, client, shown):
    edit = "edit=AAA_1_1~what_if~2019:c0.5"
    query = f"{CUT}&{SHARE}&{edit}&indicator={shown}&year=2028&area=AAA_1_1&sex=male&age=50plus"
    view, notices = read_view(query, source.results)
    assert notices == []
    for region in REGIONS:
        if region.tab != "edit":
            assert region.draw(results_for(source, view), view)
    for route in ("data/layer", "data/table", "data/rank", "download/effect.csv"):
        assert client.get(f"/{route}?{query}").status_code == 200


def test_every_effect_can_be_mapped(client):
    for shown in EFFECTS:
        layer = client.get(f"/data/layer?{CUT}&{SHARE}&indicator={shown}").json
        assert layer["inScenario"]
        assert layer["edited"] == []
        assert min("".join(year["classes"] for year in layer["fixed"])) >= "0"


def test_the_map_of_places_adds_up(client):
    answer = client.get(f"/download/table.csv?{SHARE}&indicator=places&year=2028&within=AAA")
    assert pd.read_csv(io.BytesIO(answer.data))["mean"].sum() == 3000


@pytest.mark.parametrize(
    "file",
    [
        *(f"{what}.{ending}" for what, endings in downloads.ENDINGS.items() for ending in endings),
        *("map.svg", "trend.svg", "range.svg", "brief.pdf", "series.xlsx"),
    ],
)
def test_every_download_works(client, file):
    answer = client.get(f"/download/{file}?{CUT}&{SHARE}&indicator=deaths_added&year=2030&area=AAA")
    assert answer.status_code == 200
    assert "simulated" in answer.headers["Content-Disposition"]
    if file == "map.svg":
        assert "Azania loses 20% of its patients" in answer.text
        assert "Children are left out" in answer.text


def test_the_panel_says_when_an_area_is_untouched(source):
    view, _ = read_view(f"{CUT}&area=BBB", source.results)
    assert "changes nothing in Côte Bleue" in str(panel.panel(results_for(source, view), view))


def test_finished_work_is_bounded_by_bytes():
    store, runs = jobs.Jobs(most_bytes=250), []
    for key in "abcba":
        store.get(key, lambda watch, key=key: (runs.append(key), 100))
    assert runs == list("abca")
    assert store.kept_bytes == 200


def test_long_work_does_not_hold_up_other_work():
    store, release = jobs.Jobs(), threading.Event()
    with pytest.raises(jobs.UnfinishedError):
        store.get("continent", lambda watch: (release.wait(30), 1), patience=0.01)
    assert store.get("country", lambda watch: ("done", 1)) == "done"
    release.set()
    assert store.get("continent", lambda watch: (False, 1)) is True


def test_a_link_to_an_effect_without_a_year_shows_the_last_projected(source):
    settings = source.results.study.settings
    assert read_view(f"{CUT}&indicator=deaths_added", source.results)[0].year == settings.project_to
    assert read_view(f"{CUT}&indicator=deaths", source.results)[0].year == settings.last_year

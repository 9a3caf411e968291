"""Everything follows the chosen group and says so; the cascade; residents' coverage; ranks."""

import io
import json

import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

from dashboard.exports.brief import brief_bytes, draw_brief
from dashboard.exports.figures import CHARTS, draw_figure, figure_bytes
from dashboard.exports.page import drawing
from dashboard.page import area, groups, targets
from dashboard.page.layout import Offers, layout
from dashboard.presentation import chart_data
from dashboard.presentation.formats import format_estimate
from dashboard.server.dash_app import create_app
from dashboard.server.regions import REGIONS
from data.study.reading import read_study
from data.study.writing import write_study
from engine.edits import ArtEdit
from engine.indicators.definitions import INDICATORS
from engine.scenarios.refit import apply_edits
from tests.browser.browsing import Finished
from tests.dashboard import awkward_study
from tests.dashboard.exports.test_figures import assert_legible, pdf_text
from tests.dashboard.grouped_study import ADULTS, HUB, UNSEEN, results, view
from tests.dashboard.test_wording import assert_worded, sent

YOUNG_WOMEN = {"sex": "female", "age": "15-24"}


@pytest.fixture(scope="module")
def client():
    return create_app(Finished(results())).server.test_client()


def get(client, path, **parameters):
    return client.get(path, query_string=parameters)


def read_csv(response):
    return pd.read_csv(io.BytesIO(response.data))


def estimate(numbers, indicator, area_id, year=2018):
    return numbers.estimates(indicator, [area_id]).sel(area=area_id, year=year).to_numpy()


def text_of(components):
    return json.dumps(json.loads(to_json_plotly(components)), ensure_ascii=False)


def draft(client, area_id, file=None, **request):
    form = {"draft": json.dumps(request)} | ({"file": (io.BytesIO(file), "a.csv")} if file else {})
    return client.post("/data/draft", query_string={"area": area_id}, data=form)


def test_the_map_the_table_and_the_download_follow_the_group(client):
    expected = estimate(results().of_group(**YOUNG_WOMEN), "incidence", HUB)[0]
    assert expected > 1.2 * estimate(results(), "incidence", HUB)[0]
    assert get(client, "/data/layer", **YOUNG_WOMEN).json["unit"] == "Per 100,000 women aged 15-24"
    rows = {row["id"]: row for row in get(client, "/data/table", **YOUNG_WOMEN).json["rows"]}
    assert rows[HUB]["mean"] == pytest.approx(expected)
    response = get(client, "/download/table.csv", **YOUNG_WOMEN)
    assert "female-15-24" in response.headers["Content-Disposition"]
    row = read_csv(response).set_index("area_id").loc[HUB]
    assert row[["mean", "sex", "age"]].tolist() == [pytest.approx(expected), "female", "15-24"]


def test_an_unknown_group_gives_a_notice_and_no_file(client):
    assert "age “0-14”" in get(client, "/data/view", age="0-14").json["notices"][0]
    assert get(client, "/download/table.csv", age="0-14").status_code == 400


def test_all_adults_are_not_passed_off_as_everyone(client):
    assert "Children are not modelled" in get(client, "/data/layer", age="15plus").json["subtitle"]


@pytest.mark.parametrize("chart", CHARTS)
def test_every_figure_names_the_people_that_it_shows(chart):
    text = pdf_text(figure_bytes(results(), view(area=HUB, **YOUNG_WOMEN), chart, "pdf"))
    if chart in ("fit", "art", "coverage"):
        assert "for both sexes at ages 15-49" in text
    else:
        assert "women aged 15-24" in text
        assert "Children under 15 are not modelled" in text


def test_the_brief_follows_the_group_and_holds_the_cascade():
    men = results().of_group("male", "15plus")
    text = pdf_text(brief_bytes(men, HUB))
    assert "Men aged 15+;" in text
    assert f"status: {format_estimate(INDICATORS['aware'], *estimate(men, 'aware', HUB))}" in text
    assert "95-95-95" not in pdf_text(brief_bytes(men, "BBB"))
    with drawing():
        assert_legible(draw_brief(men, HUB))
        assert_legible(draw_figure(results(), view(area=HUB), "coverage"))


def test_who_is_affected_shows_each_group_s_count():
    shown = text_of(groups.who_is_affected(results(), view(indicator="mortality")))
    assert "HIV deaths by sex and age, 2018" in shown
    older_men = estimate(results().of_group("male", "50plus"), "deaths", "AAA")
    assert format_estimate(INDICATORS["deaths"], *older_men).split(" (")[1][:-1] in shown


def test_the_cascade_stands_where_there_are_data_for_it():
    shown = text_of(groups.cascade(results(), view()))
    assert shown.count('"goal": 0.95') == 3
    untreated = format_estimate(INDICATORS["untreated"], *estimate(results(), "untreated", "AAA"))
    women, men = (
        estimate(results().of_group(s), "art_coverage", "AAA")[0] for s in ("female", "male")
    )
    assert f"Still untreated: {untreated}." in shown
    assert f"a gap of {round(100 * (women - men))} points" in shown
    assert "95-95-95" not in text_of(groups.cascade(results(), view(area="BBB")))


def test_a_study_without_a_cascade_does_not_offer_it():
    without = awkward_study.results()
    for offered in ("Know their HIV status", "First 95"):
        assert offered in text_of(layout(results(), REGIONS, Offers()))
        assert offered not in text_of(layout(without, REGIONS, Offers()))
    client = create_app(Finished(without)).server.test_client()
    assert get(client, "/data/view", indicator="aware").json["notices"]


def test_a_download_holds_the_countries_that_have_a_cascade(client):
    table = read_csv(get(client, "/download/table.csv", indicator="aware", level=0))
    assert table["area_id"].tolist() == ["AAA"]
    refused = get(client, "/download/table.csv", indicator="aware", within="BBB")
    assert (refused.status_code, "no cascade data" in refused.text) == (400, True)


def test_the_targets_tab_counts_the_districts_at_each_95():
    shown = text_of(targets.panel(results(), view(indicator="p_aware_target")))
    assert "0 of 4 districts probably had 95% of people with HIV knowing" in shown
    assert "0 of 4 districts probably had 95% of those who know" in shown
    assert "4 of 4 districts probably had 95% of those on ART" in shown


def test_treatment_shows_clinic_counts_beside_residents_and_the_survey():
    chart = chart_data.coverage_chart(results(), HUB)
    series = {each.label: each for each in chart.series}
    assert series["Estimate"].has_interval
    assert series["Surveys"].mean.tolist() == pytest.approx([0.55])
    clinics = series["Clinic count over people with HIV"]
    assert clinics.mean[-1] > 1.2 * estimate(results(), "art_coverage", HUB)[0]
    assert "serve many people from elsewhere" in chart.notes[0]
    assert "Counted by clinics" in text_of(area.panel(results(), view(area=HUB, chart="art")))


def test_a_rank_comes_with_its_range_and_needs_local_data(client):
    rows = {row["id"]: row for row in get(client, "/data/table", within="AAA").json["rows"]}
    lower, upper = results().rank_ranges(sorted(rows), "incidence", 2018).loc[HUB]
    span = f"{lower:.0f}–{upper:.0f}" if lower < upper else f"{lower:.0f}"
    assert rows[HUB]["rankRange"] == span
    sentence = get(client, "/data/rank", area=HUB).json["text"]
    assert sentence.startswith(f"Ranks {rows[HUB]['rank']:.0f} of 4 districts in Azania")
    assert sentence.endswith(f"(95% range: {span})" if lower < upper else "of draws or more")
    assert (rows[UNSEEN]["rank"], rows[UNSEEN]["rankRange"]) == (None, "")
    assert get(client, "/data/rank", area=UNSEEN).json["text"].startswith("Not ranked")


def test_progress_without_local_data_is_marked(client):
    caveat = "Follows its country's trend"
    assert get(client, "/data/layer", indicator="deaths_reduction").json["caveats"][caveat] == [
        UNSEEN
    ]
    assert caveat not in get(client, "/data/layer", indicator="deaths").json["caveats"]


def test_the_editor_opens_at_the_ages_that_a_district_reports(client):
    assert draft(client, HUB).json["age"] == "15-49"
    answer = draft(client, ADULTS).json
    assert (answer["age"], answer["columns"][1][2]) == ("15plus", "ages 15+")
    reported = results().study.by_group["art"].query("year == 2018")["on_art"].sum()
    assert answer["rows"][18]["cells"]["reported"]["text"] == f"{reported:,.0f}"


def test_a_file_for_all_adults_sets_the_ages_but_never_those_of_earlier_entries(client):
    file = b"year,age,on_art\n2018,15+,9000\n"
    assert draft(client, HUB, file).json["code"] == f"{HUB}~refit.15plus~2018:9000"
    refused = draft(client, HUB, file, code=f"{HUB}~refit~2017:5000")
    assert (refused.status_code, "for ages 15-49" in refused.text) == (400, True)


def test_an_edit_for_all_adults_shows_its_number_and_can_be_kept(client, tmp_path):
    people = round(0.9 * results().art(ADULTS, "15plus").at[2018, "used"])
    link = {"area": ADULTS, "edit": f"{ADULTS}~what_if.15plus~2018:{people}", "age": "15plus"}
    table = read_csv(get(client, "/download/edited.csv", **link)).set_index(
        ["area_id", "year", "indicator"]
    )
    assert table.at[(ADULTS, 2018, "on_art"), "mean"] == pytest.approx(people, rel=0.005)
    assert set(read_csv(get(client, "/download/effect.csv", **link))["age"]) == {"15plus"}

    write_study(results().study, tmp_path / "study")
    (tmp_path / "study" / "art.csv").write_bytes(get(client, "/download/art.csv", **link).data)
    kept = read_study(tmp_path / "study")
    pd.testing.assert_frame_equal(kept.by_group["art"], results().study.by_group["art"])
    assert kept.art["sample_size"].count() == 3
    edit = ArtEdit.from_years(ADULTS, {2018: people}, mode="what_if", age="15plus")
    younger = dict(apply_edits(results(), [edit]).edited[ADULTS].edit_15_49.on_art)
    assert kept.art.query("final")["on_art"].tolist() == pytest.approx([younger[2018]])


@pytest.mark.parametrize(
    "changes",
    [
        {"area": HUB, "chart": "art", "indicator": "p_art_target"},
        {"area": UNSEEN, "indicator": "deaths_reduction"},
    ],
)
def test_all_of_it_is_worded(changes):
    numbers = results().of_group(**YOUNG_WOMEN)
    shown = view(**changes, **YOUNG_WOMEN)
    settings = numbers.study.settings
    own = [*numbers.areas.index, *numbers.areas["area_name"], settings.title, settings.source]
    own += ["prevalence.csv", "art.csv"]
    assert_worded(lambda: sent([region.draw(numbers, shown) for region in REGIONS]), own)

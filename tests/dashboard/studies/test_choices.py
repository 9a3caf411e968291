"""What the command line takes as options is chosen on the page, and no remedy there names one."""

import re
from html import unescape

import pytest

from data.library.drafts import Draft
from data.library.review import review
from tests.dashboard.studies.atlas import shelved
from tests.dashboard.studies.test_routes import client_of, do
from tests.data.importers import made_up
from tests.data.library.handing_in import drafted, hand_in


@pytest.fixture
def shelf(tmp_path):
    with shelved(tmp_path) as shelf:
        yield shelf


@pytest.fixture
def naomi(shelf, tmp_path):
    return drafted(shelf.library, *made_up.naomi_folder(tmp_path / "naomi").iterdir())


def shown(shelf, draft):
    return unescape(client_of(shelf).get(f"/atlas/studies-add?draft={draft.token}").text)


def study_of(shelf, draft):
    return review(Draft.load(shelf.library, draft.token)).study


def test_a_survey_is_left_out_and_taken_back(shelf, naomi):
    def use(checked):
        do(client_of(shelf), "use-survey", draft=naomi.token, survey="PHIA2016", checked=checked)
        is_ticked = bool(re.search(r" checked [^>]*>PHIA2016", shown(shelf, naomi)))
        return is_ticked, "PHIA2016" in set(study_of(shelf, naomi).prevalence["source"])

    assert use("") == (False, False)
    assert use("yes") == (True, True)


def test_a_survey_that_a_new_file_lacks_is_no_obstacle(shelf, naomi):
    naomi.record.choices.leave_out_surveys = ["PHIA2016"]
    surveys = made_up.naomi_tables()["survey"].replace("PHIA2016", "PHIA2016b")
    hand_in(naomi, new_csv=surveys.to_csv(index=False))
    assert "PHIA2016b" in set(study_of(shelf, naomi).prevalence["source"])


def test_a_remedy_names_the_control_that_is_on_the_page(shelf, naomi):
    do(client_of(shelf), "choose", draft=naomi.token, last_year="2090")
    page = shown(shelf, naomi)
    assert "under “Last year to estimate”" in page and 'name="last_year"' in page
    assert "--last-year" not in page
    assert "--last-year" in str(review(Draft.load(shelf.library, naomi.token)).problems[0])


def test_a_table_without_years_is_dated(shelf, naomi):
    table = "country,name,prevalence,sample_size\nMWI,Lilongwe,0.08,900\n"
    draft = drafted(shelf.library, *naomi.paths("spectrum"), prevalence_csv=table)
    assert "Year of the prevalence table" in shown(shelf, draft)
    do(client_of(shelf), "choose", draft=draft.token, subnational_year="2016")
    rows = study_of(shelf, draft).prevalence
    assert rows.loc[rows["area_id"] != "MWI", "year"].tolist() == [2016]

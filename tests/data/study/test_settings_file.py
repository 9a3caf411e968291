import tomllib

import pytest

from data.problems import InputError
from data.study.settings_file import check_settings


def settings_from(text):
    return check_settings(tomllib.loads(text), last_prevalence_year=2018)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("last_yaer = 2018", "Did you mean last_year?"),
        ("[model]\nseed = 1", "seed belongs above the line [model]"),
        ("project_to = 2051", "project_to cannot be 2051"),
        ("first_year = 2005\nbaseline_year = 2001", "(2005) is after baseline_year"),
        ("baseline_year = 2020", "(2018, the last with prevalence)"),
        ("last_year = 2018\nproject_to = 2015", "is after project_to"),
        ("last_year = 1990", "1995 or later"),
        ("[model]\ninitial_cd4 = [0.5, 0.1, 0, 0, 0, 0, 0]", "sum to 1, not 0.6"),
        ("[model]\nprogression = [0.1]", "at least 6 items"),
        ("[model.countries.AAA]\nmethod = 'slow'", "model.countries.AAA.method"),
    ],
)
def test_a_faulty_setting_gets_one_message(text, message):
    with pytest.raises(InputError) as caught:
        settings_from(text)
    [problem] = caught.value.problems
    assert message in str(problem)


@pytest.mark.parametrize(
    ("text", "years"),
    [
        ("", (2000, 2010, 2018, 2030)),
        ("last_year = 2035", (2000, 2010, 2035, 2035)),
        ("last_year = 2008", (2000, 2008, 2008, 2030)),
        ("first_year = 2012", (2012, 2012, 2018, 2030)),
        ("baseline_year = 1998", (1998, 1998, 2018, 2030)),
        ("project_to = 2015", (2000, 2010, 2015, 2015)),
    ],
)
def test_default_years_fit_around_the_given_ones(text, years):
    s = settings_from(text)
    assert (s.first_year, s.baseline_year, s.last_year, s.project_to) == years


def test_model_settings_are_completed():
    text = "[model.countries.AAA]\ninitial_cd4 = [0.333, 0.333, 0.333, 0, 0, 0, 0]\n"
    text += "art_eligibility = { 2014 = 500, 2005 = 250 }"
    model = settings_from(text).model.for_country("AAA")
    assert sum(model.initial_cd4) == pytest.approx(1, abs=1e-12)
    assert list(model.art_eligibility.items()) == [(1970, 250), (2005, 250), (2014, 500)]

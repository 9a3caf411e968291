from functools import partial

import numpy as np
import pytest

from data.problems import InputError
from engine.edits import ArtEdit
from engine.running.run import fit
from engine.scenarios import presets
from engine.scenarios.refit import apply_edits
from tests.dashboard.editor.editing import DISTRICT, PLANNED, UNREPORTED, editable_study
from tests.studies import made_up_study


@pytest.fixture(scope="module")
def results():
    return fit(editable_study())


def coverage(results, edit):
    """As the model placed people, by year."""
    art = apply_edits(results, [edit]).art(edit.area_id)
    return art["placed"] / art["plhiv"]


@pytest.mark.parametrize("area_id", [DISTRICT, PLANNED, UNREPORTED])
def test_plans_give_the_coverage_that_they_name(results, area_id):
    future, start = np.arange(2018, 2031), coverage(results, ArtEdit(area_id))[2018]
    plans = [
        (presets.hold_coverage(results, area_id), start),
        (
            presets.reach_coverage(results, area_id, 2023),
            np.interp(future, [2018, 2023], [start, 0.9]),
        ),
        (
            presets.lose_patients(results, area_id, 0.3, 2022),
            start * np.where(future < 2022, 1, 0.7),
        ),
    ]
    for edit, expected in plans:
        np.testing.assert_allclose(coverage(results, edit)[future], expected, atol=0.01)
    interrupted = [" ".join(apply_edits(results, [edit]).warnings(area_id)) for edit, _ in plans]
    assert ["takes people off ART" in text for text in interrupted] == [False, False, True]


def test_holding_coverage_is_no_edit_unless_there_is_a_plan_to_undo(results):
    assert apply_edits(results, [presets.hold_coverage(results, DISTRICT)]) is results


def test_a_plan_keeps_the_edits_past_and_starts_from_it(results):
    earlier = ArtEdit(DISTRICT, on_art=((2016, 4000), (2029, 1)), coverage=((2018, 0.5),))
    edit = presets.reach_coverage(results, earlier, 2020)
    assert edit == ArtEdit(DISTRICT, ((2016, 4000),), ((2018, 0.5), (2019, 0.7), (2020, 0.9)))


def test_national_coverage_replaces_the_past_and_keeps_the_plan(results):
    edit = presets.national_coverage(results, ArtEdit(DISTRICT, ((2016, 1), (2025, 5000))))
    assert (edit.mode, edit.on_art) == ("refit", ((2025, 5000),))
    national = results.art(DISTRICT).loc[:2018, "national_coverage"]
    np.testing.assert_allclose(coverage(results, edit).loc[:2018], national, atol=0.02)


@pytest.mark.parametrize(
    ("preset", "district", "cause"),
    [
        (partial(presets.reach_coverage, by_year=2018), DISTRICT, "from 2019 to 2030"),
        (partial(presets.reach_coverage, by_year=2025, coverage=90), DISTRICT, "such as 0.9"),
        (partial(presets.reach_coverage, by_year=2025, coverage=0.2), DISTRICT, "already"),
        (partial(presets.lose_patients, share=1.5, from_year=2020), DISTRICT, "cannot lose 150%"),
        (presets.national_coverage, "AAA", "sum of smaller areas"),
    ],
)
def test_an_impossible_preset_says_why(results, preset, district, cause):
    with pytest.raises(InputError, match=cause):
        preset(results, district)


def test_a_district_on_national_figures_and_without_future_years_has_no_preset():
    results = fit(made_up_study(2, 1, 1, project_to=2018).only(["BBB"]))
    with pytest.raises(InputError, match="already has the national coverage"):
        presets.national_coverage(results, "BBB_1_1")
    with pytest.raises(InputError, match="no future years"):
        presets.hold_coverage(results, "BBB_1_1")

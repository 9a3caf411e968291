import numpy as np
import pandas as pd
import pytest

from bench.accuracy import estimates, with_model, worst_gaps
from data.problems import InputError
from data.study.reading import read_study
from data.study.writing import make_study
from engine.edits import ArtEdit
from engine.indicators.counts import SIMULATED_ROWS
from engine.running.run import fit
from engine.scenarios.refit import apply_edits
from tests.studies import made_up_parts, made_up_study

COUNTS, COVERAGE = "AAA_1_1", "BBB_1_1"  # districts simulated with each form of ART
both_forms = pytest.mark.parametrize("area", [COUNTS, COVERAGE])
both_modes = pytest.mark.parametrize("mode", ["refit", "what_if"])


@pytest.fixture(scope="module")
def results():
    return fit(made_up_study(countries=2))


@pytest.fixture(scope="module")
def calibrated():
    areas, tables, settings = made_up_parts(countries=2)
    targets = pd.DataFrame({"area_id": ["AAA"], "year": 2015, "deaths": 900, "new_infections": 2e3})
    return fit(make_study(areas, tables | {"calibration": targets}, settings))


def times(results, area, factor, first=2004, last=2018):
    return (factor * results.art(area)["used"].loc[first:last]).to_dict()


def edited(results, area, on_art=None, coverage=None, mode="refit"):
    return apply_edits(results, [ArtEdit.from_years(area, on_art, coverage, mode)])


def means(results, name, area):
    return pd.Series(
        results.estimates(name, [area]).sel(statistic="mean").squeeze("area").to_numpy(),
        results.years,
    )


def says(results, area, words):
    return any(words in warning for warning in results.warnings(area))


def test_an_empty_edit_returns_the_baseline(calibrated):
    assert edited(calibrated, COUNTS) is calibrated


@both_modes
def test_an_edit_to_the_same_figures_changes_no_draw(calibrated, mode):
    same = {2015: calibrated.inputs(COUNTS).art[2015 - 1970]}
    after = edited(calibrated, COUNTS, same, mode=mode)
    for area in (COUNTS, "AAA", "TOTAL"):
        np.testing.assert_array_equal(after.draws(area, "deaths"), calibrated.draws(area, "deaths"))


@both_modes
@pytest.mark.parametrize("area", [COUNTS, "AAA_1_2", "AAA_2_1", COVERAGE, "BBB_2_2"])
def test_a_tiny_edit_has_a_tiny_effect(calibrated, area, mode):
    after = edited(calibrated, area, times(calibrated, area, 1.001), mode=mode)
    for name in ("deaths", "new_infections"):
        change = means(after, name, area)[2018] / means(calibrated, name, area)[2018] - 1
        assert 0 < abs(change) < 0.015


def test_a_refit_by_the_exact_method_is_paired_too(reference):
    study = read_study(reference / "low")
    before = fit(with_model(study, natural_history_uncertainty=True, method="exact"))
    after = edited(before, "D", times(before, "D", 1.001))
    assert means(after, "deaths", "D")[2018] == pytest.approx(
        means(before, "deaths", "D")[2018], rel=0.015
    )


@both_forms
@pytest.mark.parametrize("factor", [0.3, 0.8, 1.15])
@pytest.mark.parametrize("final", [True, False])
def test_a_refit_equals_a_full_fit(results, area, factor, final):
    """With final rows as a user downloads them, and with ordinary ones, which share no draws."""
    areas, tables, settings = made_up_parts(countries=2)
    art = tables["art"]
    if final or area == COUNTS:
        column, figures = "on_art", times(results, area, factor)
        refit = edited(results, area, figures)
    else:
        column, figures = (
            "coverage",
            (factor * results.art(area)["coverage"].loc[2004:2018]).to_dict(),
        )
        refit = edited(results, area, coverage=figures)
    rows = pd.DataFrame({"area_id": area, "year": figures.keys(), column: figures.values()})
    if final:
        tables["art"] = pd.concat([art.assign(final=False), rows.assign(final=True)])
    else:
        reporter = area if area == COUNTS else "BBB"
        tables["art"] = pd.concat([art[art["area_id"] != reporter], rows.assign(area_id=reporter)])
        settings["seed"] = 1
    full = fit(make_study(areas, tables, settings).only([area[:3]]))
    mean, width = worst_gaps(estimates(refit, area), estimates(full, area))
    assert mean < 0.10
    assert width < 0.25


def test_ancestors_move_by_exactly_the_districts_changes(calibrated):
    districts = COUNTS, "AAA_2_1"
    edits = [
        ArtEdit.from_years(area, times(calibrated, area, 0.7), mode=mode)
        for area, mode in zip(districts, ("refit", "what_if"), strict=True)
    ]
    after = apply_edits(calibrated, edits)

    def change(area):
        return after.draws(area, "deaths") - calibrated.draws(area, "deaths")

    first, second = map(change, districts)
    assert first[18].mean() > 1
    for area, expected in {"AAA_1": first, "AAA": first + second, "TOTAL": first + second}.items():
        np.testing.assert_allclose(change(area), expected, atol=2e-3)  # float32 on thousands
    assert not change("AAA_1_2").any()
    assert after.calibration("AAA").equals(calibrated.calibration("AAA"))
    marks = after.areas["edited"][[COUNTS, "AAA_2", "AAA", "BBB"]]
    assert marks.tolist() == ["refit", "what_if", "mixed", ""]
    assert "Refit of Azania District 1.1" in after.table(["AAA"], ["deaths"], [2018])["edit"][0]
    assert not calibrated.areas["edited"].any()


@both_forms
@both_modes
def test_a_sustained_rise_lowers_cumulative_deaths(results, area, mode):
    after = edited(results, area, times(results, area, 1.2), mode=mode)
    assert (
        means(after, "deaths", area).loc[:2018].sum()
        < means(results, "deaths", area).loc[:2018].sum()
    )
    assert not says(after, area, "off ART")


@both_forms
@both_modes
@pytest.mark.parametrize("factor", [0.5, 0])
def test_a_cut_raises_later_deaths_and_says_that_people_leave(results, area, mode, factor):
    after = edited(results, area, times(results, area, factor, first=2014), mode=mode)
    assert (means(after, "deaths", area) > means(results, "deaths", area)).loc[2015:].all()
    for ancestor in (area, *after.ancestors(area)):
        assert (after.counts(ancestor).draws[:SIMULATED_ROWS] >= 0).all()
    assert np.isfinite(after.table([area])["mean"]).all()
    assert says(after, area, "takes people off ART in 2014")
    assert says(after, "TOTAL", "takes people off ART in 2014")
    assert "off ART" in after.table([area], ["deaths"], [2018])["edit"][0]


def test_a_refit_keeps_prevalence_and_a_what_if_moves_it(results):
    cut = times(results, COUNTS, 0.3)
    refit, what_if = (edited(results, COUNTS, cut, mode=mode) for mode in ("refit", "what_if"))
    before = means(results, "prevalence", COUNTS)[2018]
    moved = [abs(means(r, "prevalence", COUNTS)[2018] / before - 1) for r in (refit, what_if)]
    assert moved[0] < moved[1]
    assert (what_if.draws(COUNTS, "plhiv")[:4] == results.draws(COUNTS, "plhiv")[:4]).all()


@both_forms
def test_art_above_plhiv_warns_with_how_many_could_be_placed(results, area):
    after = edited(results, area, {2018: 500_000}, mode="what_if")
    art = after.art(area).loc[2018]
    assert art["placed"] <= 0.98 * art["plhiv"]
    assert art["shortfall"] == pytest.approx(art["used"] - art["placed"])
    assert says(after, area, f"could place {art['placed']:,.0f} of")


@both_forms
def test_a_plan_changes_only_the_future_and_holds_after_its_end(results, area):
    start = results.art(area)["coverage"][2018]
    after = edited(results, area, coverage={2019: start, 2023: 0.9})
    coverage = after.art(area)["coverage"]
    expected = [(start + 0.9) / 2, 0.9, 0.9]
    assert coverage[[2021, 2023, 2030]].tolist() == pytest.approx(expected, abs=0.01)
    assert (after.draws(area, "deaths")[:19] == results.draws(area, "deaths")[:19]).all()
    assert means(after, "deaths", area)[2030] < means(results, "deaths", area)[2030]
    assert not says(after, area, "off ART")


def test_a_plan_to_hold_coverage_is_the_baseline(results):
    held = dict.fromkeys(range(2019, 2031), results.art(COUNTS)["coverage"][2018])
    after = edited(results, COUNTS, coverage=held)
    np.testing.assert_allclose(
        after.draws(COUNTS, "deaths"), results.draws(COUNTS, "deaths"), rtol=0.02
    )


def test_every_fault_of_an_edit_is_named(results):
    with pytest.raises(InputError) as caught:
        edited(results, COUNTS, {1990: 5, 2010: -1, 2011: np.nan, 2012: 5}, {2012: 0.5, 2013: 80})
    assert len(caught.value.problems) == 5
    with pytest.raises(InputError, match="sum of smaller areas"):
        edited(results, "AAA", {2010: 5})


def test_patients_who_grow_old_are_not_said_to_be_taken_off_art():
    ageing = fit(made_up_study(format=2))
    held = edited(ageing, COUNTS, coverage={2025: 0.9})
    assert not says(held, COUNTS, "takes people off ART")
    cut = edited(ageing, COUNTS, coverage={2024: 0.9, 2025: 0.5})
    assert says(cut, COUNTS, "takes people off ART in 2025.")

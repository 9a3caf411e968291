"""Residents' coverage, plans and groups on Malawi's real data."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from bench import art_validation, group_validation
from engine.edits import ArtEdit
from engine.inputs.complete import complete_country
from engine.running.run import fit
from engine.scenarios import presets
from engine.scenarios.refit import apply_edits

FUTURE = slice(2024 - 2000, None)


@pytest.fixture(scope="module")
def results(malawi_from_naomi):
    return fit(malawi_from_naomi)


def named(results, name):
    return results.areas.query("is_leaf and area_name == @name").index[0]


def future_total(results, area_id, name):
    return results.draws(area_id, name)[FUTURE].sum(axis=0).mean()


def test_coverage_predicts_the_survey_that_it_has_not_seen(malawi_from_naomi):
    [errors] = art_validation.leave_one_survey_out(malawi_from_naomi).itertuples()
    assert errors.counts_and_antenatal <= 0.068
    assert errors.counts < errors.as_reported


def test_the_nation_has_its_reported_numbers_on_art(results):
    reported = results.study.art.query("area_id == 'MWI' and year > 2003 and on_art > 0")
    ours = results.table(["MWI"], ["on_art"], reported["year"])["mean"]
    assert ours.to_numpy() == approx(reported["on_art"].to_numpy(), rel=0.005)


def test_coverage_stays_under_the_cap_and_has_a_width(results):
    for area_id in results.areas.index:
        assert results.draws(area_id, "art_coverage").max() <= 0.98
    table = results.table(indicators=["art_coverage"], years=range(2010, 2031))
    assert (table["upper"] - table["lower"]).min() > 0.02


@pytest.mark.parametrize("name", ["Zomba", "Chiradzulu", "Lilongwe", "Likoma"])
def test_a_fall_of_a_fifth_in_a_count_lowers_coverage_by_half_as_much(results, name):
    study, area_id = results.study, named(results, name)
    art = study.by_group["art"].copy()
    art.loc[(art["area_id"] == area_id) & (art["year"] >= 2022), "on_art"] *= 0.8
    leaves = complete_country(replace(study, by_group={**study.by_group, "art": art})).leaves
    after, before = leaves[study.leaves.index(area_id)].art, results.inputs(area_id).art
    assert (after[-2:] <= 0.9 * before[-2:]).all()


def test_a_district_whose_clinics_serve_its_neighbours_is_told_so_and_not_surely_last(results):
    chiradzulu = named(results, "Chiradzulu")
    assert "serve many people from elsewhere" in results.attendance(chiradzulu)
    assert results.attendance(named(results, "Zomba")) is None
    assert set(results.art_evidence(chiradzulu)["kind"]) == {"survey", "antenatal"}
    ranks = results.rank_ranges(results.study.leaves, "deaths_reduction", 2023)
    assert ranks.at[chiradzulu, "lower"] < 24


@pytest.mark.parametrize("age", ["15-49", "15plus"])
@pytest.mark.parametrize(("column", "kind"), [("used", "on_art"), ("coverage", "coverage")])
def test_a_plan_that_repeats_the_baseline_changes_nothing(results, column, kind, age):
    zomba = named(results, "Zomba")
    plan = results.art(zomba, age).loc[2024:, column].to_dict()
    after = apply_edits(results, [ArtEdit.from_years(zomba, **{kind: plan}, age=age)])
    for name in ("new_infections", "deaths"):
        assert future_total(after, zomba, name) == approx(future_total(results, zomba, name), 0.005)


@pytest.mark.parametrize("mode", ["refit", "what_if"])
@pytest.mark.parametrize("age", ["15-49", "15plus"])
def test_the_results_show_the_numbers_entered(results, mode, age):
    zomba = named(results, "Zomba")
    used = results.art(zomba, age)["used"]
    entered = {2020: 0.85 * used[2020], 2023: 0.9 * used[2023], 2027: 1.02 * used[2027]}
    after = apply_edits(results, [ArtEdit.from_years(zomba, entered, mode=mode, age=age)])
    shown = after.table([zomba], ["on_art"], list(entered), age=age)["mean"]
    assert shown.tolist() == approx(list(entered.values()), rel=0.002)


def test_more_patients_avert_deaths(results):
    zomba = named(results, "Zomba")
    plan = (1.02 * results.art(zomba).loc[2024:, "used"]).to_dict()
    after = apply_edits(results, [ArtEdit.from_years(zomba, plan)])
    assert future_total(after, zomba, "deaths") < future_total(results, zomba, "deaths")


@pytest.mark.parametrize("share", [0.05, 0.2, 0.5])
def test_taking_patients_off_art_for_good_costs_3_to_12_deaths_in_100_years(results, share):
    zomba = named(results, "Zomba")
    after = apply_edits(results, [presets.lose_patients(results, zomba, share, 2024)])
    deaths, years = (
        future_total(after, zomba, name) - future_total(results, zomba, name)
        for name in ("deaths", "untreated")
    )
    assert 3 <= 100 * deaths / years <= 12


@pytest.mark.parametrize("year", [2012, 2020, 2025])
@pytest.mark.parametrize("kept", [0.97, 0.5, 0])
def test_no_interruption_lowers_cumulative_deaths(results, year, kept):
    zomba = named(results, "Zomba")
    coverage = results.art(zomba)["coverage"]
    entered = {year: kept * coverage[year - 1], year + 1: coverage[year + 1]}
    after = apply_edits(results, [ArtEdit.from_years(zomba, coverage=entered, mode="what_if")])
    extra = (after.draws(zomba, "deaths") - results.draws(zomba, "deaths")).mean(axis=1)
    # In a past year of scale-up, a slight fall also spares new patients their first year's risk.
    since = year + (year <= 2023 and kept > 0.9)
    assert (np.cumsum(extra)[since - 2000 :] > 0).all()


def test_the_nations_intervals_widen_into_the_future(results):
    for name in ("new_infections", "deaths"):
        table = results.table(["MWI"], [name], [2023, 2026, 2030])
        assert ((table["upper"] - table["lower"]) / table["mean"]).is_monotonic_increasing


@pytest.mark.slow
def test_groups_predict_the_surveys_that_they_have_not_seen(malawi_from_naomi):
    scores = group_validation.leave_one_survey_out(malawi_from_naomi)
    assert scores["survey"].nunique() == 4
    assert np.average(scores["covered"], weights=scores["districts"]) >= 0.9

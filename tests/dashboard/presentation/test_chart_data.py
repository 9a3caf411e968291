import numpy as np
import pandas as pd
import pytest

from dashboard.presentation import chart_data
from dashboard.presentation.axes import value_axis
from dashboard.presentation.chart_data.inputs import _wilson_interval
from data.study.writing import make_study
from engine.edits import ArtEdit
from engine.indicators.definitions import INDICATORS
from engine.running.run import fit
from engine.scenarios.refit import apply_edits
from tests.dashboard.awkward_study import MARKUP, edited, results, view
from tests.studies import made_up_parts


def by_role(chart):
    return {series.role: series for series in chart.series}


def at(series, year):
    return series.mean[series.years == year].item()


def mean(indicator, area_id, year, target=0.75):
    return results().estimates(indicator, [area_id], target).sel(year=year, statistic="mean").item()


def test_every_indicator_is_about_some_count():
    assert all(INDICATORS[each.behind].format == "count" for each in INDICATORS.values())


def test_a_rate_has_its_parent_beside_it_but_a_count_does_not():
    rate = by_role(chart_data.trend_chart(results(), view(area="007")))
    assert (rate["area"].label, rate["parent"].label) == (MARKUP, "North")
    assert rate["area"].has_interval
    assert at(rate["parent"], 2018) == mean("incidence", "A1", 2018)
    count = by_role(chart_data.trend_chart(results(), view(area="007", indicator="deaths")))
    assert set(count) == {"area", "goal"}


def test_the_target_path_is_set_on_counts():
    start = mean("new_infections", "A", 2010)
    counts = chart_data.trend_chart(results(), view(area="A", indicator="p_infections_target"))
    path = by_role(counts)["goal"]
    expected = [start, start / 4, start / 10]
    assert [at(path, year) for year in (2010, 2020, 2030)] == pytest.approx(expected)
    rates = by_role(chart_data.trend_chart(results(), view(area="A")))["goal"]
    assert at(rates, 2020) == pytest.approx(1e5 * start / 4 / mean("population", "A", 2020), 1e-4)


def test_six_areas_at_most_each_with_its_own_colour_and_name():
    others = ("A2", "A22", "007", "A21", "B", "B1", "B2")
    chart = chart_data.trend_chart(results(), view(area="A22", compare=others))
    lines = [series for series in chart.series if series.role in ("area", "compared")]
    assert len({series.colour for series in lines}) == len(lines) == 6
    assert [series.label for series in lines[:2]] == ["South (district)", "South (province)"]
    assert "parent" not in by_role(chart)


def test_an_edit_shows_before_and_after():
    series = by_role(chart_data.trend_chart(edited(), view(area="A", indicator="deaths")))
    assert at(series["before"], 2018) == mean("deaths", "A", 2018)
    assert at(series["area"], 2018) > at(series["before"], 2018)
    assert "before" not in by_role(chart_data.trend_chart(edited(), view(area="B")))


def test_the_fit_shows_the_observations_and_no_projection():
    series = by_role(chart_data.fit_chart(results(), "007"))
    assert at(series["observed"], 2000) == pytest.approx(0.2)
    assert at(series["input"], 2000) == pytest.approx(0.2)
    assert series["area"].years[-1] == 2018
    assert "no prevalence observation" in chart_data.fit_chart(results(), "A").notes[0]


def test_a_survey_interval_matches_the_textbook():
    lower, upper = _wilson_interval(pd.Series([0.0, 81 / 263]), pd.Series([20, 263]))
    assert lower.tolist() == pytest.approx([0, 0.2553], abs=1e-4)
    assert upper.tolist() == pytest.approx([0.1611, 0.3662], abs=1e-4)


def test_the_art_chart_shows_an_edit():
    series = by_role(chart_data.art_chart(edited(), "-12"))
    assert at(series["area"], 2017) == pytest.approx(1234, rel=0.1)
    assert at(series["before"], 2017) == mean("on_art", "-12", 2017)


def test_the_art_chart_explains_patients_who_could_not_be_placed():
    too_many = apply_edits(results(), (ArtEdit("-12", on_art=((2018, 1e5),), mode="what_if"),))
    chart = chart_data.art_chart(too_many, "-12")
    assert at(by_role(chart)["input"], 2018) > 2 * at(by_role(chart)["area"], 2018)
    assert chart.notes[0].startswith("Where the lines part")


def test_a_trend_since_the_baseline_is_not_flattened_by_earlier_years():
    whole, recent = (
        chart_data.chosen_trend(results(), view(area="007", since=since))
        for since in ("start", "baseline")
    )
    assert [series.years[0] for series in recent.series] == [2010] * len(whole.series)
    assert at(by_role(recent)["area"], 2015) == at(by_role(whole)["area"], 2015)
    assert value_axis(recent).high < value_axis(whole).high


def test_the_art_chart_shows_final_rows_as_reported_but_not_a_plan():
    areas, tables, settings = made_up_parts(provinces=1, districts=1)
    final = {"area_id": "AAA_1_1", "year": [2018, 2025], "on_art": [5000, 6000], "final": True}
    national = {"area_id": "AAA", "year": [2018], "coverage": 0.6}
    tables["art"] = pd.concat(map(pd.DataFrame, (final, national)))
    chart = chart_data.art_chart(fit(make_study(areas, tables, settings)), "AAA_1_1")
    assert at(by_role(chart)["area"], 2018) == pytest.approx(5000, rel=0.005)
    assert "input" not in by_role(chart)
    reported = by_role(chart)["observed"]
    assert (reported.years.tolist(), reported.mean.tolist()) == ([2018], [5000])


def test_each_country_has_its_best_and_worst_district():
    chart = chart_data.range_chart(results(), view(indicator="p_deaths_target", target=0.5))
    assert (chart.indicator.id, chart.goal) == ("deaths_reduction", 0.5)
    assert (chart.lowest_label, chart.highest_label) == ("Worst district", "Best district")
    assert chart.rows[0].area.mean >= chart.rows[1].area.mean
    row = next(row for row in chart.rows if row.area.area_id == "A")
    falls = {leaf: mean("deaths_reduction", leaf, 2018) for leaf in ("007", "-12", "A21", "A22")}
    assert row.lowest.area_id == min(falls, key=falls.get)
    assert row.highest.area_id == max(falls, key=falls.get)


def test_a_province_ranks_its_districts():
    chart = chart_data.range_chart(results(), view(within="A1"))
    assert [(row.area.area_id, row.lowest) for row in chart.rows] == [("007", None), ("-12", None)]


def test_a_change_before_the_baseline_says_why_it_is_empty():
    early = view(indicator="p_deaths_target", year=2005)
    reason = "Change is measured from 2010, so there is no value for 2005."
    assert chart_data.range_chart(results(), early).notes == (reason,)
    assert chart_data.tally_sentence(results(), early) == reason


def test_concentration_counts_the_fewest_districts_with_half():
    curve = chart_data.concentration(results(), view(within="A", level=0))
    assert (curve.ids[0], curve.half) == ("007", 1)
    expected = mean("new_infections", "007", 2018) / mean("new_infections", "A", 2018)
    assert curve.share[[0, -1]] == pytest.approx([expected, 1], rel=1e-4)
    assert curve.sentence == (
        "In 2018, half of all new infections were in 1 of 4 districts, "
        "home to 47% of people aged 15-49."
    )
    assert "projected" in chart_data.concentration(results(), view(year=2025)).sentence


@pytest.mark.parametrize("target", [0.05, 0.5, 0.95])
def test_the_tally_sentence_counts_probable_areas(target):
    chances = np.array([mean("p_deaths_target", x, 2018, target) for x in results().study.leaves])
    text = chart_data.tally_sentence(results(), view(indicator="p_deaths_target", target=target))
    assert text.startswith(f"By 2018, {(chances >= 0.5).sum()} of 6 districts had probably cut")
    assert f"by {target:.0%} or more since 2010" in text

from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtri

from bench.survey_validation import leave_one_survey_out
from data.study.reading import read_study
from engine.inputs.complete import complete_country
from engine.inputs.yearly import column
from tests.engine.inputs.countries import grid, mean_prevalence, rows, series, study


@pytest.fixture(scope="module")
def malawi(public):
    return read_study(public / "malawi-study")


@pytest.fixture(scope="module")
def districts(malawi):
    return complete_country(malawi).leaves


@pytest.mark.parametrize("case", ["low", "medium", "high"])
def test_a_complete_study_comes_through_unchanged(reference, case):
    country = read_study(reference / case)
    (leaf,) = complete_country(country).leaves
    population = country.population.query("year <= 2019")
    years = column(population["year"].to_numpy())
    assert leaf.population[years] == approx(population["population"].to_numpy())
    assert leaf.entrants[years] == approx(population["aged_15"].to_numpy())
    assert leaf.probit_mean == approx(ndtri(country.prevalence["mean"].to_numpy()))
    assert leaf.art[column(2003) :] == approx(country.art["on_art"].to_numpy())
    assert leaf.cautions == ()


def test_inputs_are_repeatable_ordered_and_of_the_stated_lengths():
    given = [series("C", 0.1), rows(["P0", "P1"], 2015, mean=[0.05, 0.15], sample_size=800)]
    country = study(grid(2, 11), prevalence=given)
    first, second = complete_country(country).leaves, complete_country(country).leaves
    assert [leaf.area_id for leaf in first] == country.leaves
    np.testing.assert_equal(astuple(first[0]), astuple(second[0]))
    sizes = [getattr(first[0], name).size for name in ("art", "final_on_art", "population")]
    assert [1969 + size for size in sizes] == [2018, 2030, 2031]


def test_malawis_districts_add_up_to_its_national_series(malawi, districts):
    population, prevalence, art = (
        table.query("area_id == 'MWI'")
        for table in (malawi.population, malawi.prevalence, malawi.art)
    )
    people = sum(leaf.population for leaf in districts)
    assert people[: len(population)] == approx(population["population"].to_numpy())
    on_art = sum(leaf.art for leaf in districts)
    assert on_art[column(2003) :] == approx(art["on_art"].to_numpy())
    mean = mean_prevalence(districts)
    assert ((prevalence["lower"] < mean) & (mean < prevalence["upper"])).all()
    assert {(leaf.prevalence_source, leaf.art_source) for leaf in districts} == {("district",) * 2}


def test_a_smooth_curve_can_follow_each_of_malawis_districts(districts):
    for leaf in districts:
        curves = np.polynomial.legendre.legvander(np.linspace(-1, 1, leaf.probit_mean.size), 5)
        whiten = np.linalg.inv(np.linalg.cholesky(leaf.probit_covariance))
        _, (misfit,), *_ = np.linalg.lstsq(whiten @ curves, whiten @ leaf.probit_mean)
        assert misfit < leaf.probit_mean.size - 6


@pytest.fixture(scope="module")
def left_out(malawi):
    return leave_one_survey_out(malawi).set_index("year")


def test_malawis_surveys_are_predicted_better_than_by_their_national_figure(left_out):
    assert left_out["districts"].tolist() == [28, 27, 28, 27]
    assert (left_out["model_error"] < left_out["national_error"]).all()


def test_predictive_intervals_cover_malawis_surveys_together(left_out):
    assert 0.9 <= np.average(left_out["covered"], weights=left_out["districts"]) < 0.98

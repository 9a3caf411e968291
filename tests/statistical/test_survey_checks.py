"""The checks that judge the small-area model, on surveys whose truth is known."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

from bench.survey_agreement import compare_surveys
from bench.survey_validation import covered
from tests.engine.inputs.countries import grid, leaves_of, rows, study

AREAS = grid(20, 30)
DISTRICTS = leaves_of(AREAS)


def survey(random, year, prevalence, design_effect=1):
    mean = random.binomial(400, prevalence, len(DISTRICTS)) / 400
    return rows(DISTRICTS, year, mean=mean, sample_size=400 * design_effect, source=f"S{year}")


@pytest.mark.parametrize("size", [50, 300, 2000])
def test_a_true_prediction_scores_95_percent_and_a_shifted_one_less(size):
    random = np.random.default_rng(0)
    mean = random.uniform(-1.6, -0.9, 5000)
    share = random.binomial(size, ndtr(random.normal(mean, 0.07))) / size
    assert covered(share, size, mean, 0.07**2) == approx(0.95, abs=0.01)
    assert covered(share, size, mean + 0.3, 0.07**2) < 0.85


@pytest.mark.parametrize("design_effect", [1, 3])
def test_two_surveys_of_one_truth_reveal_their_design_effect(design_effect):
    random = np.random.default_rng(0)
    truth = random.uniform(0.03, 0.2, len(DISTRICTS))
    surveys = [survey(random, year, truth, design_effect) for year in (2010, 2015, 2016)]
    (pair,) = compare_surveys(study(AREAS, prevalence=surveys)).itertuples()
    assert (pair.year_1, pair.year_2, pair.districts) == (2015, 2016, 600)
    # Three standard errors of a variance from 600 values.
    assert [pair.design_effect, pair.beyond_shift] == approx([design_effect] * 2, rel=0.18)


def test_a_shift_of_a_whole_survey_is_told_from_scatter():
    random = np.random.default_rng(0)
    surveys = [survey(random, 2015, 0.07), survey(random, 2016, 0.1)]
    (pair,) = compare_surveys(study(AREAS, prevalence=surveys)).itertuples()
    assert pair.design_effect > 2.5
    assert pair.beyond_shift == approx(1, rel=0.18)

"""Are the small-area model's intervals honest, when the truth is known?"""

from functools import cache

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from engine.inputs.neighbours import adjacency
from engine.inputs.prevalence.variances import MEDIANS, variances_at
from tests.engine.inputs.countries import complete, epidemic, grid, leaves_of, rows, scaled_icar, sd

YEARS = np.arange(1995, 2019)
AREAS = grid(6, 8)
DISTRICTS = np.array(leaves_of(AREAS))
LAGS = np.abs(YEARS[:, None] - YEARS)


@cache
def scaled_lattice_field():
    return scaled_icar(adjacency(AREAS.query("area_level == 2").geometry.to_numpy()))


def true_probit(random, variances, peak):
    """[district, year], drawn with dense matrices and none of the model's own algebra."""
    share, count = variances.spatial_share, DISTRICTS.size
    bym2 = share * scaled_lattice_field() + (1 - share) * np.eye(count)
    level = variances.level_sd * np.linalg.cholesky(bym2) @ random.normal(size=count)
    slope = random.normal(0, variances.slope_sd, count)
    wander = variances.wander_sd * correlated(random, count).T
    return ndtri(epidemic(peak)) + level[:, None] + np.outer(slope, YEARS - 2010) + wander


def correlated(random, *shape):
    return np.linalg.cholesky(0.9**LAGS) @ random.normal(size=(YEARS.size, *shape))


def estimates(area_ids, years, probit, error):
    bounds = {"lower": ndtr(probit - 1.96 * error), "upper": ndtr(probit + 1.96 * error)}
    return rows(area_ids, years, mean=ndtr(probit), **bounds)


def national_series(random, truth):
    probit = ndtri(ndtr(truth).mean(axis=0)) + 0.03 * correlated(random)
    return estimates("C", YEARS, probit, 0.03)


def surveys(random, truth, variances):
    tables = []
    for year in (2004, 2010, 2016):
        visited = random.random(DISTRICTS.size) < 0.6
        share = ndtr(truth[visited, year - 1995] + random.normal(0, variances.survey_bias_sd))
        claimed = 200 * (1 + variances.clustering)
        mean = random.binomial(200, share) / 200
        tables.append(rows(DISTRICTS[visited], year, mean=mean, sample_size=claimed))
    return tables


def surveys_only(random, truth, variances):
    return {"prevalence": surveys(random, truth, variances)}


def provinces_in_one_year(random, truth, variances):
    probit = ndtri(ndtr(truth[:, -1]).reshape(6, 8).mean(axis=1)) + random.normal(0, 0.03, 6)
    provinces = estimates([f"P{x}" for x in range(6)], 2018, probit, 0.03)
    return {"prevalence": [national_series(random, truth), provinces]}


def everything(random, truth, variances):
    area_error = random.normal(0, variances.antenatal_area_sd, DISTRICTS.size)
    anc = []
    for year in range(2013, 2019):
        error = area_error + random.normal(0, variances.antenatal_year_sd, DISTRICTS.size)
        share = ndtr(truth[:, year - 1995] + random.normal(-0.1, 0.1) + error)
        anc.append(rows(DISTRICTS, year, tested=5000, positive=random.binomial(5000, share)))
    return {
        "prevalence": [national_series(random, truth), *surveys(random, truth, variances)],
        "anc": anc,
    }


@pytest.mark.slow
@pytest.mark.parametrize("observe", [provinces_in_one_year, surveys_only, everything])
def test_intervals_cover_the_truth_as_often_as_they_say(observe):
    random = np.random.default_rng(0)
    scores = []
    for peak in np.geomspace(0.005, 0.25, 12):
        variances = variances_at(random.normal(size=len(MEDIANS)))
        truth = true_probit(random, variances, peak)
        leaves = complete(AREAS, **observe(random, truth, variances))
        for area_id, probit in zip(DISTRICTS, truth, strict=True):
            leaf = leaves[area_id]
            scores.append(((probit - leaf.probit_mean) / sd(leaf))[YEARS >= 2000])
    covered = np.mean(np.abs(scores) < 1.96)
    print(f"{observe.__name__}: {covered:.1%} covered")
    assert 0.91 < covered < 0.98
    assert abs(np.mean(scores)) < 0.25


def test_variances_follow_the_data_far_from_their_priors():
    random = np.random.default_rng(1)
    unseen = []
    for level_sd in (0.05, 0.6):
        variances = MEDIANS._replace(level_sd=level_sd)
        seen = ndtr(true_probit(random, variances, 0.1)[1:, 15])
        survey = rows(DISTRICTS[1:], 2010, mean=seen, sample_size=5000)
        unseen.append(sd(complete(AREAS, prevalence=[survey])["D0_0"])[15])
    assert 0.05 < unseen[0] < (0.05 + MEDIANS.level_sd) / 2
    assert unseen[1] > 0.35

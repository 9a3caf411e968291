import numpy as np
import pytest
from scipy.special import ndtri

from engine.models.epp import fast
from engine.models.epp import model as m
from engine.sampling import coordinates, posterior, prior
from engine.sampling.likelihood import Likelihood
from tests.engine.models.cases import art, forward, model_of, total

RUN = forward("medium")
MODEL = model_of(RUN, art({2003: 0, 2018: 0.6}, False))
YEARS = np.arange(1995, 2019)
CENTRAL = np.zeros((3, 1))


def likelihood(prevalence, sd, correlation=0.9):
    covariance = sd**2 * correlation ** np.abs(YEARS[:, None] - YEARS)
    return Likelihood(MODEL, YEARS, ndtri(prevalence), covariance)


def simulate(normal):
    return fast.simulate(
        MODEL, prior.to_parameters(normal), np.ones((3, normal.shape[1])), 1995, 2018
    )


def test_agrees_with_weighting_the_prior_directly():
    """On data so weak that brute force works, with no change of coordinates and no mixture."""
    mean, sd = np.full(len(YEARS), 0.05), 0.35
    normal = np.random.default_rng(0).standard_normal((9, 200_000))
    outputs = simulate(normal)
    gap = ndtri(np.maximum(outputs[m.PLHIV] / total(RUN)[25:49, None], 1e-30)) - ndtri(0.05)
    precision = np.linalg.inv(sd**2 * 0.9 ** np.abs(YEARS[:, None] - YEARS))
    weights = np.exp(-0.5 * (gap * (precision @ gap)).sum(axis=0))
    expected = np.average(normal, axis=1, weights=weights)
    spread = np.sqrt(np.average((normal - expected[:, None]) ** 2, axis=1, weights=weights))

    fits = [posterior.sample(likelihood(mean, sd), CENTRAL, (seed,)) for seed in range(4)]
    points = np.hstack([fit.points for fit in fits])
    assert all(fit.converged for fit in fits)
    np.testing.assert_allclose(points.mean(axis=1), expected, atol=0.08)
    np.testing.assert_allclose(points.std(axis=1), spread, rtol=0.08)
    infections = np.average(outputs[m.NEW_INFECTIONS, -1], weights=weights)
    assert simulate(points)[m.NEW_INFECTIONS, -1].mean() == pytest.approx(infections, rel=0.06)


def no_ridge(*arguments):
    raise np.linalg.LinAlgError


def test_the_bent_gaussian_and_the_adapted_mixture_give_one_posterior(monkeypatch):
    series = likelihood(np.full(len(YEARS), 0.05), 0.08)
    start = coordinates.from_normal(np.zeros((series.dimensions, 1)))[:, 0]
    bent = posterior.sample(series, CENTRAL, (0,), start=start)
    monkeypatch.setattr(posterior, "follow_ridge", no_ridge)
    adapted = posterior.sample(series, CENTRAL, (0,), start=start)
    assert bent.batches[0].mixture.bend and not adapted.batches[0].mixture.bend
    ours, theirs = (simulate(fit.points)[m.NEW_INFECTIONS] for fit in (bent, adapted))
    np.testing.assert_allclose(ours.mean(axis=1), theirs.mean(axis=1), rtol=0.03)
    np.testing.assert_allclose(ours.std(axis=1), theirs.std(axis=1), rtol=0.15)


def test_a_fit_that_runs_out_of_rounds_is_kept_and_flagged(monkeypatch):
    monkeypatch.setattr("engine.sampling.imis.MAX_ROUNDS", 1)
    fit = posterior.sample(likelihood(np.full(len(YEARS), 0.05), 0.08), CENTRAL, (0,))
    assert not fit.converged
    assert fit.points.shape == (9, 1000)
    assert np.isfinite(fit.points).all()


def test_draws_of_different_areas_are_not_correlated():
    series = likelihood(np.full(len(YEARS), 0.05), 0.08)
    one, other = (simulate(posterior.sample(series, CENTRAL, (seed,)).points) for seed in (0, 1))
    assert abs(np.corrcoef(one[m.NEW_INFECTIONS, -1], other[m.NEW_INFECTIONS, -1])[0, 1]) < 0.1

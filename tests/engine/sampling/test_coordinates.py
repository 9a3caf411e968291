import numpy as np
from scipy.special import ndtri

from engine.models.epp.parameters import LOG_R0
from engine.sampling import coordinates, prior
from engine.sampling.probit import probit

NORMAL = np.clip(np.random.default_rng(0).standard_normal((9, 2000)), -2.5, 2.5)


def test_to_normal_inverts_from_normal():
    back, _, parameters = coordinates.to_normal(coordinates.from_normal(NORMAL))
    np.testing.assert_allclose(back, NORMAL, atol=5e-3)
    np.testing.assert_allclose(parameters, prior.to_parameters(back), atol=1e-6)


def test_the_jacobian_is_the_determinant_by_finite_differences():
    step = 1e-3 * np.eye(9)[:, :, None]
    slopes = [
        (coordinates.from_normal(NORMAL + h) - coordinates.from_normal(NORMAL - h)) / 2e-3
        for h in step
    ]
    forward = np.linalg.slogdet(np.transpose(slopes))[1]
    _, log_jacobian, _ = coordinates.to_normal(coordinates.from_normal(NORMAL))
    assert np.quantile(np.abs(log_jacobian + forward), 0.99) < 5e-3


def test_a_point_outside_the_prior_has_no_weight():
    point = coordinates.from_normal(np.zeros((9, 1)))
    point[coordinates.TIMING] = -100  # below the seed alone
    normal, log_jacobian, _ = coordinates.to_normal(point)
    assert np.isfinite(log_jacobian).all()
    assert normal[LOG_R0, 0] < -9


def test_natural_history_factors_have_mean_one_and_the_stated_spread():
    log_factors = prior.natural_history_sets(np.random.default_rng(0))
    np.testing.assert_allclose(np.exp(log_factors).mean(axis=1), 1, atol=1e-3)
    np.testing.assert_allclose(log_factors.std(axis=1), [0.10, 0.15, 0.25], rtol=0.01)


def test_probit_matches_scipy_and_stays_finite():
    p = np.concatenate([np.logspace(-29, -0.31, 5000), np.linspace(0.49, 0.9999, 5000)])
    p = p.astype(np.float32)
    np.testing.assert_allclose(probit(p), ndtri(p.astype(float)), atol=1e-5)
    assert np.isfinite(probit(np.array([0, 1, np.nan, -1, 2], dtype=np.float32))).all()

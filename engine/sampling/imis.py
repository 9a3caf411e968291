"""Incremental mixture importance sampling (Raftery and Bao, Biometrics 2010)."""

import numpy as np

from engine.sampling import coordinates
from engine.sampling.likelihood import Evaluation, Likelihood
from engine.sampling.mixture import Component, Mixture, log_densities, log_sum
from engine.sampling.prior import DRAWS

PRIOR_SAMPLES = 1024
ROUND_SAMPLES = 512
MAX_ROUNDS = 120
ENOUGH_DISTINCT = 632  # 1000 * (1 - 1/e): what resampling 1,000 equal weights would give
NO_CHANGE = np.zeros((3, 1))


def normalised(log_weights: np.ndarray) -> np.ndarray:
    """Weights that sum to 1 over the last axis."""
    weights = np.exp(np.maximum(log_weights - log_weights.max(axis=-1, keepdims=True), -60))
    return weights / weights.sum(axis=-1, keepdims=True)


def expected_distinct(weights: np.ndarray, resamples: int) -> float:
    """The expected number of distinct points in so many resamples of each row."""
    return float(-np.expm1(resamples * np.log1p(-np.minimum(weights, 1 - 1e-6))).sum())


def find_mode(
    likelihood: Likelihood, start: np.ndarray, log_factors: np.ndarray, least_gain: float = 0.02
) -> np.ndarray:
    """Damped Gauss-Newton. Lanes are free, so each step tries many dampings at once."""
    dampings = np.concatenate([[0], np.logspace(-1, 6, 31)])
    point, height = start.astype(np.float64), -np.inf
    for _ in range(40):
        local = likelihood.linearise(point, log_factors)
        curvatures, axes = np.linalg.eigh(local.precision)
        gradient = axes.T @ (local.by_parameter.T @ local.residuals)
        trials = point[:, None] - axes @ (gradient[:, None] / (curvatures[:, None] + dampings))
        heights = likelihood.evaluate(trials, log_factors).log_posterior
        best = heights.argmax()
        gain = heights[best] - height
        if gain > 0:
            point, height = trials[:, best], heights[best]
        if not gain > least_gain:
            break
    return point


def sample_prior(
    likelihood: Likelihood,
    log_factors: np.ndarray,
    rng: np.random.Generator,
    size: int = PRIOR_SAMPLES,
) -> tuple[np.ndarray, Evaluation]:
    normal = rng.standard_normal((likelihood.dimensions, size), dtype=np.float32)
    points = coordinates.from_normal(normal)
    return points, likelihood.evaluate(points, log_factors)


def adapt(
    likelihood: Likelihood, log_factors: np.ndarray, rng: np.random.Generator
) -> tuple[Mixture, bool]:
    """A mixture that covers the posterior at one natural history, and whether it converged."""
    dimensions = likelihood.dimensions
    points, evaluation = sample_prior(likelihood, log_factors, rng)
    # Each density counts as often as it was sampled; the unit is one round.
    prior_share = np.float32(np.log(PRIOR_SAMPLES / ROUND_SAMPLES))
    log_posterior, log_proposal = evaluation.log_posterior, evaluation.log_prior + prior_share
    centre = find_mode(likelihood, points[:, log_posterior.argmax()], log_factors)

    components: list[Component] = []
    for _ in range(MAX_ROUNDS):
        component = Component.at(centre, likelihood.linearise(centre, log_factors))
        components.append(component)
        normal = rng.standard_normal((dimensions, ROUND_SAMPLES), dtype=np.float32)
        fresh = component.place(normal, NO_CHANGE)
        evaluation = likelihood.evaluate(fresh, log_factors)

        of_old = np.logaddexp(log_proposal, log_densities([component], points, NO_CHANGE)[0])
        terms = np.vstack(
            [log_densities(components, fresh, NO_CHANGE), evaluation.log_prior + prior_share]
        )
        log_proposal = np.append(of_old, log_sum(terms, np.ones(len(terms))))
        log_posterior = np.append(log_posterior, evaluation.log_posterior)
        points = np.hstack([points, fresh])

        weights = normalised(log_posterior - log_proposal)
        converged = expected_distinct(weights, DRAWS) > ENOUGH_DISTINCT
        if converged:
            break
        centre = points[:, weights.argmax()].astype(np.float64)

    shares = component_shares(components, points, weights)
    return Mixture(components, shares, log_factors), converged


def component_shares(
    components: list[Component], points: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Mixture weights that fit the weighted sample (a few EM steps), none of them zero."""
    heavy = np.flatnonzero(weights > 0.02 / DRAWS)
    log_density = log_densities(components, points[:, heavy], NO_CHANGE)
    density = np.exp(np.maximum(log_density - log_density.max(axis=0), -60))
    shares = even = np.full(len(components), 1 / len(components))
    for _ in range(3):
        shares = shares * (density @ (weights[heavy] / (shares @ density)))
    return 0.85 * shares / shares.sum() + 0.15 * even

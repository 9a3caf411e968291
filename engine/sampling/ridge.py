"""One Gaussian, bent along the posterior's ridge. It usually leaves nothing to adapt.

Prevalence says little about the seed, and about when and how fast transmission fell. Given those
three, the other coordinates are nearly normal about a mode that curves with them. A few hundred
trajectories trace that curve, and a polynomial follows it.
"""

import numpy as np

from engine.sampling import imis
from engine.sampling.likelihood import Likelihood
from engine.sampling.mixture import LOOSE, Bend, Component, Mixture, polynomial

LEAST_GAIN = 1.0  # in log density; the pilots do the rest
PILOTS = ((192, 2), (320, 3))  # trajectories, and the degree of the polynomial fitted to them
# Than the fitted spread: of a pilot, of the loose coordinates, and of the others.
PILOT_WIDER, LOOSE_WIDER, TIGHT_WIDER = 1.25, 1.08, 1.03
STEADYING = 10  # the earlier spread counts for this many trajectories


def follow_ridge(
    likelihood: Likelihood, log_factors: np.ndarray, start: np.ndarray, rng: np.random.Generator
) -> Mixture:
    start = np.append(start, np.zeros(likelihood.dimensions))[: likelihood.dimensions]
    mode = imis.find_mode(likelihood, start, log_factors, LEAST_GAIN)
    local = likelihood.linearise(mode, log_factors)
    precision, tight = local.precision, np.delete(np.arange(len(mode)), LOOSE)
    given_loose = precision[np.ix_(tight, tight)]
    gain = -np.linalg.solve(precision, local.by_parameter.T)
    gain[tight] = -np.linalg.solve(given_loose, local.by_parameter[:, tight].T)

    centre, covariance = mode[LOOSE], np.linalg.inv(precision)[LOOSE, LOOSE]
    scale = np.sqrt(covariance.diagonal())
    slopes = -np.linalg.solve(given_loose, precision[tight, LOOSE]) * scale
    bend = Bend(tight, centre, scale, 1, np.column_stack([mode[tight], slopes]))
    for size, degree in PILOTS:
        normal = rng.standard_normal((len(centre), size))
        points = np.zeros((len(mode), size))
        points[LOOSE] = loose = (
            centre[:, None] + PILOT_WIDER * np.linalg.cholesky(covariance) @ normal
        )
        points = bend.apply(points)
        evaluation = likelihood.evaluate(points, log_factors)
        # One Gauss-Newton step finds each point's ridge, and how much higher that lies.
        step = np.nan_to_num(gain[tight] @ evaluation.residuals)
        height = evaluation.log_posterior + 0.5 * np.einsum("pd,pd->d", step, given_loose @ step)
        weights = imis.normalised(height + 0.5 * np.einsum("pd,pd->d", normal, normal))

        terms = polynomial(bend.standardised(loose), degree)
        weighted = terms * weights**0.6
        fitted = np.linalg.solve(weighted @ terms.T, weighted @ (points[tight] + step).T)
        bend = bend._replace(degree=degree, coefficients=fitted.T)
        centre, effective = loose @ weights, 1 / (weights @ weights)
        around = loose - centre[:, None]
        covariance = effective * (around * weights) @ around.T + STEADYING * covariance
        covariance /= effective + STEADYING

    unbent, root = np.zeros(len(mode)), np.zeros_like(precision)
    unbent[LOOSE] = centre
    root[LOOSE, LOOSE] = np.linalg.cholesky(np.linalg.inv(covariance)).T / LOOSE_WIDER
    root[np.ix_(tight, tight)] = np.linalg.cholesky(given_loose).T / TIGHT_WIDER
    component = Component(unbent, root, gain, gain @ local.by_factor)
    return Mixture([component], np.ones(1), log_factors, bend)

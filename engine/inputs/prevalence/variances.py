"""The small-area model's variances: their priors, and their choice by marginal likelihood."""

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy import optimize
from scipy.special import expit, logit


class Variances(NamedTuple):
    """How leaves differ from the national trend, and observations from their area, in probits."""

    level_sd: float
    spatial_share: float  # of the level's variance
    slope_sd: float  # a year
    wander_sd: float  # of the AR(1) term
    survey_bias_sd: float  # shared by one year's rows: assays and refusals differ by survey
    clustering: float  # the design effect that sample sizes leave out, less 1
    antenatal_area_sd: float
    antenatal_year_sd: float


# Each is log-normal, and the share logit-normal, so that none can reach zero.
# A score is a distance from the median in prior SDs.
MEDIANS = Variances(0.25, 0.6, 0.005, 0.04, 0.03, 0.25, 0.1, 0.04)
LOG_SDS = Variances(0.35, 1.0, 0.4, 0.4, 0.5, 0.8, 0.5, 0.5)
POWERS = Variances(2, 0, 2, 2, 2, 1, 2, 2)  # at which each enters a variance
# Thousands of smooth, modelled series would outweigh the prior's pull away from zero.
SCORE_LIMITS = (-2.5, 5.0)
CURVATURE_STEP = 0.05


def variances_at(scores: np.ndarray) -> Variances:
    shift = Variances(*(scores * LOG_SDS))
    share = expit(logit(MEDIANS.spatial_share) + shift.spatial_share)
    return Variances(*(np.exp(shift) * MEDIANS))._replace(spatial_share=share)


class VarianceSearch:
    """The posterior of the variances. Those named in `uninformed` keep their priors."""

    def __init__(self, deviance: Callable[[Variances], float], uninformed: set[str]) -> None:
        self._deviance = deviance
        self._free = np.array([name not in uninformed for name in Variances._fields])
        self._scores = np.zeros(self._free.sum())

    def mode(self) -> Variances:
        """The most probable variances, searched for from the last ones found."""
        if self._free.any():
            self._scores = optimize.minimize(
                self._cost,
                self._scores,
                method="L-BFGS-B",
                bounds=[SCORE_LIMITS] * self._scores.size,
                options={"eps": 1e-4, "gtol": 0.05, "ftol": 1e-6, "maxiter": 30},
            ).x
        return variances_at(self._all(self._scores))

    def mean(self) -> Variances:
        """The expected variances, by Laplace's method about the last mode.

        The mode of a poorly known variance lies below its mean, and gives too narrow intervals.
        """
        curvature, axes = np.linalg.eigh(self._hessian())
        uncertainty = np.ones(self._free.size)
        uncertainty[self._free] = axes**2 @ (1 / np.maximum(curvature, 1))  # at most the prior's
        return variances_at(self._all(self._scores) + uncertainty * LOG_SDS * POWERS / 2)

    def _all(self, free_scores: np.ndarray) -> np.ndarray:
        scores = np.zeros(self._free.size)
        scores[self._free] = free_scores
        return scores

    def _cost(self, scores: np.ndarray) -> float:
        return (self._deviance(variances_at(self._all(scores))) + scores @ scores) / 2

    def _hessian(self) -> np.ndarray:
        steps = CURVATURE_STEP * np.eye(self._scores.size)
        centre = self._cost(self._scores)
        along = [self._cost(self._scores + step) for step in steps]
        hessian = np.empty_like(steps)
        for i, j in combinations_with_replacement(range(len(steps)), 2):
            both = self._cost(self._scores + steps[i] + steps[j])
            hessian[i, j] = hessian[j, i] = both - along[i] - along[j] + centre
        return hessian / CURVATURE_STEP**2

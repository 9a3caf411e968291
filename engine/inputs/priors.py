"""What the small-area model assumes before it sees any data. All on the probit scale."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from engine.inputs.observations import correlation_over_years

TREND_MEAN, TREND_SD = -2.0, 2.0  # of its first year: any prevalence at all
# The SD of the trend's yearly change. Epidemics moved fast in the 1990s and slowly since.
LATE_CHANGE_SD, EARLY_CHANGE_SD, EARLY_YEARS = 0.02, 0.06, 5
CHANGE_CORRELATION = 0.9
FREE_CHANGE_SD = 0.5
ANTENATAL_BIAS_SD = 10.0  # so wide that antenatal rows say nothing about the level
SLOPE_PIVOT = 2010
WANDER_CORRELATION = 0.9


class Variances(NamedTuple):
    """How leaves differ from the national trend, and antenatal rows from their area."""

    level_sd: float
    spatial_share: float  # of the level's variance
    slope_sd: float  # a year
    wander_sd: float  # of the AR(1) term
    antenatal_area_sd: float
    antenatal_year_sd: float

    def drift_covariance(self, years: np.ndarray) -> np.ndarray:
        """The covariance over years of a leaf's slope and AR(1) term."""
        slope = self.slope_sd * (years - SLOPE_PIVOT)
        wander = self.wander_sd**2 * correlation_over_years(years, WANDER_CORRELATION)
        return np.outer(slope, slope) + wander


# Each is log-normal, and the share logit-normal, so that none can reach zero.
MEDIANS = Variances(0.25, 0.6, 0.005, 0.04, 0.1, 0.04)
LOG_SDS = Variances(0.35, 1.0, 0.4, 0.4, 0.5, 0.5)
# A sum of smooth series can be fitted ever more closely, which no prior alone would resist.
SCORE_LIMITS = (-2.5, 5.0)


def variances_at(scores: np.ndarray) -> Variances:
    """The variances that lie so many prior SDs from their medians."""
    shift = Variances(*(scores * LOG_SDS))
    share = expit(logit(MEDIANS.spatial_share) + shift.spatial_share)
    return Variances(*(np.exp(shift) * MEDIANS))._replace(spatial_share=share)


def trend_covariance(years: np.ndarray, free: np.ndarray) -> np.ndarray:
    """A smooth trend, except that it may do anything on the steps into the `free` years."""
    sd = LATE_CHANGE_SD + EARLY_CHANGE_SD * np.exp(-(years - years[0]) / EARLY_YEARS)
    steps = np.outer(sd, sd) * correlation_over_years(years, CHANGE_CORRELATION)
    steps += np.diag(FREE_CHANGE_SD**2 * free)
    steps[0, 0] += TREND_SD**2
    return steps.cumsum(axis=0).cumsum(axis=1)

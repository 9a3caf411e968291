"""How the small-area model expects probit prevalence to move over the years."""

import numpy as np

from engine.inputs.prevalence.variances import Variances
from engine.inputs.yearly import correlation_over_years

TREND_MEAN, TREND_SD = -2.0, 2.0  # of its first year: any prevalence at all
# The SD of the trend's yearly change. Epidemics moved fast in the 1990s and slowly since.
LATE_CHANGE_SD, EARLY_CHANGE_SD, EARLY_YEARS = 0.02, 0.06, 5
CHANGE_CORRELATION = 0.9
FREE_CHANGE_SD = 0.5
SLOPE_PIVOT = 2010
WANDER_CORRELATION = 0.9


def drift_covariance(years: np.ndarray, variances: Variances) -> np.ndarray:
    """The covariance over years of a leaf's slope and AR(1) term."""
    slope = variances.slope_sd * (years - SLOPE_PIVOT)
    wander = variances.wander_sd**2 * correlation_over_years(years, WANDER_CORRELATION)
    return np.outer(slope, slope) + wander


def trend_covariance(years: np.ndarray, free: np.ndarray) -> np.ndarray:
    """A smooth trend, except that it may do anything on the steps into the `free` years."""
    sd = LATE_CHANGE_SD + EARLY_CHANGE_SD * np.exp(-(years - years[0]) / EARLY_YEARS)
    steps = np.outer(sd, sd) * correlation_over_years(years, CHANGE_CORRELATION)
    steps += np.diag(FREE_CHANGE_SD**2 * free)
    steps[0, 0] += TREND_SD**2
    return steps.cumsum(axis=0).cumsum(axis=1)

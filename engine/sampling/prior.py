"""The priors of the r-hybrid parameters. The sampler works on standard normal values."""

import numpy as np
from scipy.special import ndtr, ndtri

from engine.models.epp.parameters import LOG_IOTA, WALK

LOGISTIC_MEAN = np.array([np.log(0.35), np.log(0.09), np.log(0.2), 1993.0])
LOGISTIC_SD = np.array([0.5, 0.3, 0.5, 5.0])
LOG_IOTA_RANGE = (np.log(1e-13), np.log(0.0025))
WALK_SD = 0.06

DRAWS = 1000
SETS = 100
# Log SD of the factors on progression, untreated mortality and on-ART mortality.
NATURAL_HISTORY_SD = np.array([0.10, 0.15, 0.25])


def to_parameters(normal: np.ndarray) -> np.ndarray:
    """Parameters from standard normal values, such that the prior maps onto N(0, I)."""
    parameters = np.empty(normal.shape)
    parameters[:LOG_IOTA] = LOGISTIC_MEAN[:, None] + LOGISTIC_SD[:, None] * normal[:LOG_IOTA]
    low, high = LOG_IOTA_RANGE
    parameters[LOG_IOTA] = low + (high - low) * ndtr(normal[LOG_IOTA].astype(np.float64))
    parameters[WALK:] = WALK_SD * normal[WALK:]
    return parameters


def natural_history_sets(rng: np.random.Generator) -> np.ndarray:
    """Log factors [3, set]. A Latin hypercube, so that so few sets still have mean 1."""
    quantiles = ndtri((np.arange(SETS) + 0.5) / SETS)
    normal = rng.permuted(np.tile(quantiles, (3, 1)), axis=1)
    sd = NATURAL_HISTORY_SD[:, None]
    return sd * normal - sd**2 / 2

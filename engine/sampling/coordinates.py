"""The sampler's coordinates, in which the posterior is nearly Gaussian.

Prevalence pins down when an epidemic took off, and hardly how: a small seed with fast
transmission fits as well as a large seed with slow. In the prior's standard normal space the
posterior is therefore a thin, curved sheet, which Gaussians cover badly. Two coordinates are
replaced by what the data do pin down:

    log_r0     by the timing, log iota + the integral of r(t) from the seed to 1994
    log_r_inf  by log r(2003)

The change is one to one and its Jacobian enters the density, so the posterior is the same. The
integral is a fixed quadrature, which defines the coordinate and need not be accurate.
"""

import numpy as np

from engine.models.epp.parameters import LOG_ALPHA, LOG_IOTA, LOG_R0, LOG_R_INF, T_MID
from engine.sampling import prior

TIMING, LATE_RATE = LOG_R0, LOG_R_INF
SEEDED, TAKEN_OFF, LATE = 1975.5, 1994.0, 2003.0

_nodes, _weights = np.polynomial.legendre.leggauss(8)
_half = (TAKEN_OFF - SEEDED) / 2
TIMES = np.append(SEEDED + _half * (_nodes + 1), LATE)[:, None]
WEIGHTS = (_half * _weights).astype(np.float32)
# Ten prior SDs. A point with no counterpart in the prior's space ends here, and has no weight.
FARTHEST = 10


def from_normal(normal: np.ndarray) -> np.ndarray:
    """Points from standard normal values, both [parameter, draw]."""
    parameters = prior.to_parameters(normal)
    along = _logistic(parameters)
    log_r = parameters[LOG_R0] * (1 - along) + parameters[LOG_R_INF] * along
    points = normal.copy()
    points[TIMING] = parameters[LOG_IOTA] + WEIGHTS @ np.exp(log_r[:-1])
    points[LATE_RATE] = log_r[-1]
    return points


def to_normal(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The inverse of `from_normal`, and the log of its Jacobian determinant."""
    parameters = prior.to_parameters(points)  # right in all but the two replaced rows
    along = _logistic(parameters)
    late = along[-1]
    early = 1 - along[:-1] / late  # log r = early * log_r0 + (1 - early) * log r(2003)
    late_rate = points[LATE_RATE].astype(np.float32)
    rest = (1 - early) * np.clip(late_rate, -20, 5)
    wanted = np.log(np.maximum(points[TIMING] - parameters[LOG_IOTA], 1e-3)).astype(np.float32)

    # Newton's method on the log of the integral, which is convex and nearly straight in log_r0.
    mean, sd = prior.LOGISTIC_MEAN.tolist(), prior.LOGISTIC_SD.tolist()
    low, high = (mean[LOG_R0] + side * FARTHEST * sd[LOG_R0] for side in (-1, 1))
    log_r0 = wanted - np.float32(np.log(TAKEN_OFF - SEEDED))
    for _ in range(4):
        rate = np.exp(early * log_r0 + rest)
        integral, slope = WEIGHTS @ rate, np.maximum(WEIGHTS @ (rate * early), 1e-12)
        log_r0 -= (np.log(integral) - wanted) * integral / slope
        log_r0 = np.minimum(np.maximum(log_r0, low), high)

    log_r_inf = log_r0 + (late_rate - log_r0) / late
    normal = points.copy()
    normal[LOG_R0] = (log_r0 - mean[LOG_R0]) / sd[LOG_R0]
    normal[LOG_R_INF] = np.clip((log_r_inf - mean[LOG_R_INF]) / sd[LOG_R_INF], -FARTHEST, FARTHEST)
    return normal, -np.log(slope * late * sd[LOG_R0] * sd[LOG_R_INF])


def _logistic(parameters: np.ndarray) -> np.ndarray:
    """How far log r has moved from `log_r0` to `log_r_inf` at `TIMES`, [time, draw]."""
    exponent = np.exp(parameters[LOG_ALPHA]) * (parameters[T_MID] - TIMES)
    return 1 / (1 + np.exp(np.minimum(exponent, 30).astype(np.float32)))

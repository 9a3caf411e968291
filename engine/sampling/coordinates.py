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
from numba import float32 as f32

from engine.models.epp.parameters import LOG_ALPHA, LOG_IOTA, LOG_R0, LOG_R_INF, T_MID
from engine.models.vector_math import exp, kernel, log
from engine.sampling import prior

TIMING, LATE_RATE = LOG_R0, LOG_R_INF
SEEDED, TAKEN_OFF, LATE = 1975.5, 1994.0, 2003.0

_nodes, _weights = np.polynomial.legendre.leggauss(8)
_half = (TAKEN_OFF - SEEDED) / 2
TIMES = np.append(SEEDED + _half * (_nodes + 1), LATE)
WEIGHTS = (_half * _weights).astype(np.float32)
# Ten prior SDs. A point with no counterpart in the prior's space ends here, and has no weight.
FARTHEST = 10
R0_MEAN, R_INF_MEAN = prior.LOGISTIC_MEAN[[LOG_R0, LOG_R_INF]].astype(np.float32)
R0_SD, R_INF_SD = prior.LOGISTIC_SD[[LOG_R0, LOG_R_INF]].astype(np.float32)
NODES, ONE = len(WEIGHTS), np.float32(1)


def from_normal(normal: np.ndarray) -> np.ndarray:
    """Points from standard normal values, both [parameter, draw]."""
    parameters = prior.to_parameters(normal)
    exponent = np.exp(parameters[LOG_ALPHA]) * (parameters[T_MID] - TIMES[:, None])
    along = 1 / (1 + np.exp(np.minimum(exponent, 30).astype(np.float32)))
    log_r = parameters[LOG_R0] * (1 - along) + parameters[LOG_R_INF] * along
    points = normal.copy()
    points[TIMING] = parameters[LOG_IOTA] + WEIGHTS @ np.exp(log_r[:-1])
    points[LATE_RATE] = log_r[-1]
    return points


def to_normal(points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The inverse of `from_normal`, the log of its Jacobian determinant, and the parameters."""
    parameters = prior.to_parameters(points)  # right in all but the two replaced rows
    work = np.empty((NODES + 7, points.shape[1]), dtype=np.float32)
    work[0], work[1] = points[TIMING] - parameters[LOG_IOTA], points[LATE_RATE]
    _solve(parameters, work)
    normal = points.copy()
    normal[LOG_R0], normal[LOG_R_INF], log_jacobian = work[:3]
    return normal, log_jacobian, parameters


@kernel
def _solve(parameters: np.ndarray, work: np.ndarray) -> None:
    """Fill in `log_r0` and `log_r_inf`, by Newton's method on the log of the integral, which is
    convex and nearly straight in `log_r0`.

    `work` starts with the integral and log r(2003), and ends with both parameters' standard
    normal values and the log Jacobian.
    """
    wanted, late_rate, log_r0, late = work[0], work[1], work[2], work[3]
    integral, slope, alpha = work[4], work[5], work[6]
    draws, t_mid = len(wanted), parameters[T_MID]
    for i in range(draws):
        alpha[i] = exp(f32(parameters[LOG_ALPHA, i]))
        late[i] = _along(alpha[i], f32(t_mid[i] - LATE))
    for i in range(draws):
        wanted[i] = log(max(wanted[i], f32(1e-3)))
        log_r0[i] = wanted[i] - f32(np.log(TAKEN_OFF - SEEDED))
    for node in range(NODES):
        early = work[7 + node]  # log r = early * log_r0 + (1 - early) * log r(2003)
        for i in range(draws):
            early[i] = ONE - _along(alpha[i], f32(t_mid[i] - TIMES[node])) / late[i]

    for _ in range(4):
        for i in range(draws):
            integral[i], slope[i] = 0, 0
        for node in range(NODES):
            early = work[7 + node]
            for i in range(draws):
                rest = (ONE - early[i]) * min(max(late_rate[i], f32(-20)), f32(5))
                rate = WEIGHTS[node] * exp(early[i] * log_r0[i] + rest)
                integral[i] += rate
                slope[i] += rate * early[i]
        for i in range(draws):
            slope[i] = max(slope[i], f32(1e-12))
            moved = log_r0[i] - (log(integral[i]) - wanted[i]) * integral[i] / slope[i]
            log_r0[i] = R0_MEAN + _near(moved - R0_MEAN, R0_SD)

    r0, r_inf = parameters[LOG_R0], parameters[LOG_R_INF]
    for i in range(draws):
        r0[i] = log_r0[i]
        unbounded = log_r0[i] + (late_rate[i] - log_r0[i]) / late[i]
        r_inf[i] = R_INF_MEAN + _near(unbounded - R_INF_MEAN, R_INF_SD)
    for i in range(draws):
        work[0, i], work[1, i] = (r0[i] - R0_MEAN) / R0_SD, (r_inf[i] - R_INF_MEAN) / R_INF_SD
    for i in range(draws):
        work[2, i] = -log(slope[i] * late[i] * R0_SD * R_INF_SD)


@kernel
def _along(alpha: np.float32, years_to_mid: np.float32) -> np.float32:
    """How far log r has moved from `log_r0` to `log_r_inf`."""
    return ONE / (ONE + exp(min(alpha * years_to_mid, f32(30))))


@kernel
def _near(offset: np.float32, sd: np.float32) -> np.float32:
    return min(max(offset, f32(-FARTHEST) * sd), f32(FARTHEST) * sd)

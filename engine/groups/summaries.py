"""A group's estimates for any number of areas at once, without their draws.

An indicator's summary for ages 15-49 is moved to the group and widened by the ratios' noise, on
the scale where its draws are about normal. Summarising every group's draws in advance would
multiply the cache by fifteen, and doing so on demand takes a minute for the continent.
"""

import numpy as np
from scipy.special import ndtr

from engine.groups import parts as p
from engine.groups.group import YOUNGER, ShownGroup
from engine.groups.noise import KINDS
from engine.indicators.counts import Counts
from engine.indicators.formulas import Condition
from engine.indicators.indicator import Indicator

Z_95 = 1.96
TINY = np.float32(1e-25)
AT_ONCE = 64  # areas; their arrays then stay in the processor's cache


def group_estimates(
    summaries: np.ndarray,
    means: np.ndarray,
    noise_sd: np.ndarray,
    drift: np.ndarray,
    shown: Indicator,
    group: ShownGroup,
    baseline: int,
) -> np.ndarray:
    """As `summaries`: [area, year, (mean, lower, upper, median)].

    `means` is [area, part, cell, year], and `noise_sd` [area, cell].
    """
    found = np.empty_like(summaries)
    for first in range(0, len(means), AT_ONCE):
        at = slice(first, first + AT_ONCE)
        by_part = np.ascontiguousarray(means[at].transpose(1, 2, 3, 0))
        everyone = _evaluate(shown, by_part[:, YOUNGER].sum(axis=1)[:, :, None], baseline)[0]
        points = _sigma_points(by_part, noise_sd[at].T, drift, group.cells)
        with np.errstate(all="ignore"):
            found[at] = _moved(
                summaries[at].T, everyone, _evaluate(shown, points, baseline), shown
            ).T
    return found


def probability(measure: Indicator, estimates: np.ndarray, condition: Condition) -> np.ndarray:
    """[area, year], taking each side of the measure's median as half a normal distribution."""
    with np.errstate(all="ignore"):
        _, lower, upper, median = np.moveaxis(measure.spread.forth(estimates), -1, 0)
        gap = measure.spread.forth(np.float32(condition.threshold)) - median
        below = ndtr(
            Z_95 * gap / np.maximum(np.where(gap > 0, upper - median, median - lower), 1e-9)
        )
    return 1 - below if condition.at_least else below


def _sigma_points(
    means: np.ndarray, sd: np.ndarray, drift: np.ndarray, cells: np.ndarray
) -> np.ndarray:
    """[part, year, point, area]: the group's means, then a pair for each term of the noise."""
    totals = means[:, cells].sum(axis=1)
    points = np.repeat(totals[:, :, None], 1 + 4 * len(KINDS), axis=2)
    # How the log of each part's ratio answers to each cell's noise.
    taken = means[:, cells & YOUNGER].sum(axis=1) / (means[:, YOUNGER].sum(axis=1) + TINY)
    inside, younger = (each.astype(np.float32)[:, None, None] for each in (cells, YOUNGER))
    slope = means * (inside - younger * taken[:, None]) * sd[:, None]
    spread = np.sqrt(np.einsum("pcya,pcya->pya", slope, slope)) / (totals + TINY)
    sizes = np.stack([spread, -spread, spread * drift[:, None], -spread * drift[:, None]], axis=2)
    factors = np.exp(sizes - sizes**2 / 2)
    for kind, moved in enumerate(KINDS):
        points[moved, :, 1 + 4 * kind : 5 + 4 * kind] *= factors[moved]
    return points


def _evaluate(shown: Indicator, points: np.ndarray, baseline: int) -> np.ndarray:
    """[point, year, area]"""
    flat = points.reshape(*points.shape[:2], -1)
    values = shown.formula(Counts(p.to_counts(flat), flat[p.POPULATION]), baseline)
    return values.reshape(points.shape[1:]).swapaxes(0, 1)


def _moved(
    summary: np.ndarray, everyone: np.ndarray, points: np.ndarray, shown: Indicator
) -> np.ndarray:
    def expected(values: np.ndarray) -> np.ndarray:
        return values[0] + (values[1:] - values[0]).sum(axis=0) / 2

    forth, back = shown.spread.forth, shown.spread.back
    mean, lower, upper, median = forth(summary)
    start, scaled = forth(everyone), forth(points)
    noise = Z_95 * np.linalg.norm(scaled[1::2] - scaled[2::2], axis=0) / 2
    centre = median + expected(scaled) - start
    moved = back(
        np.array(
            [
                mean + forth(expected(points)) - start,
                centre - np.hypot(median - lower, noise),
                centre + np.hypot(upper - median, noise),
                centre,
            ]
        )
    )
    # Nobody at ages 15-49, as before ART, is nobody in the group.
    return np.where(shown.spread.keeps_zero & (summary == 0), 0, moved)

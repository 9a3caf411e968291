"""How sure an area's rank among others is."""

import numpy as np

from engine.groups import parts as p
from engine.groups.group import ShownGroup
from engine.groups.means import younger_total
from engine.groups.noise import DISTRICT_SD, KINDS
from engine.indicators.counts import Counts
from engine.indicators.indicator import Indicator


def rank_ranges(
    draws: np.ndarray, means: np.ndarray, shown: Indicator, group: ShownGroup
) -> np.ndarray:
    """The 95% range [area, 2] of each rank, where 1 is the highest; NaN for an area with no value.

    `draws` [area, row, year, draw] and `means` [area, part, cell, year] hold the year, after the
    baseline year if that is earlier. What areas share, draw by draw, moves no rank.
    """
    areas, _, years, count = draws.shape
    people = means[:, p.POPULATION][:, group.cells].sum(axis=1)
    counts = draws.transpose(1, 2, 0, 3)
    if not group.is_default:
        ratios = means[..., group.cells, :].sum(axis=-2) / np.maximum(younger_total(means), 1e-25)
        parts = p.to_parts(counts) * ratios[:, : p.POPULATION].transpose(1, 2, 0)[..., None]
        sd = np.linalg.norm(DISTRICT_SD[group.cells]) / group.cells.sum()
        noise = np.random.default_rng(0).standard_normal((len(KINDS), areas, count))
        for moved, normal in zip(KINDS, noise, strict=True):
            parts[moved] *= np.exp(sd * normal)
        counts = np.where(np.isnan(counts), np.nan, p.to_counts(parts))
    flat = Counts(counts.reshape(len(counts), years, -1), np.repeat(people.T, count, axis=1))
    values = shown.formula(flat, 0)[-1].reshape(areas, count)
    ranks = 1 + np.argsort(np.argsort(-values, axis=0, kind="stable"), axis=0)
    ranges = np.quantile(ranks, [0.025, 0.975], axis=1, method="nearest").T
    return np.where(np.isnan(values).any(axis=1, keepdims=True), np.nan, ranges)

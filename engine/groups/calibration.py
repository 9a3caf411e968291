"""Bring the cells to a study's targets by group. The numbers for ages 15-49 never move."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from engine.groups import parts as p
from engine.groups.group import YOUNGER, cells_of
from engine.groups.means import TINY, shared_out, younger_total
from engine.inputs.targets import GroupTarget

# Beyond this, the targets contradict those for ages 15-49, and the miss is reported instead.
LARGEST_FACTOR = 3.0
ROUNDS, INNER_ROUNDS, TOLERANCE = 4, 150, 1e-4
# The parts that move with a target.
_MOVED = p.OF_QUANTITY | {
    "plhiv": slice(p.UNAWARE, p.POPULATION),
    "on_art": slice(p.UNSUPPRESSED, p.POPULATION),
}


def calibrate_groups(
    means: np.ndarray, targets: Sequence[GroupTarget], leaves: Mapping[str, list[int]]
) -> float:
    """Change `means` [leaf, part, cell, year]. Returns the largest share by which a target's
    latest year is missed.

    `leaves` holds the positions of each target area's, and lists smaller areas first.
    """
    order = list(leaves)
    # Where they conflict, PLHIV has the last word over ART.
    targets = sorted(targets, key=lambda t: (order.index(t.area_id), t.quantity != "on_art"))
    by_area = {area_id: list(own) for area_id, own in groupby(targets, lambda t: t.area_id)}
    totals, original = younger_total(means), {a: means[leaves[a]].sum(axis=0) for a in by_area}
    for _ in range(ROUNDS):
        for area_id, own in by_area.items():
            inside = leaves[area_id]
            summed = means[inside].sum(axis=0, dtype=np.float64)
            wanted = _rake(summed, own, original[area_id])
            factor = np.where(summed > TINY, wanted / np.maximum(summed, TINY), 1)
            means[inside] = shared_out(totals[inside], means[inside] * factor)
    misses = [_log_misses(means[leaves[t.area_id]].sum(axis=0), t)[1][-1:] for t in targets]
    return float(np.expm1(np.abs(np.concatenate([[0], *misses]))).max())


def recalibrated(edited: np.ndarray, unedited: np.ndarray, calibrated: np.ndarray) -> np.ndarray:
    """An edited leaf's means, with the factors that calibration gave its unedited ones."""
    factor = np.where((unedited > 0) & (calibrated > 0), calibrated / np.maximum(unedited, TINY), 1)
    return shared_out(younger_total(edited), edited * factor)


def _rake(means: np.ndarray, targets: list[GroupTarget], original: np.ndarray) -> np.ndarray:
    totals, years = younger_total(means), np.arange(means.shape[-1])
    for _ in range(INNER_ROUNDS):
        before, means = means, means.copy()
        for target in targets:
            known, misses = _log_misses(means, target)
            if known.size:
                cells = cells_of(target.sex, *target.ages)
                means[_MOVED[target.quantity], cells] *= np.exp(np.interp(years, known, misses))
        # Scaling ages 50+ with the rest would undo a target for all adults.
        means[:, YOUNGER] = shared_out(totals, means)[:, YOUNGER]
        means = np.clip(means, original / LARGEST_FACTOR, original * LARGEST_FACTOR)
        if (np.abs(means - before) <= TOLERANCE * before + TINY).all():
            break
    return means


def _log_misses(means: np.ndarray, target: GroupTarget) -> tuple[np.ndarray, np.ndarray]:
    """The years in which it can be met, and the log of its values over the means there."""
    current = means[p.OF_QUANTITY[target.quantity], cells_of(target.sex, *target.ages)].sum((0, 1))
    known = np.flatnonzero((target.values > 0) & (current > 1e-6))
    return known, np.log(target.values[known] / current[known])

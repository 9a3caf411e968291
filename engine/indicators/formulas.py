"""The parts from which indicators' formulas are made.

A formula takes an area's counts and the position of the baseline year, and gives [year, draw],
NaN where undefined. A probability's draws are 1 where its condition is met, and 0 elsewhere.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.indicators.counts import Counts

Formula = Callable[[Counts, int], np.ndarray]

TINY = np.float32(1e-12)  # people; keeps ratios finite where an epidemic has died out


def count(quantity: str) -> Formula:
    return lambda counts, baseline: getattr(counts, quantity)


def population(counts: Counts, baseline: int) -> np.ndarray:
    return np.broadcast_to(counts.people, counts.plhiv.shape)


def prevalence(counts: Counts, baseline: int) -> np.ndarray:
    return counts.plhiv / counts.people


def per_100_000(quantity: str) -> Formula:
    return lambda counts, baseline: getattr(counts, quantity) * (100_000 / counts.people)


def per_1000_uninfected(counts: Counts, baseline: int) -> np.ndarray:
    return 1000 * counts.new_infections / np.maximum(counts.people - counts.plhiv, TINY)


def ratio(quantity: str, to: str) -> Formula:
    def formula(counts: Counts, baseline: int) -> np.ndarray:
        whole = getattr(counts, to)
        values = getattr(counts, quantity) / np.maximum(whole, TINY)
        values[whole.max(axis=1) == 0] = np.nan  # as before the epidemic
        return values

    return formula


def fall_in(level: Formula) -> Formula:
    return lambda counts, baseline: 1 - _over_baseline(level(counts, baseline), baseline)


def yearly_change_in(level: Formula) -> Formula:
    def formula(counts: Counts, baseline: int) -> np.ndarray:
        years = np.maximum(np.arange(len(counts.population), dtype=np.float32) - baseline, 1)
        return np.log(_over_baseline(level(counts, baseline), baseline)) / years[:, None]

    return formula


class Condition(NamedTuple):
    """The formula of a probability."""

    measure: Formula
    threshold: float
    at_least: bool  # else the measure is to lie below it

    def __call__(self, counts: Counts, baseline: int) -> np.ndarray:
        values = self.measure(counts, baseline)
        met = values >= self.threshold if self.at_least else values < self.threshold
        return np.where(np.isnan(values), values, met)


def at_least(threshold: float, measure: Formula) -> Formula:
    return Condition(measure, threshold, True)


def below(threshold: float, measure: Formula) -> Formula:
    return Condition(measure, threshold, False)


def _over_baseline(values: np.ndarray, baseline: int) -> np.ndarray:
    values = np.maximum(values, TINY)
    values /= values[baseline].copy()
    values[: baseline + 1] = np.nan
    return values

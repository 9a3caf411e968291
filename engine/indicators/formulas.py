"""The parts from which indicators' formulas are made.

A formula takes an area's counts and the position of the baseline year, and gives [year, draw],
NaN where undefined. A probability's draws are 1 where its condition is met, and 0 elsewhere.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.indicators.counts import Counts

Formula = Callable[[Counts, int], np.ndarray]

TINY = np.float32(1e-12)  # people; keeps ratios finite where an epidemic has died out


@dataclass(frozen=True)
class Rescaled:
    """A formula that keeps, or reverses, the order of another's draws within each year.

    Summaries then sort those draws once, for all the indicators that come from them.
    """

    base: Formula
    rescale: Callable[[np.ndarray, Counts, int], np.ndarray]

    def __call__(self, counts: Counts, baseline: int) -> np.ndarray:
        return self.rescale(self.base(counts, baseline), counts, baseline)


@cache
def count(quantity: str) -> Formula:
    return lambda counts, baseline: getattr(counts, quantity)


def population(counts: Counts, baseline: int) -> np.ndarray:
    return np.broadcast_to(counts.people, counts.plhiv.shape)


def per_people(quantity: str, people: int = 1) -> Formula:
    return Rescaled(count(quantity), lambda values, counts, _: values * (people / counts.people))


def per_1000_uninfected(counts: Counts, baseline: int) -> np.ndarray:
    return 1000 * counts.new_infections / np.maximum(counts.people - counts.plhiv, TINY)


@cache
def ratio(quantity: str, to: str) -> Formula:
    def formula(counts: Counts, baseline: int) -> np.ndarray:
        whole = getattr(counts, to)
        values = getattr(counts, quantity) / np.maximum(whole, TINY)
        values[whole.max(axis=1) == 0] = np.nan  # as before the epidemic
        return values

    return formula


def fall_in(quantity: str) -> Formula:
    return Rescaled(_over_baseline(quantity), lambda values, counts, baseline: 1 - values)


def fall_in_rate(quantity: str) -> Formula:
    def rescale(values: np.ndarray, counts: Counts, baseline: int) -> np.ndarray:
        return 1 - values * (counts.people[baseline] / counts.people)

    return Rescaled(_over_baseline(quantity), rescale)


def yearly_change_in_rate(quantity: str) -> Formula:
    def rescale(values: np.ndarray, counts: Counts, baseline: int) -> np.ndarray:
        years = np.maximum(counts.positions - counts.positions[baseline], 1).astype(np.float32)
        return np.log(values * (counts.people[baseline] / counts.people)) / years[:, None]

    return Rescaled(_over_baseline(quantity), rescale)


@dataclass(frozen=True)
class Condition:
    """The formula of a probability."""

    measure: Formula
    threshold: float
    at_least: bool  # else the measure is to lie below it

    def __call__(self, counts: Counts, baseline: int) -> np.ndarray:
        values = self.measure(counts, baseline)
        return np.where(np.isnan(values), values, self.is_met(values))

    def is_met(self, values: np.ndarray) -> np.ndarray:
        return values >= self.threshold if self.at_least else values < self.threshold


def at_least(threshold: float, measure: Formula) -> Formula:
    return Condition(measure, threshold, True)


def below(threshold: float, measure: Formula) -> Formula:
    return Condition(measure, threshold, False)


@cache
def _over_baseline(quantity: str) -> Formula:
    def formula(counts: Counts, baseline: int) -> np.ndarray:
        values = np.maximum(getattr(counts, quantity), TINY)
        values /= values[baseline].copy()
        values[: baseline + 1] = np.nan
        return values

    return formula

"""From an area's draws to the mean and interval of every indicator."""

from functools import cache
from typing import NamedTuple

import numpy as np

from data.study.settings import Settings
from engine.indicators.counts import SIMULATED_ROWS, Counts
from engine.indicators.definitions import INDICATORS
from engine.indicators.formulas import Condition, Formula, Rescaled
from engine.indicators.indicator import REDUCTION_STEPS, Indicator
from engine.sampling.prior import DRAWS

STATISTICS = ("mean", "lower", "upper")


class Summary(NamedTuple):
    """Packed for the cache. `select` reads it by name."""

    estimates: np.ndarray  # [indicator, year, statistic and then the median]
    falls: np.ndarray  # [indicator that follows the target, step, year]: draws that fell that far


def baseline_position(settings: Settings) -> int:
    return settings.baseline_year - settings.first_year


def select(summaries: list[Summary], shown: Indicator, target: float) -> np.ndarray:
    """[area, year, statistic and then the median]. `target` is one of `REDUCTION_STEPS`."""
    row = list(INDICATORS).index(shown.id)
    values = np.array([summary.estimates[row] for summary in summaries])
    if shown.follows_target:
        place = _reductions().index(shown.measures), REDUCTION_STEPS.index(target)
        met = np.array([summary.falls[place] for summary in summaries])
        values[..., 0] = np.where(np.isnan(values[..., 0]), np.nan, met / DRAWS)
    return values


def interval(ordered: np.ndarray) -> np.ndarray:
    """The 2.5% and 97.5% quantiles [..., 2] of draws sorted along the last axis."""
    fraction, below = np.modf(np.array([0.025, 0.975]) * (ordered.shape[-1] - 1))
    low, high = ordered[..., below.astype(int)], ordered[..., below.astype(int) + 1]
    return low + fraction * (high - low)


def summarise(counts: Counts, baseline: int) -> Summary:
    """`baseline` is that year's position among the years."""
    years, reductions = len(counts.population), _reductions()
    estimates = np.full((len(INDICATORS), years, len(STATISTICS) + 1), np.nan, dtype=np.float32)
    falls = np.zeros((len(reductions), len(REDUCTION_STEPS), years), dtype=np.uint16)
    steps = np.array(REDUCTION_STEPS, dtype=np.float32)
    has_cascade = ~np.isnan(counts.draws[SIMULATED_ROWS:, :, 0]).all(axis=0)

    @cache
    def in_order(formula: Formula) -> np.ndarray:
        if isinstance(formula, Rescaled):
            values = formula.rescale(in_order(formula.base), counts, baseline)
            return values[:, ::-1] if (values[:, 0] > values[:, -1]).any() else values
        values = np.array(formula(counts, baseline))
        values[np.isnan(values[:, 0]).argmin() :].sort(axis=1)
        return values

    for row, indicator in zip(estimates, INDICATORS.values(), strict=True):
        formula = indicator.formula
        if indicator.needs and not has_cascade.any():
            continue
        if indicator.is_input:
            row[:] = formula(counts, baseline)[:, :1]
        elif isinstance(formula, Condition):
            ordered = in_order(formula.measure)
            met = formula.is_met(ordered).sum(axis=1, dtype=np.uint16) / DRAWS
            row[:, 0] = np.where(np.isnan(ordered[:, 0]), np.nan, met)
        else:
            ordered = in_order(formula)
            row[:, 0], row[:, 1:] = _mean(ordered), _quantiles(ordered)
        if indicator.id in reductions:
            table = falls[reductions.index(indicator.id)]
            for year in range(baseline + 1, years):
                table[:, year] = DRAWS - ordered[year].searchsorted(steps)
    in_order.cache_clear()  # it refers to itself, so its arrays would wait for the collector
    return Summary(estimates, falls)


_BELOW, _FRACTION = np.divmod(np.array([0.025, 0.975, 0.5]) * (DRAWS - 1), 1)
_AROUND = np.array([_BELOW, _BELOW + 1], dtype=int)


def _quantiles(ordered: np.ndarray) -> np.ndarray:
    """The interval, then the median."""
    low, high = ordered[:, _AROUND].swapaxes(0, 1)
    return low + _FRACTION * (high - low)


def _mean(ordered: np.ndarray) -> np.ndarray:
    is_reversed = ordered.strides[1] < 0  # which numpy would sum several times slower
    return (ordered[:, ::-1] if is_reversed else ordered).sum(axis=1) / DRAWS


def _reductions() -> list[str]:
    return [each.measures for each in INDICATORS.values() if each.follows_target]

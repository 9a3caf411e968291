"""From an area's draws to the mean and interval of every indicator."""

from typing import NamedTuple

import numpy as np

from data.study.settings import Settings
from engine.indicators.counts import SIMULATED_ROWS, Counts
from engine.indicators.definitions import INDICATORS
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
    for row, indicator in zip(estimates, INDICATORS.values(), strict=True):
        start = baseline + 1 if indicator.since_baseline else 0
        if indicator.needs and np.isnan(counts.draws[SIMULATED_ROWS:, -1, 0]).all():
            continue
        draws = indicator.formula(counts, baseline)[start:]
        if indicator.is_input:
            row[start:] = draws[:, :1]
            continue
        row[start:, 0] = draws.mean(axis=1)
        if indicator.is_probability:
            continue
        ordered = np.sort(draws, axis=1)
        row[start:, 1:3], row[start:, 3] = interval(ordered), ordered[:, DRAWS // 2]
        if indicator.id in reductions:
            table = falls[reductions.index(indicator.id)]
            for year, fallen in enumerate(ordered, start):
                table[:, year] = len(fallen) - fallen.searchsorted(steps)
    return Summary(estimates, falls)


def _reductions() -> list[str]:
    return [each.measures for each in INDICATORS.values() if each.follows_target]

"""Whole arrays of estimates as text, as `formats` would write them one by one."""

from functools import partial

import numpy as np
import pandas as pd

from dashboard.presentation import formats, phrases
from dashboard.presentation.estimates import Estimates, statistics
from engine.indicators.definitions import Indicator


def coded_texts(shown: Indicator, estimates: Estimates) -> tuple[list[str], np.ndarray]:
    """The distinct texts, and each number's place among them as [..., (mean, lower, upper)].

    The place is -1 for a missing number, and for the bounds of an exact one. A continent has
    400,000 numbers but only a few thousand texts, so each is formatted once.
    """
    mean, lower, upper = statistics(estimates)
    numbers = np.stack([mean, lower, upper], axis=-1)
    digits = np.broadcast_to(formats.decimals(shown, mean, lower, upper)[..., None], numbers.shape)
    known = np.isfinite(mean)[..., None] & np.stack([mean == mean, *[lower < upper] * 2], axis=-1)
    values, digits = numbers[known].astype(float), digits[known]
    # Numbers within one half-step of the last digit, or exactly on its edge, read alike.
    halves = 2 * (values * formats.display_factor(shown) / 10.0**-digits)
    group, _ = pd.factorize((np.floor(halves) + np.ceil(halves)) * 32 + digits)
    member = np.zeros(group.max(initial=-1) + 1, int)
    member[group] = np.arange(group.size)
    written = map(
        partial(formats.format_value, shown), values[member].tolist(), digits[member].tolist()
    )
    texts: dict[str, int] = {}
    place = np.array([texts.setdefault(text, len(texts)) for text in written], np.int32)
    codes = np.full(numbers.shape, -1, np.int32)
    codes[known] = place[group]
    return list(texts), codes


def estimate_texts(shown: Indicator, estimates: Estimates) -> tuple[np.ndarray, np.ndarray]:
    """`formats.format_parts` for a whole array: the means as text, and their intervals."""
    texts, codes = coded_texts(shown, estimates)
    mean, lower, upper = np.moveaxis(
        np.array([*texts, phrases.no_estimate()], object)[codes], -1, 0
    )
    pattern = formats.interval_pattern(shown)
    intervals, has_interval = np.full(mean.shape, "", object), codes[..., 1] >= 0
    bounds = zip(lower[has_interval], upper[has_interval], strict=True)
    intervals[has_interval] = [pattern.format(low=low, high=high) for low, high in bounds]
    return mean, intervals

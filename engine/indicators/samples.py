"""A few of an area's draws, packed small enough to keep for every area. Ranks come from them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.indicators.counts import Counts

EVERY = 20  # so that each is from another natural-history set
LEVELS = 255


class Sample(NamedTuple):
    levels: np.ndarray  # [row, year, draw], uint8
    ends: np.ndarray  # [row, year, 2]: the values of the lowest and the highest level

    @classmethod
    def of(cls, counts: Counts) -> "Sample":
        draws = counts.draws[..., ::EVERY].copy()
        low, high = draws.min(axis=2, keepdims=True), draws.max(axis=2, keepdims=True)
        levels = np.nan_to_num((draws - low) * (LEVELS / np.maximum(high - low, 1e-30)) + 0.5)
        return cls(levels.astype(np.uint8), np.concatenate([low, high], axis=2))


def draws_of(samples: Sequence[Sample], years: list[int]) -> np.ndarray:
    """[area, row, year, draw], in one year or two."""
    chosen = slice(years[0], years[-1] + 1, max(years[-1] - years[0], 1))
    levels, ends = (
        np.array([part[:, chosen] for part in parts]) for parts in zip(*samples, strict=True)
    )
    low, high = ends[..., :1], ends[..., 1:]
    return low + levels * ((high - low) / LEVELS)

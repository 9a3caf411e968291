"""A few of an area's draws, packed small enough to keep for every area. Ranks come from them."""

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

    def draws(self, years: list[int]) -> np.ndarray:
        low, high = self.ends[:, years, :1], self.ends[:, years, 1:]
        return low + self.levels[:, years] * ((high - low) / LEVELS)

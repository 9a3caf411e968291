"""From five-year bands to single ages."""

import numpy as np

from engine.models.cohorts.model import AGES

BAND = 5
BANDS = AGES // BAND + 1  # 15-19 to 75-79, and 80+

# Of a cubic between the ends of a band, at each birthday: the weights of its rise and end slopes.
_AT = np.arange(BAND + 1) / BAND
_HERMITE = np.diff([3 * _AT**2 - 2 * _AT**3, _AT * (1 - _AT) ** 2, _AT**2 * (_AT - 1)], axis=1)


def to_single_ages(totals: np.ndarray, from_zero: bool = False) -> np.ndarray:
    """Spread [..., band] over [..., age], by a monotone spline through the running total.

    Each band keeps its total, which plain interpolation would not. `from_zero` is for what
    nobody younger has.

    >>> ages = to_single_ages(np.arange(14.0, 0, -1))
    >>> round(float(ages[:5].sum()), 6), bool((np.diff(ages[:-1]) < 0).all())
    (14.0, True)
    """
    closed = totals[..., :-1]
    before, after = closed[..., :-1], closed[..., 1:]
    inner = 2 * before * after / np.maximum(before + after, 1e-300)  # Fritsch and Butland's
    first, last = (
        np.clip((3 * closed[..., end] - closed[..., beside]) / 2, 0, 3 * closed[..., end])
        for end, beside in (([0], [1]), ([-1], [-2]))
    )
    slopes = np.concatenate([first * (not from_zero), inner, last], axis=-1)
    single = np.stack([closed, slopes[..., :-1], slopes[..., 1:]], axis=-1) @ _HERMITE
    return np.concatenate([single.reshape(*totals.shape[:-1], -1), totals[..., -1:]], axis=-1)


def to_bands(single: np.ndarray) -> np.ndarray:
    return np.add.reduceat(single, np.arange(0, AGES, BAND), axis=-1)

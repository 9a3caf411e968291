"""Arrays with a row for each area and a column for each year. NaN marks a missing value."""

from typing import TypeVar

import numpy as np

from data.study.settings import FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR

# One year more than a study may hold, since a year's end lies between two mid-years.
YEARS = np.arange(FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR + 2)
Years = TypeVar("Years", int, np.ndarray)


def column(year: Years) -> Years:
    """Where `year` stands in a yearly array."""
    return year - FIRST_POSSIBLE_YEAR


def has_any(values: np.ndarray) -> np.ndarray:
    """Which rows hold a value."""
    return ~np.isnan(values).all(axis=-1)


def fallback(values: np.ndarray, otherwise: np.ndarray | float) -> np.ndarray:
    """`values`, with `otherwise` where they are missing."""
    return np.where(np.isnan(values), otherwise, values)


def divide(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """The quotient, missing where `bottom` is not above zero."""
    return top / np.where(bottom > 0, bottom, np.nan)


def span(values: np.ndarray) -> np.ndarray:
    """Which years lie from a row's first value to its last."""
    known = ~np.isnan(values)
    begun = np.logical_or.accumulate(known, axis=-1)
    return begun & np.logical_or.accumulate(known[..., ::-1], axis=-1)[..., ::-1]


def interpolate(values: np.ndarray) -> np.ndarray:
    """Linear between a row's values and flat outside them. An empty row stays empty.

    >>> interpolate(np.array([np.nan, 1, np.nan, 3, np.nan])).tolist()
    [1.0, 1.0, 2.0, 3.0, 3.0]
    """
    filled = np.array(values, dtype=float, ndmin=2)
    for row in filled:
        known = np.flatnonzero(~np.isnan(row))
        if known.size:
            row[:] = np.interp(np.arange(row.size), known, row[known])
    return filled.reshape(values.shape)


def at_year_end(mid_year: np.ndarray, axis: int = -1) -> np.ndarray:
    """Half-way to the next year's value. The last year keeps its own."""
    following = np.arange(1, mid_year.shape[axis] + 1)
    return (mid_year + np.take(mid_year, following, axis=axis, mode="clip")) / 2


def chosen_years(chosen: np.ndarray) -> list[int]:
    """The years that a yearly mask picks."""
    return YEARS[np.flatnonzero(chosen)].tolist()


def correlation_over_years(years: np.ndarray, correlation: float | np.ndarray) -> np.ndarray:
    """The AR(1) correlation matrix for the years along the last axis."""
    return correlation ** np.abs(years[..., :, None] - years[..., None, :])

"""The one shape of every chart that runs over the years."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from dashboard.presentation.theme import Role
from engine.indicators.definitions import Indicator


@dataclass(frozen=True, eq=False)
class Series:
    """Stored units, with no year that lacks a mean. Bounds are NaN where none is to be drawn.

    "observed" is drawn as points with error bars, and every other role as a line with a band.
    """

    label: str
    role: Role
    colour: str
    years: np.ndarray
    mean: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @property
    def has_interval(self) -> bool:
        return bool((self.lower < self.upper).any())


@dataclass(frozen=True, eq=False)
class TimeChart:
    indicator: Indicator  # says how to format the values
    title: str
    unit: str
    area_ids: tuple[str, ...]  # the chosen area, then any others that are drawn
    series: tuple[Series, ...]  # empty while there is nothing to draw
    last_year: int  # later years are projections
    notes: tuple[str, ...] = ()

    @property
    def is_projected(self) -> bool:
        return any(series.years.max() > self.last_year for series in self.series)


def from_year(series: Series, year: int) -> Series:
    kept = series.years >= year
    parts = ("years", "mean", "lower", "upper")
    return replace(series, **{part: getattr(series, part)[kept] for part in parts})


def make_series(
    label: str,
    role: Role,
    colour: str,
    years: ArrayLike,
    mean: ArrayLike,
    lower: ArrayLike = np.nan,
    upper: ArrayLike = np.nan,
) -> list[Series]:
    """The series over the years that have a mean; an empty list if none has."""
    columns = np.broadcast_arrays(years, *(np.asarray(v, float) for v in (mean, lower, upper)))
    known = np.isfinite(columns[1])
    return [Series(label, role, colour, *(c[known] for c in columns))] if known.any() else []

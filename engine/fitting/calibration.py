"""Scale draws to outside totals, and widen them to those totals' bounds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from engine.indicators.summaries import interval
from engine.inputs.targets import QUANTITIES
from engine.inputs.tree import Tree
from engine.models.epp import model as m
from engine.sampling.prior import DRAWS
from engine.sampling.streams import stream

ASSUMED_HALF_WIDTH = np.array([0.06, 0.20, 0.20])
YEAR_TO_YEAR_CORRELATION = 0.95
MAX_WIDENING = 1.5  # beyond this log SD, a log-normal's interval hardly grows against its mean
PLAUSIBLE_FACTORS = (0.5, 2.0)
# A factor that moves after the baseline year is part of every district's progress.
NOTABLE_DRIFT = 1.25
# A target in a year with next to no modelled epidemic would wreck the years beside it.
LARGEST_FACTOR = 1000


@dataclass(frozen=True, eq=False)
class Calibration:
    """The factors of one area with targets, as [quantity, year]. They apply to all its leaves."""

    area_id: str
    seed: int
    factor: np.ndarray
    widening: np.ndarray  # log SD of the factor that each draw shares across the leaves
    assumed_bounds: np.ndarray
    calibrated: np.ndarray  # [quantity]: whether it has any target
    unreachable: np.ndarray  # targets that were left out

    def multiplier(self) -> np.ndarray:
        """[quantity, year, draw]"""
        noise = _noise(self.seed, self.area_id, self.factor.shape[1])
        return self.factor.astype(np.float32)[..., None] * _spread(noise, self.widening)


def calibrate(area_id: str, seed: int, draws: np.ndarray, targets: np.ndarray) -> Calibration:
    """Factors that bring an area's summed draws to `targets`.

    `targets` is [quantity, year, (value, lower, upper)], NaN where there is none. `draws` may end
    with the last year that has one.
    """
    value = targets[..., 0]
    draws = np.pad(draws[: len(QUANTITIES)], ((0, 0), (0, value.shape[1] - draws.shape[1]), (0, 0)))
    unreachable = value > LARGEST_FACTOR * draws.mean(axis=2)
    known = ~np.isnan(value) & ~unreachable
    width = (targets[..., 2] - targets[..., 1]) / value
    assumed = np.isnan(width)
    width = np.where(assumed, 2 * ASSUMED_HALF_WIDTH[:, None], width)
    noise = _noise(seed, area_id, value.shape[1])[known]
    sums = draws[known]

    widening = _widening(sums, noise, width[known])
    mean = (sums * _spread(noise, widening)).mean(axis=1, dtype=np.float64)
    log_factor = np.log(value[known] / mean)
    return Calibration(
        area_id,
        seed,
        factor=np.exp(_fill_years(log_factor, known)),
        widening=_fill_years(widening, known),
        assumed_bounds=_fill_years(assumed[known], known) > 0,
        calibrated=known.any(axis=1),
        unreachable=unreachable,
    )


def applying(known: Mapping[str, Calibration], tree: Tree, area_id: str) -> list[Calibration]:
    """The calibrations of an area and of those above it, the nearest first."""
    return [known[other] for other in (area_id, *tree.ancestors(area_id)) if other in known]


def combined(calibrations: Iterable[Calibration]) -> np.ndarray | None:
    multipliers = [calibration.multiplier() for calibration in calibrations]
    return reduce(np.multiply, multipliers) if multipliers else None


def plhiv_scale(calibrations: Iterable[Calibration], years: int) -> np.ndarray:
    """By year, the people with HIV in the results for each one in the simulator."""
    return np.prod([np.ones(years), *(c.factor[m.PLHIV] for c in calibrations)], axis=0)


def art_scale(calibrations: Iterable[Calibration], art_is_count: bool, years: int) -> np.ndarray:
    """The same for people on ART."""
    return plhiv_scale([] if art_is_count else calibrations, years)


@lru_cache(maxsize=8)
def _noise(seed: int, area_id: str, years: int) -> np.ndarray:
    """Standard normal AR(1) series over years, [quantity, year, draw]."""
    shape = (years, len(QUANTITIES), DRAWS)
    noise = stream(seed, area_id, "widening").standard_normal(shape, dtype=np.float32)
    rho = YEAR_TO_YEAR_CORRELATION
    for year in range(1, years):
        noise[year] = rho * noise[year - 1] + (1 - rho**2) ** 0.5 * noise[year]
    return noise.swapaxes(0, 1)


def _spread(noise: np.ndarray, widening: np.ndarray) -> np.ndarray:
    factors = np.exp(noise * widening.astype(np.float32)[..., None])
    return factors / factors.mean(axis=-1, keepdims=True)


def _widening(sums: np.ndarray, noise: np.ndarray, width: np.ndarray) -> np.ndarray:
    """By bisection, the log SD that brings each row's interval, over its mean, up to `width`."""
    low, high = np.zeros(len(sums)), np.full(len(sums), MAX_WIDENING)

    def too_narrow(widening: np.ndarray) -> np.ndarray:
        widened = sums * _spread(noise, widening)
        bounds = interval(np.sort(widened, axis=1))
        return bounds[:, 1] - bounds[:, 0] < width * widened.mean(axis=1)

    high[~too_narrow(low)] = 0
    for _ in range(12):
        middle = (low + high) / 2
        narrow = too_narrow(middle)
        low, high = np.where(narrow, middle, low), np.where(narrow, high, middle)
    return high


def _fill_years(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Interpolate over years without a target, flat outside; 0 for a quantity without any."""
    filled = np.zeros(known.shape)
    filled[known] = values
    years = np.arange(known.shape[1])
    for row, has_target in zip(filled, known, strict=True):
        if has_target.any():
            row[:] = np.interp(years, years[has_target], row[has_target])
    return filled

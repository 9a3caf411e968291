"""Colour scales: round class edges and colour-blind-safe colours, as plain data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, pairwise

import numpy as np
from numpy.typing import ArrayLike

from dashboard.presentation.formats import format_tick
from dashboard.views.view import Statistic
from data.messages import current, message
from data.messages.language import Language
from engine.indicators.definitions import Indicator

NO_ESTIMATE_COLOUR = "#cfd2d6"
MOST_BREAKS = 9

# Light to dark, after ColorBrewer (Cynthia Brewer, Penn State).
_BURDEN = ("#fff7c2", "#fee08b", "#fdb052", "#f87d36", "#e2402a", "#b10f2e", "#67002a")
_PROGRESS = ("#f7fcd0", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#16286e")
_NEUTRAL = ("#eaf3fb", "#c0d9ee", "#86bcdc", "#4896c8", "#1c69af", "#08306b")
_UNCERTAINTY = ("#fdeef0", "#e6c8e0", "#c09bd0", "#9569b9", "#6f3a9b", "#3f0a63")
_BETTER = ("#dcecf4", "#a3cde3", "#5aa2cb", "#2a6db0", "#0b3a70")
_WORSE = ("#fde0c8", "#f6ad84", "#dd6f50", "#b2182b", "#6d0520")
_BY_DIRECTION = {"lower_is_better": _BURDEN, "higher_is_better": _PROGRESS, "neutral": _NEUTRAL}

# Round numbers within a power of ten, from the finest ladder to the coarsest.
_LADDERS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class Scale:
    """Class `i` holds values from `breaks[i - 1]` up to, but not including, `breaks[i]`."""

    breaks: tuple[float, ...]  # stored units, rising
    colours: tuple[str, ...]  # one more than there are breaks
    ticks: tuple[str, ...]  # the breaks as text
    labels: tuple[str, ...]  # the classes as text
    goal: float | None = None  # the break that UNAIDS aims at, if any

    def classify(self, values: ArrayLike) -> np.ndarray:
        """The class of each value; -1 where there is no estimate."""
        # Results are float32, in which 950 draws of 1,000 fall just short of a float64 0.95.
        single = np.asarray(values, np.float32)
        classes = np.zeros(single.shape, np.int8)
        for edge in self.breaks:
            classes += single >= np.float32(edge)
        return np.where(np.isnan(single), np.int8(-1), classes)

    def colours_of(self, values: ArrayLike) -> list[str]:
        return np.array([*self.colours, NO_ESTIMATE_COLOUR])[self.classify(values)].tolist()


def make_scale(indicator: Indicator, values: ArrayLike, statistic: Statistic = "mean") -> Scale:
    """One scale for all of these values, [area, year]. An indicator's own breaks ignore them."""
    is_width = statistic == "width"
    breaks = (not is_width and indicator.breaks) or _round_breaks(indicator, values)
    return _scale(indicator, tuple(breaks), is_width, current())


def can_be_fitted(indicator: Indicator, statistic: Statistic) -> bool:
    """An indicator's own breaks mean the same in every year, but for a share without a target."""
    is_anchored = indicator.goal is not None or indicator.centre is not None
    is_plain_share = indicator.format == "percent" and not is_anchored
    return statistic == "width" or not indicator.breaks or is_plain_share


def fitted_scale(indicator: Indicator, values: np.ndarray, statistic: Statistic) -> Scale | None:
    """The scale for one year's values, if any of them is above zero."""
    if not (values > 0).any():
        return None
    is_width = statistic == "width"
    if indicator.breaks and not is_width:
        # A coverage is read in points, and less than one point is not worth a colour.
        low, high = _span(values)
        breaks = _even_breaks(low, min(high, 0.999), 0.01)
    else:
        breaks = _round_breaks(indicator, values)
    return _scale(indicator, tuple(breaks), is_width, current())


@lru_cache(maxsize=2048)  # every map has a scale for each year
def _scale(indicator: Indicator, breaks: tuple[float, ...], is_width: bool, _: Language) -> Scale:
    if is_width:
        return _labelled(indicator, breaks, _shades(_UNCERTAINTY, len(breaks) + 1))
    if indicator.centre in breaks:
        colours = _diverging(indicator, breaks)
    else:
        colours = _shades(_BY_DIRECTION[indicator.direction], len(breaks) + 1)
    return _labelled(indicator, breaks, colours, indicator.goal)


def _diverging(indicator: Indicator, breaks: Sequence[float]) -> list[str]:
    """Blue on the better side of the centre and red on the worse."""
    low, high = (_BETTER, _WORSE) if indicator.direction == "lower_is_better" else (_WORSE, _BETTER)
    below = breaks.index(indicator.centre) + 1
    above = len(breaks) + 1 - below
    return _shades(low[: below + 1], below)[::-1] + _shades(high[: above + 1], above)


def _labelled(
    indicator: Indicator, breaks: Sequence[float], colours: list[str], goal: float | None = None
) -> Scale:
    ticks = tuple(format_tick(indicator, edge) for edge in breaks)
    labels = (
        message("Below {value}", value=ticks[0]),
        *(message("{low} to {high}", low=low, high=high) for low, high in pairwise(ticks)),
        message("{value} or more", value=ticks[-1]),
    )
    return Scale(tuple(breaks), tuple(colours), ticks, labels, goal)


def _span(values: ArrayLike) -> tuple[float, float]:
    """The ends of all but the extreme values, [area] or [area, year]; zeros if none is positive."""
    by_year = np.atleast_2d(np.asarray(values).T)
    every = _positive(by_year)
    if not every.size:
        return 0, 0
    # Decisions rest on the latest year, so the early peaks may share the darkest class.
    latest = _positive(by_year[-1]) if len(by_year) > 1 else every
    latest = latest if latest.size else every
    low = min(every[every.size // 20], latest[latest.size // 20])
    high = max(every[-1 - every.size // 10], latest[-1 - latest.size // 100])
    return float(low), float(high)


def _positive(values: np.ndarray) -> np.ndarray:
    return np.sort(values[np.isfinite(values) & (values > 0)])


def _round_breaks(indicator: Indicator, values: ArrayLike) -> list[float]:
    """Round edges over all but the extreme values: even steps, or multiples for a wide spread."""
    low, high = _span(values)
    if not high:
        return [0.01 if indicator.format in ("percent", "ratio") else 1.0]
    smallest = {"count": 1.0, "rate": 0.01}.get(indicator.format, 1e-4)
    low, high = max(low, smallest), max(high, smallest)
    if high < 6 * low:
        return _even_breaks(low, high, smallest)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for ladder in _LADDERS:
        rungs = (_tidy(rung * 10.0**power) for power in powers for rung in ladder)
        breaks = [edge for edge in rungs if low < edge <= high and edge != 1.5 * smallest]
        if len(breaks) <= MOST_BREAKS:
            break
    return breaks[-MOST_BREAKS:]


def _even_breaks(low: float, high: float, smallest: float) -> list[float]:
    finest = math.floor(math.log10(max(high / 100, smallest)))
    steps = (rung * 10.0**power for power in count(finest) for rung in (1, 2, 5))
    step = next(step for step in steps if (high - low) / step < MOST_BREAKS)
    multiples = range(math.floor(low / step) + 1, math.floor(high / step) + 1)
    return [_tidy(step * multiple) for multiple in multiples or [max(round(low / step), 1)]]


def _tidy(number: float) -> float:
    return float(f"{number:.6g}")


def _shades(ramp: Sequence[str], number: int) -> list[str]:
    """That many colours, evenly spaced along the ramp."""
    anchors = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp])
    places = np.linspace(0, len(ramp) - 1, number)
    channels = [np.interp(places, np.arange(len(ramp)), channel) for channel in anchors.T]
    return ["#" + bytes(rgb).hex() for rgb in np.round(channels).astype(int).T.tolist()]

"""Where every chart's axes end, and their ticks. The page and the exports only draw them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from dashboard.presentation.chart_data import Concentration, RangeChart, TimeChart
from dashboard.presentation.formats import format_tick
from data.messages import Message, current, message

_YEAR_MARGIN = 0.4
_MOST_STEPS = 6
_MOST_LETTERS = 30  # of ticks that stand side by side: what a phone has room for


@dataclass(frozen=True)
class Axis:
    """In stored units."""

    low: float
    high: float
    ticks: tuple[float, ...]
    labels: tuple[str, ...]
    is_log: bool = False
    notes: tuple[Message, ...] = ()  # what a reader must be told of it


def year_axis(chart: TimeChart) -> Axis:
    years = np.concatenate([series.years for series in chart.series])
    first, last = int(years.min()), int(years.max())
    ticks = _multiples(first, last, max(_round_step(last - first, 8), 1))
    return _axis(first - _YEAR_MARGIN, last + _YEAR_MARGIN, ticks, lambda year: f"{year:.0f}")


def value_axis(chart: TimeChart) -> Axis:
    """From one round number to another, with zero between."""
    values = np.concatenate([v for s in chart.series for v in (s.mean, s.lower, s.upper)])
    # The band of a far projection may run off the plot, so that the estimates stay readable.
    firm = [s.mean for s in chart.series] + [
        bound[s.years <= chart.last_year] for s in chart.series for bound in (s.lower, s.upper)
    ]
    reach = 1.3 * np.nanmax(np.abs(np.concatenate(firm)))
    low, high = np.clip([min(np.nanmin(values), 0), max(np.nanmax(values), 0)], -reach, reach)
    step = _round_step(high - low or 1, _MOST_STEPS)
    low, high = step * math.floor(low / step), step * math.ceil((high if high > low else 1) / step)
    return _axis(low, high, _multiples(low, high, step), partial(format_tick, chart.indicator))


def range_axis(chart: RangeChart) -> Axis:
    """Logarithmic where sizes differ widely. A mark below it is drawn at its lower end."""
    means = [e.mean for row in chart.rows for e in (row.area, row.lowest, row.highest) if e]
    bounds = [bound for row in chart.rows for bound in (row.area.lower, row.area.upper)]
    values = [*means, *bounds, chart.goal if chart.goal is not None else np.nan]
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    notes = []
    if is_log := chart.indicator.format in ("rate", "count") and high > 50 * low and high > 0:
        low, high = max(low, high / 1e5) / 1.2, high * 1.2
        rungs = (1, 3) if high / low < 1e3 else (1,)
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
        ticks = [rung * 10.0**power for power in powers for rung in rungs]
        ticks = [tick for tick in ticks if low <= tick <= high]
        notes.append(message("Logarithmic scale."))
    else:
        # A share that is close to its goal everywhere would be one blot on an axis from zero.
        if chart.indicator.is_signed or chart.indicator.format != "percent" or chart.goal is None:
            # One district's threefold rise must not squeeze every fall into a corner.
            low = min(max(low, -1), 0, *(row.area.mean for row in chart.rows))
            high = max(high, 0)
        margin = 0.03 * (high - low) or 1
        low, high = low - margin, high + margin
        ticks = _multiples(low, high, _round_step(high - low, _MOST_STEPS))
    if min(means) < low:
        notes.append(message("Marks at the left edge lie beyond it."))
    text = partial(format_tick, chart.indicator)
    if len(" ".join(map(text, ticks))) > _MOST_LETTERS:
        ticks = ticks[ticks.index(0) % 2 if 0 in ticks else 0 :: 2]
    return Axis(low, high, tuple(ticks), tuple(map(text, ticks)), is_log, tuple(notes))


def concentration_axes(curve: Concentration) -> tuple[Axis, Axis]:
    """The number of districts, and their share."""
    total, number = len(curve.ids), current().number
    counts = _multiples(0, total, max(_round_step(total, 8), 1))
    return (
        _axis(0, total, counts, lambda districts: number(districts, ",.0f")),
        _axis(0, 1, _multiples(0, 1, 0.25), lambda share: number(share, ".0%")),
    )


def _axis(low: float, high: float, ticks: Iterable[float], text: Callable[[float], str]) -> Axis:
    ticks = tuple(ticks)
    return Axis(low, high, ticks, tuple(map(text, ticks)))


def _round_step(span: float, most: int) -> float:
    """The least of 1, 2, 5, 10, ... times a power of ten that crosses the span in so many steps.

    >>> _round_step(30, 8), _round_step(1300, 6)
    (5.0, 500.0)
    """
    powers = count(math.floor(math.log10(span / most)) if span else 0)
    steps = (rung * 10.0**power for power in powers for rung in (1, 2, 5))
    return next(step for step in steps if span / step <= most)


def _multiples(low: float, high: float, step: float) -> list[float]:
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [step * multiple for multiple in range(first, last + 1)]

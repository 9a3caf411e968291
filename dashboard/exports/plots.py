"""Draws the charts over years, and the concentration curve."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from dashboard.exports.legends import Key, draw_keys
from dashboard.exports.page import FAINT, INK, MUTED, WASH, Box, Page, Style, text_width
from dashboard.presentation.chart_data import Concentration, Series, TimeChart
from dashboard.presentation.chart_data.series import AREA_COLOURS, CONTEXT_COLOUR
from dashboard.presentation.formats import format_tick
from dashboard.words import figures as words

_ROUND_STEPS = [1, 2, 5, 10]
# Line width as a share of the font size, dashes, and the opacity of the band.
_ROLES: dict[str, tuple[float, Any, float]] = {
    "area": (0.2, "-", 0.18),
    "compared": (0.16, "-", 0.1),
    "parent": (0.11, "-", 0),
    "before": (0.13, (0, (5, 1.5, 1, 1.5)), 0.14),
    "target": (0.13, (0, (1, 1.6)), 0),
    "input": (0.09, "-", 0.12),
}
_PROJECTED_DASHES = (0, (2.6, 1.4))


def plain_axes(page: Page, box: Box, size: float, grid: str = "y") -> Axes:
    """Axes with no frame: faint grid lines and quiet labels."""
    axes = page.axes(box)
    axes.set(facecolor="none", axisbelow=True)
    axes.spines[:].set_visible(False)
    axes.tick_params(which="both", length=0, labelsize=size, labelcolor=MUTED, pad=size / 2)
    getattr(axes, f"{grid}axis").grid(color=FAINT, linewidth=0.6)
    return axes


def draw_time_chart(page: Page, box: Box, chart: TimeChart, size: float) -> None:
    """The legend on top, then the plot."""
    top = draw_keys(page, box, [_key(series, size) for series in chart.series], size)
    values = np.concatenate([v for s in chart.series for v in (s.mean, s.lower, s.upper)])
    years = np.concatenate([series.years for series in chart.series])
    low, high = min(np.nanmin(values), 0), max(np.nanmax(values), 0)
    # The band of a far projection may run off the plot, so that the estimates stay readable.
    firm = [s.mean for s in chart.series] + [
        bound[s.years <= chart.last_year] for s in chart.series for bound in (s.lower, s.upper)
    ]
    reach = 1.3 * np.nanmax(np.abs(np.concatenate(firm)))
    low, high = max(low, -reach), min(high, reach)
    ticks = MaxNLocator(6, steps=_ROUND_STEPS).tick_values(low, high if high > low else 1)
    labels = [format_tick(chart.indicator, tick) for tick in ticks]

    gutter = max(text_width(label, size) for label in labels) + size / 2
    plot = box.inset(gutter, top - box.top + 1.3 * size, size, 1.7 * size)
    axes = plain_axes(page, plot, size)
    axes.set_yticks(ticks, labels)
    axes.set(xlim=(years.min() - 0.4, years.max() + 0.4), ylim=(ticks[0], ticks[-1]))
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=_ROUND_STEPS, integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.axhline(0, color=MUTED, linewidth=0.7, clip_on=False)
    if years.max() > chart.last_year:
        axes.axvspan(chart.last_year, years.max() + 0.4, color=WASH, linewidth=0, zorder=0)
        page.text(plot.right, plot.top - 0.65 * size, words.PROJECTION, size, MUTED, align="right")
    # The chosen area lies on top, except for the thin input line, which it would hide.
    for series in sorted(chart.series, key=lambda series: series.role != "input")[::-1]:
        _draw_series(axes, series, chart.last_year, size)


def _line_style(series: Series, size: float) -> Style:
    if series.role == "observed":
        marker = "o" if series.has_interval else "D"
        shape = {"marker": marker, "markersize": size * (0.55 if series.has_interval else 0.4)}
        return shape | {"color": series.colour, "linestyle": "none", "mec": "white", "mew": 0.5}
    width, dashes, _ = _ROLES[series.role]
    return {"color": series.colour, "linewidth": width * size, "linestyle": dashes}


def _band_colour(series: Series) -> tuple[float, float, float, float]:
    return to_rgba(series.colour, _ROLES[series.role][2])


def _key(series: Series, size: float) -> Key:
    has_band = series.has_interval and series.role != "observed"
    swatch = {"facecolor": _band_colour(series)} if has_band else {}
    return Key(series.label, swatch, _line_style(series, size))


def _draw_series(axes: Axes, series: Series, last_year: int, size: float) -> None:
    years, style = series.years, _line_style(series, size)
    if series.role == "observed":
        axes.vlines(years, series.lower, series.upper, series.colour, linewidth=size / 12, zorder=3)
        axes.plot(years, series.mean, zorder=4, clip_on=False, **style)
        return
    if series.has_interval:
        axes.fill_between(years, series.lower, series.upper, color=_band_colour(series), lw=0)
    if style["linestyle"] != "-":
        axes.plot(years, series.mean, **style)
        return
    past, future = years <= last_year, years >= last_year
    axes.plot(years[past], series.mean[past], solid_capstyle="round", **style)
    style["linestyle"] = _PROJECTED_DASHES
    axes.plot(years[future], series.mean[future], **style)


def draw_concentration(page: Page, box: Box, curve: Concentration, size: float) -> None:
    lines: list[tuple[str, np.ndarray, Style]] = [
        (curve.share_label, curve.share, {"color": AREA_COLOURS[1], "linewidth": size / 5}),
        (curve.population_label, curve.population_share, {"color": CONTEXT_COLOUR, "lw": size / 8}),
    ]
    top = draw_keys(page, box, [Key(label, line=style) for label, _, style in lines], size)
    total = len(curve.ids)
    axes = plain_axes(page, box.inset(3 * size, top - box.top + size, size, 3.4 * size), size)
    axes.set(xlim=(0, total), ylim=(0, 1), yticks=np.linspace(0, 1, 5))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_locator(MaxNLocator(10, steps=_ROUND_STEPS, integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda count, _: f"{count:,.0f}"))
    axes.set_xlabel(curve.x_label, size=size, color=MUTED, labelpad=size / 2)
    axes.axhline(0, color=MUTED, linewidth=0.7, clip_on=False)
    axes.vlines(curve.half, 0, curve.share[curve.half - 1], INK, linewidth=0.8, linestyle=":")
    for _, share, style in lines:
        axes.plot(np.arange(total + 1), [0, *share], clip_on=False, **style)
        point = (curve.half, share[curve.half - 1])
        axes.plot(*point, "o", color=style["color"], mec="white", ms=0.7 * size, clip_on=False)
    # The two points may lie close together, so their labels go to opposite sides.
    for (_, share, style), offset, align in zip(lines, (-0.5, 0.7), ("right", "left"), strict=True):
        axes.annotate(
            f"{share[curve.half - 1]:.0%}",
            (curve.half, share[curve.half - 1]),
            (offset * size, -offset * size - size / 3),
            textcoords="offset points",
            ha=align,
            size=size,
            weight="bold",
            color=style["color"],
        )
    axes.annotate(
        words.count_of(curve.half, curve.level),
        (curve.half, 0),
        (size / 2, size / 2),
        textcoords="offset points",
        size=size,
        weight="bold",
    )

"""Draws the charts over years, and the concentration curve."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.ticker import NullLocator

from dashboard.exports.legends import Key, draw_keys
from dashboard.exports.page import Box, Page, Style, text_width
from dashboard.presentation import names
from dashboard.presentation.axes import Axis, concentration_axes, value_axis, year_axis
from dashboard.presentation.chart_data import Concentration, Series, TimeChart
from dashboard.presentation.theme import (
    FAINT,
    GOAL_COLOUR,
    LINES,
    MUTED,
    PROJECTED_DASHES,
    WASH,
    Role,
)
from data.messages import current, message


def plain_axes(page: Page, box: Box, size: float, grid: str = "y") -> Axes:
    """Axes with no frame: faint grid lines and quiet labels."""
    axes = page.axes(box)
    axes.set(facecolor="none", axisbelow=True)
    axes.spines[:].set_visible(False)
    axes.tick_params(which="both", length=0, labelsize=size, labelcolor=MUTED, pad=size / 2)
    getattr(axes, f"{grid}axis").grid(color=FAINT, linewidth=0.6)
    return axes


def set_x_axis(axes: Axes, axis: Axis) -> None:
    axes.set_xscale("log" if axis.is_log else "linear")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xticks(axis.ticks, axis.labels)
    axes.set_xlim(axis.low, axis.high)


def _set_axes(axes: Axes, across: Axis, up: Axis) -> None:
    set_x_axis(axes, across)
    axes.set_yticks(up.ticks, up.labels)
    axes.set_ylim(up.low, up.high)


def line_style(role: Role, colour: str, size: float) -> Style:
    line = LINES[role]
    dashes = (0, line.dashes) if line.dashes else "-"
    return {"color": colour, "linewidth": line.width * size, "linestyle": dashes}


def draw_time_chart(page: Page, box: Box, chart: TimeChart, size: float) -> None:
    """The legend on top, then the plot."""
    top = draw_keys(page, box, [_key(series, size) for series in chart.series], size)
    years, values = year_axis(chart), value_axis(chart)
    gutter = max(text_width(label, size) for label in values.labels) + size / 2
    plot = box.inset(gutter, top - box.top + 1.3 * size, size, 1.7 * size)
    axes = plain_axes(page, plot, size)
    _set_axes(axes, years, values)
    axes.axhline(0, color=MUTED, linewidth=0.7, clip_on=False)
    if chart.is_projected:
        axes.axvspan(chart.last_year, years.high, color=WASH, linewidth=0, zorder=0)
        page.text(
            plot.right, plot.top - 0.65 * size, message("Projection"), size, MUTED, align="right"
        )
    # The chosen area lies on top, except for the thin input line, which it would hide.
    for series in sorted(chart.series, key=lambda series: series.role != "input")[::-1]:
        _draw_series(axes, series, chart.last_year, size)


def _series_style(series: Series, size: float) -> Style:
    if series.role == "observed":
        marker = "o" if series.has_interval else "D"
        shape = {"marker": marker, "markersize": size * (0.55 if series.has_interval else 0.4)}
        return shape | {"color": series.colour, "linestyle": "none", "mec": "white", "mew": 0.5}
    return line_style(series.role, series.colour, size)


def _band_colour(series: Series) -> tuple[float, float, float, float]:
    return to_rgba(series.colour, LINES[series.role].band)


def _key(series: Series, size: float) -> Key:
    has_band = series.has_interval and series.role != "observed"
    swatch = {"facecolor": _band_colour(series)} if has_band else {}
    return Key(series.label, swatch, _series_style(series, size))


def _draw_series(axes: Axes, series: Series, last_year: int, size: float) -> None:
    years, style = series.years, _series_style(series, size)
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
    style["linestyle"] = (0, PROJECTED_DASHES)
    axes.plot(years[future], series.mean[future], **style)


def draw_concentration(page: Page, box: Box, curve: Concentration, size: float) -> None:
    lines = [
        (label, share, line_style(role, colour, size)) for label, share, colour, role in curve.lines
    ]
    top = draw_keys(page, box, [Key(label, line=style) for label, _, style in lines], size)
    total = len(curve.ids)
    axes = plain_axes(page, box.inset(3 * size, top - box.top + size, size, 3.4 * size), size)
    _set_axes(axes, *concentration_axes(curve))
    axes.set_xlabel(curve.x_label, size=size, color=MUTED, labelpad=size / 2)
    axes.axhline(0, color=MUTED, linewidth=0.7, clip_on=False)
    reached = [0, curve.share[curve.half - 1]]
    axes.plot([curve.half] * 2, reached, **line_style("goal", GOAL_COLOUR, size))
    for _, share, style in lines:
        axes.plot(np.arange(total + 1), [0, *share], clip_on=False, **style)
        point = (curve.half, share[curve.half - 1])
        axes.plot(*point, "o", color=style["color"], mec="white", ms=0.7 * size, clip_on=False)
    # The two points may lie close together, so their labels go to opposite sides.
    for (_, share, style), offset, align in zip(lines, (-0.5, 0.7), ("right", "left"), strict=True):
        axes.annotate(
            current().number(share[curve.half - 1], ".0%"),
            (curve.half, share[curve.half - 1]),
            (offset * size, -offset * size - size / 3),
            textcoords="offset points",
            ha=align,
            size=size,
            weight="bold",
            color=style["color"],
        )
    axes.annotate(
        names.count_of(curve.half, curve.level),
        (curve.half, 0),
        (size / 2, size / 2),
        textcoords="offset points",
        size=size,
        weight="bold",
    )

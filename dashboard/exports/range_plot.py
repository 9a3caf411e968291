"""Draws each area with its interval, between its lowest and its highest district."""

from collections.abc import Sequence

import numpy as np

from dashboard.exports.legends import Key, draw_keys
from dashboard.exports.page import Box, Page, Style, shorten, text_width
from dashboard.exports.plots import line_style, plain_axes, set_x_axis
from dashboard.presentation import names
from dashboard.presentation.axes import range_axis
from dashboard.presentation.chart_data import Estimate, RangeChart
from dashboard.presentation.formats import format_parts
from dashboard.presentation.theme import GOAL_COLOUR, INK, MUTED, SPREAD_COLOUR, WASH
from data.messages import message

# Heights in points: of a row, and of the legend with the ticks above and below the rows.
_LEAST_ROW, _MOST_ROW = 14, 110
_SURROUND = 68
_TWO_LINES = 25


def least_height(chart: RangeChart) -> float:
    return _SURROUND + _LEAST_ROW * len(chart.rows)


def draw_ranges(page: Page, box: Box, chart: RangeChart) -> None:
    """Left to right: the areas, the plot, their lowest districts and their highest."""
    rows = chart.rows
    pitch = min((box.height - _SURROUND) / len(rows), _MOST_ROW)
    # Tall rows hold a name above its number, which leaves more of the width for the plot.
    is_tall = pitch >= _TWO_LINES
    size = min(pitch / 2.6, 12.5) if is_tall else min(0.68 * pitch, 10)
    share = 0.16 if is_tall else 0.23
    low_colour, high_colour = chart.end_colours
    dot: Style = {"color": INK, "marker": "o", "ms": 0.68 * size, "mec": "white", "mew": 0.5}
    lowest: Style = {"color": low_colour, "marker": "<", "ms": 0.62 * size, "linestyle": "none"}
    highest = lowest | {"color": high_colour, "marker": ">"}
    between: Style = {
        "color": SPREAD_COLOUR,
        "marker": "|",
        "ms": 0.75 * size,
        "mew": 0.7,
        "ls": "none",
    }
    goal = line_style("goal", GOAL_COLOUR, 10)

    table = Box(box.left, box.top + _SURROUND - 20, box.width, pitch * len(rows))
    for place in range(0, len(rows), 2):
        page.rectangle(Box(box.left, table.top + place * pitch, box.width, pitch), WASH, zorder=-1)
    level = names.capitalised(names.level_name(chart.level))
    keys = [
        Key(message("{what}, with 95% interval", what=level), line=dot | {"linewidth": size / 6})
    ]
    first = table.inset(left=4, right=(1 - 1.12 * share) * table.width)
    _draw_column(page, first, chart, [row.area for row in rows], level, INK, size)
    plot = table.inset(left=first.right - table.left + 1.5 * size, right=2 * size)
    if any(row.lowest for row in rows):
        keys += [Key(chart.lowest_label, line=lowest), Key(chart.highest_label, line=highest)]
        ends = table.inset(left=(1 - 1.9 * share) * table.width, right=4)
        third, fourth = ends.columns(2, gap=1.5 * size)
        lows, highs = [row.lowest for row in rows], [row.highest for row in rows]
        _draw_column(page, third, chart, lows, chart.lowest_label, low_colour, size)
        _draw_column(page, fourth, chart, highs, chart.highest_label, high_colour, size)
        plot = plot.inset(right=table.right - third.left)

    axes = plain_axes(page, plot, size, grid="x")
    axes.set(ylim=(len(rows) - 0.5, -0.5), yticks=[])
    axes.tick_params(labeltop=True, labelbottom=len(rows) > 12)
    means, lowers, uppers = np.array([(r.area.mean, r.area.lower, r.area.upper) for r in rows]).T
    low = np.array([row.lowest.mean if row.lowest else np.nan for row in rows])
    high = np.array([row.highest.mean if row.highest else np.nan for row in rows])
    axis, places = range_axis(chart), np.arange(len(rows))
    set_x_axis(axes, axis)
    if axis.low < 0:
        axes.axvline(0, color=MUTED, linewidth=0.7, zorder=1)
    axes.hlines(places, low, high, SPREAD_COLOUR, linewidth=0.7)
    others = [(mean, place) for place, row in enumerate(rows) for mean in row.between]
    if others:
        keys.append(Key(chart.between_label, line=between))
        axes.plot(*zip(*others, strict=True), zorder=1, **between)
    axes.hlines(places, lowers, uppers, INK, linewidth=size / 6)
    for values, style in ((low, lowest), (high, highest), (means, dot | {"linestyle": "none"})):
        axes.plot(np.clip(values, axis.low, axis.high), places, clip_on=False, **style)
    if chart.goal is not None:
        keys.append(Key(chart.goal_label, line=goal))
        axes.axvline(chart.goal, zorder=1, **goal)
    middle = (box.top + draw_keys(page, box, keys, 11.5)) / 2
    page.text(box.right, middle, " ".join(axis.notes), 10, MUTED, align="right")


def _draw_column(
    page: Page,
    box: Box,
    chart: RangeChart,
    estimates: Sequence[Estimate | None],
    head: str,
    colour: str,
    size: float,
) -> None:
    """Names, each with its mean and interval."""
    pitch = box.height / len(estimates)
    cells = {
        place: (each.name, *format_parts(chart.indicator, each.mean, each.lower, each.upper))
        for place, each in enumerate(estimates)
        if each
    }
    page.text(box.left, box.top - size, head, size, colour, bold=True)
    small = 0.88 * size
    widest = max(text_width(f"({interval})", small) for _, _, interval in cells.values())
    for place, (name, mean, interval) in cells.items():
        x, y = box.right - widest - size / 3, box.top + (place + 0.5) * pitch
        room = x - text_width(mean, size, True) - size / 2 - box.left
        if pitch >= _TWO_LINES:
            page.text(box.left, y - 0.58 * size, shorten(name, box.width, size), size)
            x, y = box.left + text_width(mean, size, True), y + 0.58 * size
        else:
            page.text(box.left, y, shorten(name, room, size), size)
        page.text(x, y, mean, size, colour, bold=True, align="right")
        page.text(x + size / 3, y, interval and f"({interval})", small, MUTED)

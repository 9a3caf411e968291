"""Draws each area with its interval, between its lowest and its highest district."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from dashboard.exports.legends import Key, draw_keys
from dashboard.exports.page import INK, MUTED, WASH, Box, Page, Style, shorten, text_width
from dashboard.exports.plots import plain_axes
from dashboard.presentation.chart_data import Estimate, RangeChart
from dashboard.presentation.formats import format_parts, format_tick
from dashboard.words import figures as words

# Heights in points: of a row, and of the legend with the ticks above and below the rows.
_LEAST_ROW, _MOST_ROW = 14, 110
_SURROUND = 68
_TWO_LINES = 25
_OTHER_COLOUR = "#9aa4b0"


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
        "color": _OTHER_COLOUR,
        "marker": "|",
        "ms": 0.75 * size,
        "mew": 0.7,
        "ls": "none",
    }
    target: Style = {"color": INK, "linestyle": (0, (1, 1.6)), "linewidth": 1.3}

    table = Box(box.left, box.top + _SURROUND - 20, box.width, pitch * len(rows))
    for place in range(0, len(rows), 2):
        page.rectangle(Box(box.left, table.top + place * pitch, box.width, pitch), WASH, zorder=-1)
    level = words.capitalised(words.level_name(chart.level))
    keys = [Key(words.WITH_INTERVAL.format(what=level), line=dot | {"linewidth": size / 6})]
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
    is_log = _set_scale(axes, chart, np.concatenate([means, lowers, uppers, low, high]), plot, size)
    places, limits = np.arange(len(rows)), axes.get_xlim()
    axes.hlines(places, low, high, _OTHER_COLOUR, linewidth=0.7)
    others = [(mean, place) for place, row in enumerate(rows) for mean in row.between]
    if others:
        keys.append(Key(chart.between_label, line=between))
        axes.plot(*zip(*others, strict=True), zorder=1, **between)
    axes.hlines(places, lowers, uppers, INK, linewidth=size / 6)
    for values, style in ((low, lowest), (high, highest), (means, dot | {"linestyle": "none"})):
        axes.plot(np.clip(values, *limits), places, clip_on=False, **style)
    if chart.target is not None:
        keys.append(Key(chart.target_label, line=target))
        axes.axvline(chart.target, zorder=1, **target)
    middle = (box.top + draw_keys(page, box, keys, 11.5)) / 2
    is_cut = np.nanmin([low, means]) < limits[0]
    remarks = [words.LOG_SCALE] * is_log + [words.BEYOND_AXIS] * bool(is_cut)
    page.text(box.right, middle, " ".join(remarks), 10, MUTED, align="right")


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


def _set_scale(axes: Axes, chart: RangeChart, values: np.ndarray, plot: Box, size: float) -> bool:
    """Set limits and round ticks; logarithmic, and then True, where sizes differ widely."""
    values = np.append(values[np.isfinite(values)], chart.target or [])
    low, high = values.min(), values.max()
    is_log = chart.indicator.format in ("rate", "count") and high > 50 * low and high > 0
    if is_log:
        low = max(low, high / 1e5)
        axes.set(xscale="log", xlim=(low / 1.2, high * 1.2))
        axes.xaxis.set_minor_locator(NullLocator())
        rungs = (1, 3) if np.log10(high / low) < plot.width / (10 * size) else (1,)
        ticks = np.asarray(LogLocator(subs=rungs, numticks=12).tick_values(low, high))
    else:
        # One district's threefold rise must not squeeze every fall into a corner.
        low = min(max(low, -1), 0, *(row.area.mean for row in chart.rows))
        margin = 0.03 * (high - low) or 1
        axes.set_xlim(low - margin, max(high, 0) + margin)
        locator = MaxNLocator(int(plot.width / (3.6 * size)), steps=[1, 2, 2.5, 5, 10])
        ticks = np.asarray(locator.tick_values(*axes.get_xlim()))
        axes.axvline(0, color=MUTED, linewidth=0.7, zorder=1)
    ticks = ticks[(ticks >= axes.get_xlim()[0]) & (ticks <= axes.get_xlim()[1])]
    axes.set_xticks(ticks, [format_tick(chart.indicator, tick) for tick in ticks])
    return bool(is_log)

"""Legends, and the short table of areas that stands beside a map."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dashboard.exports.page import Box, Page, Style, shorten, text_width
from dashboard.presentation import names
from dashboard.presentation.estimates import statistics
from dashboard.presentation.formats import format_parts
from dashboard.presentation.layer import MapLayer
from dashboard.presentation.scales import Scale
from dashboard.presentation.theme import INK, MUTED, WASH
from data.messages import current, in_words, message
from engine.results.snapshot import Results


@dataclass(frozen=True)
class Key:
    """A label beside a swatch, a line, or both, each given as a matplotlib style."""

    label: str
    swatch: Style = field(default_factory=dict)
    line: Style = field(default_factory=dict)


def draw_keys(page: Page, box: Box, keys: Sequence[Key], size: float) -> float:
    """Keys side by side, in as many rows as they need. Returns where they end."""
    x, y, sample, row = box.left, box.top, 1.9 * size, 1.5 * size
    for key in keys:
        label = shorten(key.label, box.width - sample - size, size)
        width = sample + size / 2 + text_width(label, size)
        if x + width > box.right:
            x, y = box.left, y + row
        middle = y + row / 2
        if key.swatch:
            page.rectangle(Box(x, middle - size / 2, sample, size), "white", **key.swatch)
        if key.line:
            page.line([x, x + sample / 2, x + sample], [middle] * 3, markevery=[1], **key.line)
        page.text(x + sample + size / 2, middle, label, size)
        x += width + 1.4 * size
    return y + row if keys else y


def draw_scale(page: Page, box: Box, scale: Scale, size: float) -> float:
    """A bar of the classes, with the edges below it. Returns where it ends."""
    step = min(box.width / len(scale.colours), 6 * size)
    bar = 1.2 * size
    for place, colour in enumerate(scale.colours):
        swatch = Box(box.left + place * step, box.top, step, bar)
        page.rectangle(swatch, colour, gid=f"class-{place}")
    widest = max(text_width(tick, size) for tick in scale.ticks)
    tick_size = size * min(1, 0.88 * step / widest)
    bottom = box.top + bar + 1.7 * size
    for place, (edge, tick) in enumerate(zip(scale.breaks, scale.ticks, strict=True), start=1):
        x, y, is_goal = box.left + place * step, box.top + bar, edge == scale.goal
        page.line([x, x], [box.top, y + size / 4], color=INK, linewidth=1.4 if is_goal else 0.4)
        page.text(x, y + size, tick, tick_size, bold=is_goal, align="center")
        if is_goal:
            page.text(x, y + 2.05 * size, message("Target"), 0.9 * size, bold=True, align="center")
            bottom += size
    return bottom


def draw_highest(
    page: Page,
    box: Box,
    results: Results,
    layer: MapLayer,
    year: int,
    size: float,
    chosen: str = "",
) -> None:
    """As many of the highest areas as fit, with their intervals; `chosen` is always one."""
    estimates = layer.estimates.sel(year=year)
    values = layer.values.sel(year=year).to_numpy()
    row = 1.6 * size
    ranked = np.argsort(-values, kind="stable")[: np.isfinite(values).sum()].tolist()
    shown = ranked[: max(int(box.height / row) - 1, 0)]
    if len(shown) < min(len(ranked), 3) or not shown:
        return
    if chosen in layer.ids and (place := layer.ids.index(chosen)) in ranked[len(shown) :]:
        shown[-1] = place

    parts = [
        format_parts(layer.indicator, *each)
        for each in zip(*statistics(estimates.isel(area=shown)), strict=True)
    ]
    interval_head = message("95% interval") if any(interval for _, interval in parts) else ""
    intervals = max(text_width(text, size) for text in [interval_head, *(i for _, i in parts)])
    mean_right = box.right - intervals - (size if intervals else 0)
    name_left = (
        box.left + text_width(current().number(ranked.index(shown[-1]) + 1, ","), size) + 2 * size
    )
    room = mean_right - max(text_width(mean, size, True) for mean, _ in parts) - name_left - size

    areas, colours, y = results.areas, layer.colours(year), box.top + row / 2
    page.text(box.left, y, _list_head(layer) if len(ranked) > 1 else "", size, bold=True)
    page.text(mean_right, y, message("Estimate"), size, MUTED, align="right")
    page.text(box.right, y, interval_head, size, MUTED, align="right")
    page.rule(box, y + row / 2, MUTED)
    several_countries = layer.level > 0 and areas.loc[layer.ids, "country_id"].nunique() > 1
    for place, (mean, interval) in zip(shown, parts, strict=True):
        y += row
        area = areas.loc[layer.ids[place]]
        name, is_chosen = area["area_name"], layer.ids[place] == chosen
        if several_countries:
            name = f"{name}, {areas.at[area['country_id'], 'area_name']}"
        if is_chosen:
            page.rectangle(Box(box.left, y - row / 2, box.width, row), WASH, zorder=0)
        if area["own_data"]:
            page.text(box.left, y, current().number(ranked.index(place) + 1, ","), size, MUTED)
        swatch = Box(name_left - 1.3 * size, y - 0.4 * size, 0.8 * size, 0.8 * size)
        page.rectangle(swatch, colours[place], edgecolor=MUTED, linewidth=0.3)
        page.text(name_left, y, shorten(name, room, size, is_chosen), size, bold=is_chosen)
        page.text(mean_right, y, mean, size, bold=True, align="right")
        page.text(box.right, y, interval, size, MUTED, align="right")
        page.rule(box, y + row / 2)


def _list_head(layer: MapLayer) -> str:
    return {
        "mean": in_words(layer.indicator.highest or names.highest(layer.level)),
        "lower": message("Highest lower bounds"),
        "upper": message("Highest upper bounds"),
        "width": message("Widest intervals"),
    }[layer.statistic]

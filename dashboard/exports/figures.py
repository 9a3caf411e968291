"""Every map and chart as a PNG, SVG or PDF file the shape of a slide."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from dashboard.exports.choropleth import draw_map, map_keys
from dashboard.exports.files import FIGURE_ENDINGS, checked_ending, write_file
from dashboard.exports.frame import SLIDE, Caption, framed_page, make_caption
from dashboard.exports.legends import draw_highest, draw_keys, draw_scale
from dashboard.exports.page import Box, Page, drawing, wrap
from dashboard.exports.plots import draw_concentration, draw_time_chart
from dashboard.exports.range_plot import draw_ranges, least_height
from dashboard.presentation import chart_data, names, phrases
from dashboard.presentation.chart_data.goals import why_empty
from dashboard.presentation.layer import MapLayer, map_layer
from dashboard.presentation.scales import NO_ESTIMATE_COLOUR
from dashboard.presentation.theme import MUTED
from dashboard.views.view import View
from data.messages import message
from data.problems import InputError, Problem
from engine.results.snapshot import Results

_SIZE = 12  # of the text in a plot, in points
_LEAST_PLOT = 280
_MOST_TABLE = 290
_MAP_COLUMN = 350  # the width of the text beside a map


def figure_bytes(results: Results, view: View, chart: str, ending: str) -> bytes:
    """One of `CHARTS` for this view. Safe to call from several threads."""
    ending = checked_ending(ending, FIGURE_ENDINGS)
    with drawing():
        return draw_figure(results, view, chart).save(ending)


def write_figure(results: Results, view: View, chart: str, path: Path) -> None:
    write_file(path, figure_bytes(results, view, chart, path.suffix))


def draw_figure(results: Results, view: View, chart: str) -> Page:
    """The unsaved page. Call it inside `drawing()`."""
    if chart not in CHARTS:
        cause = message("There is no chart '{chart}'.", chart=chart)
        remedy = message("Choose one of: {ids}.", ids=", ".join(CHARTS))
        raise InputError(Problem("", cause, remedy))
    results = results.of_group(view.sex, view.age)
    areas = [view.within, view.area, *view.compare]
    results.table(areas, [view.indicator], [view.year], view.target)  # refuses what is unknown
    return _DRAWERS[chart](results, view)


def _map(results: Results, view: View) -> Page:
    layer = map_layer(results, view)
    by_level = message("By {level}", level=names.level_name(layer.level))
    subtitle = f"{by_level}.\n{names.capitalised(layer.unit)}"
    caption = _map_caption(results, view, layer, subtitle)
    sentence = wrap(_map_sentence(results, view, layer), _MAP_COLUMN, _SIZE)
    page, box = framed_page(caption, 110 + 16 * len(sentence), width=_MAP_COLUMN)
    top = draw_scale(page, box.inset(top=4), layer.scale, 11)
    top = draw_keys(page, replace(box, top=top + 2), map_keys([layer], view.year), 11)
    top = page.lines(box.left, top + 8, sentence, _SIZE) + (8 if sentence else 0)
    table = Box(box.left, top, box.width, min(box.bottom - top, _MOST_TABLE))
    draw_highest(page, table, results, layer, view.year, 11, view.area)
    room = Box(0, 0, page.width, page.height).inset(box.right + 24, 18, 20, 18)
    draw_map(page, room, results, layer, view.within, view.year, 8.5, view.area)
    return page


def _levels(results: Results, view: View) -> Page:
    """Country, province and district side by side, as far as the area has them."""
    by_level = (map_layer(results, replace(view, level=level)) for level in range(3))
    layers = list({layer.level: layer for layer in by_level}.values())
    caption = _map_caption(results, view, layers[-1], layers[-1].unit)
    page, box = framed_page(caption, _LEAST_PLOT)
    legend = Box(box.left, box.bottom - 42, box.width, 42)
    is_shared = all(layer.scale == layers[0].scale for layer in layers)
    keys = map_keys(layers, view.year)
    if is_shared:
        draw_scale(page, replace(legend, width=420), layers[0].scale, 11)
        draw_keys(page, legend.inset(left=450, top=-2), keys, 11)
    else:
        draw_keys(page, legend.inset(top=30), keys, 10)
    for layer, panel in zip(layers, box.columns(len(layers), gap=18), strict=True):
        name = message("By {level}", level=names.level_name(layer.level))
        page.text(panel.left, panel.top + 7, name, 13, bold=True)
        page.rule(panel, panel.top + 18)
        room, chosen = panel.inset(top=23, bottom=50), view.area * (view.area in layer.ids)
        draw_map(page, room, results, layer, view.within, view.year, chosen=chosen)
        if not is_shared:
            draw_scale(page, replace(panel, top=legend.top), layer.scale, 10)
    return page


def _map_caption(results: Results, view: View, layer: MapLayer, subtitle: str) -> Caption:
    subject = {
        "mean": layer.title,
        "lower": message("{title} (lower bound)", title=layer.title),
        "upper": message("{title} (upper bound)", title=layer.title),
        "width": message("{title} (uncertainty)", title=layer.title),
    }[layer.statistic]
    title = _title(results, subject, view.within, view.year)
    explanation = names.explanation(layer.indicator, results, view.target)
    notes = [explanation, *layer.notes, phrases.ranking(), phrases.borders()]
    if layer.scale != layer.fixed_scale:
        fitted = message(
            "Classes are fitted to {year}: the same colour may mean otherwise in another year.",
            year=view.year,
        )
        notes.insert(1, fitted)
    return make_caption(results, layer.ids, view.year, title, subtitle, notes)


def _map_sentence(results: Results, view: View, layer: MapLayer) -> str:
    if set(layer.colours(view.year)) == {NO_ESTIMATE_COLOUR}:
        return why_empty(results, view)
    return chart_data.tally_sentence(results, view)


def _over_years(results: Results, view: View, chart: chart_data.TimeChart) -> Page:
    comparing = any(series.role == "compared" for series in chart.series)
    title = chart.title if comparing else _title(results, chart.title, view.area)
    has_band = any(series.has_interval for series in chart.series)
    notes = [phrases.bands()] * has_band + list(chart.notes)
    unsettled = results.areas.loc[list(chart.area_ids)].query("ready and not converged")
    if len(unsettled):
        notes.append(phrases.unconverged(", ".join(unsettled["area_name"])))
    last_shown = max((series.years.max() for series in chart.series), default=chart.last_year)
    caption = make_caption(results, chart.area_ids, last_shown, title, chart.unit, notes)
    page, box = framed_page(caption, _LEAST_PLOT)
    if chart.series:
        draw_time_chart(page, box, chart, _SIZE)
    else:
        _say(page, box, phrases.no_estimate())
    return page


def _range(results: Results, view: View) -> Page:
    chart = chart_data.range_chart(results, view)
    title = _title(results, chart.title, view.within, view.year)
    notes = chart.notes if chart.rows else ()
    caption = make_caption(results, [view.within], view.year, title, chart.unit, notes)
    page, box = framed_page(caption, least_height(chart))
    if chart.rows:
        draw_ranges(page, box, chart)
    else:
        _say(page, box, chart.notes[0])
    return page


def _concentration(results: Results, view: View) -> Page:
    curve = chart_data.concentration(results, view)
    title = _title(results, curve.title, view.within, view.year)
    caption = make_caption(results, [view.within], view.year, title, curve.sentence, curve.notes)
    page, box = framed_page(caption, _LEAST_PLOT)
    if curve.ids:
        draw_concentration(page, box, curve, _SIZE)
    return page


def _title(results: Results, subject: str, area_id: str, year: int | None = None) -> str:
    name = results.areas.at[area_id, "area_name"]
    return f"{subject},\n{name}" if year is None else f"{subject},\n{name}, {year}"


def _say(page: Page, box: Box, text: str) -> None:
    middle = (box.left + box.width / 2, box.top + box.height / 2)
    page.text(*middle, text, SLIDE.text_size, MUTED, align="center")


_DRAWERS: dict[str, Callable[[Results, View], Page]] = {
    "map": _map,
    "levels": _levels,
    "trend": lambda results, view: _over_years(
        results, view, chart_data.chosen_trend(results, view)
    ),
    "fit": lambda results, view: _over_years(
        results.of_group(), view, chart_data.fit_chart(results, view.area)
    ),
    "art": lambda results, view: _over_years(
        results.of_group(), view, chart_data.art_chart(results, view.area)
    ),
    "coverage": lambda results, view: _over_years(
        results.of_group(), view, chart_data.coverage_chart(results, view.area)
    ),
    "range": _range,
    "concentration": _concentration,
}
CHARTS = tuple(_DRAWERS)

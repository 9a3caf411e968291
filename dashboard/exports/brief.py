"""One page on one area: headline figures, a map, trends, progress and what it all rests on."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dashboard.exports.choropleth import draw_map, map_keys
from dashboard.exports.files import checked_ending, write_file
from dashboard.exports.frame import A4, framed_page, make_caption
from dashboard.exports.legends import draw_highest, draw_keys, draw_scale
from dashboard.exports.page import (
    LEADING,
    MUTED,
    WASH,
    Box,
    Page,
    drawing,
    shorten,
    wrap,
)
from dashboard.exports.plots import draw_time_chart
from dashboard.presentation.chart_data import concentration, trend_chart
from dashboard.presentation.chart_data.targets import GOALS
from dashboard.presentation.formats import format_estimate, format_parts, format_value
from dashboard.presentation.layer import MapLayer, map_layer
from dashboard.presentation.marks import edit_cautions
from dashboard.views.view import View
from dashboard.words import figures as words
from dashboard.words import files as file_words
from data.problems import InputError, Problem
from engine.indicators.definitions import INDICATORS, REDUCTION_TARGET
from engine.results.snapshot import Results

_SIZE, _HEAD_SIZE = 8.5, 11  # points
# Heights in points. The map and the trends share what the rest leaves.
_HEADLINES, _PROGRESS, _LEAST_PICTURES, _GAP = 92, 72, 320, 12
_MOST_WARNINGS = 3
_MOST_AREAS = 200
_GOAL_YEAR = max(GOALS)


def brief_bytes(results: Results, area_id: str, year: int | None = None) -> bytes:
    """An A4 PDF, for the last estimated year unless another is given."""
    with drawing():
        return draw_brief(results, area_id, year).save("pdf")


def write_brief(results: Results, area_id: str, path: Path, year: int | None = None) -> None:
    checked_ending(path.suffix, ["pdf"])
    write_file(path, brief_bytes(results, area_id, year))


def draw_brief(results: Results, area_id: str, year: int | None = None) -> Page:
    """The unsaved page. Call it inside `drawing()`."""
    last_year = results.study.settings.last_year
    year = last_year if year is None else year
    results.table([area_id], years=[year])  # refuses an unknown area or year
    area = results.areas.loc[area_id]
    if not area["ready"]:
        cause = f"{area['area_name']} has no estimates yet."
        raise InputError(Problem("", cause, "Wait for the fit to finish."))
    within = _surroundings(results, area_id) if area["is_leaf"] else area_id
    view = View("incidence", level=2, year=year, within=within, area=area_id)
    layer = map_layer(results, view)

    title = file_words.BRIEF_TITLE.format(name=area["area_name"], year=year)
    notes = [words.BANDS, words.RANKING, file_words.PATH_NOTE, words.BORDERS]
    if year <= last_year < results.years[-1]:  # only the trends and the goal look ahead
        notes.insert(0, words.PROJECTED.format(last_year=last_year))
    subtitle = _subtitle(results, area_id)
    caption = make_caption(results, [within], year, title, subtitle, notes)
    basis = wrap(_basis(results, area_id), A4.width - 2 * A4.margin, _SIZE)
    fixed = _HEADLINES + _PROGRESS + 4 * _GAP + (_HEAD_SIZE + len(basis) * _SIZE) * LEADING
    page, box = framed_page(caption, fixed + _LEAST_PICTURES, A4)

    pictures = box.height - fixed
    headlines = replace(box, height=_HEADLINES)
    place = replace(box, top=headlines.bottom + _GAP, height=0.56 * pictures)
    trends = replace(box, top=place.bottom + _GAP, height=0.44 * pictures)
    progress = replace(box, top=trends.bottom + _GAP, height=_PROGRESS)
    _draw_headlines(page, headlines, results, view)
    _draw_place(page, place, results, view, layer)
    _draw_trends(page, trends, results, view)
    _draw_progress(page, progress, results, view)
    top = _heading(page, replace(box, top=progress.bottom + _GAP), file_words.BASIS).top
    page.lines(box.left, top, basis, _SIZE)
    return page


def _surroundings(results: Results, district: str) -> str:
    """Its country, or its province where the district would be a speck."""
    area = results.areas.loc[district]
    is_large = len(results.below(area["country_id"])) > _MOST_AREAS
    return area["parent_area_id" if is_large else "country_id"]


def _subtitle(results: Results, area_id: str) -> str:
    above = results.areas.loc[results.ancestors(area_id)].query("area_level >= 0")["area_name"]
    if above.empty:
        return file_words.BRIEF_SUBTITLE
    level = words.level_name(results.areas.at[area_id, "area_level"])
    place = file_words.BRIEF_PLACE.format(level=level, place=", ".join(above))
    return f"{place}. {file_words.BRIEF_SUBTITLE}"


def _basis(results: Results, area_id: str) -> str:
    area, in_caption = results.areas.loc[area_id], edit_cautions(results, [area_id])
    warnings = [warning for warning in results.warnings(area_id) if warning not in in_caption]
    sentences = [
        file_words.PREVALENCE_SOURCES.get(area["prevalence_source"], ""),
        file_words.ART_SOURCES.get(area["art_source"], ""),
    ]
    if results.study.settings.simulated:
        sentences.insert(0, file_words.SIMULATED_BASIS)
    sentences += warnings[:_MOST_WARNINGS]
    if len(warnings) > _MOST_WARNINGS:
        sentences.append(file_words.MORE_WARNINGS.format(count=len(warnings) - _MOST_WARNINGS))
    return " ".join(sentences)


def _estimate(
    results: Results, view: View, indicator_id: str, target: float = REDUCTION_TARGET
) -> np.ndarray:
    return results.values(indicator_id, [view.area], target)[0, view.year - results.years[0]]


def _heading(page: Page, box: Box, text: str) -> Box:
    """Writes a heading, and returns the rest of the box."""
    line = shorten(text, box.width, _HEAD_SIZE, bold=True)
    return box.inset(top=page.lines(box.left, box.top, [line], _HEAD_SIZE, bold=True) - box.top)


def _draw_headlines(page: Page, box: Box, results: Results, view: View) -> None:
    """Counts in the first row, and below each the rate that goes with it."""
    page.rectangle(box, WASH, zorder=0)
    columns = box.inset(left=10, right=4).columns(4, gap=6)
    for place, (indicator_id, label) in enumerate(file_words.HEADLINES.items()):
        left, is_first_row = columns[place % 4].left, place < 4
        top = box.top + (6 if is_first_row else 53)
        values = _estimate(results, view, indicator_id)
        mean, interval = format_parts(INDICATORS[indicator_id], *values)
        page.text(left, top + 5, label, _SIZE, MUTED)
        size = 17 if is_first_row else 12
        page.text(left, top + 10 + size * 0.58, mean, size, bold=True)
        page.text(left, top + 15 + size * 1.15, interval and f"({interval})", _SIZE, MUTED)


def _draw_place(page: Page, box: Box, results: Results, view: View, layer: MapLayer) -> None:
    name = results.areas.at[view.within, "area_name"]
    title = file_words.BRIEF_MAP.format(level=words.level_name(layer.level), name=name)
    box = _heading(page, box, title)
    text, picture = box.columns(2, gap=20)
    draw_map(page, picture, results, layer, view.within, view.year, 6, chosen=view.area)
    top = page.paragraph(text, words.capitalised(layer.unit), _SIZE, MUTED)
    top = draw_scale(page, replace(text, top=top + 4), layer.scale, 8)
    top = draw_keys(page, replace(text, top=top), map_keys([layer], view.year), 8)
    if len(layer.ids) > 1 and view.within == view.area:
        sentence = concentration(results, view).sentence
        top = page.paragraph(replace(text, top=top + 3), sentence, _SIZE)
    table = text.inset(top=top + 4 - text.top)
    draw_highest(page, table, results, layer, view.year, _SIZE, chosen=view.area)


def _draw_trends(page: Page, box: Box, results: Results, view: View) -> None:
    for indicator_id, panel in zip(("incidence", "mortality"), box.columns(2, gap=20), strict=True):
        chart = trend_chart(results, replace(view, indicator=indicator_id))
        plot = _heading(page, panel, chart.title)
        top = page.paragraph(plot, words.capitalised(chart.unit), _SIZE, MUTED)
        draw_time_chart(page, plot.inset(top=top - plot.top), chart, 7.5)


def _draw_progress(page: Page, box: Box, results: Results, view: View) -> None:
    settings = results.study.settings
    last = replace(view, year=min(int(results.years[-1]), _GOAL_YEAR))
    _heading(page, box, file_words.PROGRESS.format(baseline=settings.baseline_year))
    columns = box.inset(left=0.24 * box.width).columns(3, gap=0)
    goal_head = file_words.GOAL_HEADS[last.year > settings.last_year]
    heads = (*file_words.PROGRESS_HEADS, goal_head)
    for column, head, year in zip(columns, heads, (view.year, view.year, last.year), strict=True):
        page.text(column.right, box.top + 8, head.format(year=year), _SIZE, MUTED, align="right")
    y = box.top + 17
    page.rule(box, y, MUTED)
    for count, stem in (("new_infections", "infections"), ("deaths", "deaths")):
        fall, chance = INDICATORS[f"{stem}_reduction"], INDICATORS[f"p_{stem}_target"]
        cells = (
            format_estimate(fall, *_estimate(results, view, fall.id)),
            format_value(chance, _estimate(results, view, chance.id)[0]),
            format_value(chance, _estimate(results, last, chance.id, GOALS[_GOAL_YEAR])[0]),
        )
        page.text(box.left, y + 8.5, file_words.HEADLINES[count], 9.5)
        for column, cell in zip(columns, cells, strict=True):
            page.text(column.right, y + 8.5, cell, 9.5, bold=True, align="right")
        y += 17
        page.rule(box, y)
    control = INDICATORS["p_ipr_target"]
    chance_text = format_value(control, _estimate(results, view, control.id)[0])
    sentence = file_words.IPR_CHANCE.format(year=view.year, chance=chance_text)
    page.text(box.left, y + 10, sentence, _SIZE)

"""One page on a scenario: its rules, what follows, where, and what is assumed."""

from dataclasses import replace

from dashboard.exports.choropleth import draw_map, map_keys
from dashboard.exports.frame import A4, Caption, framed_page
from dashboard.exports.legends import draw_highest, draw_keys, draw_scale
from dashboard.exports.page import LEADING, Box, Page, drawing, wrap
from dashboard.exports.plots import draw_time_chart
from dashboard.presentation import names, phrases
from dashboard.presentation.layer import map_layer
from dashboard.presentation.marks import edit_descriptions, marks_for
from dashboard.presentation.theme import MUTED, WASH
from dashboard.scenarios import figures, wording
from dashboard.views.view import View
from data.messages import joined, message
from engine.results.snapshot import Results

_SIZE, _HEAD_SIZE, _HEADLINE_SIZE = 8.5, 11, 13  # points
_LEAST_PICTURES, _GAP = 380, 12


def scenario_brief(results: Results, area_id: str) -> bytes:
    with drawing():
        return draw_brief(results, area_id).save("pdf")


def draw_brief(results: Results, area_id: str) -> Page:
    """The unsaved page. Call it inside `drawing()`."""
    results.fitted.check_fitted(area_id)
    settings, area, group = results.study.settings, results.areas.loc[area_id], results.group
    within = area["parent_area_id"] if area["is_leaf"] and area["area_level"] > 0 else area_id
    shown = figures.leading_effect(results, area_id)
    view = View(shown, 2, settings.project_to, within, area_id, sex=group.sex, age=group.age)
    notes = [phrases.bands(), phrases.ranking(), phrases.borders()]
    caption = Caption(
        message("A scenario for {name}", name=area["area_name"]),
        " ".join(edit_descriptions(results, [area_id])),
        marks_for(results, [area_id], view.year),
        [
            " ".join([*notes, *([] if group.is_default else results.group_basis(area_id))]),
            phrases.source(settings),
        ],
    )
    width = A4.width - 2 * A4.margin
    headline = wrap(wording.headline(results, area_id), width - 20, _HEADLINE_SIZE, bold=True)
    assumed = [*wording.assumptions(results, area_id), *wording.cautions(results, area_id)]
    basis = wrap(joined(assumed), width, _SIZE)
    top_height = len(headline) * _HEADLINE_SIZE * LEADING + 16
    fixed = top_height + 3 * _GAP + (_HEAD_SIZE + len(basis) * _SIZE) * LEADING
    page, box = framed_page(caption, fixed + _LEAST_PICTURES, A4)

    page.rectangle(replace(box, height=top_height), WASH, zorder=0)
    page.lines(box.left + 10, box.top + 8, headline, _HEADLINE_SIZE, bold=True)
    place = replace(box, top=box.top + top_height + _GAP, height=0.58 * (box.height - fixed))
    trends = replace(box, top=place.bottom + _GAP, height=0.42 * (box.height - fixed))
    _draw_place(page, place, results, view)
    for chart, panel in zip(figures.trends(results, view), trends.columns(2, 20), strict=True):
        plot = _under_heading(page, panel, chart.title)
        top = page.paragraph(plot, names.capitalised(chart.unit), _SIZE, MUTED)
        draw_time_chart(page, plot.inset(top=top - plot.top), chart, 7.5)
    rest = _under_heading(page, replace(box, top=trends.bottom + _GAP), message("What is assumed"))
    page.lines(box.left, rest.top, basis, _SIZE)
    return page


def _under_heading(page: Page, box: Box, text: str) -> Box:
    return box.inset(top=page.paragraph(box, text, _HEAD_SIZE, bold=True) - box.top)


def _draw_place(page: Page, box: Box, results: Results, view: View) -> None:
    layer = map_layer(results, view)
    title = message("{label}, {year}", label=layer.title, year=wording.years(results))
    text, picture = _under_heading(page, box, title).columns(2, gap=20)
    draw_map(page, picture, results, layer, view.within, view.year, 6, chosen=view.area)
    top = page.paragraph(text, names.capitalised(layer.unit), _SIZE, MUTED)
    top = draw_scale(page, replace(text, top=top + 4), layer.scale, 8)
    top = draw_keys(page, replace(text, top=top), map_keys([layer], view.year), 8)
    table = text.inset(top=top + 4 - text.top)
    draw_highest(page, table, results, layer, view.year, _SIZE, chosen=view.area)

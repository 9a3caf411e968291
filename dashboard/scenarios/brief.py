"""One page on a scenario: its rules, what follows, where, and what is assumed."""

from dataclasses import replace

from dashboard.exports.brief_basis import basis
from dashboard.exports.brief_parts import GAP, WIDTH, Topics, draw_place, draw_trends, under_heading
from dashboard.exports.frame import A4, Caption, framed_page
from dashboard.exports.page import LEADING, Page, drawing, wrap
from dashboard.presentation import phrases
from dashboard.presentation.layer import map_layer
from dashboard.presentation.marks import edit_descriptions, marks_for
from dashboard.presentation.theme import WASH
from dashboard.scenarios import figures, wording
from dashboard.views.view import View
from data.messages import Message, joined, message
from engine.results.snapshot import Results

_HEADLINE_SIZE, _LEAST_PICTURES = 13, 300  # points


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
    headline = wrap(wording.headline(results, area_id), WIDTH - 20, _HEADLINE_SIZE, bold=True)
    rests_on = Topics.of(message("What this rests on"), _topics(results, area_id))
    top_height = len(headline) * _HEADLINE_SIZE * LEADING + 16
    fixed = top_height + 3 * GAP + rests_on.height
    page, box = framed_page(caption, fixed + _LEAST_PICTURES, A4)

    page.rectangle(replace(box, height=top_height), WASH, zorder=0)
    page.lines(box.left + 10, box.top + 8, headline, _HEADLINE_SIZE, bold=True)
    place = replace(box, top=box.top + top_height + GAP, height=0.58 * (box.height - fixed))
    trends = replace(box, top=place.bottom + GAP, height=0.42 * (box.height - fixed))
    layer = map_layer(results, replace(view, classes="year"))
    title = message("{label}, {year}", label=layer.title, year=wording.years(results))
    draw_place(page, under_heading(page, place, title), results, view, layer)
    draw_trends(page, trends, figures.trends(results, view))
    rests_on.draw(page, replace(box, top=trends.bottom + GAP))
    return page


def _topics(results: Results, area_id: str) -> list[tuple[Message, Message]]:
    """The scenario's own cautions and assumptions, ahead of those of the estimates."""
    care, of_estimates = message("Read with care"), dict(basis(results, area_id))
    del of_estimates[message("Method")]  # the assumptions say more
    topics = {
        care: joined([of_estimates.pop(care, ""), *wording.cautions(results, area_id)]),
        message("Assumed"): joined(wording.assumptions(results, area_id)),
        **of_estimates,
    }
    return [(topic, text) for topic, text in topics.items() if text]

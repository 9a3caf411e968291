"""One page on one area: headline figures, a map, trends, progress and what it all rests on."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dashboard.exports.brief_basis import basis
from dashboard.exports.brief_parts import (
    GAP,
    SIZE,
    WIDTH,
    Topics,
    draw_place,
    draw_trends,
    under_heading,
)
from dashboard.exports.files import checked_ending, write_file
from dashboard.exports.frame import A4, framed_page, make_caption
from dashboard.exports.page import LEADING, Box, Page, drawing, wrap
from dashboard.presentation import names, phrases
from dashboard.presentation.chart_data import chosen_trend, concentration
from dashboard.presentation.chart_data.goals import GOALS, cascade_steps
from dashboard.presentation.estimates import estimates_of, means_of, statistics
from dashboard.presentation.formats import format_estimate, format_parts, format_value
from dashboard.presentation.layer import map_layer
from dashboard.presentation.theme import MUTED, WASH
from dashboard.views.view import View
from data.messages import Message, joined, message
from data.problems import InputError, Problem
from engine.indicators.definitions import INDICATORS, Indicator
from engine.results.snapshot import Results

# Heights in points. The map and the trends share what the rest leaves.
_HEADLINES, _PROGRESS, _LEAST_PICTURES = 92, 76, 270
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
        cause = message("{name} has no estimates yet.", name=area["area_name"])
        raise InputError(Problem("", cause, message("Wait for the fit to finish.")))
    within = _surroundings(results, area_id) if area["is_leaf"] else area_id
    group = results.group
    view = View("incidence", 2, year, within, area_id, sex=group.sex, age=group.age)
    # The year in the title is the one to read, and the epidemic's peak would flatten it.
    has_progress = year > results.study.settings.baseline_year
    view = replace(view, classes="year", since="baseline" if has_progress else "start")

    title = message("HIV in {name}, {year}", name=area["area_name"], year=year)
    notes = [
        phrases.bands(),
        phrases.ranking(),
        message(
            "Target paths lead to 75% fewer infections and deaths than in 2010 by 2020, and 90% "
            "by 2030."
        ),
        phrases.borders(),
    ]
    if year <= last_year < results.years[-1]:  # only the trends and the goal look ahead
        notes.insert(0, phrases.projected(results.study.settings))
    subtitle = _subtitle(results, area_id)
    caption = make_caption(results, [within], year, title, subtitle, notes)
    rests_on = Topics.of(message("What this rests on"), basis(results, area_id))
    cascade = wrap(_cascade(results, view), WIDTH, SIZE)
    progress_height = _PROGRESS + len(cascade) * SIZE * LEADING
    fixed = _HEADLINES + progress_height + 3 * GAP + rests_on.height
    page, box = framed_page(caption, fixed + _LEAST_PICTURES, A4)

    pictures = box.height - fixed
    headlines = replace(box, height=_HEADLINES)
    place = replace(box, top=headlines.bottom + GAP, height=0.56 * pictures)
    trends = replace(box, top=place.bottom + GAP, height=0.44 * pictures)
    progress = replace(box, top=trends.bottom + GAP, height=progress_height)
    _draw_headlines(page, headlines, results, view)
    _draw_place(page, place, results, view)
    shown = (replace(view, indicator=each) for each in ("incidence", "mortality"))
    draw_trends(page, trends, (chosen_trend(results, each) for each in shown))
    _draw_progress(page, progress, results, view)
    page.lines(box.left, progress.top + _PROGRESS - 8, cascade, SIZE)
    rests_on.draw(page, replace(box, top=progress.bottom))
    return page


def _surroundings(results: Results, district: str) -> str:
    """Its country, or its province where the district would be a speck."""
    area = results.areas.loc[district]
    is_large = len(results.below(area["country_id"])) > _MOST_AREAS
    return area["parent_area_id" if is_large else "country_id"]


def _subtitle(results: Results, area_id: str) -> str:
    above = results.areas.loc[results.ancestors(area_id)].query("area_level >= 0")["area_name"]
    scope = message("{people}; 95% uncertainty intervals in brackets", people=names.people(results))
    if above.empty:
        return scope
    kind = names.level_name(results.areas.at[area_id, "area_level"])
    return joined([message("{kind} in {places}", kind=kind, places=", ".join(above)), scope], ". ")


def _cascade(results: Results, view: View) -> str:
    estimates = {step: _estimate(results, view, step.id) for step in cascade_steps(results)}
    steps = [
        message("{label}: {value}.", label=step.label, value=format_estimate(step, *values))
        for step, values in estimates.items()
        if np.isfinite(values[0])
    ]
    return joined([message("Against 95-95-95."), *steps]) if steps else ""


def _estimate(results: Results, view: View, indicator_id: str) -> list[float]:
    """The mean and its bounds."""
    estimates = estimates_of(results, view, [view.area], indicator_id)
    return list(map(float, statistics(estimates.sel(area=view.area, year=view.year))))


def _chance(results: Results, view: View, shown: Indicator) -> str:
    """The probability of that indicator's goal."""
    chance = means_of(results, view, [view.area], shown.probability).sel(year=view.year)
    return format_value(INDICATORS[shown.probability], chance.item())


def _headlines() -> dict[str, Message]:
    return {
        "new_infections": message("New infections"),
        "deaths": message("HIV deaths"),
        "plhiv": message("People living with HIV"),
        "art_coverage": message("On treatment (ART)"),
        "incidence": message("Incidence per 100,000"),
        "mortality": message("Mortality per 100,000"),
        "prevalence": message("Prevalence"),
        "ipr": message("Incidence-prevalence ratio"),
    }


def _draw_headlines(page: Page, box: Box, results: Results, view: View) -> None:
    """Counts in the first row, and below each the rate that goes with it."""
    page.rectangle(box, WASH, zorder=0)
    columns = box.inset(left=10, right=4).columns(4, gap=6)
    for place, (indicator_id, label) in enumerate(_headlines().items()):
        left, is_first_row = columns[place % 4].left, place < 4
        top = box.top + (6 if is_first_row else 53)
        values = _estimate(results, view, indicator_id)
        mean, interval = format_parts(INDICATORS[indicator_id], *values)
        page.text(left, top + 5, label, SIZE, MUTED)
        size = 17 if is_first_row else 12
        page.text(left, top + 10 + size * 0.58, mean, size, bold=True)
        page.text(left, top + 15 + size * 1.15, interval and f"({interval})", SIZE, MUTED)


def _draw_place(page: Page, box: Box, results: Results, view: View) -> None:
    layer, name = map_layer(results, view), results.areas.at[view.within, "area_name"]
    title = message(
        "HIV incidence by {level} in {name}", level=names.level_name(layer.level), name=name
    )
    is_whole = len(layer.ids) > 1 and view.within == view.area
    remark = concentration(results, view).sentence if is_whole else ""
    draw_place(page, under_heading(page, box, title), results, view, layer, remark)


def _draw_progress(page: Page, box: Box, results: Results, view: View) -> None:
    settings = results.study.settings
    last = replace(view, year=min(int(results.years[-1]), _GOAL_YEAR), target=GOALS[_GOAL_YEAR])
    under_heading(page, box, message("Progress since {baseline}", baseline=settings.baseline_year))
    columns = box.inset(left=0.24 * box.width).columns(3, gap=0)
    heads = (
        message("Fall by {year} (negative: a rise)", year=view.year),
        message("Probability of a 75% fall by {year}", year=view.year),
        message("Of 90% by {year} (projected)", year=last.year)
        if last.year > settings.last_year
        else message("Of a 90% fall by {year}", year=last.year),
    )
    for column, head in zip(columns, heads, strict=True):
        page.text(column.right, box.top + 8, head, SIZE, MUTED, align="right")
    y = box.top + 17
    page.rule(box, y, MUTED)
    for fall in (INDICATORS["infections_reduction"], INDICATORS["deaths_reduction"]):
        cells = (
            format_estimate(fall, *_estimate(results, view, fall.id)),
            _chance(results, view, fall),
            _chance(results, last, fall),
        )
        page.text(box.left, y + 8.5, _headlines()[fall.behind], 9.5)
        for column, cell in zip(columns, cells, strict=True):
            page.text(column.right, y + 8.5, cell, 9.5, bold=True, align="right")
        y += 17
        page.rule(box, y)
    chance_text = _chance(results, view, INDICATORS["ipr"])
    sentence = message(
        "The probability that the incidence-prevalence ratio is below 0.03 in {year}, the UNAIDS "
        "benchmark for epidemic control: {chance}.",
        year=view.year,
        chance=chance_text,
    )
    page.text(box.left, y + 10, sentence, SIZE)

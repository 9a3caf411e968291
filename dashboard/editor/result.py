"""Before and after, for the edited district and the areas above it."""

import math
from dataclasses import replace
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.editor.downloads import offered_files
from dashboard.editor.draft import edited_years, original_art
from dashboard.editor.effect import (
    QUANTITIES,
    Effect,
    Total,
    affected_areas,
    effect_on,
    goals_of,
)
from dashboard.editor.tables import (
    CHANGE,
    change_parts,
    goals_table,
    periods_table,
    quantity_names,
    total_parts,
    years_text,
)
from dashboard.exports.files import FIGURE_ENDINGS
from dashboard.page import charts
from dashboard.page.parts import Children, bands_note, download_links, note
from dashboard.page.widgets import Widget
from dashboard.presentation import formats, names
from dashboard.presentation.chart_data import trend_chart
from dashboard.presentation.chart_data.series import from_year
from dashboard.views.view import View
from data.messages import in_words, joined, listing, message
from engine.edits import ArtEdit
from engine.indicators.definitions import INDICATORS
from engine.results.notes import NOT_CONVERGED
from engine.results.snapshot import Results

_YEARS_BEFORE = 8  # in the charts; the epidemic's peak would dwarf a recent change


def frame(results: Results, view: View) -> Children:
    """The browser fills it from `data/edit-result`, and keeps its charts from edit to edit."""
    return Widget(
        "EditResult", title=message("See the result"), label=message("Area of the result")
    )


def result_payload(results: Results, view: View) -> dict[str, Any]:
    """For `view.area` alone: those above a district are drawn when they are asked for."""
    place = results.areas.loc[view.area]
    if not place["edited"]:
        is_editable = place["is_leaf"] and place["ready"]
        return {
            "areas": [],
            "warnings": [],
            "outcome": _unedited(results, view) if is_editable else None,
        }
    return {
        "areas": affected_areas(results, view.area),
        "warnings": _warnings(results, view.area),
        "outcome": _outcome(results, view),
        "downloads": offered_files(results),
    }


def _unedited(results: Results, view: View) -> Component:
    """Its charts stand where those of `_outcome` do, so that the first refit only redraws them."""
    since = results.study.settings.last_year - _YEARS_BEFORE
    hint = message(
        "These are the estimates as they stand. Run an edit to see before and after. The "
        "study's files are never changed."
    )
    parts = [html.P(hint, className="hint"), *_charts(results, view, since)]
    return html.Div(parts, className="outcomes")


def _warnings(results: Results, area_id: str) -> list[str]:
    """Those that the edit gave rise to. The area's others stand in its overview."""
    if not (district := results.edited.get(area_id)):
        return []
    unsettled = "" if district.fit.converged else NOT_CONVERGED
    shortfall = district.shortfall
    if shortfall and district.edit.age != district.edit_15_49.age:
        shortfall = joined([shortfall, message("These two numbers are for ages 15-49.")])
    return [in_words(text) for text in (unsettled, shortfall, district.interruption) if text]


def _outcome(results: Results, view: View) -> Component:
    effect, settings = effect_on(results, view.area), results.study.settings
    years, last_year = years_text(effect.span), settings.last_year
    notes = [
        f"{names.people(results)}.",
        message(
            "Totals for {years}; the years after {last} are projections.",
            years=years,
            last=last_year,
        )
        if effect.span[-1] > last_year
        else message("Totals for {years}.", years=years),
        message("The same 1,000 epidemics were run with both sets of figures.")
        if effect.paired
        else message("A refit revises the estimate, so the difference does not count as averted."),
    ]
    if len(effect.edits) > 1:
        edited = [results.areas.at[edit.area_id, "area_name"] for edit in effect.edits]
        notes.append(message("This adds up your edits to {names}.", names=listing(edited)))
    limits = [
        message(
            "A limit of the model: at high coverage, more ART can add a few percent to deaths for "
            "a year or two before it lowers them, as it assumes high mortality in the first year "
            "of treatment."
        )
    ] * any(_raises_art(results, edit) for edit in effect.edits)
    since = min(min(edited_years(edit)) for edit in effect.edits) - _YEARS_BEFORE
    headlines = [_headline(effect, quantity) for quantity in QUANTITIES]
    return html.Div(
        [
            html.Div([html.Div(headlines, className="effects"), note(notes)]),
            *_charts(results, view, since, *limits),
            periods_table(effect, settings.last_year),
            goals_table(goals_of(results, view.area), settings.baseline_year),
        ],
        className="outcome",
    )


def _raises_art(results: Results, edit: ArtEdit) -> bool:
    art = original_art(results.baseline.of_group(), edit.area_id, edit.age)
    return any(people > art.at[year, "used"] for year, people in edit.on_art) or any(
        share > art.at[year, "coverage"] for year, share in edit.coverage
    )


def _headline(effect: Effect, quantity: str) -> Component:
    before, _, change = effect.totals[quantity, effect.span]
    detail: str
    revised, more, averted = {
        "new_infections": (
            message("Change in estimated infections"),
            message("Additional infections"),
            message("Infections averted"),
        ),
        "deaths": (
            message("Change in estimated deaths"),
            message("Additional deaths"),
            message("Deaths averted"),
        ),
    }[quantity]
    if not effect.paired:
        title, number = revised, change_parts(change)[0]
        share = abs(change.mean) / before.mean if before.mean else math.nan
        shown = formats.format_value(INDICATORS["prevalence"], share, digits=1)
        detail = message(
            "{share} of the earlier {before}", share=shown, before=total_parts(before)[0]
        )
    else:
        added = change.mean >= 0.5
        title = more if added else averted
        size = change if added else Total(-change.mean, -change.upper, -change.lower)
        number, interval = formats.format_parts(CHANGE, *size)
        detail = (
            message("95% interval: {interval}", interval=interval.replace(" ", "\u00a0"))
            if interval
            else ""
        )
    return html.Div([html.Span(title), html.B(number), html.Small(detail)])


def _charts(results: Results, view: View, since: int, *notes: str) -> list[Component]:
    return [
        _chart(results, replace(view, indicator="new_infections"), since),
        _chart(results, replace(view, indicator="deaths"), since, bands_note(), *notes),
    ]


def _chart(results: Results, view: View, since: int, *notes: str) -> Component:
    chart = trend_chart(results, replace(view, compare=()))
    series = [from_year(each, since) for each in chart.series if each.role in ("area", "before")]
    chart = replace(chart, series=tuple(series))
    name = quantity_names()[view.indicator]
    changes = {"area": view.area, "indicator": view.indicator, "compare": []}
    links = download_links("trend", name, FIGURE_ENDINGS, changes=changes)
    title = html.P(
        [html.B(name), f", {names.unit(chart.indicator, results)}"], className="chart-title"
    )
    top = html.Div([title, html.Div(links, className="chart-downloads")], className="chart-top")
    return html.Div([top, charts.time_chart(chart, f"edit-{view.indicator}", 170), note(notes)])

"""Before and after, for the edited district and the areas above it."""

import math
from dataclasses import replace

from dash import dcc, html
from dash.development.base_component import Component

from dashboard.editor.draft import edited_years, is_plan, original_art
from dashboard.editor.effect import (
    QUANTITIES,
    Comparison,
    Effect,
    Goal,
    Total,
    affected_areas,
    effect_on,
    goals_of,
)
from dashboard.exports.files import FIGURE_ENDINGS
from dashboard.page import charts
from dashboard.page.parts import Children, bands_note, download_links, note
from dashboard.page.widgets import Widget
from dashboard.presentation import formats, names
from dashboard.presentation.chart_data import trend_chart
from dashboard.presentation.chart_data.series import from_year
from dashboard.views.view import View
from data.messages import Message, in_words, joined, listing, message
from engine.edits import ArtEdit
from engine.indicators.definitions import INDICATORS
from engine.results.notes import NOT_CONVERGED
from engine.results.snapshot import Results

OUTCOME, OUTCOME_REQUEST = "edit-outcome", "edit-outcome-request"
_PEOPLE, _PROBABILITY = INDICATORS["deaths"], INDICATORS["p_deaths_target"]
_CHANGE = replace(_PEOPLE, since_baseline=True)
_YEARS_BEFORE = 8  # in the charts; the epidemic's peak would dwarf a recent change
_ENDINGS = {"effect": ("csv",), "edited": ("xlsx", "csv"), "art": ("csv",)}


def panel(results: Results, view: View) -> Children:
    place = results.areas.loc[view.area]
    if not place["edited"]:
        return _unedited(results, view) if place["is_leaf"] and place["ready"] else []
    outcomes = Widget(
        "Outcomes",
        html.Div(outcome(results, view), id=OUTCOME, className="region"),
        store=OUTCOME_REQUEST,
        edits=repr(results.edits),
        title=message("See the result"),
        label=message("Area of the result"),
        areas=affected_areas(results, view.area),
        warnings=_warnings(results, view.area),
    )
    return [outcomes, _downloads(results), dcc.Store(id=OUTCOME_REQUEST)]


def not_edited() -> Message:
    return message("No edit in this link changes this area, so there is nothing to compare.")


def _quantities() -> dict[str, Message]:
    return {
        "new_infections": message("New infections"),
        "deaths": message("HIV deaths"),
    }


def _unedited(results: Results, view: View) -> Component:
    """Drawing these also loads the charts' script, which the first refit would wait for."""
    since = results.study.settings.last_year - _YEARS_BEFORE
    parts = [
        html.H3(message("See the result"), className="step"),
        html.P(
            message(
                "These are the estimates as they stand. Run an edit to see before and after. The "
                "study's files are never changed."
            ),
            className="hint",
        ),
        _chart(results, replace(view, indicator="new_infections"), since),
        _chart(results, replace(view, indicator="deaths"), since, bands_note()),
    ]
    return html.Div(parts, className="outcomes")


def _warnings(results: Results, area_id: str) -> list[str]:
    """Those that the edit gave rise to. The area's others stand in its overview."""
    if not (district := results.edited.get(area_id)):
        return []
    unsettled = "" if district.fit.converged else NOT_CONVERGED
    return [
        in_words(text) for text in (unsettled, district.shortfall, district.interruption) if text
    ]


def outcome(results: Results, view: View) -> Component:
    """For `view.area` alone: those above a district are drawn when they are asked for."""
    effect, settings = effect_on(results, view.area), results.study.settings
    years, last_year = _years(effect.span), settings.last_year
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
            _chart(results, replace(view, indicator="new_infections"), since),
            _chart(results, replace(view, indicator="deaths"), since, bands_note(), *limits),
            _periods(effect, settings.last_year),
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
        title, number = revised, _change_parts(change)[0]
        share = abs(change.mean) / before.mean if before.mean else math.nan
        shown = formats.format_value(INDICATORS["prevalence"], share, digits=1)
        detail = message("{share} of the earlier {before}", share=shown, before=_parts(before)[0])
    else:
        added = change.mean >= 0.5
        title = more if added else averted
        size = change if added else Total(-change.mean, -change.upper, -change.lower)
        number, interval = formats.format_parts(_CHANGE, *size)
        detail = (
            message("95% interval: {interval}", interval=interval.replace(" ", "\u00a0"))
            if interval
            else ""
        )
    return html.Div([html.Span(title), html.B(number), html.Small(detail)])


def _chart(results: Results, view: View, since: int, *notes: str) -> Component:
    chart = trend_chart(results, replace(view, compare=()))
    series = [from_year(each, since) for each in chart.series if each.role in ("area", "before")]
    chart = replace(chart, series=tuple(series))
    name = _quantities()[view.indicator]
    changes = {"area": view.area, "indicator": view.indicator, "compare": []}
    links = download_links("trend", name, FIGURE_ENDINGS, changes=changes)
    title = html.P(
        [html.B(name), f", {names.unit(chart.indicator, results)}"], className="chart-title"
    )
    top = html.Div([title, html.Div(links, className="chart-downloads")], className="chart-top")
    return html.Div([top, charts.time_chart(chart, f"edit-{view.indicator}", 170), note(notes)])


def _periods(effect: Effect, last_year: int) -> Component:
    def row(years: range, comparison: Comparison) -> Component:
        kind = message("projection") if years[0] > last_year else ""
        before, after, change = comparison
        parts = _parts(before), _parts(after), _change_parts(change)
        cells = [html.Td([number, html.Small(interval)]) for number, interval in parts]
        return html.Tr([html.Th([_years(years), html.Small(kind)], scope="row"), *cells])

    bodies = [
        html.Tbody(
            [
                _headings(name, message("Before"), message("After"), message("Change")),
                *(row(years, effect.totals[quantity, years]) for years in effect.periods),
            ]
        )
        for quantity, name in _quantities().items()
    ]
    return html.Table(
        [html.Caption(message("Before and after, with 95% intervals")), *bodies],
        className="before-after periods",
    )


def goals_table(goals: tuple[Goal, ...], baseline_year: int) -> Component | None:
    def cell(before: float, after: float) -> Component:
        old, new = (formats.format_value(_PROBABILITY, chance) for chance in (before, after))
        return html.Td([f"{old} → ", new if new == old else html.B(new)])

    rows = [
        html.Tr(
            [
                html.Th(
                    message("{fall:.0%} by {year}", fall=goal.fall, year=goal.year), scope="row"
                ),
                *(cell(*goal.chances[quantity]) for quantity in QUANTITIES),
            ]
        )
        for goal in goals
    ]
    top = _headings(
        message("Fall since {baseline}", baseline=baseline_year), *_quantities().values()
    )
    parts = [
        html.Caption(message("Probability of meeting the goals, before → after")),
        html.Tbody([top, *rows]),
    ]
    return html.Table(parts, className="before-after goals") if rows else None


def _headings(*names: str) -> Component:
    return html.Tr([html.Th(name, scope="col") for name in names])


def _downloads(results: Results) -> Component:
    last_year = results.study.settings.last_year
    has_what_if = any(e.mode == "what_if" and not is_plan(e, last_year) for e in results.edits)
    offered = {
        "effect": (message("Before and after"), message("The totals above, for each area.")),
        "edited": (
            message("Edited estimates"),
            message("Every indicator and year, for each area."),
        ),
        "art": (
            message("The study's art.csv, with your edits"),
            message("Replace the study's ART table with it to make them permanent."),
        ),
    }
    rows = []
    for what, (name, detail) in offered.items():
        if what == "art" and has_what_if:
            detail = joined(
                [
                    detail,
                    message(
                        "There, a what-if of past years becomes a correction, and is refitted."
                    ),
                ]
            )
        text = html.Div([html.Strong(name), html.Small(detail)])
        rows.append(html.Li([text, html.Div(download_links(what, name, _ENDINGS[what]))]))
    return html.Div([html.H3(message("Keep this result")), html.Ul(rows, className="downloads")])


def _parts(total: Total) -> tuple[str, str]:
    return formats.format_parts(_PEOPLE, *total)


def _change_parts(change: Total) -> tuple[str, str]:
    number, interval = formats.format_parts(_CHANGE, *change)
    if not interval:  # two digits, as the rest is the sampler's noise
        number = formats.format_value(_CHANGE, float(f"{change.mean:.2g}"), digits=0)
    return f"+{number}" if change.mean > 0 and number != "0" else number, interval


def _years(years: range) -> str:
    return f"{years[0]}–{years[-1]}" if len(years) > 1 else str(years[0])

"""The Targets tab: which areas are on track, and how far their districts differ."""

from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard.page import charts
from dashboard.page.parts import Children, aria, chart_downloads, note, remark
from dashboard.page.titles import marked, title_pattern
from dashboard.page.widgets import Widget, segments, view_button
from dashboard.presentation import names
from dashboard.presentation.chart_data import range_chart, tally_sentence
from dashboard.presentation.chart_data.goals import GOALS, PROBABLE, cascade_steps
from dashboard.presentation.estimates import means_of
from dashboard.presentation.formats import format_value
from dashboard.presentation.layer import areas_at, borrowed_trend_notes, fit_notes
from dashboard.views.view import View
from data.formats.names import fold
from data.messages import Message, current, in_words, message
from engine.indicators.definitions import REDUCTION_STEPS, indicator
from engine.results.snapshot import Results


def controls(results: Results) -> Component:
    settings = results.study.settings
    known = {0.75: message("75% (2020 target)"), 0.9: message("90% (2030 goal)")}
    steps = [
        [round(step * 100), known.get(step, current().number(step, ".0%"))]
        for step in REDUCTION_STEPS
    ]
    chances = sorted(
        (each for each in results.indicators.values() if each.is_probability),
        key=lambda each: each.place,
    )
    by_kind = (
        {
            each.id: in_words(each.goal_name)
            for each in chances
            if each.goal_name and bool(each.needs) == of_cascade
        }
        for of_cascade in (False, True)
    )
    rows = [
        html.Div(segments("indicator", goals), className="segments") for goals in by_kind if goals
    ]
    goal = html.Div(
        [html.Span(message("Goal")), *rows],
        className="field",
        role="group",
        **aria(label=message("Goal")),
    )
    label = message("Fall since {baseline}", baseline=settings.baseline_year)
    reduction = Widget(
        "ViewSelect",
        parameter="target",
        label=label,
        groups=[["", steps]],
        disabledFor=[each.id for each in chances if not each.follows_target],
    )
    explained: Children = [
        message(
            "UNAIDS aims for 75% fewer new infections and deaths than in 2010 by 2020, and 90% "
            "fewer by 2030. IPR is new infections per person living with HIV: its benchmark is "
            "below 0.03."
        ),
        " ",
    ]
    if settings.project_to >= (year := max(GOALS)):
        explained.append(
            view_button(
                message("See the 90% goal in 2030"), year=year, target=round(GOALS[year] * 100)
            )
        )
    return html.Div(
        [html.Div([goal, reduction], className="controls"), html.P(explained, className="note")],
        className="target-controls",
    )


def panel(results: Results, view: View) -> Children:
    if not indicator(view.indicator).is_probability:
        return [
            remark(message("Choose a goal above to see which areas are on track.")),
            *_ranges(results, view),
        ]
    below = int(results.areas.at[view.within, "area_level"]) + 1
    finest = int(results.areas["area_level"].max())
    levels = dict.fromkeys([view.level, min(below, finest), finest])  # the map's leads
    sentences = dict.fromkeys(tally_sentence(results, replace(view, level=n)) for n in levels)
    sentences |= dict.fromkeys(_own_chance(results, view))
    if indicator(view.indicator).needs:  # the steps of the cascade are read together
        for step in cascade_steps(results):
            others = replace(view, indicator=step.probability, level=finest)
            sentences.setdefault(tally_sentence(results, others))
    districts = areas_at(results, view.within, finest)
    notes = [*fit_notes(districts), *borrowed_trend_notes(districts, indicator(view.indicator))]
    name = results.areas.at[view.within, "area_name"]
    return [
        html.Div(
            [html.Div([html.H2(name), html.P(names.people(results), className="muted")])]
            + [html.P(text, className="aside" * bool(at)) for at, text in enumerate(sentences)]
            + [note(notes)],
            className="verdict",
        ),
        *_on_track(results, view, below),
        *_ranges(results, view),
    ]


def _own_chance(results: Results, view: View) -> list[str]:
    """For the area on view; also for the year in which the target is due, if that is another."""
    shown, settings = indicator(view.indicator), results.study.settings
    areas = areas_at(results, view.within, view.level)
    own = means_of(results, view, [view.within]).sel(area=view.within).to_series().to_dict()
    if np.isnan(own[view.year]):
        return []
    name, chance = results.areas.at[view.within, "area_name"], format_value(shown, own[view.year])
    sentences = [
        message(
            "The probability for {name} as a whole is {chance} by {year}.",
            name=name,
            chance=chance,
            year=view.year,
        )
    ]
    is_goal = shown.follows_target and settings.baseline_year == min(GOALS)
    for year, fall in GOALS.items():
        if is_goal and fall == view.target and year != view.year and year in own:
            due = means_of(results, view, areas.index).sel(year=year)
            sentences.append(
                _when_due(
                    year > settings.last_year,
                    year=year,
                    chance=format_value(shown, own[year]),
                    probable=(due >= PROBABLE).sum().item(),
                    areas=names.count_of(len(areas), int(areas["area_level"].max())),
                )
            )
    return [" ".join(sentences)]


def _when_due(projected: bool, **values: object) -> Message:
    if projected:
        return message(
            "By {year}, the year of this target, it is projected to be {chance}, and 50% or more "
            "in {probable:,} of {areas}.",
            **values,
        )
    return message(
        "By {year}, the year of this target, it was {chance}, and 50% or more in {probable:,} of "
        "{areas}.",
        **values,
    )


def _on_track(results: Results, view: View, level: int) -> list[Component]:
    """Each part of the area on view, the likeliest first, with those of its districts on track."""
    shown, ids = indicator(view.indicator), results.below(view.within)
    values = means_of(results, view, ids).sel(year=view.year).to_numpy()
    chance = {i: value for i, value in zip(ids, values, strict=True) if np.isfinite(value)}
    leaves = set(results.study.leaves)
    parts = areas_at(results, view.within, level)

    def entry(area_id: str) -> dict:
        probable = bool(chance[area_id] >= PROBABLE)
        return {
            "area": area_id,
            "chance": format_value(shown, chance[area_id]),
            "probable": probable,
        }

    rows: list[dict] = []
    for part in filter(chance.__contains__, parts.index):
        districts = [i for i in results.below(part)[1:] if i in leaves and i in chance]
        probable = sorted((i for i in districts if chance[i] >= PROBABLE), key=lambda i: -chance[i])
        rows.append(entry(part) | {"total": len(districts), "districts": [*map(entry, probable)]})
    if not rows:
        return []
    spelt = parts["area_name"].map(fold)
    rows.sort(key=lambda row: (-chance[row["area"]], -len(row["districts"]), spelt[row["area"]]))
    finest = names.capitalised(names.level_name(int(results.areas["area_level"].max()), True))
    headings = [
        names.capitalised(names.level_name(int(parts["area_level"].max()))),
        message("Probability"),
        message("{areas} that probably did", areas=finest),
    ]
    return [Widget("OnTrack", rows=rows, headings=headings)]


def _ranges(results: Results, view: View) -> list[Component]:
    chart = range_chart(results, view)
    if not chart.rows:
        return []
    settings = results.study.settings
    title = marked(title_pattern(chart.indicator, results, view.target), settings, view.year)
    return [
        html.Div(
            [
                html.H3(title),
                html.P(names.capitalised(chart.unit), className="chart-title"),
                charts.range_plot(chart),
                note(chart.notes),
                chart_downloads("range"),
            ]
        )
    ]

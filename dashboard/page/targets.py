"""The Targets tab: which areas are on track, and how far their districts differ."""

from dataclasses import replace

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard.page import charts
from dashboard.page.parts import Children, aria, chart_downloads, note, remark
from dashboard.page.titles import marked, title_pattern
from dashboard.page.widgets import Widget, segments, view_button
from dashboard.presentation.chart_data import range_chart, targets_sentence
from dashboard.presentation.chart_data.targets import GOALS, PROBABLE
from dashboard.presentation.formats import format_value
from dashboard.presentation.layer import areas_at, fit_notes
from dashboard.views.view import View
from dashboard.words import figures
from dashboard.words import page as words
from data.study.settings import Settings
from engine.indicators.definitions import INDICATORS, REDUCTION_STEPS
from engine.results.snapshot import Results


def controls(settings: Settings) -> Component:
    percents = [round(step * 100) for step in REDUCTION_STEPS]
    steps = [[percent, words.TARGET_NAMES.get(percent, f"{percent}%")] for percent in percents]
    goal = html.Div(
        [html.Span(words.GOAL), html.Div(segments("indicator", words.GOALS), className="segments")],
        className="field",
        role="group",
        **aria(label=words.GOAL),
    )
    label = words.TARGET.format(baseline=settings.baseline_year)
    target = Widget(
        "ViewSelect",
        parameter="target",
        label=label,
        groups=[["", steps]],
        disabledFor=["p_ipr_target", "p_infections_increase", "p_deaths_increase"],
    )
    explained: Children = [words.TARGETS_EXPLAINED, " "]
    if settings.project_to >= (year := max(GOALS)):
        explained.append(view_button(words.SEE_2030, year=year, target=round(GOALS[year] * 100)))
    return html.Div(
        [html.Div([goal, target], className="controls"), html.P(explained, className="note")],
        className="target-controls",
    )


def panel(results: Results, view: View) -> Children:
    if INDICATORS[view.indicator].format != "probability":
        return [remark(words.CHOOSE_GOAL), *_ranges(results, view)]
    below = int(results.areas.at[view.within, "area_level"]) + 1
    finest = int(results.areas["area_level"].max())
    levels = sorted({min(below, finest), view.level, finest})
    sentences = dict.fromkeys(targets_sentence(results, replace(view, level=n)) for n in levels)
    unfinished = fit_notes(areas_at(results, view.within, finest))
    return [
        html.Div(
            [html.H2(results.areas.at[view.within, "area_name"])]
            + [html.P(sentence) for sentence in (*sentences, *_own_chance(results, view))]
            + [note(unfinished)],
            className="verdict",
        ),
        *_on_track(results, view, below),
        *_ranges(results, view),
    ]


def _own_chance(results: Results, view: View) -> list[str]:
    """For the area on view; also for the year in which the target is due, if that is another."""
    shown, settings = INDICATORS[view.indicator], results.study.settings
    areas = areas_at(results, view.within, view.level)
    values = results.values(shown.id, [view.within, *areas.index], view.target)[..., 0]
    own = dict(zip(results.years.tolist(), values[0], strict=True))
    if np.isnan(own[view.year]):
        return []
    name, chance = results.areas.at[view.within, "area_name"], format_value(shown, own[view.year])
    sentences = [words.OWN_CHANCE.format(name=name, chance=chance, year=view.year)]
    is_goal = shown.follows_target and settings.baseline_year == min(GOALS)
    for year, fall in GOALS.items():
        if is_goal and fall == view.target and year != view.year and year in own:
            when_due = words.WHEN_DUE.format(
                year=year,
                verb=words.DUE_VERBS[year > settings.last_year],
                chance=format_value(shown, own[year]),
                count=f"{(values[1:, year - settings.first_year] >= PROBABLE).sum():,}",
                areas=figures.count_of(len(areas), int(areas["area_level"].max())),
            )
            sentences.append(when_due)
    return [" ".join(sentences)]


def _on_track(results: Results, view: View, level: int) -> list[Component]:
    """Each part of the area on view, the likeliest first, with those of its districts on track."""
    shown, ids = INDICATORS[view.indicator], results.below(view.within)
    values = results.values(shown.id, ids, view.target)[:, view.year - results.years[0], 0]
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
    rows.sort(key=lambda row: (-chance[row["area"]], -len(row["districts"])))
    finest = figures.level_name(int(results.areas["area_level"].max()), True).capitalize()
    headings = [
        figures.level_name(int(parts["area_level"].max())).capitalize(),
        words.PROBABILITY,
        words.PROBABLE_AREAS.format(areas=finest),
    ]
    return [Widget("OnTrack", rows=rows, headings=headings)]


def _ranges(results: Results, view: View) -> list[Component]:
    chart = range_chart(results, view)
    if not chart.rows:
        return []
    settings = results.study.settings
    title = marked(title_pattern(chart.indicator, settings, view.target), settings, view.year)
    return [
        html.Div(
            [
                html.H3(title),
                html.P(figures.capitalised(chart.unit), className="chart-title"),
                charts.range_plot(chart),
                note(chart.notes),
                chart_downloads("range"),
            ]
        )
    ]

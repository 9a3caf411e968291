"""Who is affected in an area, by sex and age, and how far treatment reaches them."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard.page.number_texts import estimate_texts
from dashboard.page.parts import note
from dashboard.page.titles import yearly_heading
from dashboard.page.widgets import Widget, by_year
from dashboard.presentation import phrases
from dashboard.presentation.chart_data.goals import cascade_steps
from dashboard.presentation.estimates import own_estimates, statistics
from dashboard.presentation.theme import SEX_COLOURS
from dashboard.views.view import View
from data.messages import in_words, joined, message, plural
from engine.groups.group import AGE_LABELS, CELL_AGES, SEX_LABELS
from engine.indicators.definitions import INDICATORS, Indicator, indicator
from engine.results.snapshot import Results


def who_is_affected(results: Results, view: View) -> Component:
    """The count behind the view's indicator, as bars back to back. Each chooses its group."""
    count = INDICATORS[indicator(view.indicator).behind]
    cells = {
        (sex, age): _own(results.of_group(sex, age), view, count)
        for sex in SEX_COLOURS
        for age in CELL_AGES
    }
    means = {cell: statistics(values)[0] for cell, values in cells.items()}
    largest = np.maximum(np.max(list(means.values()), axis=0), 1e-9)

    def cell(sex: str, age: str) -> Component:
        content = [
            _bar(means[sex, age] / largest, colour=SEX_COLOURS[sex]),
            _written(count, cells[sex, age]),
        ]
        changes = {"sex": sex, "age": age}
        return html.Td(Widget("ViewButton", content, changes=changes, toggle=True), className=sex)

    women, men = (html.Th(in_words(SEX_LABELS[sex]), scope="col") for sex in SEX_COLOURS)
    rows = [html.Tr([women, html.Th(message("Age"), scope="col"), men])]
    for age in reversed(CELL_AGES):
        label = html.Th(in_words(AGE_LABELS[age]), scope="row")
        rows.append(html.Tr([cell("female", age), label, cell("male", age)]))
    title = message("{label} by sex and age, {year}", label=count.label, year=view.year)
    return html.Div(
        [
            yearly_heading(title, results),
            html.Table(html.Tbody(rows), className="pyramid"),
            note([phrases.no_children()]),
        ]
    )


def cascade(results: Results, view: View) -> Component:
    """Each step against its goal, where the area has any; and whom treatment does not reach."""
    rows = []
    for step in cascade_steps(results):
        estimates = _own(results, view, step)
        if not np.isnan(means := statistics(estimates)[0]).all():
            content = [
                html.Span(in_words(step.label)),
                _written(step, estimates),
                _bar(means, goal=step.goal),
            ]
            rows.append(Widget("ViewButton", content, changes={"indicator": step.id}))
    ages = results.group.ages
    title = (
        message("Against 95-95-95, {ages}, {year}", ages=ages, year=view.year)
        if rows
        else message("Treatment gap, {ages}, {year}", ages=ages, year=view.year)
    )
    sentences = map(joined, zip(_untreated(results, view), _gap(results, view), strict=True))
    steps = [html.Div(rows, className="cascade")] if rows else []
    return html.Div(
        [yearly_heading(title, results), *steps, html.P(by_year(sentences), className="gap")]
    )


def _untreated(results: Results, view: View) -> list[str]:
    return [
        message("Still untreated: {people}.", people=text) if text else ""
        for text in _texts(results, view, INDICATORS["untreated"])[1]
    ]


def _gap(results: Results, view: View) -> list[str]:
    (of_women, women), (of_men, men) = (
        _texts(results.of_group(sex, results.group.age), view, INDICATORS["art_coverage"])
        for sex in SEX_COLOURS
    )
    return [
        plural(
            "Treatment reaches {women} of women with HIV and {men} of men, a gap of {count} point.",
            "Treatment reaches {women} of women with HIV and {men} of men, a gap of {count} "
            "points.",
            round(100 * abs(gap)),
            women=women[at],
            men=men[at],
        )
        if np.isfinite(gap)
        else ""
        for at, gap in enumerate(of_women - of_men)
    ]


def _texts(results: Results, view: View, shown: Indicator) -> tuple[np.ndarray, list[str]]:
    """By year, the mean, and the estimate written with its interval: empty where there is none."""
    estimates = _own(results, view, shown)
    means = statistics(estimates)[0]
    return means, [
        "" if np.isnan(mean) else f"{text} ({interval})" if interval else text
        for mean, text, interval in zip(means, *estimate_texts(shown, estimates), strict=True)
    ]


def _written(shown: Indicator, estimates: np.ndarray) -> Component:
    means, intervals = estimate_texts(shown, estimates)
    bracketed = (text and f"({text})" for text in intervals)
    return html.Span([by_year(means, "number"), " ", by_year(bracketed, "muted")])


def _own(results: Results, view: View, shown: Indicator) -> np.ndarray:
    return own_estimates(results, view, view.area, shown.id)


def _bar(shares: np.ndarray, **properties: object) -> Widget:
    return Widget("Bar", shares=np.nan_to_num(shares).astype(float).round(3).tolist(), **properties)

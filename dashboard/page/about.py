"""The About page: this study, the method, its limits."""

from dash import html
from dash.development.base_component import Component

from dashboard.page.parts import Children
from dashboard.views.view import View
from dashboard.words import figures
from dashboard.words import page as words
from engine.results.snapshot import Results


def panel(results: Results, view: View) -> Children:
    simulated = results.study.settings.simulated
    real_data = _section(
        words.REAL_DATA,
        *(
            part
            for text, commands in words.REAL_DATA_STEPS
            for part in (html.P(text), html.Pre(commands))
        ),
    )
    general = [
        _section(title, *map(html.P, texts)) for title, texts in words.ABOUT_SECTIONS.items()
    ]
    borders = _section(words.BORDERS, html.P(figures.BORDERS))
    if simulated:
        warning = html.P(words.ABOUT_SIMULATED, className="warnings")
        return [html.H2(words.ABOUT_TITLE), warning, real_data, _study(results), *general, borders]
    return [html.H2(words.ABOUT_TITLE), _study(results), *general, borders, real_data]


def _study(results: Results) -> Component:
    study, settings = results.study, results.study.settings
    counts = study.areas["area_level"].value_counts().sort_index()
    projects = settings.project_to > settings.last_year
    extent = words.STUDY_EXTENT.format(
        areas=", ".join(figures.count_of(count, level) for level, count in counts.items()),
        first=settings.first_year,
        last=settings.last_year,
        projected=words.STUDY_PROJECTED.format(year=settings.project_to) if projects else "",
        baseline=settings.baseline_year,
    )
    parts: Children = [
        html.P([html.B(f"{settings.title}. "), extent]),
        html.P(figures.source(settings)),
    ]
    if notes := [*settings.notes, *map(str, study.warnings)]:
        summary = html.Summary(words.STUDY_NOTES)
        parts.append(html.Details([summary, html.Ul([html.Li(text) for text in notes])]))
    return _section(words.THIS_STUDY, *parts)


def _section(title: str, *content: Component) -> Component:
    return html.Div([html.H3(title), *content], className="prose")

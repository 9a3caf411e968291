"""The About page: this study, the method, its limits."""

from dash import html
from dash.development.base_component import Component

from dashboard.page.parts import Children
from dashboard.presentation import names, phrases
from dashboard.presentation.chart_data.inputs import models_residents
from dashboard.views.view import View
from data.messages import in_words, joined, message
from data.study.settings_file import format_advice
from engine.results.snapshot import Results


def panel(results: Results, view: View) -> Children:
    simulated = results.study.settings.simulated
    real_data = _real_data(view)
    general = [_method(), _limits(results), _privacy()]
    borders = _section(message("Borders"), html.P(phrases.borders()))
    title = html.H2(message("About this atlas"))
    if simulated:
        warning = html.P(
            message(
                "The district figures in this study are simulated, and so are all their totals. "
                "They show what the atlas can do and say nothing about any real place: do not use "
                "them for decisions."
            ),
            className="warnings",
        )
        return [title, warning, real_data, _study(results), *general, borders]
    return [title, _study(results), *general, borders, real_data]


def _real_data(view: View) -> Component:
    text = message(
        "On your own computer, the Studies page downloads real data or takes your files."
    )
    studies = "./studies" + (view.lang and f"?lang={view.lang}")
    commands = [
        html.Summary(message("The same in a terminal")),
        html.Pre("hivatlas example malawi --out malawi\nhivatlas serve malawi"),
        html.Pre("hivatlas import naomi FOLDER --out my-study\nhivatlas serve my-study"),
    ]
    return _section(
        message("Load real data"),
        html.P([text, " ", html.A(message("Go to Studies"), href=studies, className="link")]),
        html.Details(commands),
    )


def _study(results: Results) -> Component:
    study, settings = results.study, results.study.settings
    counts = study.areas["area_level"].value_counts().sort_index()
    first, last = settings.first_year, settings.last_year
    areas = joined((names.count_of(count, level) for level, count in counts.items()), ", ")
    years = (
        message(
            "Estimates for {first}–{last}, projected to {end}.",
            first=first,
            last=last,
            end=settings.project_to,
        )
        if settings.project_to > last
        else message("Estimates for {first}–{last}.", first=first, last=last)
    )
    baseline = message("Changes are measured from {baseline}.", baseline=settings.baseline_year)
    extent = f"{areas}. {years} {baseline}"
    parts: Children = [
        html.P([html.B(f"{settings.title}. "), extent]),
        html.P(phrases.source(settings)),
    ]
    if advice := format_advice(settings):
        parts.append(html.P(in_words(advice)))
    if notes := [*settings.notes, *map(str, study.warnings)]:
        summary = html.Summary(message("What was assumed or left out"))
        parts.append(html.Details([summary, html.Ul([html.Li(text) for text in notes])]))
    return _section(message("This study"), *parts)


def _method() -> Component:
    return _section(
        message("Method"),
        html.P(
            message(
                "Each district is fitted with the Estimation and Projection Package (EPP) model. "
                "It finds the courses of new infections and deaths that agree with the district's "
                "HIV prevalence and the number of people on antiretroviral therapy (ART). It is "
                "fitted to both sexes at ages 15-49. A model of cohorts then divides each "
                "district's epidemic by sex and age, and follows people past 50."
            )
        ),
        html.P(
            message(
                "The model keeps 1,000 plausible courses, called draws. The best estimate is "
                "their mean, the 95% uncertainty interval holds the middle 95% of them, and a "
                "probability is the share that meet a condition. Provinces and countries are sums "
                "of their districts, draw by draw, scaled to national totals where the study has "
                "them."
            )
        ),
        html.P(
            message(
                "The method follows the Local Burden of Disease HIV Collaborators, Lancet HIV "
                "2021; 8: e363-75."
            )
        ),
    )


def _limits(results: Results) -> Component:
    clinics = (
        message(
            "Clinics also treat people from other districts. Their counts are therefore one piece "
            "of evidence on residents' coverage, beside surveys and antenatal data."
        )
        if models_residents(results, results.top_area)
        else message("Clinics also treat people from other districts, which the model cannot see.")
    )
    return _section(
        message("Limits"),
        html.P(
            message(
                "Incidence and mortality are inferred, not counted. A district with few data of "
                "its own borrows from its neighbours and its country; on the map, hatching marks "
                "where treatment rests on national coverage."
            )
        ),
        html.P(clinics),
        html.P(
            message(
                "Children under 15 are not modelled, and key populations are not told apart. "
                "Population figures are taken as exact."
            )
        ),
        html.P(
            message(
                "Projections carry recent transmission forward and hold treatment coverage. They "
                "show where things are heading if nothing changes, and are no forecast of policy "
                "or funding."
            )
        ),
    )


def _privacy() -> Component:
    return _section(
        message("Privacy"),
        html.P(
            message(
                "The page talks to this server alone. Your view and your edits are kept in the "
                "page's address, so nobody sees them unless you send the link."
            )
        ),
    )


def _section(title: str, *content: Component) -> Component:
    return html.Div([html.H3(title), *content], className="prose")

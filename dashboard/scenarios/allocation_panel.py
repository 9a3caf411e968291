"""Where additional patients should go, and whether optimising is worth it."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from dashboard.page import charts
from dashboard.page.parts import Children, bands_note, note
from dashboard.page.widgets import Widget, view_button
from dashboard.presentation import names
from dashboard.presentation.theme import AREA_COLOURS
from dashboard.scenarios import parts, wording
from dashboard.views.scenario_codes import encode_request, encode_scenario
from dashboard.views.scenario_parameters import MOST_SIDE_BY_SIDE
from dashboard.views.scenario_queue import allocation_for
from dashboard.views.view import View
from data.messages import current, in_words, message
from engine.indicators.effects import EFFECTS
from engine.results.snapshot import Results
from engine.scenarios.allocation import BEST, GOALS, METHODS, Allocation

LISTED = 10


def panel(results: Results, view: View) -> Children:
    if view.allocate is None:
        hint = message(
            "Say how many more people aged 15-49 can be put on ART next year, and see in which "
            "districts they would avert the most."
        )
        return note([hint])
    found = allocation_for(results, view.allocate)
    headline = html.P(wording.allocation_headline(results, found), className="verdict")
    cautions = parts.cautions(wording.allocation_cautions(found))
    if not found.placed:
        return [headline, cautions]
    return [
        html.Div([headline, html.P(wording.advice(found), className="advice")]),
        cautions,
        html.Div([_methods(found), note([wording.scoring()])]),
        _as_scenario(view, found),
        _growth(found),
        _districts(found),
        parts.assumed(wording.assumptions(results.without_scenario, view.allocate.area_id)),
        parts.downloads(
            {"allocation": (message("The allocation"), message("A row for each district."))}
        ),
    ]


def _methods(found: Allocation) -> Component:
    request = found.request
    rows = [
        [
            Widget(
                "ViewButton",
                name,
                changes={"allocate": encode_request(replace(request, method=method))},
                className="link",
                toggle=True,
            ),
            parts.estimate(wording.PEOPLE, found.averted[method, request.goal]),
            parts.estimate(wording.PEOPLE, found.gains[method]) if method != BEST else "",
        ]
        for method, name in wording.method_names().items()
    ]
    averted = in_words(EFFECTS[f"{request.goal}_averted"].label)
    heads = [message("Choose one to see it"), averted, message("Gain from optimising")]
    return parts.table(message("Ways to share them"), heads, rows)


def _as_scenario(view: View, found: Allocation) -> Component:
    """A scenario that was on view is kept beside it."""
    kept = [*view.versus, view.scenario] if view.scenario else view.versus
    button = view_button(
        message("Turn this into a scenario"),
        "button primary",
        scenario=encode_scenario((found.as_plan(),)),
        versus=[",".join(encode_scenario(each)) for each in kept][1 - MOST_SIDE_BY_SIDE :],
        allocate="",
        question="scenario",
        indicator=f"{found.request.goal}_averted",
    )
    return html.Div(button)


def _growth(found: Allocation) -> Component:
    request, labels = found.request, wording.method_names()
    title = in_words(EFFECTS[f"{request.goal}_averted"].label)
    across = message("Budget") if request.costs else message("Additional people on ART")
    rows = {method: found.growth[found.growth["method"] == method] for method in METHODS}
    own, colours = rows[request.method], dict(zip(METHODS, AREA_COLOURS, strict=False))
    band = {
        "x": [*own["given"], *own["given"][::-1]],
        "y": [*own["upper"], *own["lower"][::-1]],
        "mode": "none",
        "fill": "toself",
        "fillcolor": colours[request.method],
        "opacity": 0.15,
        "hoverinfo": "skip",
    }
    lines = [
        {
            "x": rows[method]["given"].tolist(),
            "y": rows[method]["mean"].tolist(),
            "name": labels[method],
            "mode": "lines",
            "line": {"color": colours[method], "width": 2},
            "hovertemplate": "%{y:,.0f}",
        }
        for method in reversed(METHODS)
    ]
    layout = {
        "hovermode": "x unified",
        "xaxis": charts.plain_axis(tickformat=",.0f", showgrid=False, title={"text": across}),
        "yaxis": charts.plain_axis(tickformat=",.0f", zeroline=True),
    }
    key = [charts.key_entry(labels[method], colours[method], "area") for method in METHODS]
    figure = charts.keyed_figure("allocation-growth", title, [band, *lines], layout, 200, key)
    return html.Div([html.P(html.B(title), className="chart-title"), figure, note([bands_note()])])


def _districts(found: Allocation) -> Component:
    largest = found.table[found.table["places"] > 0].nlargest(LISTED, "places")
    rows = [
        [
            Widget("AreaLink", area=row["area_id"]),
            current().number(row["places"], ","),
            *(
                parts.estimate(
                    wording.PEOPLE,
                    (row[f"{goal}_averted{end}"] for end in ("", "_lower", "_upper")),
                )
                for goal in GOALS
            ),
        ]
        for row in largest.to_dict("records")
    ]
    averted = (in_words(EFFECTS[f"{goal}_averted"].label) for goal in GOALS)
    heads = [names.capitalised(names.level_name(2)), message("People"), *averted]
    see_all = view_button(
        message("See all in the table"),
        tab="table",
        indicator="places",
        within=found.request.area_id,
        year=found.by,
    )
    return html.Div([parts.table(message("Districts that get most"), heads, rows), see_all])

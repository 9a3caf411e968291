"""The frame of the page: header, map, controls, and room for the panels."""

from collections.abc import Sequence
from typing import NamedTuple

import dash_leaflet as dl
from dash import html
from dash.development.base_component import Component

from dashboard.exports.files import FIGURE_ENDINGS
from dashboard.page import targets
from dashboard.page.parts import aria, download_links
from dashboard.page.payloads import probabilities
from dashboard.page.region import Region, stores
from dashboard.page.widgets import Widget, view_button
from dashboard.presentation import names
from dashboard.views.view import Tab, levels_below
from data.messages import Message, current, in_words, message
from data.messages.translations import LANGUAGES
from engine.groups.group import AGES, SEX_LABELS, ShownGroup
from engine.indicators.definitions import MENUS
from engine.indicators.effects import EFFECTS, SCENARIO
from engine.results.snapshot import Results

TABLE_ENDINGS = ("xlsx", "csv", "gpkg")


class Offers(NamedTuple):
    """What a server that holds several studies adds to the page."""

    studies: Component | None = None
    real_data: Component | None = None
    keep_edits: Component | None = None


def layout(
    results: Results, regions: Sequence[Region], offers: Offers, *scenario_forms: Component
) -> Component:
    settings = results.study.settings
    strips: list[Component] = [
        Widget("Progress"),
        Widget("Edits", offers.keep_edits),
        Widget("ScenarioStrip"),
    ]
    if settings.simulated:
        strips.insert(0, _simulated_strip(offers))
    return html.Div(
        [
            html.Header(_header(results, offers)),
            html.Section(strips, className="strips", **aria(label=message("State of the figures"))),
            Widget("Workspace", [_map(results), _side(results, regions, scenario_forms)]),
            Widget("Notices"),
            *stores(regions),
        ],
        className="atlas",
    )


def _header(results: Results, offers: Offers) -> Component:
    return html.Div(
        [
            html.H1([html.B(names.PRODUCT), html.Span(results.study.settings.title)]),
            Widget(
                "AreaSearch", label=message("Find a country, province or district"), purpose="go"
            ),
            html.Div(
                [
                    offers.studies,
                    view_button(html.Span(message("About")), "button icon-about", tab="about"),
                    Widget("Menu", Widget("ShareLink"), label=message("Share"), icon="share"),
                    Widget("Menu", _downloads(results), label=message("Download"), icon="download"),
                    _language_menu(),
                ],
                className="actions",
            ),
        ],
        className="masthead",
    )


def _language_menu() -> Component:
    spoken = current().code
    choices = [
        view_button(html.Span(name, lang=code), "chosen" if code == spoken else "", lang=code)
        for code, name in LANGUAGES.items()
    ]
    caution = message(
        "The French and Portuguese were translated by a language model, and have not yet been "
        "reviewed by native speakers. To correct them, see docs/languages.md."
    )
    content = html.Div([*choices, html.Small(caution)], className="languages")
    return Widget("Menu", content, label=message("Language"), icon="language")


def _simulated_strip(offers: Offers) -> Component:
    return html.Div(
        [
            html.Span(
                [
                    html.Strong(message("Simulated data.")),
                    " ",
                    message(
                        "District figures and all totals are simulated, and are not for decisions."
                    ),
                ]
            ),
            view_button(message("How to load real data"), tab="about")
            if offers.real_data is None
            else offers.real_data,
        ],
        className="strip strip-simulated",
    )


def _downloads(results: Results) -> Component:
    several_levels = len(levels_below(results, results.top_area)) > 1
    offered = {
        "map": FIGURE_ENDINGS,
        "levels": FIGURE_ENDINGS if several_levels else (),
        "brief": ("pdf",),
        "table": TABLE_ENDINGS,
        "series": TABLE_ENDINGS,
        "study": TABLE_ENDINGS,
    }
    texts: dict[str, tuple[str, str]] = {
        "map": (
            message("This map"),
            message("With title, legend and source, for a slide or a report"),
        ),
        "levels": (message("This map at every level"), message("Side by side")),
        "table": (
            message("The numbers on this map"),
            message("This indicator, these areas, this year"),
        ),
        "series": (message("The same, for all years"), message("Estimates and projections")),
        "study": (
            message("Everything"),
            message("All areas, indicators and years for this group; can be slow"),
        ),
        "brief": (message("One-page brief"), ""),
    }
    rows = []
    for what, endings in offered.items():
        name, detail = texts[what]
        text = html.Div([html.Strong(name), html.Small(detail or Widget("SelectedName"))])
        if endings:
            rows.append(html.Li([text, html.Div(download_links(what, name, endings))]))
    return html.Ul(rows, className="downloads")


class _ChosenTarget(float):
    """Stands for the reduction target in a label. The browser fills it in."""

    def __format__(self, spec: str) -> str:
        return "{target}%"  # as a float would; the language then places the sign


def indicator_menu(results: Results) -> list[tuple[str, list[tuple[str, str]]]]:
    """Each heading, with the id and name of its indicators."""
    groups: dict[Message, list[tuple[str, str]]] = {heading: [] for heading in MENUS}
    for shown in sorted(results.indicators.values(), key=lambda shown: shown.place):
        name = names.title(shown, results, _ChosenTarget())
        groups.setdefault(shown.menu, []).append((shown.id, name))
    return [(in_words(heading), offered) for heading, offered in groups.items() if offered]


def _group_menu() -> list[tuple[str, list[tuple[str, str]]]]:
    return [
        (
            in_words(label),
            [(f"{sex} {age}", names.capitalised(ShownGroup(sex, age).people)) for age in AGES],
        )
        for sex, label in SEX_LABELS.items()
    ]


def _controls(results: Results) -> Component:
    indicators = indicator_menu(results)
    effects = in_words(SCENARIO), [(i, names.title(each, results)) for i, each in EFFECTS.items()]
    colourings = {
        "mean": message("Best estimate"),
        "lower": message("Lower bound"),
        "upper": message("Upper bound"),
        "width": message("Interval width"),
    }
    return html.Div(
        [
            Widget(
                "ViewSelect",
                parameter="indicator",
                label=message("Indicator"),
                groups=[*indicators, effects],
            ),
            Widget("ViewSelect", parameter="sex age", label=message("Group"), groups=_group_menu()),
            Widget("Levels", label=message("Areas")),
            Widget(
                "ViewSelect",
                parameter="statistic",
                label=message("Colour by"),
                groups=[["", list(colourings.items())]],
                disabledFor=probabilities(),
            ),
        ],
        className="controls",
    )


def _map(results: Results) -> Component:
    leaflet = dl.Map(
        id="map",
        center=[0, 20],
        zoom=3,
        maxZoom=13,
        zoomSnap=0,
        zoomDelta=0.75,
        wheelPxPerZoomLevel=40,
        doubleClickZoom=False,
        zoomControl=False,  # the scripts add one, in the page's language
        attributionControl=False,
        trackResize=False,
        trackViewport=False,
    )
    return html.Section(
        [
            _controls(results),
            Widget("MapHeading"),
            Widget("Breadcrumb", label=message("Area on view")),
            html.Div(
                [
                    html.Div([leaflet, Widget("Tooltip"), Widget("MapState")], className="frame"),
                    Widget("Legend", label=message("Legend")),
                ],
                className="stage",
            ),
            Widget("Timeline"),
        ],
        className="map-side",
        **aria(label=message("Map")),
    )


def _side(
    results: Results, regions: Sequence[Region], scenario_forms: Sequence[Component]
) -> Component:
    def pane(tab: Tab, *fixed: Component) -> Widget:
        drawn = [region.container() for region in regions if region.tab == tab]
        return Widget("TabPane", [*fixed, *drawn], tab=tab)

    tabs = {
        "area": message("Overview"),
        "targets": message("Targets"),
        "table": message("Table"),
    }
    if results.years[-1] > results.study.settings.last_year:
        tabs["scenarios"] = message("Scenarios")
    selected = Widget("Selected", label=message("Selected:"), action=message("Open its overview"))
    return html.Section(
        [
            Widget("Tabs", tabs=list(tabs.items()), label=message("Details")),
            selected,
            pane("area"),
            pane("targets", targets.controls(results)),
            pane("table"),
            pane("scenarios", *scenario_forms),
            pane("edit"),
            pane("about"),
        ],
        className="side",
        **aria(label=message("Details")),
    )

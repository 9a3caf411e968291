"""The frame of the page: header, map, controls, and room for the panels."""

import dash_leaflet as dl
from dash import html
from dash.development.base_component import Component

from dashboard.exports.files import FIGURE_ENDINGS
from dashboard.page import targets
from dashboard.page.parts import aria, download_links
from dashboard.page.payloads import PROBABILITIES
from dashboard.page.widgets import Widget, view_button
from dashboard.server.regions import REGIONS, stores
from dashboard.views.url import levels_below
from dashboard.views.view import Tab
from dashboard.words import figures
from dashboard.words import page as words
from data.study.settings import Settings
from engine.indicators.definitions import INDICATORS, REDUCTION_TARGET
from engine.results.snapshot import Results

TABLE_ENDINGS = ("xlsx", "csv", "gpkg")


def layout(results: Results) -> Component:
    settings = results.study.settings
    strips: list[Component] = [Widget("Progress"), Widget("Edits")]
    if settings.simulated:
        strips.insert(0, _simulated_strip())
    return html.Div(
        [
            html.Header(_header(results)),
            html.Section(strips, className="strips", **aria(label=words.STATUS)),
            Widget("Workspace", [_map(settings), _side(settings)]),
            Widget("Notices"),
            *stores(),
        ],
        className="atlas",
    )


def _header(results: Results) -> Component:
    return html.Div(
        [
            html.H1([html.B(figures.PRODUCT), html.Span(results.study.settings.title)]),
            Widget("AreaSearch", label=words.SEARCH, purpose="go"),
            html.Div(
                [
                    view_button(html.Span(words.ABOUT), "button icon-about", tab="about"),
                    Widget("Menu", Widget("ShareLink"), label=words.SHARE, icon="share"),
                    Widget("Menu", _downloads(results), label=words.DOWNLOAD, icon="download"),
                ],
                className="actions",
            ),
        ],
        className="masthead",
    )


def _simulated_strip() -> Component:
    return html.Div(
        [
            html.Span([html.Strong(words.SIMULATED), " ", words.SIMULATED_EXPLAINED]),
            view_button(words.LOAD_REAL_DATA, tab="about"),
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
    rows = []
    for what, endings in offered.items():
        name, detail = words.DOWNLOADS[what]
        text = html.Div([html.Strong(name), html.Small(detail or Widget("SelectedName"))])
        if endings:
            rows.append(html.Li([text, html.Div(download_links(what, name, endings))]))
    return html.Ul(rows, className="downloads")


def _controls(settings: Settings) -> Component:
    def name(indicator_id: str) -> str:
        label = figures.label(INDICATORS[indicator_id], settings)
        return label.replace(f"{REDUCTION_TARGET:.0%}", "{target}%")  # the browser fills it in

    indicators = [
        [heading, [[indicator_id, name(indicator_id)] for indicator_id in ids]]
        for heading, ids in words.INDICATOR_GROUPS.items()
    ]
    statistics = [["", list(words.STATISTICS.items())]]
    return html.Div(
        [
            Widget("ViewSelect", parameter="indicator", label=words.INDICATOR, groups=indicators),
            Widget("Levels", label=words.LEVEL),
            Widget(
                "ViewSelect",
                parameter="statistic",
                label=words.STATISTIC,
                groups=statistics,
                disabledFor=PROBABILITIES,
            ),
        ],
        className="controls",
    )


def _map(settings: Settings) -> Component:
    leaflet = dl.Map(
        id="map",
        center=[0, 20],
        zoom=3,
        maxZoom=13,
        zoomSnap=0,
        zoomDelta=0.75,
        wheelPxPerZoomLevel=40,
        doubleClickZoom=False,
        attributionControl=False,
        trackResize=False,
        trackViewport=False,
    )
    return html.Section(
        [
            _controls(settings),
            Widget("MapHeading"),
            Widget("Breadcrumb", label=words.BREADCRUMB),
            html.Div(
                [
                    html.Div([leaflet, Widget("Tooltip"), Widget("MapState")], className="frame"),
                    Widget("Legend", label=words.LEGEND),
                ],
                className="stage",
            ),
            Widget("Timeline"),
        ],
        className="map-side",
        **aria(label=words.MAP),
    )


def _side(settings: Settings) -> Component:
    def pane(tab: Tab, *fixed: Component) -> Widget:
        regions = [region.container() for region in REGIONS if region.tab == tab]
        return Widget("TabPane", [*fixed, *regions], tab=tab)

    selected = Widget("Selected", label=words.SELECTED, action=words.OPEN_OVERVIEW)
    return html.Section(
        [
            Widget("Tabs", tabs=list(words.TABS.items()), label=words.PANEL),
            selected,
            pane("area"),
            pane("targets", targets.controls(settings)),
            pane("table"),
            pane("edit"),
            pane("about"),
        ],
        className="side",
        **aria(label=words.PANEL),
    )

"""Pieces that the tab's two panels share."""

from collections.abc import Iterable, Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from dashboard.page.parts import Children, download_links, note
from dashboard.presentation import formats
from dashboard.scenarios.downloads import ENDINGS
from data.messages import Message, message
from engine.indicators.definitions import Indicator


def estimate(shown: Indicator, values: Iterable[float]) -> Children:
    number, interval = formats.format_parts(shown, *map(float, values))
    return [number, html.Small(interval)]


def table(title: str, heads: Sequence[str], rows: Sequence[Sequence[Children]]) -> Component:
    top = html.Tr([html.Th(head, scope="col") for head in heads])
    body = [html.Tr([html.Th(name, scope="row"), *map(html.Td, cells)]) for name, *cells in rows]
    return html.Table([html.Caption(title), html.Tbody([top, *body])], className="before-after")


def cautions(sentences: Sequence[Message]) -> Component | None:
    return html.Ul(list(map(html.Li, sentences)), className="cautions") if sentences else None


def assumed(sentences: Sequence[Message]) -> Component:
    return html.Div([html.H3(message("What is assumed")), *(note([each]) for each in sentences)])


def downloads(offered: Mapping[str, tuple[Message, Message]]) -> Component:
    rows = [
        html.Li(
            [
                html.Div([html.Strong(name), html.Small(detail)]),
                html.Div(download_links(what, name, ENDINGS[what])),
            ]
        )
        for what, (name, detail) in offered.items()
    ]
    return html.Div([html.H3(message("Keep this result")), html.Ul(rows, className="downloads")])

"""Small pieces that several panels share."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.exports.files import FIGURE_ENDINGS
from dashboard.page.widgets import Widget
from dashboard.words import page as words

Children = Any  # whatever Dash takes: a component, text, or a list of them


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def remark(text: str, *more: Children, title: str = "", role: str = "status") -> Component:
    """An empty, waiting or failed state."""
    heading = [html.Strong(title)] if title else []
    return html.Div([*heading, html.P(text), *more], className="message", role=role)


def note(sentences: Iterable[str]) -> Component:
    return html.P(" ".join(sentences), className="note")


def download_links(what: str, name: str, endings: Sequence[str], **properties: Any) -> list[Widget]:
    return [
        Widget(
            "Download",
            words.FORMATS[ending],
            file=f"{what}.{ending}",
            label=words.DOWNLOAD_AS.format(what=name, format=words.FORMATS[ending]),
            **properties,
        )
        for ending in endings
    ]


def chart_downloads(chart: str) -> Component:
    links = download_links(chart, words.DOWNLOAD_CHART, FIGURE_ENDINGS)
    return html.Div([html.Span(words.DOWNLOAD_CHART), *links], className="chart-downloads")

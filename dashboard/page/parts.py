"""Small pieces that several panels share."""

from collections.abc import Iterable, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from dashboard.exports.files import FIGURE_ENDINGS
from dashboard.page.widgets import Widget
from data.messages import Message, message

Children = Any  # whatever Dash takes: a component, text, or a list of them
_SLOT = "\0"
_FORMATS = {
    "png": "PNG",
    "svg": "SVG",
    "pdf": "PDF",
    "xlsx": "Excel",
    "csv": "CSV",
    "gpkg": "GeoPackage",
}


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def remark(text: str, *more: Children, title: str = "", role: str = "status") -> Component:
    """An empty, waiting or failed state."""
    heading = [html.Strong(title)] if title else []
    return html.Div([*heading, html.P(text), *more], className="message", role=role)


def pending(is_total: bool = False) -> Component:
    text = (
        message(
            "The total appears when every country has been fitted. Finished countries can be "
            "explored now."
        )
        if is_total
        else message("This area's figures will appear here when its country has been fitted.")
    )
    return remark(text, title=message("Still being estimated"))


def with_components(text: Message, name: str, components: Children) -> Children:
    """The message with components, such as links, in place of its value `name`."""
    before, _, after = text.filled(**{name: _SLOT}).partition(_SLOT)
    return [before, *components, after]


def bands_note() -> Message:
    return message("The shaded band is the range that the model finds very likely (95%).")


def note(sentences: Iterable[str]) -> Component:
    return html.P(" ".join(sentences), className="note")


def download_links(what: str, name: str, endings: Sequence[str], **properties: Any) -> list[Widget]:
    return [
        Widget(
            "Download",
            _FORMATS[ending],
            file=f"{what}.{ending}",
            label=message("{what} as {format}", what=name, format=_FORMATS[ending]),
            **properties,
        )
        for ending in endings
    ]


def chart_downloads(chart: str) -> Component:
    links = download_links(chart, message("Download chart"), FIGURE_ENDINGS)
    return html.Div([html.Span(message("Download chart")), *links], className="chart-downloads")

"""What all graphs share: their frame, key, axes and lines."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.page.parts import Children, aria
from dashboard.presentation import formats
from dashboard.presentation.axes import Axis
from dashboard.presentation.theme import (
    FAINT,
    INK,
    LINES,
    MUTED,
    SPREAD_COLOUR,
    Role,
)
from data.messages import current
from engine.indicators.definitions import Indicator

Plotly = dict[str, Any]

FONT_SIZE = 11
_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "showTips": False}


def keyed_figure(
    graph_id: str,
    title: str,
    traces: list[Plotly],
    layout: Plotly,
    height: int,
    key: Children,
    key_first: bool = False,
) -> Component:
    shared = {
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "font": {"family": "Inter, system-ui, sans-serif", "size": FONT_SIZE, "color": MUTED},
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": FAINT, "font": {"color": INK, "size": 12}},
        "separators": current().decimal_mark + current().thousands_mark,
        "showlegend": False,
        "dragmode": False,
    }
    figure = {"data": traces, "layout": shared | layout}
    graph = dcc.Graph(
        id=graph_id, figure=figure, config=_CONFIG, responsive=True, style={"height": height}
    )
    parts: Children = [html.Div(graph, role="img", style={"height": height}, **aria(label=title))]
    parts.insert(0 if key_first else 1, html.Ul(key, className="key"))
    return html.Div(parts, className="chart")


def key_entry(label: str, colour: str, role: str) -> Component:
    return html.Li([html.I(className=role, style={"color": colour}), label])


def plain_axis(**settings: Any) -> Plotly:
    lines = {
        "gridcolor": FAINT,
        "linecolor": SPREAD_COLOUR,
        "tickcolor": SPREAD_COLOUR,
        "ticklen": 4,
    }
    return {"fixedrange": True, "automargin": True, "zeroline": False, **lines, **settings}


def scaled_axis(axis: Axis, factor: int = 1, **settings: Any) -> Plotly:
    ends = np.array([axis.low, axis.high]) * factor
    return plain_axis(
        type="log" if axis.is_log else "linear",
        range=(np.log10(ends) if axis.is_log else ends).tolist(),
        tickvals=[tick * factor for tick in axis.ticks],
        ticktext=list(axis.labels),
        **settings,
    )


def across_axis(axis: Axis, **settings: Any) -> Plotly:
    pointer = {"spikethickness": -1, "spikedash": "solid"}
    return scaled_axis(axis, showgrid=False, showline=True, ticks="outside", **settings) | pointer


def indicator_axis(shown: Indicator, axis: Axis, **settings: Any) -> Plotly:
    zero = {"zeroline": shown.is_signed, "zerolinecolor": SPREAD_COLOUR}
    return scaled_axis(axis, formats.display_factor(shown), ticklabelstandoff=4, **settings) | zero


def line_style(role: Role, colour: str, dashes: Sequence[float] = ()) -> Plotly:
    width = LINES[role].width * FONT_SIZE
    lengths = [f"{length * width:.1f}px" for length in dashes or LINES[role].dashes]
    return {"color": colour, "width": width, "dash": ",".join(lengths) or "solid"}


def error_bars(
    shown: Indicator, mean: np.ndarray, lower: np.ndarray, upper: np.ndarray, colour: str
) -> Plotly:
    arms = {"array": displayed(shown, upper - mean), "arrayminus": displayed(shown, mean - lower)}
    return {"type": "data", "color": colour, "thickness": 1.2, "width": 0, **arms}


def displayed(shown: Indicator, values: Any) -> list[float]:
    return (np.ravel(values).astype(float) * formats.display_factor(shown)).tolist()


def as_text(text: str) -> str:
    """Plotly reads tags in any label."""
    return escape(text, quote=False)

"""The chart of each area between its lowest and highest district."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from dashboard.page.charts.figure import (
    Plotly,
    as_text,
    displayed,
    error_bars,
    indicator_axis,
    key_entry,
    keyed_figure,
    line_style,
    plain_axis,
)
from dashboard.presentation import formats, names
from dashboard.presentation.axes import range_axis
from dashboard.presentation.chart_data import Estimate, RangeChart
from dashboard.presentation.theme import (
    GOAL_COLOUR,
    INK,
    SPREAD_COLOUR,
)
from data.messages import message

ROW_HEIGHT = 20
MAX_LABEL = 24


def range_plot(chart: RangeChart) -> Component:
    """A row for each area: its estimate and interval, between its lowest and highest district."""
    shown, rows, axis = chart.indicator, chart.rows, range_axis(chart)
    low_colour, high_colour = chart.end_colours
    divided = [
        (y, row.lowest, row.highest) for y, row in enumerate(rows) if row.lowest and row.highest
    ]

    def points(places: Sequence[int], estimates: Sequence[Estimate], **marker: Any) -> Plotly:
        return {
            "x": displayed(shown, [max(each.mean, axis.low) for each in estimates]),
            "y": list(places),
            "mode": "markers",
            "marker": marker,
            "cliponaxis": False,
            "hoverinfo": "text",
            "hovertext": [
                as_text(f"{e.name}: {formats.format_estimate(shown, e.mean, e.lower, e.upper)}")
                for e in estimates
            ],
        }

    areas = [row.area for row in rows]
    mean, lower, upper = np.maximum([[e.mean, e.lower, e.upper] for e in areas], axis.low).T
    traces = [
        points(range(len(rows)), areas, color=INK, size=7, symbol="diamond")
        | {"error_x": error_bars(shown, mean, lower, upper, INK)}
    ]
    kind = names.capitalised(names.level_name(chart.level))
    key = [key_entry(message("{kind}, with its 95% interval", kind=kind), INK, "diamond")]
    if divided:
        places, lowest, highest = zip(*divided, strict=True)
        spans = {
            "x": displayed(
                shown, np.maximum([[a.mean, b.mean, np.nan] for _, a, b in divided], axis.low)
            ),
            "y": np.repeat(places, 3).tolist(),
            "mode": "lines",
            "line": {"color": SPREAD_COLOUR, "width": 1.5},
            "hoverinfo": "skip",
        }
        ends = [
            points(places, lowest, color=low_colour, size=8),
            points(places, highest, color=high_colour, size=8),
        ]
        traces = [spans, *ends, *traces]
        key.append(key_entry(chart.lowest_label, low_colour, "observed"))
        key.append(key_entry(chart.highest_label, high_colour, "observed"))
    layout: Plotly = {
        "hovermode": "closest",
        "xaxis": indicator_axis(shown, axis, side="top", tickangle=0, automargin=False),
        # Plotly would slant ticks that are close, and leave no room for the last one's far half.
        "margin": {"l": 8, "r": 24, "t": 28, "b": 8},
        "yaxis": plain_axis(
            tickvals=list(range(len(rows))),
            ticktext=[as_text(_shortened(each.name)) for each in areas],
            range=[len(rows) - 0.5, -0.7],
            showgrid=False,
        ),
    }
    if chart.goal is not None:
        (x,) = displayed(shown, [chart.goal])
        line = line_style("goal", GOAL_COLOUR)
        layout["shapes"] = [
            {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}
        ]
        key.append(key_entry(chart.goal_label, GOAL_COLOUR, "goal"))
    height = ROW_HEIGHT * len(rows) + 44
    key += [html.Li(text) for text in axis.notes]
    return keyed_figure("range-chart", chart.title, traces, layout, height, key, key_first=True)


def _shortened(name: str) -> str:
    return name if len(name) <= MAX_LABEL else name[: MAX_LABEL - 1] + "…"

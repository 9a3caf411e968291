"""The curve of how few districts hold most of the burden."""

import numpy as np
from dash.development.base_component import Component

from dashboard.page.charts.figure import (
    Plotly,
    across_axis,
    as_text,
    key_entry,
    keyed_figure,
    line_style,
    scaled_axis,
)
from dashboard.presentation.axes import concentration_axes
from dashboard.presentation.chart_data import Concentration
from dashboard.presentation.theme import (
    GOAL_COLOUR,
)


def concentration_curve(curve: Concentration) -> Component:
    """The share of the burden, and of people, in the N districts with the most."""
    counts = list(range(len(curve.ids) + 1))
    lines, (across, up) = curve.lines, concentration_axes(curve)
    traces: list[Plotly] = [
        {
            "x": counts,
            "y": [0, *np.round(share, 4).tolist()],
            "mode": "lines",
            "line": line_style(role, colour),
            "hovertemplate": f"{as_text(label)}: <b>%{{y:.0%}}</b><extra></extra>",
        }
        for label, share, colour, role in lines
    ]
    reached = float(curve.share[curve.half - 1])
    traces.append(
        {
            "x": [0, curve.half, curve.half],
            "y": [reached, reached, 0],
            "mode": "lines",
            "line": line_style("goal", GOAL_COLOUR),
            "hoverinfo": "skip",
        }
    )
    title = {"text": curve.x_label, "standoff": 6, "font": {"size": 10}}
    layout = {
        "hovermode": "x unified",
        "xaxis": across_axis(across, title=title, hoverformat=",d"),
        "yaxis": scaled_axis(up),
    }
    key = [key_entry(label, colour, role) for label, _, colour, role in lines]
    return keyed_figure("concentration-chart", curve.title, traces, layout, 170, key)

"""The charts that run over the years."""

import numpy as np
from dash.development.base_component import Component

from dashboard.page.charts.figure import (
    Plotly,
    across_axis,
    as_text,
    displayed,
    error_bars,
    indicator_axis,
    key_entry,
    keyed_figure,
    line_style,
)
from dashboard.page.number_texts import estimate_texts
from dashboard.presentation.axes import value_axis, year_axis
from dashboard.presentation.chart_data import Series, TimeChart
from dashboard.presentation.theme import (
    LINES,
    PROJECTED_DASHES,
    WASH,
)
from data.messages import message
from engine.indicators.definitions import Indicator

DIGIT_WIDTH = 7


def time_chart(chart: TimeChart, graph_id: str, height: int = 210) -> Component:
    """Lines with bands over the years, and their key. Projections are dashed and shaded."""
    bands = [
        _band(chart.indicator, series)
        for series in chart.series
        if series.has_interval and series.role != "observed"
    ]
    lines = [trace for series in chart.series[::-1] for trace in _traces(chart, series)]
    years, values = year_axis(chart), value_axis(chart)
    # Left to find its own margins, plotly draws the chart twice.
    gutter = 20 + DIGIT_WIDTH * max(4, *map(len, values.labels))
    layout: Plotly = {
        "hovermode": "x unified",
        "xaxis": across_axis(years, automargin=False, hoverformat="d"),
        "yaxis": indicator_axis(chart.indicator, values, automargin=False),
        "margin": {"l": gutter, "r": 16, "t": 18, "b": 24},
    }
    if chart.is_projected:
        span = {"x0": chart.last_year, "x1": years.high, "yref": "paper", "y0": 0, "y1": 1}
        shade = {"type": "rect", "layer": "below", "fillcolor": WASH, "line": {"width": 0}}
        layout["shapes"] = [span | shade]
        layout["annotations"] = [_above(message("Projection"), years.high)]
    key = [key_entry(series.label, series.colour, series.role) for series in chart.series]
    return keyed_figure(graph_id, chart.title, [*bands, *lines], layout, height, key)


def _band(shown: Indicator, series: Series) -> Plotly:
    known = np.isfinite(series.lower) & np.isfinite(series.upper)
    years, lower, upper = series.years[known], series.lower[known], series.upper[known]
    return {
        "x": [*years.tolist(), *years[::-1].tolist()],
        "y": displayed(shown, np.concatenate([upper, lower[::-1]])),
        "name": as_text(series.label),
        "mode": "none",
        "fill": "toself",
        "fillcolor": series.colour,
        "opacity": LINES[series.role].band,
        "hoverinfo": "skip",
    }


def _traces(chart: TimeChart, series: Series) -> list[Plotly]:
    shown, name = chart.indicator, as_text(series.label)
    years, values = series.years.tolist(), displayed(shown, series.mean)
    texts = estimate_texts(shown, np.column_stack([series.mean, series.lower, series.upper]))
    tips = [
        f"{name}: <b>{as_text(f'{mean} ({interval})' if interval else mean)}</b>"
        for mean, interval in zip(*texts, strict=True)
    ]
    trace = {"x": years, "y": values, "name": name, "hovertext": tips, "hoverinfo": "text"}
    if series.role == "observed":
        bars = error_bars(shown, series.mean, series.lower, series.upper, series.colour)
        marker = {"color": series.colour, "size": 6}
        return [trace | {"mode": "markers", "marker": marker, "error_y": bars}]
    line = line_style(series.role, series.colour)
    trace |= {"mode": "lines", "line": line}
    estimated = int((series.years <= chart.last_year).sum())
    if LINES[series.role].dashes or estimated == len(years):
        return [trace]
    # The dashed line runs under the solid one too, so that it alone answers the pointer.
    past = {"x": years[:estimated], "y": values[:estimated], "name": name, "hoverinfo": "skip"}
    return [
        trace | {"line": line_style(series.role, series.colour, PROJECTED_DASHES)},
        past | {"mode": "lines", "line": line},
    ]


def _above(text: str, right: float) -> Plotly:
    """Over the plot, where no line runs."""
    place = {"x": right, "xanchor": "right", "y": 1, "yref": "paper", "yanchor": "bottom"}
    return {"text": text, "showarrow": False, **place}

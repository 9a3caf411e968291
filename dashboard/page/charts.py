"""Chart data as plotly graphs. Figures are plain dicts: plotly's classes are slow to build."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.page.parts import Children, aria
from dashboard.presentation import formats
from dashboard.presentation.chart_data import Concentration, Estimate, RangeChart, Series, TimeChart
from dashboard.presentation.chart_data.series import AREA_COLOURS, CONTEXT_COLOUR, TARGET_COLOUR
from dashboard.words import figures
from dashboard.words import page as words
from engine.indicators.definitions import Indicator

Plotly = dict[str, Any]

INK, MUTED, GRID, SHADE = "#1b2733", "#566270", "#e8eaed", "#f3f4f6"
ROW_HEIGHT = 20
DIGIT_WIDTH = 7
MAX_LABEL = 24
_LINES = {  # width and dash of each role
    "area": (2.4, "solid"),
    "compared": (2, "solid"),
    "parent": (1.3, "solid"),
    "before": (1.6, "dashdot"),
    "target": (1.4, "dot"),
    "input": (1.3, "solid"),
}
_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "showTips": False}


def time_chart(chart: TimeChart, graph_id: str, height: int = 210) -> Component:
    """Lines with bands over the years, and their key. Projections are dashed and shaded."""
    opacity = 0.18 if sum(series.has_interval for series in chart.series) <= 2 else 0.11
    bands = [
        _band(chart.indicator, series, opacity)
        for series in chart.series
        if series.has_interval and series.role != "observed"
    ]
    lines = [trace for series in chart.series[::-1] for trace in _traces(chart, series)]
    first = min(int(series.years[0]) for series in chart.series)
    last = max(int(series.years[-1]) for series in chart.series)
    layout: Plotly = {
        "hovermode": "x unified",
        "xaxis": _axis(showgrid=False, range=[first - 0.4, last + 0.4], tickformat="d", nticks=8)
        | {"showline": True, "ticks": "outside", "spikethickness": -1, "spikedash": "solid"},
        "yaxis": _value_axis(chart.indicator, rangemode="tozero", nticks=6),
    }
    # Left to find its own margins, plotly draws the chart twice.
    drawn = np.concatenate(
        [[series.mean, series.lower, series.upper] for series in chart.series], 1
    )
    widest = f"{np.nanmax(np.abs(drawn)) * formats.display_factor(chart.indicator):,.0f}"
    layout["margin"] = {"l": 20 + DIGIT_WIDTH * max(4, len(widest)), "r": 16, "t": 8, "b": 24}
    layout["xaxis"]["automargin"] = layout["yaxis"]["automargin"] = False
    if last > chart.last_year:
        span = {"x0": chart.last_year, "x1": last + 0.4, "yref": "paper", "y0": 0, "y1": 1}
        shade = {"type": "rect", "layer": "below", "fillcolor": SHADE, "line": {"width": 0}}
        layout["shapes"] = [span | shade]
        layout["annotations"] = [_label(figures.PROJECTION, chart.last_year, xanchor="left")]
    key = [_key_entry(series.label, series.colour, series.role) for series in chart.series]
    return _figure(graph_id, chart.title, [*bands, *lines], layout, height, key)


def _band(shown: Indicator, series: Series, opacity: float) -> Plotly:
    known = np.isfinite(series.lower) & np.isfinite(series.upper)
    years, lower, upper = series.years[known], series.lower[known], series.upper[known]
    return {
        "x": [*years.tolist(), *years[::-1].tolist()],
        "y": _displayed(shown, np.concatenate([upper, lower[::-1]])),
        "name": _text(series.label),
        "mode": "none",
        "fill": "toself",
        "fillcolor": series.colour,
        "opacity": opacity,
        "hoverinfo": "skip",
    }


def _traces(chart: TimeChart, series: Series) -> list[Plotly]:
    shown, name = chart.indicator, _text(series.label)
    years, values = series.years.tolist(), _displayed(shown, series.mean)
    tips = [
        f"{name}: <b>{_text(formats.format_estimate(shown, *estimate))}</b>"
        for estimate in zip(series.mean, series.lower, series.upper, strict=True)
    ]
    trace = {"x": years, "y": values, "name": name, "hovertext": tips, "hoverinfo": "text"}
    if series.role == "observed":
        bars = _error_bars(shown, series.mean, series.lower, series.upper, series.colour)
        marker = {"color": series.colour, "size": 6}
        return [trace | {"mode": "markers", "marker": marker, "error_y": bars}]
    width, dash = _LINES[series.role]
    line = {"color": series.colour, "width": width, "dash": dash}
    trace |= {"mode": "lines", "line": line}
    estimated = int((series.years <= chart.last_year).sum())
    if dash != "solid" or estimated == len(years):
        return [trace]
    # The dashed line runs under the solid one too, so that it alone answers the pointer.
    past = {"x": years[:estimated], "y": values[:estimated], "name": name, "hoverinfo": "skip"}
    return [trace | {"line": line | {"dash": "4px,3px"}}, past | {"mode": "lines", "line": line}]


def range_plot(chart: RangeChart) -> Component:
    """A row for each area: its estimate and interval, between its lowest and highest district."""
    shown, rows = chart.indicator, chart.rows
    low_colour, high_colour = chart.end_colours
    divided = [
        (y, row.lowest, row.highest) for y, row in enumerate(rows) if row.lowest and row.highest
    ]

    def points(places: Sequence[int], estimates: Sequence[Estimate], **marker: Any) -> Plotly:
        return {
            "x": _displayed(shown, [each.mean for each in estimates]),
            "y": list(places),
            "mode": "markers",
            "marker": marker,
            "hoverinfo": "text",
            "hovertext": [
                _text(f"{e.name}: {formats.format_estimate(shown, e.mean, e.lower, e.upper)}")
                for e in estimates
            ],
        }

    areas = [row.area for row in rows]
    mean, lower, upper = np.array([[each.mean, each.lower, each.upper] for each in areas]).T
    traces = [
        points(range(len(rows)), areas, color=INK, size=7, symbol="diamond")
        | {"error_x": _error_bars(shown, mean, lower, upper, INK)}
    ]
    kind = figures.level_name(chart.level).capitalize()
    key = [_key_entry(words.RANGE_ROW.format(kind=kind), INK, "diamond")]
    if divided:
        places, lowest, highest = zip(*divided, strict=True)
        spans = {
            "x": _displayed(shown, [[a.mean, b.mean, np.nan] for _, a, b in divided]),
            "y": np.repeat(places, 3).tolist(),
            "mode": "lines",
            "line": {"color": "#d3d8de", "width": 4},
            "hoverinfo": "skip",
        }
        ends = [
            points(places, lowest, color=low_colour, size=8),
            points(places, highest, color=high_colour, size=8),
        ]
        traces = [spans, *ends, *traces]
        key.append(_key_entry(chart.lowest_label, low_colour, "observed"))
        key.append(_key_entry(chart.highest_label, high_colour, "observed"))
    layout: Plotly = {
        "hovermode": "closest",
        "xaxis": _value_axis(shown, side="top"),
        "yaxis": _axis(
            tickvals=list(range(len(rows))),
            ticktext=[_text(_shortened(each.name)) for each in areas],
            range=[len(rows) - 0.5, -0.7],
            showgrid=False,
        ),
    }
    if chart.target is not None:
        (x,) = _displayed(shown, [chart.target])
        line = {"color": TARGET_COLOUR, "width": 1.2, "dash": "dot"}
        layout["shapes"] = [
            {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}
        ]
        key.append(_key_entry(chart.target_label, TARGET_COLOUR, "target"))
    height = ROW_HEIGHT * len(rows) + 44
    return _figure("range-chart", chart.title, traces, layout, height, key, key_first=True)


def concentration_curve(curve: Concentration) -> Component:
    """The share of the burden, and of people, in the N districts with the most."""
    counts = list(range(len(curve.ids) + 1))
    lines = (
        (curve.share_label, curve.share, AREA_COLOURS[0], "area"),
        (curve.population_label, curve.population_share, CONTEXT_COLOUR, "parent"),
    )
    traces: list[Plotly] = [
        {
            "x": counts,
            "y": [0, *np.round(share, 4).tolist()],
            "mode": "lines",
            "line": {"color": colour, "width": _LINES[role][0]},
            "hovertemplate": f"{label}: <b>%{{y:.0%}}</b><extra></extra>",
        }
        for label, share, colour, role in lines
    ]
    reached = float(curve.share[curve.half - 1])
    traces.append(
        {
            "x": [0, curve.half, curve.half],
            "y": [reached, reached, 0],
            "mode": "lines",
            "line": {"color": TARGET_COLOUR, "width": 1.2, "dash": "dot"},
            "hoverinfo": "skip",
        }
    )
    title = {"text": curve.x_label, "standoff": 6, "font": {"size": 10}}
    layout = {
        "hovermode": "x unified",
        "xaxis": _axis(title=title, showgrid=False, showline=True, tickformat=",d", ticks="outside")
        | {"spikethickness": -1, "spikedash": "solid", "nticks": min(8, len(counts))},
        "yaxis": _axis(tickformat=".0%", range=[0, 1.03], dtick=0.25),
    }
    key = [_key_entry(label, colour, role) for label, _, colour, role in lines]
    return _figure("concentration-chart", curve.title, traces, layout, 170, key)


def _figure(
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
        "font": {"family": "Inter, system-ui, sans-serif", "size": 11, "color": MUTED},
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": GRID, "font": {"color": INK, "size": 12}},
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


def _key_entry(label: str, colour: str, role: str) -> Component:
    return html.Li([html.I(className=role, style={"color": colour}), label])


def _axis(**settings: Any) -> Plotly:
    lines = {"gridcolor": GRID, "linecolor": "#c5cbd2", "tickcolor": "#c5cbd2", "ticklen": 4}
    return {"fixedrange": True, "automargin": True, "zeroline": False, **lines, **settings}


def _value_axis(shown: Indicator, **settings: Any) -> Plotly:
    return _axis(
        ticksuffix="%" if formats.is_percent(shown) else "",
        tickformat=",~r",
        ticklabelstandoff=4,
        zeroline=shown.scale == "diverging",
        zerolinecolor="#9aa3ad",
        **settings,
    )


def _label(text: str, x: float, **settings: Any) -> Plotly:
    place = {"x": x, "y": 1, "yref": "paper", "yanchor": "top", "xshift": 3}
    return {"text": text, "showarrow": False, **place, **settings}


def _error_bars(
    shown: Indicator, mean: np.ndarray, lower: np.ndarray, upper: np.ndarray, colour: str
) -> Plotly:
    arms = {"array": _displayed(shown, upper - mean), "arrayminus": _displayed(shown, mean - lower)}
    return {"type": "data", "color": colour, "thickness": 1.2, "width": 0, **arms}


def _displayed(shown: Indicator, values: Any) -> list[float]:
    return (np.ravel(values).astype(float) * formats.display_factor(shown)).tolist()


def _shortened(name: str) -> str:
    return name if len(name) <= MAX_LABEL else name[: MAX_LABEL - 1] + "…"


def _text(text: str) -> str:
    """Plotly reads tags in any label."""
    return escape(text, quote=False)

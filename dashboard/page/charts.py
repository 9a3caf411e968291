"""Chart data as plotly graphs. They are plain dicts: plotly's classes are slow to build."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.page.parts import Children, aria
from dashboard.presentation import formats, names
from dashboard.presentation.axes import Axis, concentration_axes, range_axis, value_axis, year_axis
from dashboard.presentation.chart_data import Concentration, Estimate, RangeChart, Series, TimeChart
from dashboard.presentation.theme import (
    FAINT,
    GOAL_COLOUR,
    INK,
    LINES,
    MUTED,
    PROJECTED_DASHES,
    SPREAD_COLOUR,
    WASH,
    Role,
)
from data.messages import current, message
from engine.indicators.definitions import Indicator

Plotly = dict[str, Any]

FONT_SIZE = 11
ROW_HEIGHT = 20
DIGIT_WIDTH = 7
MAX_LABEL = 24
_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "showTips": False}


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
        "xaxis": _across(years, automargin=False, hoverformat="d"),
        "yaxis": _value_axis(chart.indicator, values, automargin=False),
        "margin": {"l": gutter, "r": 16, "t": 8, "b": 24},
    }
    if chart.is_projected:
        span = {"x0": chart.last_year, "x1": years.high, "yref": "paper", "y0": 0, "y1": 1}
        shade = {"type": "rect", "layer": "below", "fillcolor": WASH, "line": {"width": 0}}
        layout["shapes"] = [span | shade]
        layout["annotations"] = [_label(message("Projection"), chart.last_year, xanchor="left")]
    key = [key_entry(series.label, series.colour, series.role) for series in chart.series]
    return keyed_figure(graph_id, chart.title, [*bands, *lines], layout, height, key)


def _band(shown: Indicator, series: Series) -> Plotly:
    known = np.isfinite(series.lower) & np.isfinite(series.upper)
    years, lower, upper = series.years[known], series.lower[known], series.upper[known]
    return {
        "x": [*years.tolist(), *years[::-1].tolist()],
        "y": _displayed(shown, np.concatenate([upper, lower[::-1]])),
        "name": _text(series.label),
        "mode": "none",
        "fill": "toself",
        "fillcolor": series.colour,
        "opacity": LINES[series.role].band,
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
    line = _line(series.role, series.colour)
    trace |= {"mode": "lines", "line": line}
    estimated = int((series.years <= chart.last_year).sum())
    if LINES[series.role].dashes or estimated == len(years):
        return [trace]
    # The dashed line runs under the solid one too, so that it alone answers the pointer.
    past = {"x": years[:estimated], "y": values[:estimated], "name": name, "hoverinfo": "skip"}
    return [
        trace | {"line": _line(series.role, series.colour, PROJECTED_DASHES)},
        past | {"mode": "lines", "line": line},
    ]


def _line(role: Role, colour: str, dashes: Sequence[float] = ()) -> Plotly:
    width = LINES[role].width * FONT_SIZE
    lengths = [f"{length * width:.1f}px" for length in dashes or LINES[role].dashes]
    return {"color": colour, "width": width, "dash": ",".join(lengths) or "solid"}


def range_plot(chart: RangeChart) -> Component:
    """A row for each area: its estimate and interval, between its lowest and highest district."""
    shown, rows, axis = chart.indicator, chart.rows, range_axis(chart)
    low_colour, high_colour = chart.end_colours
    divided = [
        (y, row.lowest, row.highest) for y, row in enumerate(rows) if row.lowest and row.highest
    ]

    def points(places: Sequence[int], estimates: Sequence[Estimate], **marker: Any) -> Plotly:
        return {
            "x": _displayed(shown, [max(each.mean, axis.low) for each in estimates]),
            "y": list(places),
            "mode": "markers",
            "marker": marker,
            "cliponaxis": False,
            "hoverinfo": "text",
            "hovertext": [
                _text(f"{e.name}: {formats.format_estimate(shown, e.mean, e.lower, e.upper)}")
                for e in estimates
            ],
        }

    areas = [row.area for row in rows]
    mean, lower, upper = np.maximum([[e.mean, e.lower, e.upper] for e in areas], axis.low).T
    traces = [
        points(range(len(rows)), areas, color=INK, size=7, symbol="diamond")
        | {"error_x": _error_bars(shown, mean, lower, upper, INK)}
    ]
    kind = names.capitalised(names.level_name(chart.level))
    key = [key_entry(message("{kind}, with its 95% interval", kind=kind), INK, "diamond")]
    if divided:
        places, lowest, highest = zip(*divided, strict=True)
        spans = {
            "x": _displayed(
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
        "xaxis": _value_axis(shown, axis, side="top"),
        "yaxis": plain_axis(
            tickvals=list(range(len(rows))),
            ticktext=[_text(_shortened(each.name)) for each in areas],
            range=[len(rows) - 0.5, -0.7],
            showgrid=False,
        ),
    }
    if chart.goal is not None:
        (x,) = _displayed(shown, [chart.goal])
        line = _line("goal", GOAL_COLOUR)
        layout["shapes"] = [
            {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": line}
        ]
        key.append(key_entry(chart.goal_label, GOAL_COLOUR, "goal"))
    height = ROW_HEIGHT * len(rows) + 44
    key += [html.Li(text) for text in axis.notes]
    return keyed_figure("range-chart", chart.title, traces, layout, height, key, key_first=True)


def concentration_curve(curve: Concentration) -> Component:
    """The share of the burden, and of people, in the N districts with the most."""
    counts = list(range(len(curve.ids) + 1))
    lines, (across, up) = curve.lines, concentration_axes(curve)
    traces: list[Plotly] = [
        {
            "x": counts,
            "y": [0, *np.round(share, 4).tolist()],
            "mode": "lines",
            "line": _line(role, colour),
            "hovertemplate": f"{_text(label)}: <b>%{{y:.0%}}</b><extra></extra>",
        }
        for label, share, colour, role in lines
    ]
    reached = float(curve.share[curve.half - 1])
    traces.append(
        {
            "x": [0, curve.half, curve.half],
            "y": [reached, reached, 0],
            "mode": "lines",
            "line": _line("goal", GOAL_COLOUR),
            "hoverinfo": "skip",
        }
    )
    title = {"text": curve.x_label, "standoff": 6, "font": {"size": 10}}
    layout = {
        "hovermode": "x unified",
        "xaxis": _across(across, title=title, hoverformat=",d"),
        "yaxis": _scaled(up),
    }
    key = [key_entry(label, colour, role) for label, _, colour, role in lines]
    return keyed_figure("concentration-chart", curve.title, traces, layout, 170, key)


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


def _scaled(axis: Axis, factor: int = 1, **settings: Any) -> Plotly:
    ends = np.array([axis.low, axis.high]) * factor
    return plain_axis(
        type="log" if axis.is_log else "linear",
        range=(np.log10(ends) if axis.is_log else ends).tolist(),
        tickvals=[tick * factor for tick in axis.ticks],
        ticktext=list(axis.labels),
        **settings,
    )


def _across(axis: Axis, **settings: Any) -> Plotly:
    pointer = {"spikethickness": -1, "spikedash": "solid"}
    return _scaled(axis, showgrid=False, showline=True, ticks="outside", **settings) | pointer


def _value_axis(shown: Indicator, axis: Axis, **settings: Any) -> Plotly:
    zero = {"zeroline": shown.is_signed, "zerolinecolor": SPREAD_COLOUR}
    return _scaled(axis, formats.display_factor(shown), ticklabelstandoff=4, **settings) | zero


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

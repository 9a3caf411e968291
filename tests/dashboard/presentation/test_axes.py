"""A chart on the page and its download have the same axes and colours."""

import numpy as np
import pytest
from dash import dcc
from matplotlib.colors import to_hex

from dashboard.exports.figures import draw_figure
from dashboard.exports.page import drawing
from dashboard.page import charts
from dashboard.presentation import chart_data
from dashboard.presentation.axes import range_axis, value_axis
from dashboard.presentation.chart_data.series import make_series
from dashboard.presentation.formats import display_factor
from engine.indicators.definitions import INDICATORS
from tests.dashboard.awkward_study import results, view


def on_page(chart, shown):
    """Plotly's figure, and what stored values are multiplied by along each axis."""
    if chart == "concentration":
        drawn, factors = (
            charts.concentration_curve(chart_data.concentration(results(), shown)),
            {"x": 1, "y": 1},
        )
    elif chart == "range":
        data = chart_data.range_chart(results(), shown)
        drawn, factors = charts.range_plot(data), {"x": display_factor(data.indicator)}
    else:
        data = chart_data.trend_chart(results(), shown)
        drawn, factors = (
            charts.time_chart(data, "id"),
            {"x": 1, "y": display_factor(data.indicator)},
        )
    (graph,) = (each for each in drawn._traverse() if isinstance(each, dcc.Graph))
    return graph.figure, factors


@pytest.mark.parametrize(
    ("chart", "indicator"),
    [
        ("trend", "incidence"),
        ("trend", "deaths_reduction"),
        ("range", "deaths"),
        ("range", "p_deaths_target"),
        ("concentration", "deaths"),
    ],
)
def test_the_page_and_the_export_agree(chart, indicator):
    shown = view(indicator=indicator, area="007")
    figure, factors = on_page(chart, shown)
    with drawing():
        (axes,) = draw_figure(results(), shown, chart).figure.axes
    for name, factor in factors.items():
        ours, theirs = figure["layout"][f"{name}axis"], getattr(axes, f"{name}axis")
        ends = np.power(10, ours["range"]) if ours["type"] == "log" else ours["range"]
        assert ours["type"] == theirs.get_scale()
        assert ends == pytest.approx(theirs.get_view_interval() * factor)
        assert ours["ticktext"] == [label.get_text() for label in theirs.get_ticklabels()]
    parts = (trace.get("marker") or trace.get("line") for trace in figure["data"])
    assert {part["color"] for part in parts if part} <= {
        to_hex(line.get_color()) for line in axes.lines
    }


def test_a_wide_projection_does_not_flatten_the_estimates():
    series = make_series("", "area", "", [2018, 2030], [90, 80], [80, 10], [100, 5000])
    axis = value_axis(chart_data.TimeChart(INDICATORS["deaths"], "", "", (), (*series,), 2018))
    assert axis.labels == ("0", "50", "100", "150")
    assert (axis.low, axis.high) == (0, 150)


def test_an_area_with_nobody_still_has_an_axis():
    series = make_series("", "area", "", [2018], [0], [0], [0])
    axis = value_axis(chart_data.TimeChart(INDICATORS["on_art"], "", "", (), (*series,), 2018))
    assert (axis.low, axis.high) == (0, 1)


def test_a_logarithmic_axis_says_so():
    axis = range_axis(chart_data.range_chart(results(), view(indicator="deaths")))
    assert axis.is_log
    assert axis.notes == ("Logarithmic scale.",)

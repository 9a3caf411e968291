"""Chart data as plotly graphs. They are plain dicts: plotly's classes are slow to build."""

from dashboard.page.charts.concentration import concentration_curve
from dashboard.page.charts.figure import key_entry, keyed_figure, plain_axis
from dashboard.page.charts.ranges import range_plot
from dashboard.page.charts.years import time_chart

__all__ = [
    "concentration_curve",
    "key_entry",
    "keyed_figure",
    "plain_axis",
    "range_plot",
    "time_chart",
]

"""The plain data behind every chart. The page draws it with plotly, the exports with matplotlib."""

from dashboard.presentation.chart_data.concentration import Concentration, concentration
from dashboard.presentation.chart_data.goals import tally_sentence
from dashboard.presentation.chart_data.inputs import art_chart, coverage_chart, fit_chart
from dashboard.presentation.chart_data.ranges import Estimate, RangeChart, RangeRow, range_chart
from dashboard.presentation.chart_data.series import Series, TimeChart
from dashboard.presentation.chart_data.trend import chosen_trend, trend_chart

__all__ = [
    "Concentration",
    "Estimate",
    "RangeChart",
    "RangeRow",
    "Series",
    "TimeChart",
    "art_chart",
    "chosen_trend",
    "concentration",
    "coverage_chart",
    "fit_chart",
    "range_chart",
    "tally_sentence",
    "trend_chart",
]

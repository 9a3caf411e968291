"""What the tab and the brief draw of a scenario."""

from dataclasses import replace

from dashboard.presentation.chart_data import TimeChart, trend_chart
from dashboard.presentation.chart_data.series import from_year
from dashboard.scenarios.wording import added
from dashboard.views.view import View
from engine.indicators.effects import QUANTITIES
from engine.results.snapshot import Results

_YEARS_BEFORE = 5  # the epidemic's peak would dwarf the difference


def leading_effect(results: Results, area_id: str) -> str:
    """The indicator that says most: deaths for a loss, and infections for a gain."""
    is_loss = added(results, area_id, "infections").mean >= 0
    return "deaths_added" if is_loss else "infections_averted"


def trends(results: Results, view: View) -> list[TimeChart]:
    """Infections, then deaths, with and without the scenario."""
    since, charts = results.study.settings.last_year - _YEARS_BEFORE, []
    for quantity in QUANTITIES:
        chart = trend_chart(results, replace(view, indicator=quantity, compare=()))
        series = (
            from_year(each, since) for each in chart.series if each.role in ("area", "before")
        )
        charts.append(replace(chart, series=tuple(series)))
    return charts

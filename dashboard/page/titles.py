"""Titles that name an indicator and a year."""

from dash import html
from dash.development.base_component import Component

from dashboard.page.widgets import by_year
from dashboard.presentation import names
from data.messages import Message, message
from data.study.settings import Settings
from engine.indicators.definitions import Indicator
from engine.results.snapshot import Results


def title_pattern(shown: Indicator, results: Results, target: float) -> Message:
    """The title, with `{year}` still to be filled in, here or in the browser."""
    label = names.title(shown, results, target)
    if shown.since_baseline or shown.is_effect:
        return message("{label}, by {year}", label=label, year="{year}")
    return message("{label}, {year}", label=label, year="{year}")


def marked(pattern: Message, settings: Settings, year: int) -> Message:
    """The pattern filled in, saying so if the year is a projection."""
    title = pattern.filled(year=year)
    return message("{title} (projection)", title=title) if year > settings.last_year else title


def yearly_heading(pattern: Message, results: Results) -> Component:
    settings = results.study.settings
    return html.H3(by_year(marked(pattern, settings, year) for year in results.years))

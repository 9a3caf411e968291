"""Titles that name an indicator and a year."""

from dashboard.presentation import names
from data.messages import Message, message
from data.study.settings import Settings
from engine.indicators.definitions import Indicator


def title_pattern(shown: Indicator, settings: Settings, target: float) -> Message:
    """The title, with `{year}` still to be filled in, here or in the browser."""
    label = names.title(shown, settings, target)
    if shown.since_baseline:
        return message("{label}, by {year}", label=label, year="{year}")
    return message("{label}, {year}", label=label, year="{year}")


def marked(pattern: Message, settings: Settings, year: int) -> Message:
    """The pattern filled in, saying so if the year is a projection."""
    title = pattern.filled(year=year)
    return message("{title} (projection)", title=title) if year > settings.last_year else title

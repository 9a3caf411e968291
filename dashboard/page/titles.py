"""Titles that name an indicator and a year."""

from dashboard.presentation.chart_data.targets import is_change
from dashboard.words import figures
from dashboard.words import page as words
from data.study.settings import Settings
from engine.indicators.definitions import Indicator


def title_pattern(shown: Indicator, settings: Settings, target: float) -> str:
    """The title, with `{year}` still to be filled in."""
    pattern = words.BY_YEAR if is_change(shown) else words.IN_YEAR
    return pattern.replace("{label}", figures.label(shown, settings, target))


def marked(pattern: str, settings: Settings, year: int) -> str:
    """The pattern filled in, saying so if the year is a projection."""
    title = pattern.format(year=year)
    return words.PROJECTED.format(title=title) if year > settings.last_year else title

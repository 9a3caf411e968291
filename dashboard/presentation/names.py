"""What levels and indicators are called, in the language now spoken."""

from data.messages import Message, message, plural
from data.study.settings import Settings
from engine.indicators.definitions import REDUCTION_TARGET, Indicator

PRODUCT = "HIV Atlas"


def by_level(level: int, countries: Message, provinces: Message, districts: Message) -> Message:
    """The text for that level. Each is whole, as an adjective agrees with its noun elsewhere."""
    return (countries, provinces, districts)[max(level, 0)]


def level_name(level: int, several: bool = False) -> Message:
    if several:
        return by_level(level, message("countries"), message("provinces"), message("districts"))
    if level < 0:
        return message("area")
    return by_level(level, message("country"), message("province"), message("district"))


def count_of(number: int, level: int) -> Message:
    """
    >>> count_of(1, 0), count_of(4087, 2)
    ('1 country', '4,087 districts')
    """
    if level < 0:
        return plural("{count} area", "{count} areas", number)
    if level == 0:
        return plural("{count} country", "{count} countries", number)
    if level == 1:
        return plural("{count} province", "{count} provinces", number)
    return plural("{count} district", "{count} districts", number)


def highest(level: int) -> Message:
    return by_level(
        level,
        message("Highest countries"),
        message("Highest provinces"),
        message("Highest districts"),
    )


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def label(shown: Indicator, settings: Settings, target: float = REDUCTION_TARGET) -> Message:
    """With the study's baseline year and the chosen reduction target."""
    return shown.label.filled(baseline=settings.baseline_year, target=target)


def title(shown: Indicator, settings: Settings, target: float = REDUCTION_TARGET) -> Message:
    return (shown.title or shown.label).filled(baseline=settings.baseline_year, target=target)


def explanation(shown: Indicator, settings: Settings, target: float = REDUCTION_TARGET) -> Message:
    return shown.explanation.filled(baseline=settings.baseline_year, target=target)


def unit(shown: Indicator) -> Message:
    """The unit of the number as it is shown, where `Indicator.unit` is that of the stored one."""
    return (shown.shown_unit or shown.unit).filled()


def unit_after_value(shown: Indicator) -> Message:
    return shown.unit_after_value.filled() if shown.unit_after_value else unit(shown)


def noun(count: Indicator) -> Message:
    return (count.noun or count.label).filled()

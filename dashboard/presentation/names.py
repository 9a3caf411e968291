"""What levels, groups and indicators are called, in the language now spoken."""

from data.messages import Message, message, plural
from engine.indicators.definitions import REDUCTION_TARGET, Indicator
from engine.results.snapshot import Results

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


def _filled(text: Message, results: Results, target: float = REDUCTION_TARGET) -> Message:
    group, baseline = results.group, results.study.settings.baseline_year
    return text.filled(baseline=baseline, target=target, people=group.people, ages=group.ages)


def title(shown: Indicator, results: Results, target: float = REDUCTION_TARGET) -> Message:
    return _filled(shown.title or shown.label, results, target)


def explanation(shown: Indicator, results: Results, target: float = REDUCTION_TARGET) -> Message:
    return _filled(shown.explanation, results, target)


def unit(shown: Indicator, results: Results) -> Message:
    """Of the number as shown, with its group. `Indicator.unit` is that of the stored one."""
    return _filled(shown.shown_unit or shown.unit, results)


def unit_after_value(shown: Indicator, results: Results) -> Message:
    return _filled(shown.unit_after_value or shown.shown_unit or shown.unit, results)


def people(results: Results) -> str:
    """The group, to stand alone."""
    return capitalised(results.group.people)


def noun(count: Indicator) -> Message:
    return (count.noun or count.label).filled()

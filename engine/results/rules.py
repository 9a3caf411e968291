"""What a scenario says. Its rules apply in one order, whatever the order in which they are given:
after any edits of districts, coverage is reached, then people are added, then patients are lost.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from data.messages import Message, message, plural

Namer = Callable[[str], str]


@dataclass(frozen=True)
class Lose:
    """A share of each district's patients is cut off as a month begins."""

    area_id: str
    share: float
    year: int
    month: int = 1
    months: int | None = None  # else for good

    def describe(self, name: Namer) -> Message:
        area, percent = name(self.area_id), 100 * self.share
        start = f"{self.year}-{self.month:02}"
        if self.months is None:
            return message(
                "{area} loses {percent:.4g}% of its patients from {start}, for good.",
                area=area,
                percent=percent,
                start=start,
            )
        return plural(
            "{area} loses {percent:.4g}% of its patients from {start}, for {count} month.",
            "{area} loses {percent:.4g}% of its patients from {start}, for {count} months.",
            self.months,
            area=area,
            percent=percent,
            start=start,
        )


@dataclass(frozen=True)
class Reach:
    """Each district below this coverage rises to it in equal steps, by the end of a year."""

    area_id: str
    coverage: float
    year: int

    def describe(self, name: Namer) -> Message:
        return message(
            "{area} reaches {percent:.4g}% coverage by the end of {year}.",
            area=name(self.area_id),
            percent=100 * self.coverage,
            year=self.year,
        )


@dataclass(frozen=True)
class Add:
    """A district has this many more people on ART by the end of the first projected year."""

    area_id: str
    people: int

    def describe(self, name: Namer) -> Message:
        return plural(
            "{area} has {count} more person on ART.",
            "{area} has {count} more people on ART.",
            self.people,
            area=name(self.area_id),
        )


Rule = Lose | Reach | Add


@dataclass(frozen=True)
class Plan:
    """The rows of a file, or of an allocation."""

    rules: tuple[Rule, ...]

    def describe(self, name: Namer) -> Message:
        areas = len({rule.area_id for rule in self.rules})
        if len(self.rules) == 1:
            return self.rules[0].describe(name)
        if all(isinstance(rule, Add) for rule in self.rules):
            return plural(
                "{people:,} more people are on ART, in {count} district.",
                "{people:,} more people are on ART, in {count} districts.",
                areas,
                people=sum(rule.people for rule in self.rules if isinstance(rule, Add)),
            )
        return plural(
            "A plan changes treatment in {count} area.",
            "A plan changes treatment in {count} areas.",
            areas,
        )


Scenario = tuple[Rule | Plan, ...]


def rules_of(scenario: Scenario) -> Iterator[Rule]:
    for part in scenario:
        yield from part.rules if isinstance(part, Plan) else [part]


def loses_patients(scenario: Scenario) -> bool:
    return any(isinstance(rule, Lose) for rule in rules_of(scenario))

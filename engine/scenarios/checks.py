"""Whether a scenario can be run on a study."""

from collections.abc import Iterator

from data.messages import message
from data.problems import InputError, Problem
from data.study.settings import Settings
from engine.inputs.tree import Tree
from engine.models.epp.model import ART_CAP
from engine.results.rules import Add, Lose, Reach, Rule, Scenario, rules_of
from engine.scenarios.refit import MOST_PEOPLE

MOST_MONTHS = 1200


def check_scenario(settings: Settings, tree: Tree, scenario: Scenario) -> None:
    problems = [
        problem for rule in rules_of(scenario) for problem in rule_problems(settings, tree, rule)
    ]
    if problems:
        raise InputError(list({str(problem): problem for problem in problems}.values()))


def rule_problems(settings: Settings, tree: Tree, rule: Rule) -> Iterator[Problem]:
    try:
        (tree.check_leaf if isinstance(rule, Add) else tree.check)(rule.area_id)
    except InputError as error:
        yield from error.problems
    if isinstance(rule, Lose):
        yield from _loss_problems(settings, rule)
    elif isinstance(rule, Reach):
        yield from coverage_problems(rule.coverage)
        yield from year_problems(settings, rule.year)
    else:
        yield from year_problems(settings, settings.last_year + 1)
        if not 0 <= rule.people <= MOST_PEOPLE:
            cause = message("{people} is not a number of people to add.", people=rule.people)
            yield Problem("", cause, message("Give 0 or more, and less than a billion."))


def coverage_problems(coverage: float) -> Iterator[Problem]:
    if not 0 < coverage <= ART_CAP:
        cause = message("A coverage of {percent:g}% cannot be reached.", percent=100 * coverage)
        remedy = message("Give one above 0% and up to {most:.0%}, such as 95%.", most=ART_CAP)
        yield Problem("", cause, remedy)


def year_problems(settings: Settings, year: int) -> Iterator[Problem]:
    first, last = settings.last_year + 1, settings.project_to
    if first > last:
        cause = message("The study has no future years.")
        yield Problem("", cause, message("Raise its project_to."))
    elif not first <= year <= last:
        cause = message("{year} is not among the projected years.", year=year)
        remedy = message("Choose a year from {first} to {last}.", first=first, last=last)
        yield Problem("", cause, remedy)


def _loss_problems(settings: Settings, rule: Lose) -> Iterator[Problem]:
    first, last = settings.last_year + 1, settings.project_to
    if not 0 < rule.share <= 1:
        cause = message(
            "An area cannot lose {percent:g}% of its patients.", percent=100 * rule.share
        )
        yield Problem("", cause, message("Give a share above 0% and up to 100%, such as 20%."))
    start = f"{rule.year}-{rule.month:02}"
    months = message("Choose a month from {first}-01 to {last}-12.", first=first, last=last)
    if first > last:
        yield from year_problems(settings, rule.year)
    elif rule.year < first:
        cause = message(
            "{start} is in the past: the estimates run to the end of {year}.",
            start=start,
            year=settings.last_year,
        )
        yield Problem("", cause, months)
    elif rule.year > last or not 1 <= rule.month <= 12:
        yield Problem("", message("{start} is not a projected month.", start=start), months)
    if rule.months is not None and not 1 <= rule.months <= MOST_MONTHS:
        cause = message("A loss cannot last {months} months.", months=rule.months)
        remedy = message(
            "Give 1 to {most:,}, or leave it out for a loss for good.", most=MOST_MONTHS
        )
        yield Problem("", cause, remedy)

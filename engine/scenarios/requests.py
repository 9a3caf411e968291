"""A scenario from the options that the command and the Python function share."""

from pathlib import Path

from data.messages import message
from data.problems import InputError, Problem
from data.study.schema import Study
from engine.inputs.tree import Tree
from engine.results.rules import Scenario
from engine.scenarios import entries
from engine.scenarios.checks import check_scenario
from engine.scenarios.entries import Entry
from engine.scenarios.files import read_plan


def make_scenario(
    study: Study,
    area_id: str,
    lose: Entry = None,
    start: Entry = None,
    months: Entry = None,
    reach: Entry = None,
    by: Entry = None,
    plan: Path | None = None,
) -> tuple[Scenario, list[Problem]]:
    """Checked, with warnings. `start`, `months` and `by` also fill the columns a plan lacks."""
    if plan is None and lose is None and (start is not None or months is not None):
        cause = message("A month is given, but no share of patients to lose.")
        raise InputError(Problem("", cause, message("Add the share, or leave the month out.")))
    if plan is None and reach is None and by is not None:
        cause = message("A year is given, but no coverage to reach.")
        raise InputError(Problem("", cause, message("Add the coverage, or leave the year out.")))
    scenario: Scenario = ()
    warnings: list[Problem] = []
    if reach is not None:
        scenario += (entries.reach(area_id, reach, by),)
    if lose is not None:
        scenario += (entries.loss(area_id, lose, start, months),)
    tree = Tree(study)
    if plan is not None:
        given = {"from": start, "months": months, "by": by}
        defaults = {column: str(value) for column, value in given.items() if value is not None}
        rows, warnings = read_plan(study, plan, plan.name, defaults)
        scenario += (rows,)
        related = {*tree.below(area_id), *tree.ancestors(area_id)}
        if any(rule.area_id not in related for rule in rows.rules):
            cause = message("Some rows are for areas outside {area}.", area=tree.name[area_id])
            remedy = message("They count in the totals above it: delete them if they should not.")
            warnings.append(Problem(plan.name, cause, remedy))
    check_scenario(study.settings, tree, scenario)
    return scenario, warnings

"""Plans and costs, from tables with a row for each area."""

import math
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from data.formats.cells import Table
from data.formats.tables import read_table
from data.messages import message
from data.problems import Problem
from data.study.area_keys import with_area_ids
from data.study.columns import people, proportion
from data.study.headings import PLACE_HEADINGS
from data.study.schema import Study
from engine.inputs.tree import Tree
from engine.results.rules import Add, Lose, Plan, Reach, Rule
from engine.scenarios.checks import rule_problems
from engine.scenarios.entries import month_of

_KEYS = ("area_id", "area_name")
_RULES = ("lose", "reach", "places")
_OTHER_NAMES = {
    "lose": ("share", "loss", "lost", "share_lost", "cut", "perte", "part_perdue", "perda"),
    "from": ("start", "month", "debut", "a_partir_de", "inicio", "desde"),
    "months": ("duration", "for_months", "mois", "duree", "meses", "duracao"),
    "reach": ("coverage", "couverture", "cobertura"),
    "by": ("year", "annee", "ano"),
    "places": ("personnes", "pessoas", "vagas"),
    "cost": ("costs", "unit_cost", "cost_per_person", "cout", "cout_unitaire", "custo"),
}
_CURRENCY = r"[A-Z]{0,2}[$€£₦]|[A-Z]{2,4}"


def read_plan(
    study: Study,
    source: Path | bytes,
    name: str,
    defaults: dict[str, str] | None = None,
) -> tuple[Plan, list[Problem]]:
    """The plan, and warnings. `defaults` stand in for absent columns `from`, `months` and `by`."""
    table = _read(study, source, name, (*_RULES, "from", "months", "by"))
    if not any(map(table.has, _RULES)):
        raise table.lacks(
            _RULES, message("Add lose and from, or reach and by, or places, for each area.")
        )
    for rule_column, date in (("lose", "from"), ("reach", "by")):
        table.warn(
            table.blank(rule_column) & ~table.blank(date) & table.has(rule_column),
            message("{date} is given, but {rule} is empty.", date=date, rule=rule_column),
            message("Fill it in, or write 0 under lose for an area that loses nobody."),
        )
    absent = {column: text for column, text in (defaults or {}).items() if not table.has(column)}
    table = replace(table, cells=table.cells.assign(**absent))
    if table.has("lose") and not table.has("months"):
        _warn_of_unread_durations(table)
    rules = [*_losses(table), *_reaches(table), *_additions(table)]
    empty = table.blank("lose") & table.blank("reach") & table.blank("places")
    table.warn(empty, message("The row changes nothing."), message("Fill it in, or delete it."))
    table.report.raise_errors()

    tree, faults = Tree(study), dict[str, tuple[Problem, list[int]]]()
    for row, rule in rules:
        for problem in rule_problems(study.settings, tree, rule):
            faults.setdefault(str(problem), (problem, []))[1].append(row)
    for problem, rows in faults.values():
        marked = pd.Series(table.cells.index.isin(rows), table.cells.index)
        table.fail(marked, problem.cause, problem.remedy or message("Correct it."))
    if not rules:
        table.report.fail(
            name, message("The plan changes nothing."), message("Fill in a row for each area.")
        )
    _warn_of_overlaps(table, tree, [(row, rule) for row, rule in rules if isinstance(rule, Lose)])
    table.report.raise_errors()
    return Plan(tuple(rule for _, rule in rules)), table.report.warnings


def read_costs(study: Study, source: Path | bytes, name: str) -> tuple[tuple[str, float], ...]:
    """What one more person on ART costs, by area."""
    table = _without_currency(_read(study, source, name, ("cost",)))
    table.require("cost")
    costs = table.numbers("cost")
    table.fail(
        table.blank("cost") | (costs <= 0),
        message("The cost is empty, or not above 0."),
        message("Give what one more patient costs there."),
    )
    _refuse_repeats(table, table.cells[["area_id"]])
    if table.cells.empty:
        table.report.fail(
            name, message("The file has no costs."), message("Fill in a row for each area.")
        )
    table.report.raise_errors()
    return tuple(sorted(zip(table.cells["area_id"], costs.tolist(), strict=True)))


def _read(study: Study, source: Path | bytes, name: str, columns: tuple[str, ...]) -> Table:
    others = {other: own for own in columns for other in _OTHER_NAMES.get(own, ())}
    table = read_table(source, name, columns=(*_KEYS, *columns), also=(*others, *PLACE_HEADINGS))
    for other, own in others.items():
        if table.has(other) and not table.has(own):
            percent = {own if each == other else each for each in table.percent_columns}
            cells = table.cells.rename(columns={other: own})
            table = replace(table, cells=cells, percent_columns=frozenset(percent))
    return with_area_ids(table, study.areas)


def _without_currency(table: Table) -> Table:
    """One currency may stand in the heading or in the cells. Several cannot be compared."""
    headed = [c for c in table.cells if re.fullmatch("(cost|cout|custo)_[a-z]{3,4}", c)]
    if len(headed) == 1 and not table.has("cost"):
        table = replace(table, cells=table.cells.rename(columns={headed[0]: "cost"}))
    texts = table.text("cost")
    units = texts.str.findall(_CURRENCY).explode().dropna()
    if units.nunique() != 1:
        return table
    bare = texts.str.replace(units.iloc[0], "", regex=False).str.strip()
    return replace(table, cells=table.cells.assign(cost=bare))


def _warn_of_unread_durations(table: Table) -> None:
    """Without `months` a loss is for good, so no other column may be passed over in silence."""
    known = (*_KEYS, *PLACE_HEADINGS, *_RULES, "from", "by")
    for column in table.cells.columns.difference(known):
        if table.text(column).str.match("[0-9]").any():
            cause = message("The column {column} is ignored.", column=column)
            remedy = message("If it holds {meant}, give it that heading.", meant="months")
            table.report.warn(table.name, cause, remedy)


def _losses(table: Table) -> list[tuple[int, Rule]]:
    share = proportion(table, "lose", 1)
    if (table := table.without(~(share > 0))).cells.empty:
        return []
    table.require("from")
    texts, months = table.text("from"), table.numbers("months")
    known = {text: month_of(text) for text in texts.unique()}
    unread, remedy = texts.map(known).isna(), message("Give a month, such as 2027-03.")
    table.fail(texts == "", message("{column} is empty.", column="from"), remedy)
    cause = message('from is "{cell}", which is not clearly one month.', cell=texts)
    table.fail(unread & (texts != ""), cause, remedy)
    table.fail(
        months % 1 > 0,
        message("months is {cell}, which is not whole.", cell=table.cell("months")),
        message("Give whole months, or leave the cell empty for a loss for good."),
    )
    rows = table.cells[["area_id"]].assign(start=texts.map(known), share=share, months=months)
    _refuse_repeats(table, rows[["area_id", "start"]])
    return [
        (row, Lose(area_id, lost, year, month, None if math.isnan(n) else int(n)))
        for row, area_id, (year, month), lost, n in rows[~unread].itertuples()
    ]


def _reaches(table: Table) -> list[tuple[int, Rule]]:
    coverage = proportion(table, "reach", 1)
    if (table := table.without(coverage.isna())).cells.empty:
        return []
    table.require("by")
    rows = table.cells[["area_id"]].assign(coverage=coverage, year=table.years("by"))
    _refuse_repeats(table, rows[["area_id", "year"]])
    return [(row, Reach(a, share, int(year))) for row, a, share, year in rows.dropna().itertuples()]


def _additions(table: Table) -> list[tuple[int, Rule]]:
    places = people(table, "places").round()
    table = table.without(~(places > 0))
    _refuse_repeats(table, table.cells[["area_id"]])
    return [(row, Add(a, int(places[row]))) for row, a in table.cells["area_id"].items()]


def _refuse_repeats(table: Table, keys: pd.DataFrame) -> None:
    table.fail(
        keys.duplicated() & keys.notna().all(axis=1),
        message("An earlier row says this of the same area."),
        message("Keep one."),
    )


def _warn_of_overlaps(table: Table, tree: Tree, losses: list[tuple[int, Rule]]) -> None:
    areas = {rule.area_id for _, rule in losses}
    rows = [row for row, rule in losses if areas.intersection(tree.ancestors(rule.area_id))]
    table.warn(
        pd.Series(table.cells.index.isin(rows), table.cells.index),
        message("An area above this one loses patients too, and both losses apply."),
        message("If that row is a total, delete it."),
    )

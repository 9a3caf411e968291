"""Naomi's codes for age, sex and date, and totals from tables that mix totals with parts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import pandas as pd

from data.formats.names import column_name
from data.formats.tables import Table
from data.importers.report import ImportReport, listed
from data.study.settings import FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR

OLDEST = 999  # Naomi's code for "and over"
AGES_15_49 = (15, 49)
_AGES = r"(?i)^Y?([0-9]{1,3})(?: *(?:[-_–]|to) *([0-9]{1,3})| *\+)(?: years)?$"
_QUARTER = r"(?i)^(?:CY)?([0-9]{4}) ?Q([1-4])$"
_SEXES = {"both": "both", "both sexes": "both", "male": "male", "female": "female"}
_SEXES |= {"males": "male", "females": "female"}


def age_ranges(table: Table, column: str = "age_group") -> pd.DataFrame:
    """`first_age` and `last_age`, from "Y015_049", "15-49" or "15+"."""
    ages = _numbers_in(table.text(column), _AGES).set_axis(["first_age", "last_age"], axis=1)
    ages["last_age"] = ages["last_age"].fillna(OLDEST)
    unread = ~(ages["first_age"] <= ages["last_age"])
    cause = f'{column} is "{{{column}}}", which is no age group.'
    table.fail(unread, cause, "Use codes such as Y015_049, or ranges such as 15-49.")
    return ages.mask(unread, axis=0)


def sexes(table: Table) -> pd.Series:
    """Each row's "both", "male" or "female". A table that names no sex is for both."""
    if not table.has("sex"):
        return pd.Series("both", table.cells.index)
    named = table.text("sex").str.lower().map(_SEXES)
    table.fail(named.isna(), 'sex is "{sex}".', "Use both, male or female.")
    return named


def for_everyone(table: Table, age_column: str = "age_group") -> Table:
    """The rows for both sexes and ages 15-49. A table that names neither is taken to hold those."""
    wanted = sexes(table) == "both"
    if table.has(age_column):
        # Other rows may name their ages in any way, such as "All ages".
        ages = _numbers_in(table.text(age_column), _AGES)
        wanted &= (ages[0] == AGES_15_49[0]) & (ages[1] == AGES_15_49[1])
        table.fail(
            ages[0].isna() & table.text(age_column).str.contains("15.*49"),
            f'{age_column} is "{{{age_column}}}", which may or may not mean ages 15-49.',
            "If it does, write 15-49.",
        )
    return replace(table, cells=table.cells[wanted])


def by_indicator(table: Table, wanted: Sequence[str], report: ImportReport) -> dict[str, Table]:
    """The rows of each indicator wanted. The report names the others."""
    given = table.text("indicator")
    names = given.map({text: column_name(text) for text in given.unique()})
    if len(others := given[~names.isin(wanted)]):
        left = listed(others.replace("", "(blank)"))
        report.left_out.append(f"{table.name}: the indicators {left}.")
    return {name: replace(table, cells=table.cells[names == name]) for name in wanted}


def years_and_quarters(table: Table, column: str) -> pd.DataFrame:
    """`year` and `quarter`, from codes such as CY2016Q1. With only a year, the quarter is 0."""
    if not table.has(column) and not table.has("year"):
        raise table.lacks(f"{column} or year", "It needs a date")
    dates = _numbers_in(table.text(column), _QUARTER).set_axis(["year", "quarter"], axis=1)
    by_year = table.blank(column) & table.has("year")
    if by_year.any():
        dates.loc[by_year, "year"] = replace(table, cells=table.cells[by_year]).years()
        dates.loc[by_year, "quarter"] = 0
    possible = dates["year"].between(FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR)
    table.fail(
        ~possible & ~by_year,
        f'{column} is "{{date}}".',
        f"Give a quarter from {FIRST_POSSIBLE_YEAR} to {LAST_POSSIBLE_YEAR}, such as CY2018Q4.",
        date=table.text(column),
    )
    return dates.where(possible, axis=0)


def _numbers_in(codes: pd.Series, pattern: str) -> pd.DataFrame:
    distinct = pd.Series(codes.unique(), index=codes.unique(), dtype=object)
    distinct = distinct.str.normalize("NFKC")  # such as spaces that do not break
    return distinct.str.extract(pattern).astype(float).reindex(codes).set_axis(codes.index)


def total(rows: pd.DataFrame, keys: list[str], value: str, ages: tuple[int, int]) -> pd.Series:
    """The value for both sexes and these ages, for each combination of `keys`.

    A total that the table holds is taken as it is; otherwise its parts are added, and the result is
    NaN unless they are all there. `rows` has the columns `sex`, `first_age` and `last_age`.
    """
    first, last = ages
    everyone = pd.MultiIndex.from_frame(rows[keys].drop_duplicates())
    nothing = pd.Series(float("nan"), everyone)
    inside = rows[(rows["first_age"] >= first) & (rows["last_age"] <= last)]
    strata = {
        stratum: part.set_index(keys)[value].reindex(everyone)
        for stratum, part in inside.groupby(["sex", "first_age", "last_age"])
    }

    @cache
    def from_age(sex: str, age: int) -> pd.Series:
        found = nothing
        for end in sorted((e for s, a, e in strata if (s, a) == (sex, age)), reverse=True):
            rest = 0 if end == last else from_age(sex, end + 1)
            found = found.fillna(strata[sex, age, end] + rest)
        return found

    return from_age("both", first).fillna(from_age("male", first) + from_age("female", first))

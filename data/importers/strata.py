"""Codes for age, sex and date, and totals from tables that mix totals with parts."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache

import pandas as pd

from data.formats.asides import undated_asides
from data.formats.cells import Table, passed_over
from data.formats.names import column_name
from data.importers.report import ImportReport, listed
from data.messages import message
from data.problems import Report
from data.study import group_columns, groups
from data.study.settings import FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR

OLDEST = 999  # Naomi's code for "and over"
AGES_15_49, ADULTS, ALL_AGES = (15, 49), (15, OLDEST), (0, OLDEST)
REPORTED_AGES = ((15, 24), (25, 49), (50, OLDEST))
STRATUM = ["sex", "first_age", "last_age"]
EVERYONE = ("both", *AGES_15_49)
_QUARTER = r"(?i)^(?:CY)?([0-9]{4}) ?-?Q([1-4])$"

Stratum = tuple[str, int, int]


def age_ranges(table: Table, column: str = "age_group") -> pd.DataFrame:
    """`first_age` and `last_age`, from "Y015_049", "15-49", "15+" and the like."""
    codes, texts = table.text(column).factorize()
    spans = [age_span(text) or (None, None) for text in texts]
    ages = pd.DataFrame(spans, columns=STRATUM[1:], dtype=float).iloc[codes]
    ages = ages.set_axis(table.cells.index)
    table.fail(
        ages["first_age"].isna(),
        message(
            '{column} is "{cell}", which is no age group.', column=column, cell=table.text(column)
        ),
        message("Use codes such as Y015_049, or ranges such as 15-49."),
    )
    return ages


def age_span(text: str) -> tuple[int, int] | None:
    """
    >>> age_span("Y015_999"), age_span("80+"), age_span("80-84"), age_span("")
    ((15, 999), (80, 999), (80, 84), None)
    """
    if not text or not (span := groups.parse_ages(text)):
        return None
    first, last = span
    open_ended = last >= 100 or (last == max(first, groups.OLDEST) and not text.isdigit())
    return first, OLDEST if open_ended else last


def sexes(table: Table) -> pd.Series:
    """Each row's "both", "male" or "female". A table that names no sex is for both."""
    if not table.has("sex"):
        return pd.Series("both", table.cells.index)
    given = table.text("sex")
    named = given.map({text: groups.parse_sex(text) for text in given.unique() if text})
    cause = message('sex is "{cell}".', cell=given)
    table.fail(named.isna(), cause, message("Use both, male or female."))
    return named


def for_everyone(table: Table, age_column: str = "age_group") -> Table:
    """The rows for both sexes and ages 15-49, whatever the columns that say so are called.

    A table that names neither is taken to hold those.
    """
    sexes(table)
    # Other rows may name their ages in any way, such as "Age-standardized".
    named = group_columns.row_groups(replace(table, report=Report()), ("year", "mean"))
    wanted = group_columns.for_everyone(named).astype(bool)
    if table.has(age_column):
        ages = table.text(age_column)
        spans = ages.map({text: age_span(text) is not None for text in ages.unique()})
        wanted &= ages != ""
        table.fail(
            ~spans.astype(bool) & ages.str.contains("15.*49"),
            message(
                '{column} is "{cell}", which may or may not mean ages 15-49.',
                column=age_column,
                cell=ages,
            ),
            message("If it does, write 15-49."),
        )
    return replace(table, cells=table.cells[wanted])


def by_indicator(table: Table, wanted: Sequence[str], report: ImportReport) -> dict[str, Table]:
    """The rows of each indicator wanted. The report names the others."""
    given = table.text("indicator")
    names = given.map({text: column_name(text) for text in given.unique()})
    report_indicators(table.name, given[~names.isin(wanted)].unique(), report)
    return {name: replace(table, cells=table.cells[names == name]) for name in wanted}


def report_indicators(file: str, unused: Collection[str], report: ImportReport) -> None:
    if len(unused):
        names = listed(name or '""' for name in unused)
        report.left_out.append(message("{file}: the indicators {names}.", file=file, names=names))


def without_asides(table: Table) -> Table:
    """Less its rows of totals or units. Reading has seen to that in a table that has a `year`."""
    for column in ("calendar_quarter", "survey_mid_calendar_quarter"):
        if not table.has("year"):
            table = passed_over(table, undated_asides(table.cells, column))
    return table


def years_and_quarters(table: Table, column: str) -> pd.DataFrame:
    """`year` and `quarter`, from codes such as CY2016Q1. With only a year, the quarter is 0."""
    if not table.has(column) and not table.has("year"):
        raise table.lacks([column, "year"], message("Add one, to date each row."))
    dates = _numbers_in(table.text(column), _QUARTER).set_axis(["year", "quarter"], axis=1)
    by_year = table.blank(column) & table.has("year")
    if by_year.any():
        dates.loc[by_year, "year"] = replace(table, cells=table.cells[by_year]).years()
        dates.loc[by_year, "quarter"] = 0
    possible = dates["year"].between(FIRST_POSSIBLE_YEAR, LAST_POSSIBLE_YEAR)
    table.fail(
        ~possible & ~by_year,
        message('{column} is "{cell}".', column=column, cell=table.text(column)),
        message(
            "Give a quarter from {first} to {last}, such as CY2018Q4.",
            first=FIRST_POSSIBLE_YEAR,
            last=LAST_POSSIBLE_YEAR,
        ),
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


def of_stratum(rows: pd.DataFrame, stratum: Stratum) -> pd.Series:
    sex, first, last = stratum
    return (rows["sex"] == sex) & (rows["first_age"] == first) & (rows["last_age"] == last)


def in_stratum(rows: pd.DataFrame, stratum: Stratum) -> pd.DataFrame:
    return rows.assign(**dict(zip(STRATUM, stratum, strict=True)))


def with_age(rows: pd.DataFrame) -> pd.DataFrame:
    """With `age` as a study's tables have it, in place of `first_age` and `last_age`."""
    first, last = (rows[end].astype(int) for end in STRATUM[1:])
    ends = ("-" + last.astype(str)).mask(last == OLDEST, "+")
    return rows.drop(columns=STRATUM[1:]).assign(age=first.astype(str) + ends)

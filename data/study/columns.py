"""The kinds of column that several tables have: people, proportions and their bounds."""

import pandas as pd

from data.formats.cells import Table
from data.messages import message

MAX_PEOPLE = 1e10


def sample_sizes(table: Table) -> pd.Series:
    sizes = people(table, "sample_size")
    remedy = message("Give the number of people tested, or leave the cell empty.")
    table.fail(sizes == 0, message("{column} is {cell}.", column="sample_size", cell=0), remedy)
    return sizes


def sources(table: Table) -> pd.Series:
    return table.labels("source").mask(table.blank("source"), "")


def people(table: Table, column: str) -> pd.Series:
    if column in table.percent_columns:
        cause = message(
            "The heading of {column} says percent, but it holds numbers of people.", column=column
        )
        table.report.fail(
            table.name, cause, message("Give counts; ART in percent goes under coverage.")
        )
    values = table.numbers(column)
    impossible = (values < 0) | (values > MAX_PEOPLE)
    table.fail(
        impossible,
        message(
            "{column} is {cell}, which cannot be a number of people.",
            column=column,
            cell=table.cell(column),
        ),
        message("Correct it. If it is a code for a missing value, leave the cell empty."),
    )
    return values.mask(impossible)


def proportion(table: Table, column: str, highest: float) -> pd.Series:
    values = table.fractions(column)
    remedy = message("Correct it. If it is a code for a missing value, leave the cell empty.")
    table.fail(
        values < 0,
        message("{column} is {cell}, which is negative.", column=column, cell=table.cell(column)),
        remedy,
    )
    table.fail(
        values > highest,
        message(
            "{column} is {cell}, too high for a fraction: it may be in percent.",
            column=column,
            cell=table.cell(column),
        ),
        message("Write 12.5 percent as 0.125 or as 12.5%, throughout the column."),
    )
    return values.where(values.between(0, highest))


def needs(table: Table, needed: str, dependants: list[str]) -> None:
    """Fail the rows that leave `needed` blank while they fill a column that rests on it."""
    present = [column for column in dependants if table.has(column)]
    if not present or not (unmet := table.blank(needed)).any():
        return
    for column in present:
        given = ~table.blank(column)
        cause = message("{column} is given, but {needed} is empty.", column=column, needed=needed)
        table.fail(
            unmet & given,
            cause,
            message("Fill in {needed}, or empty {column} too.", column=column, needed=needed),
        )
        unmet &= ~given


def check_bounds(table: Table, values: pd.DataFrame, centre: str, lower: str, upper: str) -> None:
    needs(table, lower, [upper])
    needs(table, upper, [lower])
    swapped = values[lower] > values[upper]
    cells = {"low": table.cell(lower), "high": table.cell(upper)}
    cause = message("{lower} ({low}) is above {upper} ({high}).", lower=lower, upper=upper, **cells)
    table.fail(swapped, cause, message("The bounds seem to be swapped: exchange them."))
    outside = (values[centre] < values[lower]) | (values[centre] > values[upper])
    table.fail(
        outside & ~swapped & values[lower].notna() & values[upper].notna(),
        message(
            "{column} ({cell}) is outside its bounds, {low} to {high}.",
            column=centre,
            cell=table.cell(centre),
            **cells,
        ),
        message("Check that all three are in the same unit and in the right columns."),
    )

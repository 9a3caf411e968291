"""Tables with years as columns, or with one column of values, as a column for each quantity."""

import re
from dataclasses import replace

import pandas as pd

from data.formats.cells import Table
from data.formats.headers import YEAR_HEADING
from data.formats.numbers import AMBIGUOUS, to_numbers
from data.formats.periods import parse_period
from data.messages import alternatives, listing, message
from data.problems import InputError, Problem
from data.study.groups import GROUP_COLUMNS
from data.study.headings import bounds_of, quantity_named, sought_columns
from data.study.schema import LABELS, MAIN_COLUMNS, TABLES
from data.study.values import MAX_COVERAGE

_BOUNDS = ("lower", "upper")


def period_columns(table: Table) -> dict[str, str]:
    """The columns that are headed by a year or a period, each with that as text."""
    found = {}
    for column in table.cells:
        if year := YEAR_HEADING.fullmatch(column):
            found[column] = year[1]
        elif parse_period(text := column.replace("_", "-")):
            found[column] = text
    return found


def has_years_as_columns(table: Table, one_area: bool) -> bool:
    periods = period_columns(table)
    beside = {f"{column}_{end}" for column in periods for end in (*_BOUNDS, "footnote")}
    dated = [column for column in table.cells if re.search("^[0-9]|[0-9]{4}|^fy_?[0-9]", column)]
    strays = [column for column in dated if column not in periods and column not in beside]
    if one_area and (strays or len(periods) < 2):  # more likely a list of years with no header
        return False
    if periods and strays:
        cause = message(
            "Years are columns, but these headings are no plain years: {headings}.",
            headings=listing(strays),
        )
        table.report.fail(
            table.name, cause, message("Head each with its year alone, or delete it.")
        )
    return bool(periods)


def years_to_rows(table: Table) -> Table:
    """A row for each cell that is filled, with its `year`, its `value` and any bounds."""
    periods = period_columns(table)
    ends = [end for end in _BOUNDS if any(table.has(f"{column}_{end}") for column in periods)]
    beside = [f"{column}_{end}" for column in periods for end in (*_BOUNDS, "footnote")]
    kept = table.cells.drop(columns=[*periods, *beside], errors="ignore")
    parts = [
        kept.assign(
            year=period,
            value=table.text(column),
            **{end: table.text(f"{column}_{end}") for end in ends},
        )[~table.blank(column).to_numpy()]
        for column, period in periods.items()
    ]
    cells = pd.concat(parts).sort_index(kind="stable")
    table.warn(
        pd.Series(~table.cells.index.isin(cells.index)),
        message("The row has no figure for any year, so it is left out."),
        message("Fill it in or delete it."),
    )
    percent = ["value", *ends] if table.percent_columns & periods.keys() else []
    return replace(table, cells=cells, percent_columns=table.percent_columns.union(percent))


def values_to_columns(table: Table, kind: str) -> Table:
    """`value` under the name of its quantity. Another column may say which each row holds."""
    quantities = [column for column in TABLES[kind] if column not in LABELS]
    if "value" in table.percent_columns:
        marked = (table.text("value").str.removesuffix("%") + "%").mask(table.blank("value"), "")
        table = replace(table, cells=table.cells.assign(value=marked))
    cells = table.cells
    for column in cells.columns.difference([*sought_columns(kind), *GROUP_COLUMNS, "value"]):
        texts = table.text(column)
        held = texts.map({text: quantity_named(text, kind) for text in texts.unique()})
        if held.isin(quantities).any():
            table.fail(
                ~held.isin(quantities) & ~held.index.duplicated(),
                message(
                    '{column} is "{text}", which this table cannot hold.', column=column, text=texts
                ),
                message("Use one of: {choices}.", choices=listing(quantities, 12)),
            )
            return replace(table, cells=_spread(cells, held, quantities))
    quantity = _sole_quantity(table, kind)
    return replace(table, cells=cells.assign(**{quantity: cells["value"]}).drop(columns="value"))


def _spread(cells: pd.DataFrame, held: pd.Series, quantities: list[str]) -> pd.DataFrame:
    """One column for each quantity. A joined row keeps the number of its first part."""
    keys = [column for column in ("area_id", "year", *LABELS, *GROUP_COLUMNS) if column in cells]
    parts = cells[keys].assign(row=cells.index, held=held)
    parts["repeat"] = parts.groupby([*keys, "held"], dropna=False).cumcount()
    for quantity in quantities:
        beside = cells[quantity].mask(cells[quantity] == "") if quantity in cells else None
        parts[quantity] = cells["value"].where(held == quantity, beside)
    for quantity in quantities:
        for end, bound in zip(_BOUNDS, bounds_of(quantity), strict=True):
            if end in cells and bound != end and bound in quantities:
                parts[bound] = parts[bound].mask(held == quantity, cells[end])
    joined = parts.groupby([*keys, "repeat"], sort=False, dropna=False, as_index=False).first()
    return joined.set_index("row")[keys + quantities].fillna(dict.fromkeys(quantities, ""))


def _sole_quantity(table: Table, kind: str) -> str:
    main = MAIN_COLUMNS[kind]
    if len(main) == 1:
        return main[0]
    if kind == "art":
        cells = table.text("value")
        highest = to_numbers(cells).max()
        if cells.str.endswith("%").any() or highest <= 1:
            return "coverage"
        if highest > 100 * MAX_COVERAGE or cells.str.fullmatch(AMBIGUOUS).any():
            return "on_art"
    cause = message(
        "There are figures, but nothing says whether they hold {quantities}.",
        quantities=alternatives(main),
    )
    remedy = message("Add a column, headed indicator, that says so on each row.")
    raise InputError(Problem(table.name, cause, remedy))

"""From a table as the user laid it out to one row for each area and year."""

import re
from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from data.formats.grids import TEXT
from data.formats.names import column_name
from data.formats.numbers import AMBIGUOUS, to_numbers
from data.formats.tables import Table
from data.messages import listing, message
from data.problems import InputError, Problem, Report
from data.study import values
from data.study.areas import area_ids
from data.study.group_columns import for_everyone, row_groups
from data.study.schema import LABELS, NEW_IN_FORMAT_2, TABLES, TARGET_QUANTITIES, empty_table
from data.study.settings import FORMAT

_VALUES: dict[str, Callable[[Table], pd.DataFrame]] = {
    "population": values.population_values,
    "prevalence": values.prevalence_values,
    "art": values.art_values,
    "anc": values.anc_values,
    "calibration": values.calibration_values,
    "cascade": values.cascade_values,
}
# A table needs one of these columns, and a row says nothing without one of them.
_MAIN_COLUMNS = {
    "population": ("population",),
    "prevalence": ("mean",),
    "art": ("on_art", "coverage"),
    "anc": ("tested", "positive"),
    "calibration": TARGET_QUANTITIES,
    "cascade": ("aware", "suppressed", "vl_tested"),
}


def sought_columns(kind: str) -> tuple[str, ...]:
    return ("area_id", "area_name", "year", *TABLES[kind])


def check_table(
    table: Table,
    kind: str,
    areas: pd.DataFrame | None,
    one_area: bool = False,
    version: int = FORMAT,
) -> pd.DataFrame:
    """The table as `Study` holds it, but indexed by row number.

    If any row is for a group, all have `sex`, `age_from` and `age_to`.
    Without `areas`, ids are taken as they stand. A table of `one_area` needs none.
    """
    table = _without_notes(table)
    if version == 1:
        unread = list(NEW_IN_FORMAT_2.get(kind, ()))
        table = replace(table, cells=table.cells.drop(columns=unread, errors="ignore"))
    if not table.has("year") and _has_year_columns(table, one_area):
        table = _from_year_columns(table, kind)
    if one_area:
        table.require("year")
    elif not table.has("area_name", "year"):
        table.require("area_id", "year")
    _check_columns(table, kind)
    if table.cells.empty:
        return empty_table(kind)

    key = "area_id" if table.has("area_id") else "area_name"
    ids = table.ids(key) if areas is None else area_ids(table, areas)
    rows = _VALUES[kind](table)
    rows.insert(0, "area_id", ids.astype(TEXT))
    rows.insert(1, "year", table.years())
    groups = _groups(table, kind, version)
    rows[list(groups)] = groups

    main = list(_MAIN_COLUMNS[kind])
    valueless = rows[main].isna().all(axis=1)
    if valueless.any():
        blank = pd.concat([table.blank(column) for column in main], axis=1).all(axis=1)
        cause = f"The row has no {' or '.join(main)}, so it is left out."
        table.warn(blank, cause, "Fill it in or delete it.")
    usable = ~valueless & rows["area_id"].notna() & rows["year"].notna()
    usable &= groups.notna().all(axis=1)
    keys = ["area_id", "year", *(label for label in LABELS if label in rows), *groups]
    if usable.all() and _ascending(rows):
        return rows.astype({"year": int})
    usable &= ~_repeats(table, rows, keys, usable)
    return rows[usable].astype({"year": int}).sort_values(keys)


def _groups(table: Table, kind: str, version: int) -> pd.DataFrame:
    """The columns of sex and age; none if every row is for everyone, or the format has none."""
    read = table if version > 1 else replace(table, report=Report())
    groups = row_groups(read, sought_columns(kind))
    if kind == "anc" and "sex" in groups:  # only women attend
        groups["sex"] = groups["sex"].replace("female", "both")
    others = ~for_everyone(groups)
    if version == 1:
        table.warn(
            others,
            message("The row names a sex or age, but format 1 takes it for everyone aged 15-49."),
            message("Set format = 2 in study.toml, which reads groups, or delete the row."),
        )
    return groups if version > 1 and others.any() else groups[[]]


def _without_notes(table: Table) -> Table:
    """Leave out footnotes: text that stands alone in the first column, below the last data."""
    cells = table.cells
    if cells.shape[1] < 2 or cells.empty or (cells.iloc[-1, 1:] != "").any():
        return table
    alone = (cells.iloc[:, 1:] == "").all(axis=1)
    first = table.text(cells.columns[0])
    notes = (alone & first.str.contains(r"[\s:#*]"))[::-1].cummin()[::-1]
    cause = '"{text}" is taken for a note, and left out.'
    table.warn(notes, cause, "If it is data, complete the row.", text=first)
    return replace(table, cells=cells[~notes])


def _check_columns(table: Table, kind: str) -> None:
    main = _MAIN_COLUMNS[kind]
    if kind == "anc":
        table.require(*main)
    if not any(map(table.has, main)):
        raise table.lacks(" or ".join(main), "It needs one for its figures")
    absent = [column for column in TABLES[kind] if not table.has(column)]
    for column in table.cells.columns.difference(sought_columns(kind)):
        for meant in get_close_matches(column, absent, n=1, cutoff=0.75):
            cause = f"The column {column} is ignored."
            table.report.warn(table.name, cause, f"If it holds {meant}, give it that heading.")


def _has_year_columns(table: Table, one_area: bool) -> bool:
    years = table.year_columns
    strays = [c for c in table.cells if c not in years and re.search("^[0-9]|[0-9]{4}", c)]
    if one_area and (strays or len(years) < 2):  # more likely a list of years with no header
        return False
    if years and strays:
        cause = f"Years are columns, but these headings are no plain years: {listing(strays)}."
        table.report.fail(table.name, cause, "Head each with its year alone, or delete it.")
    return bool(years)


def _from_year_columns(table: Table, kind: str) -> Table:
    """Years as columns. A further column may say what each row holds, such as mean or lower."""
    quantities = [column for column in TABLES[kind] if column not in LABELS]
    wide, table = table, table.years_to_rows("cell")
    if (empty := ~wide.cells.index.isin(table.cells.index)).any():
        cause = "The row has no figure for any year, so it is left out."
        wide.warn(pd.Series(empty), cause, "Fill it in or delete it.")
    cells = table.cells
    for column in cells.columns.difference([*sought_columns(kind), "cell"]):
        texts = table.text(column)
        held = texts.map({text: column_name(text) for text in texts.unique()})
        if held.isin(quantities).any():
            cause = f'{column} is "{{text}}", which this table cannot hold.'
            remedy = f"Use one of: {', '.join(quantities)}."
            table.fail(~held.isin(quantities) & ~held.index.duplicated(), cause, remedy, text=texts)
            return replace(table, cells=_spread(cells, held, quantities))
    return replace(table, cells=cells.assign(**{_sole_quantity(table, kind): cells["cell"]}))


def _spread(cells: pd.DataFrame, held: pd.Series, quantities: list[str]) -> pd.DataFrame:
    """One column for each quantity. A joined row keeps the number of its first part."""
    keys = [c for c in ("area_id", "area_name", "year", *LABELS, "sex", "age") if c in cells]
    parts = cells[keys].assign(row=cells.index, held=held)
    parts["repeat"] = parts.groupby([*keys, "held"], dropna=False).cumcount()
    for quantity in quantities:
        parts[quantity] = cells["cell"].where(held == quantity)
    joined = parts.groupby([*keys, "repeat"], sort=False, dropna=False, as_index=False).first()
    return joined.set_index("row")[keys + quantities].fillna("")


def _sole_quantity(table: Table, kind: str) -> str:
    main = _MAIN_COLUMNS[kind]
    if len(main) == 1:
        return main[0]
    if kind == "art":
        cells = table.text("cell")
        highest = to_numbers(cells).max()
        if cells.str.endswith("%").any() or highest <= 1:
            return "coverage"
        if highest > 100 * values.MAX_COVERAGE or cells.str.fullmatch(AMBIGUOUS).any():
            return "on_art"
    cause = f"Years are columns, and nothing says whether they hold {' or '.join(main)}."
    remedy = "Add a column, headed indicator, that says so on each row."
    raise InputError(Problem(table.name, cause, remedy))


def _ascending(rows: pd.DataFrame) -> bool:
    """Whether the rows are in order of area and year with none repeated, as they usually are."""
    ids, years = rows["area_id"].array, rows["year"].to_numpy()
    later = np.asarray(ids[1:] == ids[:-1]) & (years[1:] > years[:-1])
    return bool((later | np.asarray(ids[1:] > ids[:-1])).all())


def _repeats(table: Table, rows: pd.DataFrame, keys: list[str], usable: pd.Series) -> pd.Series:
    """Mark the rows whose area and year came before: copies are harmless, rivals are not."""
    repeats = rows.duplicated(keys) & usable
    if not repeats.any():
        return repeats
    numbered = rows.assign(row=rows.index, usable=usable)
    repeats = numbered.duplicated([*keys, "usable"]) & usable
    groups = numbered.groupby([*keys, "usable"], dropna=False)
    years = rows["year"].astype("Int64").astype(TEXT)
    what = (rows["area_id"] + " in " + years).str.replace("^ in", "The year", regex=True)
    words = {"what": what, "first": groups["row"].transform("first")}
    copies = repeats & rows.duplicated()
    cause = "{what} stands in an earlier row with the same figures; it is counted once."
    table.warn(copies, cause, "Delete the copy.", **words)
    remedy = "Keep one row for the whole year"
    table.fail(
        repeats & ~copies,
        "{what} is also in row {first}, with other figures.",
        f"{remedy}, or name a different source in each." if "source" in keys else f"{remedy}.",
        **words,
    )
    return repeats


def table_from_memory(frame: pd.DataFrame, kind: str, report: Report) -> Table:
    keyed = frame.reset_index() if "area_id" in frame.index.names else frame
    return Table.from_frame(keyed, f"{kind}.csv", report)

"""From a table as the user laid it out to one row for each area, year and group."""

from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from data.formats.asides import undated_asides
from data.formats.cells import Table, passed_over
from data.formats.grids import TEXT
from data.messages import alternatives, message
from data.problems import Report
from data.study import layouts, values
from data.study.area_keys import with_area_ids
from data.study.group_columns import with_groups
from data.study.groups import GROUP_COLUMNS
from data.study.headings import sought_columns, with_own_headings
from data.study.part_years import MONTHS, whole_years
from data.study.publishers import as_published
from data.study.schema import (
    LABELS,
    MAIN_COLUMNS,
    NEW_IN_FORMAT_2,
    TABLES,
    TARGET_QUANTITIES,
    empty_table,
)
from data.study.settings import FORMAT

_KNOWN_POSITIVE = "known_(?:hiv_)?pos|positi[fv]\\w*_(?:connu|conhecid)"
_VALUES: dict[str, Callable[[Table], pd.DataFrame]] = {
    "population": values.population_values,
    "prevalence": values.prevalence_values,
    "art": values.art_values,
    "anc": values.anc_values,
    "calibration": values.calibration_values,
    "cascade": values.cascade_values,
}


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
    table = _in_own_layout(table, kind, areas, one_area, version)
    if table.cells.empty:
        return empty_table(kind)

    rows = _VALUES[kind](table)
    periods = table.periods()
    groups = [column for column in GROUP_COLUMNS if table.has(column)]
    rows.insert(0, "area_id", table.cells["area_id"].astype(TEXT))
    rows.insert(1, "year", periods["year"])
    rows = rows.assign(**table.cells[groups], **periods[MONTHS])

    main = list(MAIN_COLUMNS[kind])
    valueless = rows[main].isna().all(axis=1)
    if valueless.any():
        table.warn(
            pd.Series(np.all([table.blank(column) for column in main], axis=0)),
            message("The row has no {figure}, so it is left out.", figure=alternatives(main)),
            message("Fill it in or delete it."),
        )
    keys = ["area_id", "year", *(label for label in LABELS if label in rows), *groups]
    rows = rows[~valueless & rows[keys].notna().all(axis=1)].astype({"year": int})
    if not _ascending(rows):
        rows = _without_repeats(replace(table, cells=rows), [*keys, *MONTHS]).sort_values(keys)
    return whole_years(replace(table, cells=rows), kind, keys)


def _in_own_layout(
    table: Table, kind: str, areas: pd.DataFrame | None, one_area: bool, version: int
) -> Table:
    """With `area_id`, `year`, a column for each quantity and, if needed, those of groups."""
    table = _without_notes(table)
    main = MAIN_COLUMNS[kind]
    plain = table.has("year") and any(map(table.has, main))
    if not plain:
        table = as_published(table, kind, areas)
    # Format 1 ignored columns under other headings, and a study keeps its numbers.
    if version > 1 or not (plain or layouts.period_columns(table)):
        dated, table = table.has("year"), with_own_headings(table, kind)
        if not dated:
            table = passed_over(table, undated_asides(table.cells))
    wide = not table.has("year") and layouts.has_years_as_columns(table, one_area)
    if not wide and not table.has("year"):
        table.require(*(("year",) if one_area else ("area_id", "year")))
    valued = wide or (table.has("value") and not any(map(table.has, main)))
    if not valued:
        _require_figures(table, kind)
    if one_area:
        table = replace(table, cells=table.cells.assign(area_id=""))
    else:
        table = with_area_ids(table, areas)
    table = with_groups(table, kind, version)
    if wide:
        table = layouts.years_to_rows(table)
    if valued:
        table = layouts.values_to_columns(table, kind)
        _require_figures(table, kind)
    _warn_of_near_headings(table, kind, version)
    if kind == "anc":
        _warn_of_known_positives(table)
    if version == 1:
        unread = list(NEW_IN_FORMAT_2.get(kind, ()))
        table = replace(table, cells=table.cells.drop(columns=unread, errors="ignore"))
    return table


def _without_notes(table: Table) -> Table:
    """Leave out footnotes: text that stands alone in the first column, below the last data."""
    cells = table.cells
    if cells.shape[1] < 2 or cells.empty or (cells.iloc[-1, 1:] != "").any():
        return table
    alone = (cells.iloc[:, 1:] == "").all(axis=1)
    first = table.text(cells.columns[0])
    return passed_over(table, (alone & first.str.contains(r"[\s:#*]"))[::-1].cummin()[::-1])


def _require_figures(table: Table, kind: str) -> None:
    main = MAIN_COLUMNS[kind]
    if kind == "anc":
        table.require(*main)
    if not any(map(table.has, main)):
        remedy = message(
            "Give that heading to the column of figures. If they are for one sex, or other ages "
            "than 15-49, say so in the columns sex and age."
        )
        raise table.lacks(main, remedy)


def _warn_of_near_headings(table: Table, kind: str, version: int) -> None:
    absent = [column for column in TABLES[kind] if not table.has(column)]
    if version == 1:
        absent = [column for column in absent if column not in NEW_IN_FORMAT_2.get(kind, ())]
    for column in table.cells.columns.difference(sought_columns(kind)):
        near = get_close_matches(column, absent, n=1, cutoff=0.75)
        for meant in near or _partly_named(column, absent, table)[:1]:
            cause = message("The column {column} is ignored.", column=column)
            remedy = message("If it holds {meant}, give it that heading.", meant=meant)
            table.report.warn(table.name, cause, remedy)


def _warn_of_known_positives(table: Table) -> None:
    """Registers count them apart from the women tested, and they are most of those with HIV."""
    for column in table.cells.columns[table.cells.columns.str.contains(_KNOWN_POSITIVE)]:
        cause = message("The column {column} is ignored.", column=column)
        remedy = message("Check that tested and positive both include these women.")
        table.report.warn(table.name, cause, remedy)


def _partly_named(column: str, absent: list[str], table: Table) -> list[str]:
    """The absent columns that a heading such as "AIDS deaths (15+)", or "lower", may stand for."""
    words = set(column.split("_"))
    if column in ("lower", "upper"):
        return [f"{own}_{column}" for own in table.cells if f"{own}_{column}" in absent]
    return [own for own in absent if own in TARGET_QUANTITIES and words >= set(own.split("_"))]


def _ascending(rows: pd.DataFrame) -> bool:
    """Whether the rows are in order of area and year with none repeated, as they usually are."""
    ids, years = rows["area_id"].array, rows["year"].to_numpy()
    later = np.asarray(ids[1:] == ids[:-1]) & (years[1:] > years[:-1])
    return bool((later | np.asarray(ids[1:] > ids[:-1])).all())


def _without_repeats(table: Table, keys: list[str]) -> pd.DataFrame:
    """Leave out the rows whose area and year came before: copies are harmless, rivals are not."""
    rows = table.cells
    repeats = rows.duplicated(keys)
    if not repeats.any():
        return rows
    year, area = rows["year"], rows["area_id"]
    first = rows.assign(row=rows.index).groupby(keys)["row"].transform("first")
    place = {"year": year, "first": first}
    if (area == "").all():
        copy = message("The year {year} is also in row {first}; it is counted once.", **place)
        rival = message("The year {year} is also in row {first}, with other figures.", **place)
    else:
        place["area"] = area
        copy = message("{area} in {year} is also in row {first}; it is counted once.", **place)
        rival = message("{area} in {year} is also in row {first}, with other figures.", **place)
    copies = repeats & rows.duplicated()
    table.warn(copies, copy, message("Delete the copy."))
    remedy = (
        message("Keep one row for the year and group, or name a different source in each.")
        if "source" in keys and (area != "").any()
        else message("Keep one row for the year and group.")
    )
    table.fail(repeats & ~copies, rival, remedy)
    return rows[~repeats]


def table_from_memory(frame: pd.DataFrame, kind: str, report: Report) -> Table:
    keyed = frame.reset_index() if "area_id" in frame.index.names else frame
    return Table.from_frame(keyed, f"{kind}.csv", report)

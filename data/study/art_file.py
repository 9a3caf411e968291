"""One district's ART by year, as given to a refit."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from data.formats.tables import read_table
from data.messages import listing, message
from data.problems import InputError, Problem
from data.study.group_columns import for_everyone
from data.study.groups import OLDEST
from data.study.headings import other_headings
from data.study.rows import check_table
from data.study.schema import NEW_IN_FORMAT_2


def read_art_file(
    source: Path | bytes, name: str, other_areas: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """Columns `year`, `on_art` and `coverage`, with one of the last two in each row.

    A year whose cells are empty is left out, and so keeps its value; `attrs["warnings"]` says so.
    A file whose `area_id` is among `other_areas` (names by id) is refused.
    `attrs["age"]` is "15-49" or "15plus" if the file states its ages, and otherwise None.
    """
    columns = ("year", "on_art", "coverage", "final", "indicator")
    table = read_table(source, name, columns=columns, also=other_headings("art"))
    keys = ["area_id", "area_name"]
    for column in keys:
        if len(areas := [area for area in table.ids(column).unique() if area]) > 1:
            cause = message("The file has rows for several areas: {areas}.", areas=listing(areas))
            raise InputError(
                Problem(name, cause, message("Keep the rows of the one district to refit."))
            )
    for area_id in table.ids("area_id").unique():
        if other_areas and area_id in other_areas:
            cause = message(
                "Its area_id says that these are the figures of {area}.", area=other_areas[area_id]
            )
            raise InputError(
                Problem(name, cause, message("Use it for that area, or delete that column."))
            )
    unkeyed = replace(
        table, cells=table.cells.drop(columns=[*keys, *NEW_IN_FORMAT_2["art"]], errors="ignore")
    )
    rows = check_table(unkeyed, "art", areas=None, one_area=True)
    of_adults = pd.Series(False, rows.index)
    if "sex" in rows:
        of_adults = rows.eval(f"sex == 'both' and age_from == 15 and age_to == {OLDEST}")
    replace(table, cells=rows).fail(
        ~of_adults if of_adults.any() else ~for_everyone(rows),
        message("The row is not for both sexes at the same ages as the others, 15-49 or 15+."),
        message("Give one row a year, with women and men added up."),
    )
    if rows.empty and not table.report.errors:
        table.report.fail(
            name,
            message("The file has no ART figures."),
            message("Add a row for each year to change."),
        )
    table.report.raise_errors()
    rows = rows.sort_values(["year", "final"]).drop_duplicates(
        "year", keep="last"
    )  # a final row stands after an ordinary one
    art = rows[["year", "on_art", "coverage"]].reset_index(drop=True)
    art.attrs["warnings"] = tuple(table.report.warnings)
    art.attrs["age"] = "15plus" if of_adults.any() else "15-49" if table.has("age") else None
    return art

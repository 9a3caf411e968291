"""From rows for months and quarters to one for each year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from data.formats.cells import Table
from data.messages import message
from data.study.schema import TABLES

MONTHS = ["first", "last"]


def whole_years(table: Table, kind: str, keys: list[str]) -> pd.DataFrame:
    """Checked rows, with their `first` and `last` month, as one for each of `keys`.

    Antenatal tests are added up. Of other tables, one row stands for its year.
    """
    rows = table.cells
    partial = (rows["first"] > 1) | (rows["last"] < 12)
    if not partial.any():
        return rows.drop(columns=MONTHS)
    if kind == "anc":
        return _added_up(rows, keys)
    if kind == "calibration":
        table.fail(
            partial & rows[["new_infections", "deaths"]].notna().any(axis=1),
            message("The row is for part of a year, but infections and deaths are yearly totals."),
            message("Add up the year, and give it as 2018 or the like."),
        )
    wanted = 6.5 if kind in ("population", "prevalence") else 12  # mid-year, or the year's end
    rows = rows.assign(distance=(rows["last"] - wanted).abs().where(partial, -1))
    rows = rows.sort_values([*keys, "distance", "last", "first"])
    chosen = ~rows.duplicated(keys)
    if kind == "prevalence":
        replace(table, cells=rows).fail(
            ~chosen,
            message("{area} has another row in {year}.", area=rows["area_id"], year=rows["year"]),
            message("Keep one row for the whole year, or name a different source in each."),
        )
    rows = rows[chosen]
    if wanted == 12:
        replace(table, cells=rows).warn(
            rows["last"] < 12,
            message(
                "The last figure of {area} in {year} is for month {month}. It is taken for the "
                "end of the year.",
                area=rows["area_id"],
                year=rows["year"],
                month=rows["last"],
            ),
            message("Add the figure for December when you have it."),
        )
    return rows.drop(columns=[*MONTHS, "distance"])


def _added_up(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A month that stands beside its quarter, or a quarter beside its year, is counted once."""
    rows = rows.sort_values([*keys, *MONTHS], ascending=[*[True] * len(keys), True, False])
    place = rows.groupby(keys).ngroup().to_numpy()
    ends = 12 * place + rows["last"].to_numpy()
    rows = rows[ends > np.maximum.accumulate(np.append(0, ends[:-1]))]
    places = rows.groupby(keys)
    sums = {
        column: places[column].transform("sum").mask(places[column].transform("count") < size)
        for size in [places["year"].transform("size")]
        for column in TABLES["anc"]
    }
    return rows.assign(**sums).drop_duplicates(keys).drop(columns=MONTHS)

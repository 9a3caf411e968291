"""What Naomi's tables have in common: rows by area, date, sex and age."""

import pandas as pd

from data.formats.cells import Table
from data.importers.origins import ORIGIN
from data.importers.places.hierarchy import Hierarchy
from data.importers.report import ImportReport, listed
from data.importers.strata import STRATUM, age_ranges, sexes, with_age, years_and_quarters
from data.messages import Message, message, plural, year_spans
from data.study.area_keys import area_ids
from data.study.columns import MAX_PEOPLE

KEYS = ["area_id", "year"]
MID_YEAR, YEAR_END = 2, 4  # the quarters that end then


def stratified_rows(
    table: Table,
    hierarchy: Hierarchy,
    values: pd.DataFrame,
    report: ImportReport,
    date: str = "calendar_quarter",
) -> pd.DataFrame:
    """`values` beside each row's area, year, quarter, sex and ages. Copies of a row count once.

    The text columns of `values` tell rows apart too.
    """
    table.require("area_id", "age_group")
    rows = pd.concat([years_and_quarters(table, date), age_ranges(table), values], axis=1)
    rows["area_id"], rows["sex"] = area_ids(table, hierarchy.areas), sexes(table)
    figures = values.select_dtypes("number")
    for column, cells in figures.items():
        names = {"column": column, "id": rows["area_id"], "figure": cells}
        remedy = message("Correct it. If it is a code for a missing value, leave the cell empty.")
        cause = message("{column} of {id} is {figure}, which is negative.", **names)
        table.fail(cells < 0, cause, remedy)
        cause = message("{column} of {id} is {figure}, which is far too large.", **names)
        table.fail(cells > MAX_PEOPLE, cause, remedy)
    keys = rows.drop(columns=figures.columns)
    placed, repeated = keys.notna().all(axis=1), keys.duplicated()
    if repeated.any():
        table.fail(
            placed & repeated & ~rows.duplicated(),
            message(
                "An earlier row is for {id} and the same date, sex and ages, with other figures.",
                id=rows["area_id"],
            ),
            message("Keep one of the two."),
        )
    rows = rows[placed & ~repeated].astype(dict.fromkeys(["year", *STRATUM[1:]], int))
    report.rows_read[table.name] = pd.concat([report.rows_read.get(table.name), rows[KEYS]])
    return rows


def one_quarter(
    rows: pd.DataFrame, value: str, wanted: int, table: Table, report: ImportReport
) -> pd.DataFrame:
    """Each area's rows for the quarter of each year that is nearest to the one wanted."""
    quarters = rows["quarter"].replace(0, wanted)
    distance = (quarters - wanted).abs() + rows["quarter"] / 10  # a tie goes to the earlier
    blank = rows.groupby([*KEYS, "quarter"])[value].transform("count") == 0
    distance += 10 * blank  # a quarter with no figures comes last
    nearest = distance == distance.groupby([rows[key] for key in KEYS]).transform("min")
    if (off := nearest & (quarters != wanted)).any():
        names = {"file": table.name, "years": year_spans(rows.loc[off, "year"])}
        report.assumed.append(
            message("{file}: the nearest quarter stands for mid-year in {years}.", **names)
            if wanted == MID_YEAR
            else message(
                "{file}: the nearest quarter stands for the year's end in {years}.", **names
            )
        )
    return rows[nearest]


def added_up(
    counts: pd.DataFrame, table: Table, hierarchy: Hierarchy, report: ImportReport
) -> pd.DataFrame:
    """Counts at the study's levels. What cannot be used is named in the report."""
    if (lacking := counts.isna().any(axis=1)).any():
        report.left_out.append(
            message(
                "{file}: {places}, where a figure, sex or age group is missing.",
                file=table.name,
                places=places(counts[lacking].reset_index()),
            )
        )
    sums, incomplete = hierarchy.add_up(counts[~lacking])
    if incomplete:
        report.left_out.append(
            message(
                "{file}: rows for parts of {areas}, in years when other parts have none.",
                file=table.name,
                areas=listed(incomplete),
            )
        )
    return sums.reset_index()


def places(rows: pd.DataFrame) -> Message:
    years = rows.groupby("area_id")["year"].agg(year_spans)
    return listed(message("{id} in {years}", id=area, years=own) for area, own in years.items())


def as_used(rows: pd.DataFrame, what: Message, table: Table, report: ImportReport) -> pd.DataFrame:
    """The rows as a study takes them. The report gains `what` they are."""
    if rows.empty:
        fact = message("{file}: {what}, as no row is usable.", file=table.name, what=what)
        report.left_out.append(fact)
        return rows
    report.used.append(
        plural(
            "{file}: {what}, for {count} area in {years}.",
            "{file}: {what}, for {count} areas in {years}.",
            rows["area_id"].nunique(),
            file=table.name,
            what=what,
            years=year_spans(rows["year"]),
        )
    )
    return (with_age(rows) if "first_age" in rows else rows).assign(**{ORIGIN: table.name})

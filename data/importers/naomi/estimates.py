"""Naomi's own estimates for districts, from its output package, as a study's rows."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from data.formats.cells import Table
from data.importers.naomi.partition import partition, reported
from data.importers.naomi.rows import KEYS, as_used, stratified_rows
from data.importers.places.hierarchy import Hierarchy
from data.importers.report import ImportReport, listed
from data.importers.strata import EVERYONE, STRATUM, of_stratum, years_and_quarters
from data.messages import either, message
from data.problems import InputError, Problem

FITTED_DATES = 2  # a survey's and the present; Naomi projects the later ones
SOURCE = "Naomi"
DATE = "calendar_quarter"
FIGURES = ("mean", "lower", "upper")


def estimate_tables(
    indicators: Mapping[str, Table], hierarchy: Hierarchy, last_year: int, report: ImportReport
) -> dict[str, pd.DataFrame]:
    """At one date: they all come from one fit, so more would count its evidence again."""
    table = indicators["prevalence"]
    date = _chosen_date(table, last_year, report)
    shares = {
        name: _shares(indicators[name], date, hierarchy, report)
        for name in ("prevalence", "art_coverage", "aware_plhiv_prop")
    }
    table.report.raise_errors()
    prevalence = shares["prevalence"].assign(source=SOURCE)
    prevalence = prevalence[prevalence["mean"].between(0, 1, inclusive="neither")]
    if prevalence.empty:
        raise _no_prevalence(table)
    coverage = shares["art_coverage"].rename(columns={"mean": "coverage"}).assign(source=SOURCE)
    aware = shares["aware_plhiv_prop"][[*KEYS, *STRATUM, "mean"]].rename(columns={"mean": "aware"})
    return {
        "prevalence": as_used(prevalence, message("Naomi's prevalence"), table, report),
        "art": as_used(coverage, message("residents' ART coverage"), table, report),
        "cascade": as_used(aware, message("knowledge of status"), table, report),
    }


def _no_prevalence(table: Table) -> InputError:
    cause = message("It has no prevalence for adults at the study's levels.")
    remedy = either(
        in_terminal=message(
            "Give the package as Naomi wrote it, or choose another --district-level."
        ),
        on_page=message(
            "Give the package as Naomi wrote it, or choose another level under “Districts”."
        ),
    )
    return InputError(Problem(table.name, cause, remedy))


def _chosen_date(table: Table, last_year: int, report: ImportReport) -> tuple[int, int]:
    dates = years_and_quarters(table, DATE).dropna().drop_duplicates().astype(int)
    table.report.raise_errors()
    if dates.empty:
        raise _no_prevalence(table)
    ordered = sorted(dates.itertuples(index=False, name=None))
    chosen = max([ordered[0], *(date for date in ordered[:FITTED_DATES] if date[0] <= last_year)])
    if others := [date for date in ordered if date != chosen]:
        report.left_out.append(
            message(
                "{file}: the estimates for {dates}, which come from the same fit as those for "
                "{chosen} or are projections.",
                file=table.name,
                dates=listed(map(_code, others)),
                chosen=_code(chosen),
            )
        )
    if chosen[0] > last_year:
        report.assumed.append(
            message(
                "{file}: its estimates are from after {year}, so they only show how areas differ.",
                file=table.name,
                year=last_year,
            )
        )
    return chosen


def _code(date: tuple[int, int]) -> str:
    return f"CY{date[0]}Q{date[1]}" if date[1] else str(date[0])


def _shares(
    table: Table, date: tuple[int, int], hierarchy: Hierarchy, report: ImportReport
) -> pd.DataFrame:
    """For everyone aged 15-49 and for groups, in the smallest of the study's areas."""
    dated = years_and_quarters(table, DATE).eq(list(date)).all(axis=1)
    table = replace(table, cells=table.cells[dated])
    values = pd.DataFrame({column: table.fractions(column) for column in FIGURES})
    table.fail(
        values["mean"] > 1,
        message(
            "mean of {id} is {mean}, too high for a fraction: it may be in percent.",
            id=table.ids("area_id"),
            mean=values["mean"],
        ),
        message("Write 12.5 percent as 0.125 or as 12.5%, throughout the column."),
    )
    rows = stratified_rows(table, hierarchy, values.round(7), report).dropna(subset="mean")
    rows = rows.loc[rows["area_id"].isin(hierarchy.kept), [*KEYS, *STRATUM, *FIGURES]]
    # Naomi's mean of a skewed share can lie outside its percentiles.
    rows["lower"], rows["upper"] = (
        rows["lower"].clip(upper=rows["mean"]),
        rows["upper"].clip(rows["mean"], 1 - 1e-7),
    )
    rows.loc[~((rows["lower"] > 0) & (rows["lower"] < rows["upper"])), ["lower", "upper"]] = None
    parts = rows[of_stratum(rows, EVERYONE)], partition(rows, KEYS, reported)
    return pd.concat([hierarchy.finest(part, "year") for part in parts], ignore_index=True)

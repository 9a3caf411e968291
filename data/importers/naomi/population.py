"""Naomi's population, for ages 15-49 and by sex and age."""

import pandas as pd

from data.formats.cells import Table
from data.importers.naomi.areas import districts
from data.importers.naomi.partition import narrow, partition
from data.importers.naomi.rows import KEYS, MID_YEAR, added_up, one_quarter, stratified_rows
from data.importers.origins import rows_of
from data.importers.places.hierarchy import Hierarchy
from data.importers.report import ImportReport, listed
from data.importers.strata import AGES_15_49, EVERYONE, STRATUM, in_stratum, of_stratum, total
from data.messages import either, message, year_spans
from data.messages.composing import EXAMPLES
from data.study.areas import labels


def population_rows(
    table: Table, column: str, hierarchy: Hierarchy, report: ImportReport
) -> pd.DataFrame:
    """At the study's levels: everyone aged 15-49, and the narrowest groups of adults."""
    read = stratified_rows(table, hierarchy, table.numbers(column).to_frame("population"), report)
    table.report.raise_errors()
    rows = one_quarter(read, "population", MID_YEAR, table, report)
    everyone = total(rows, KEYS, "population", AGES_15_49).to_frame("population")
    everyone = added_up(everyone, table, hierarchy, report).round()
    _check_districts(everyone, read, table, hierarchy)
    groups = partition(rows.dropna(subset="population"), KEYS, narrow)
    groups = hierarchy.add_up(groups.set_index([*KEYS, *STRATUM])[["population"]])[0]
    groups = groups.round(1).clip(lower=1).reset_index().merge(everyone[KEYS])
    return pd.concat([in_stratum(everyone, EVERYONE), groups], ignore_index=True)


def _check_districts(
    everyone: pd.DataFrame, read: pd.DataFrame, table: Table, hierarchy: Hierarchy
) -> None:
    empty = everyone[everyone["population"] < 1].groupby("area_id")["year"].agg(set)
    for area, years in empty.head(EXAMPLES).items():
        within = {a for a, above in hierarchy.ancestors.items() if area in (a, *above)}
        own = read[read["area_id"].isin(within) & read["year"].isin(years)]
        cause = message(
            "{area} has nobody aged 15-49 in {years}.",
            area=listed(labels(hierarchy.areas.loc[[area]])),
            years=year_spans(years),
        )
        remedy = message("Give its population, or delete it from this table and the boundaries.")
        table.report.fail(rows_of(table.name, own.index), cause, remedy)
    if len(lacking := districts(hierarchy).difference(everyone["area_id"])):
        cause = message(
            "It gives no population aged 15-49 for {areas}.",
            areas=listed(labels(hierarchy.areas.loc[lacking])),
        )
        remedy = either(
            in_terminal=message(
                "Add rows for both sexes and all those ages, or choose larger districts with "
                "--district-level."
            ),
            on_page=message(
                "Add rows for both sexes and all those ages, or choose larger areas under "
                "“Districts”."
            ),
        )
        table.report.fail(table.name, cause, remedy)
    table.report.raise_errors()


def people_by_year(population: pd.DataFrame, hierarchy: Hierarchy) -> pd.Series:
    """All districts' people aged 15-49. A district's nearest figures fill the years it lacks."""
    rows = population[of_stratum(population, EVERYONE)]
    wide = rows.pivot(index="year", columns="area_id", values="population")[districts(hierarchy)]
    return wide.interpolate("index", limit_direction="both").sum(axis=1)


def people_in(rows: pd.DataFrame, population: pd.DataFrame, hierarchy: Hierarchy) -> pd.Series:
    """The people in each row's area and group, in the nearest year; NaN if that is unknown."""
    own = population[population["area_id"].isin(districts(hierarchy))]
    years = own["year"].unique()
    nearest = rows["year"].map(lambda year: years[abs(years - year).argmin()])
    own = own[own["year"].isin(nearest)]
    containing = own["area_id"].map(lambda area: [area, *hierarchy.ancestors[area]])
    sums = own.assign(area_id=containing).explode("area_id")
    sums = sums.groupby([*KEYS, *STRATUM], as_index=False)["population"].sum()
    people = pd.Series(float("nan"), rows.index)
    for (sex, first, last), part in rows.groupby(STRATUM):
        source = sums if sex == "both" else sums[sums["sex"] == sex].assign(sex="both")
        if len(source):
            wanted = pd.MultiIndex.from_arrays([part["area_id"], nearest[part.index]])
            found = total(source, KEYS, "population", (first, last))
            people[part.index] = found.reindex(wanted).to_numpy()
    return people

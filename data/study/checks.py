"""Checks across a study's files: that together they hold what the engine needs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.formats.grids import among
from data.formats.tables import Table
from data.messages import listing, year_spans
from data.problems import Report
from data.study.areas import labels
from data.study.schema import TARGET_QUANTITIES
from data.study.settings import FIRST_FITTED_YEAR, Settings
from data.study.settings_file import SETTINGS_FILE

_FEW_PEOPLE = 1000
_POPULATION_MISMATCH = 1.5  # a parent and the sum of its parts may differ by this factor

_LEAP, _LEAST_LEAP = 4, 500  # from one year to the next: a factor, and people
_ART_ESTABLISHED = 2010  # before, programmes really grew that fast


@dataclass(frozen=True)
class Checked:
    """A table whose rows have been checked one by one, indexed by row number."""

    name: str
    rows: pd.DataFrame
    sound: bool  # if not, rows may be absent only because they are at fault
    by_group: pd.DataFrame | None = None

    @property
    def every_row(self) -> pd.DataFrame:
        """With the rows for groups, but for those of children."""
        if self.by_group is None or self.by_group.empty:
            return self.rows
        return pd.concat([self.rows, self.by_group[self.by_group["age_to"] >= 15]])

    @property
    def whole(self) -> "Checked":
        return Checked(self.name, self.every_row, self.sound)

    def table(self, report: Report) -> Table:
        return Table(self.name, self.rows, report)


def check_together(
    areas: pd.DataFrame, tables: Mapping[str, Checked], settings: Settings | None, report: Report
) -> None:
    leaves = areas[~among(areas.index, areas["parent_area_id"])]
    sound = {kind: table for kind, table in tables.items() if table.sound}
    if population := sound.get("population"):
        _check_population(population, areas, leaves, report)
    if art := tables.get("art"):
        art.table(report).fail(
            art.rows["final"] & ~among(art.rows["area_id"], leaves.index),
            "{area_id} has areas below it, so its row cannot be final.",
            "Mark as final only the rows of districts.",
        )
    for table in (tables[kind] for kind in ("prevalence", "anc") if kind in tables):
        if early := (table.rows["year"] < FIRST_FITTED_YEAR).sum():
            cause = f"Rows before {FIRST_FITTED_YEAR} are not used ({early:,} in all)."
            report.warn(table.name, cause, "The model is fitted from that year on.")
    if settings is None:
        return
    for country in sorted(set(settings.model.countries) - set(areas["country_id"].unique())):
        cause = f"[model.countries] names {listing([country])}, which is no country of this study."
        remedy = f"Use one of: {listing(areas['country_id'].unique())}."
        report.fail(SETTINGS_FILE, cause, remedy)
    if prevalence := sound.get("prevalence"):
        prevalence = prevalence.whole
        fitted = prevalence.rows["year"].between(FIRST_FITTED_YEAR, settings.last_year)
        what = f"prevalence between {FIRST_FITTED_YEAR} and last_year ({settings.last_year})"
        _check_countries(prevalence, fitted, what, areas, report)
        _warn_of_gaps(prevalence, leaves, report)
    if art := sound.get("art"):
        art = art.whole
        ordinary = ~art.rows["final"]
        estimated = art.rows["year"] <= settings.last_year
        what = f"ART up to last_year ({settings.last_year}), rows marked final aside"
        _check_countries(art, ordinary & estimated, what, areas, report)
        _warn_of_gaps(Checked(art.name, art.rows[ordinary], True), leaves, report)
    if art := tables.get("art"):
        _check_late_art(art, prevalence, settings, report)
        scaled_up = ~art.rows["final"] & (art.rows["year"] >= _ART_ESTABLISHED)
        _warn_of_leaps(Checked(art.name, art.rows[scaled_up], art.sound), ["on_art"], report)
    if calibration := tables.get("calibration"):
        _warn_of_unused_targets(calibration, settings, report)
        _warn_of_leaps(calibration, TARGET_QUANTITIES, report)


def _check_population(
    population: Checked, areas: pd.DataFrame, leaves: pd.DataFrame, report: Report
) -> None:
    rows = population.rows
    if len(lacking := leaves[~among(leaves.index, rows["area_id"])]):
        cause = f"There is no population for {listing(labels(lacking), 20)}."
        remedy = "Every area with nothing below it needs a row for at least one year."
        report.fail(population.name, cause, remedy)

    if rows["population"].median() < _FEW_PEOPLE:
        cause = f"Most populations are below {_FEW_PEOPLE:,}."
        report.warn(population.name, cause, "If they are in thousands, multiply them by 1,000.")
    if not among(rows["area_id"], leaves.index).all():
        _warn_of_uneven_sums(population, areas, report)


def _warn_of_uneven_sums(population: Checked, areas: pd.DataFrame, report: Report) -> None:
    rows = population.rows
    # Areas go by position here, with -1 for the parent of a country.
    parent_of = areas.index.get_indexer(areas["parent_area_id"])
    codes, ids = rows["area_id"].factorize()
    own = areas.index.get_indexer(ids)[codes]
    sums = (
        rows["population"].groupby([parent_of[own], rows["year"].to_numpy()]).agg(["sum", "size"])
    )
    parts = sums.reindex(pd.MultiIndex.from_arrays([own, rows["year"]])).set_axis(rows.index)
    complete = parts["size"] == np.bincount(parent_of + 1, minlength=len(areas) + 1)[own + 1]
    ratio = parts["sum"] / rows["population"]
    apart = complete & ~ratio.between(1 / _POPULATION_MISMATCH, _POPULATION_MISMATCH)
    population.table(report).warn(
        apart & ~rows["area_id"].where(apart).duplicated(),
        "{area_id} has {population} people in {year}, but the areas below it add up to {parts}.",
        "They are scaled to it. Check that all count people aged 15-49, and not in thousands.",
        parts=parts["sum"].round(),
    )


def _check_countries(
    table: Checked, counting: pd.Series, what: str, areas: pd.DataFrame, report: Report
) -> None:
    covered = areas.loc[among(areas.index, table.rows["area_id"][counting]), "country_id"]
    lacking = areas[(areas["area_level"] == 0) & ~among(areas.index, covered)]
    if len(lacking):
        cause = f"For {listing(labels(lacking), 20)} there is no {what}."
        remedy = "Add rows for the country or areas in it, or take it out of the study."
        report.fail(table.name, cause, remedy)


def _warn_of_gaps(table: Checked, leaves: pd.DataFrame, report: Report) -> None:
    """A district without rows, in a country where most have some, may be an oversight."""
    has_rows = pd.Series(among(leaves.index, table.rows["area_id"]), index=leaves.index)
    usual = has_rows.groupby(leaves["country_id"]).transform("mean") > 0.5
    if len(lacking := leaves[usual & ~has_rows]):
        cause = f"There are no rows for {listing(labels(lacking))}; figures come from other areas."
        report.warn(table.name, cause, "Add rows if you have them.")


def _warn_of_leaps(table: Checked, columns: Iterable[str], report: Report) -> None:
    """A slipped digit in one district moves the others too, as they share a total."""
    rows = table.rows.sort_values(["area_id", "year"])
    follows = rows["area_id"].eq(rows["area_id"].shift()) & rows["year"].diff().eq(1)
    for column in columns:
        now, before = rows[column], rows[column].shift()
        low, high = np.minimum(now, before), np.maximum(now, before)
        Table(table.name, rows, report).warn(
            follows & (high > _LEAP * low) & (high - low >= _LEAST_LEAP),
            f"{column} of {{area_id}} leaps from {{before}} to {{{column}}} in {{year}}.",
            "It is used as it stands. Check both years for a slipped digit.",
            before=before,
        )


def _warn_of_unused_targets(calibration: Checked, settings: Settings, report: Report) -> None:
    years, first, last = calibration.rows["year"], settings.first_year, settings.last_year
    if len(unused := years[~years.between(first, last)]):
        cause = (
            f"Targets for {year_spans(unused)} are not used: the estimates cover {first}-{last}."
        )
        remedy = f"To use them, change first_year or last_year in {SETTINGS_FILE}."
        report.warn(calibration.name, cause, remedy)


def _check_late_art(
    art: Checked, prevalence: Checked | None, settings: Settings, report: Report
) -> None:
    rows = art.rows
    art.table(report).fail(
        rows["final"] & (rows["year"] > settings.project_to),
        f"A final row is for {{year}}, after project_to ({settings.project_to}).",
        f"Raise project_to in {SETTINGS_FILE}, or delete the row.",
    )
    if prevalence is None or prevalence.rows.empty:
        return
    # Where prevalence runs as late, the estimates were ended early on purpose.
    last_year = max(settings.last_year, prevalence.rows["year"].max())
    late = rows.loc[~rows["final"] & (rows["year"] > last_year), "year"]
    if len(late):
        cause = f"ART runs to {late.max()}, but the estimates end in {settings.last_year}."
        remedy = f"To estimate the later years, set last_year = {late.max()} in {SETTINGS_FILE}."
        report.warn(art.name, cause, remedy)

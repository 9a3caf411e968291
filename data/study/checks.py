"""Checks across a study's files: that together they hold what the engine needs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data.formats.cells import Table
from data.formats.grids import among
from data.messages import Message, either, listing, message, shorten, year_spans
from data.problems import Report
from data.study.areas import labels
from data.study.groups import EVERYONE
from data.study.schema import TARGET_QUANTITIES
from data.study.settings import FIRST_FITTED_YEAR, Settings
from data.study.settings_file import SETTINGS_FILE
from data.study.surveys import check_surveys
from data.study.totals import check_totals

_FEW_PEOPLE = 1000
_LEAP, _LEAST_LEAP = 4, 500  # from one year to the next: a factor, and people
_ART_ESTABLISHED = 2010  # before, programmes really grew that fast


@dataclass(frozen=True)
class Checked:
    """A table whose rows have been checked one by one, indexed by row number."""

    table: Table  # the rows for everyone
    by_group: pd.DataFrame
    sound: bool  # if not, rows may be absent only because they are at fault

    @property
    def whole(self) -> Table:
        """With the rows for groups, but for those of children."""
        if self.by_group.empty:
            return self.table
        adults = self.by_group[self.by_group["age_to"] >= EVERYONE.age_from]
        rows = pd.concat([self.table.cells.assign(**EVERYONE._asdict()), adults])
        return replace(self.table, cells=rows)


def check_together(
    areas: pd.DataFrame, tables: Mapping[str, Checked], settings: Settings | None, report: Report
) -> None:
    leaves = areas[~among(areas.index, areas["parent_area_id"])]
    sound = {kind: checked for kind, checked in tables.items() if checked.sound}
    errors_before = len(report.errors)
    if population := sound.get("population"):
        _check_population(population, leaves)
    if len(report.errors) == errors_before:
        check_totals(areas, {kind: checked.table for kind, checked in sound.items()})
    if art := tables.get("art"):
        rows = art.whole.cells
        art.whole.fail(
            rows["final"] & ~among(rows["area_id"], leaves.index),
            message("{area} has areas below it, so its row cannot be final.", area=rows["area_id"]),
            message("Mark as final only the rows of districts."),
        )
    for table in (tables[kind].whole for kind in ("prevalence", "anc") if kind in tables):
        if early := (table.cells["year"] < FIRST_FITTED_YEAR).sum():
            cause = message(
                "Rows before {year} are not used ({count:,} in all).",
                year=FIRST_FITTED_YEAR,
                count=early,
            )
            report.warn(table.name, cause, message("The model is fitted from that year on."))
    if prevalence := sound.get("prevalence"):
        check_surveys(prevalence.whole, areas)
    if settings is not None:
        _check_against(settings, areas, leaves, tables, report)


def _check_against(
    settings: Settings,
    areas: pd.DataFrame,
    leaves: pd.DataFrame,
    tables: Mapping[str, Checked],
    report: Report,
) -> None:
    countries = areas["country_id"].unique()
    for country in sorted(set(settings.model.countries) - set(countries)):
        cause = message(
            "[model.countries] names {id}, which is no country of this study.", id=shorten(country)
        )
        report.fail(
            SETTINGS_FILE, cause, message("Use one of: {choices}.", choices=listing(countries))
        )
    prevalence, art = tables.get("prevalence"), tables.get("art")
    if prevalence and prevalence.sound:
        _check_prevalence(prevalence, areas, settings.last_year)
        _warn_of_gaps(prevalence.whole, leaves)
    if art and art.sound:
        ordinary = art.whole.without(art.whole.cells["final"])
        if lacking := _countries_without(ordinary, 0, settings.last_year, areas):
            cause = message(
                "For {countries} there is no ART up to last_year ({last}), rows marked final "
                "aside.",
                countries=listing(lacking, 20),
                last=settings.last_year,
            )
            report.fail(ordinary.name, cause, _add_rows())
        _warn_of_gaps(ordinary, leaves)
    if art:
        _check_late_art(art.whole, prevalence.whole if prevalence else None, settings)
        rows = art.table.cells
        _warn_of_leaps(
            art.table.without(rows["final"] | (rows["year"] < _ART_ESTABLISHED)), ["on_art"]
        )
    if calibration := tables.get("calibration"):
        _warn_of_unused_targets(calibration.whole, settings)
        _warn_of_leaps(calibration.table, TARGET_QUANTITIES)


def _check_population(population: Checked, leaves: pd.DataFrame) -> None:
    table, report = population.table, population.table.report
    lacking = leaves[~among(leaves.index, table.cells["area_id"])]
    partial = among(lacking.index, population.by_group["area_id"])
    if partial.any():
        cause = message(
            "The groups of {areas} do not add up to both sexes at ages 15-49.",
            areas=listing(labels(lacking[partial]), 20),
        )
        remedy = message("Add a row for that group, or the groups that are missing from it.")
        report.fail(table.name, cause, remedy)
    if not partial.all():
        cause = message(
            "There is no population for {areas}.", areas=listing(labels(lacking[~partial]), 20)
        )
        remedy = message("Every area with nothing below it needs a row for at least one year.")
        report.fail(table.name, cause, remedy)
    if table.cells["population"].median() < _FEW_PEOPLE:
        cause = message("Most populations are below {few:,}.", few=_FEW_PEOPLE)
        report.warn(table.name, cause, message("If they are in thousands, multiply them by 1,000."))


def _check_prevalence(prevalence: Checked, areas: pd.DataFrame, last_year: int) -> None:
    name, report = prevalence.table.name, prevalence.table.report
    if lacking := _countries_without(prevalence.whole, FIRST_FITTED_YEAR, last_year, areas):
        cause = message(
            "For {countries} there is no prevalence between {first} and last_year ({last}).",
            countries=listing(lacking, 20),
            first=FIRST_FITTED_YEAR,
            last=last_year,
        )
        report.fail(name, cause, _add_rows())
    elif lacking := _countries_without(prevalence.table, FIRST_FITTED_YEAR, last_year, areas):
        cause = message(
            "For {countries} prevalence is given only by sex or age. That of everyone aged 15-49 "
            "is inferred from it.",
            countries=listing(lacking, 20),
        )
        report.warn(name, cause, message("Add rows for both sexes at ages 15-49 if you have them."))


def _countries_without(table: Table, first: int, last: int, areas: pd.DataFrame) -> list[str]:
    ids = table.cells["area_id"][table.cells["year"].between(first, last)]
    covered = areas.loc[among(areas.index, ids), "country_id"]
    return labels(areas[(areas["area_level"] == 0) & ~among(areas.index, covered)])


def _add_rows() -> Message:
    return message("Add rows for the country or areas in it, or take it out of the study.")


def _warn_of_gaps(table: Table, leaves: pd.DataFrame) -> None:
    """A district without rows, in a country where most have some, may be an oversight."""
    has_rows = pd.Series(among(leaves.index, table.cells["area_id"]), index=leaves.index)
    usual = has_rows.groupby(leaves["country_id"]).transform("mean") > 0.5
    if len(lacking := leaves[usual & ~has_rows]):
        cause = message(
            "There are no rows for {areas}; figures come from other areas.",
            areas=listing(labels(lacking)),
        )
        table.report.warn(table.name, cause, message("Add rows if you have them."))


def _warn_of_leaps(table: Table, columns: Iterable[str]) -> None:
    """A slipped digit in one district moves the others too, as they share a total."""
    for column in columns:
        rows = table.cells.dropna(subset=column).sort_values(["area_id", "year"])
        follows = rows["area_id"].eq(rows["area_id"].shift()) & rows["year"].diff().eq(1)
        now, before = rows[column], rows[column].shift()
        low, high = np.minimum(now, before), np.maximum(now, before)
        replace(table, cells=rows).warn(
            follows & (high > _LEAP * low) & (high - low >= _LEAST_LEAP),
            message(
                "{column} of {area} leaps from {before} to {now} in {year}.",
                column=column,
                area=rows["area_id"],
                before=before,
                now=now,
                year=rows["year"],
            ),
            message("It is used as it stands. Check both years for a slipped digit."),
        )


def _warn_of_unused_targets(table: Table, settings: Settings) -> None:
    years, first, last = table.cells["year"], settings.first_year, settings.last_year
    if len(unused := years[~years.between(first, last)]):
        cause = message(
            "Targets for {years} are not used: the estimates cover {first}-{last}.",
            years=year_spans(unused),
            first=first,
            last=last,
        )
        remedy = either(
            in_terminal=message("To use them, change first_year or last_year in study.toml."),
            on_page=message("To use later ones, raise the “Last year to estimate”."),
        )
        table.report.warn(table.name, cause, remedy)


def _check_late_art(art: Table, prevalence: Table | None, settings: Settings) -> None:
    rows = art.cells
    art.fail(
        rows["final"] & (rows["year"] > settings.project_to),
        message(
            "A final row is for {year}, after project_to ({last}).",
            year=rows["year"],
            last=settings.project_to,
        ),
        either(
            in_terminal=message("Raise project_to in study.toml, or delete the row."),
            on_page=message("Correct its year, or delete the row."),
        ),
    )
    if prevalence is None or prevalence.cells.empty:
        return
    # Where prevalence runs as late, the estimates were ended early on purpose.
    last_year = max(settings.last_year, prevalence.cells["year"].max())
    late = rows.loc[~rows["final"] & (rows["year"] > last_year), "year"]
    if len(late):
        years = {"year": late.max(), "last": settings.last_year}
        cause = message("ART runs to {year}, but the estimates end in {last}.", **years)
        remedy = either(
            in_terminal=message(
                "To estimate the later years, set last_year = {year} in study.toml.", **years
            ),
            on_page=message("To estimate the later years, raise the “Last year to estimate”."),
        )
        art.report.warn(art.name, cause, remedy)

"""The UNAIDS 2025 estimates on Naomi's districts, and on the bundled places elsewhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pandas as pd

from data.importers.examples import districts
from data.importers.examples.catalogue import (
    BOUNDARIES,
    ESTIMATES,
    POPULATION,
    PROVINCES,
    PublicFile,
)
from data.importers.places.geography import bundled_geography, geography_notes
from data.importers.report import Imported, ImportReport, finish, listed, stacked
from data.importers.subnational.placing import local_tables
from data.importers.unaids.importer import national_tables, read_estimates
from data.messages import joined, message, plural
from data.problems import Problem


@dataclass(frozen=True, eq=False)
class _Detail:
    """One country as Naomi has it."""

    areas: gpd.GeoDataFrame
    people: pd.DataFrame
    estimates: pd.DataFrame


def import_continent(
    sheets: Path,
    paths: Mapping[PublicFile, Path],
    lost: Mapping[PublicFile, Problem],
    countries: Sequence[str],
) -> Imported:
    """`paths` has the example's files that are at hand, and `lost` says why the others are not."""
    report = ImportReport()
    book, kept = read_estimates(sheets, countries, report)
    by_role = {file.role: path for file, path in paths.items()}
    boundaries = {f.country: path for f, path in paths.items() if f.role == BOUNDARIES}
    _report_losses(lost, report)
    details = {}
    if {POPULATION, ESTIMATES} <= by_role.keys() and boundaries:
        details = _details(boundaries, by_role[POPULATION], by_role[ESTIMATES], report)

    bundled, population = bundled_geography(kept)
    plain = bundled[~bundled["country_id"].isin(list(details))]
    areas = pd.concat([plain, *(detail.areas for detail in details.values())])
    population = population[population["area_id"].isin([*plain.index, *details])]
    parts = [_district_rows(country, detail, population) for country, detail in details.items()]
    tables = national_tables(
        book, areas, pd.concat([population, *parts], ignore_index=True), report
    )

    added = [_local_rows(country, detail, tables) for country, detail in details.items()]
    if len(plain):
        report.used += [
            message(
                "The bundled places and populations, for {countries}.",
                countries=joined(sorted(set(plain["country_id"])), ", "),
            ),
            *geography_notes(set(plain["country_id"])),
        ]
        if PROVINCES in by_role:
            added.append(local_tables(by_role[PROVINCES], plain, tables["prevalence"], [], report))
    return finish(areas, stacked([tables, *added]), {"last_year": book.last_year}, report, None)


def _details(
    boundaries: Mapping[str, Path], population: Path, estimates: Path, report: ImportReport
) -> dict[str, _Detail]:
    people, figures = districts.read_population(population), districts.read_estimates(estimates)
    details, assumed, bare = {}, [], []
    for country, path in sorted(boundaries.items()):
        areas = districts.read_areas(path, country)
        finest = districts.finest(areas)
        own, divided = districts.district_population(finest, people)
        details[country] = _Detail(areas, own, districts.estimates_of(finest, figures))
        assumed += list(finest.loc[divided, "area_name"])
        bare += list(finest["area_name"].drop(details[country].estimates.index))
    report.used.append(
        plural(
            "Naomi's boundaries, populations and estimates for {count} district, in {countries}.",
            "Naomi's boundaries, populations and estimates for {count} districts, in {countries}.",
            sum(len(detail.people) for detail in details.values()),
            countries=joined(details, ", "),
        )
    )
    report.assumed += [
        message(
            "Naomi's figures are model results for one date, December 2022 (South Africa: "
            "September 2023). They show how districts differ, and say nothing of any district's "
            "trend: its progress follows its country's."
        ),
        message(
            "A district's prevalence at ages 15-49 is not observed. It is the pattern of women "
            "aged 15-29 and men aged 25-49, scaled to the national figure. Its ART coverage takes "
            "the pattern of those men. The bounds of both are assumed."
        ),
    ]
    if assumed:
        report.assumed.append(
            message(
                "Districts that were divided after their people were counted share them equally: "
                "{names}.",
                names=listed(assumed),
            )
        )
    if bare:
        report.assumed.append(
            message(
                "Naomi has no estimates for {names}; figures come from other areas.",
                names=listed(bare),
            )
        )
    return details


def _district_rows(country: str, detail: _Detail, population: pd.DataFrame) -> pd.DataFrame:
    """Naomi's shares of the national population."""
    national = population[population["area_id"] == country].set_index("year")["population"]
    shares = detail.people["both"] / detail.people["both"].sum()
    people = (shares * national[districts.POPULATION_YEAR]).round().rename("population")
    return people.reset_index().assign(year=districts.POPULATION_YEAR)


def _local_rows(
    country: str, detail: _Detail, tables: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    year = districts.estimate_year(country)
    national = tables["prevalence"].set_index(["area_id", "year"])["mean"][country, year]
    prevalence = districts.prevalence_rows(detail.estimates, detail.people, national)
    coverage = districts.coverage_rows(detail.estimates)

    rows = tables["population"]
    people = rows[rows["area_id"].isin(detail.people.index)].set_index("area_id")["population"]
    sexes = detail.people[["female", "male"]]
    by_sex = sexes.mul(people / sexes.sum(axis=1), axis=0).round().stack().rename("population")
    return {
        "population": by_sex.reset_index().assign(
            year=districts.POPULATION_YEAR, age_from=15, age_to=49
        ),
        "prevalence": prevalence.reset_index().assign(year=year, source=districts.SOURCE),
        "art": coverage.reset_index().assign(year=year, source=districts.SOURCE),
    }


def _report_losses(lost: Mapping[PublicFile, Problem], report: ImportReport) -> None:
    for file, problem in lost.items():
        if file.role == BOUNDARIES:
            loss = message(
                "Naomi's districts in {country}, which keeps the bundled places.",
                country=file.country,
            )
        elif file.role == PROVINCES:
            loss = message("Provinces' figures: the bundled places rest on national ones alone.")
        else:
            loss = message("Naomi's districts in every country: all keep the bundled places.")
        report.left_out.append(joined([loss, problem.as_message()]))

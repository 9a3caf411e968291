"""UNAIDS national estimates, joined to the bundled boundaries and population."""

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd

from data.formats.files import refuse_existing
from data.importers.places.aliases import read_aliases
from data.importers.places.countries import chosen_countries
from data.importers.places.geography import GEOGRAPHY_CREDIT, bundled_geography, geography_notes
from data.importers.report import Imported, ImportReport, finish, stacked
from data.importers.subnational.placing import local_tables
from data.importers.unaids.groups import group_tables
from data.importers.unaids.national import (
    ART_NOTE,
    PREVALENCE_NOTE,
    art_table,
    prevalence_table,
    target_table,
)
from data.importers.unaids.population import rescaled_population
from data.importers.unaids.workbook import Workbook, read_workbook
from data.messages import joined, message
from data.problems import InputError, Problem


def import_unaids(
    workbook: Path,
    out: Path | None = None,
    *,
    subnational: Path | None = None,
    countries: Sequence[str] = (),
    aliases: Path | None = None,
    subnational_year: int | None = None,
) -> Imported:
    """Make a study of `countries` (by default all), and write it to `out` if that is given.

    `workbook` may be a folder of its sheets as CSV. `subnational` holds prevalence by province or
    district; `aliases` settles its names.
    """
    if out is not None:
        refuse_existing(out := Path(out))
    if subnational is None and (aliases or subnational_year):
        cause = message(
            "--aliases and --subnational-year describe a subnational table, and none is given."
        )
        raise InputError(Problem("", cause, message("Add --subnational FILE.")))
    report = ImportReport()
    users_aliases = read_aliases(Path(aliases)) if aliases else []
    book, kept = read_estimates(Path(workbook), countries, report)
    areas, population = bundled_geography(kept)
    report.used += geography_notes(kept)
    tables = national_tables(book, areas, population, report)

    sources = [book.edition, subnational and Path(subnational).name]
    if subnational is None:
        report.assumed.append(
            message(
                "Only national figures inform the districts: the differences between them are "
                "unknown."
            )
        )
    else:
        local = local_tables(
            Path(subnational), areas, tables["prevalence"], users_aliases, report, subnational_year
        )
        tables = stacked([tables, local])
    settings = {
        "title": areas.loc[kept[0], "area_name"] if len(kept) == 1 else book.edition,
        "source": f"{joined(filter(None, sources), '; ')}. {GEOGRAPHY_CREDIT}",
        "last_year": book.last_year,
    }
    return finish(areas, tables, settings, report, out)


def read_estimates(
    path: Path, countries: Sequence[str], report: ImportReport
) -> tuple[Workbook, list[str]]:
    """The workbook, and those of `countries` (by default all) for which it has what is needed."""
    wanted = chosen_countries(countries)
    book = read_workbook(path, wanted)
    codes = {country: country for country in wanted}
    stated = (set(table(book, codes)["area_id"]) for table in (prevalence_table, art_table))
    kept = sorted(set.intersection(*stated))
    if lacking := joined((country for country in wanted if country not in kept), ", "):
        if countries or not kept:
            cause = message(
                "It has no prevalence or no ART coverage for {countries}.", countries=lacking
            )
            raise InputError(Problem(book.name, cause, message("Choose other countries.")))
        report.left_out.append(
            message(
                "Whole countries: the workbook has no prevalence or no ART coverage for "
                "{countries}.",
                countries=lacking,
            )
        )
    report.used.append(
        message(
            "{file} ({edition}): national prevalence, ART and calibration targets up to {year}, "
            "for {countries}.",
            file=book.name,
            edition=book.edition,
            year=book.last_year,
            countries=joined(kept, ", "),
        )
    )
    return book, kept


def national_tables(
    book: Workbook, areas: gpd.GeoDataFrame, population: pd.DataFrame, report: ImportReport
) -> dict[str, pd.DataFrame]:
    """All of a study's tables, for areas whose countries have ISO3 codes as their ids."""
    codes = {country: country for country in sorted(set(areas["country_id"]))}
    report.assumed += [PREVALENCE_NOTE, ART_NOTE]
    countries = {code: book.country(code) for code in codes}
    population = rescaled_population(countries, areas, population, report)
    tables = {
        "population": population,
        "prevalence": prevalence_table(book, codes),
        "art": art_table(book, codes),
        "calibration": target_table(book, codes, areas, population, report),
    }
    return stacked([tables, group_tables(book, codes, areas, tables, report)])

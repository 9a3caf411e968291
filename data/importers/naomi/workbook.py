"""National series for a Naomi study, from the UNAIDS estimates workbook."""

from pathlib import Path

import pandas as pd

from data.importers.naomi.national import National
from data.importers.places.countries import iso3_of
from data.importers.places.geography import bundled_geography
from data.importers.places.hierarchy import Hierarchy
from data.importers.report import ImportReport, last_year_remedy, stacked
from data.importers.spectrum.regions import MOST
from data.importers.unaids.groups import group_tables
from data.importers.unaids.national import (
    ART_NOTE,
    PREVALENCE_NOTE,
    art_table,
    prevalence_table,
    target_table,
)
from data.importers.unaids.workbook import read_workbook
from data.messages import message, shorten
from data.problems import InputError, Problem
from data.study.settings import FIRST_FITTED_YEAR

COUNTS = ["population", "aged_15", "aged_49"]


def from_workbook(
    path: Path,
    hierarchy: Hierarchy,
    people: pd.Series,
    people_file: str,
    last_year: int | None,
    report: ImportReport,
) -> National:
    """`people` are the areas' by year. The bundled population gives only their trend."""
    country, code = hierarchy.country, _country_code(hierarchy)
    codes = {country: code}
    book = read_workbook(path, [code])
    tables = {"prevalence": prevalence_table(book, codes), "art": art_table(book, codes)}
    if any(rows.empty for rows in tables.values()):
        cause = message("It has no prevalence or no ART coverage for {countries}.", countries=code)
        raise InputError(Problem(book.name, cause, message("Give a Spectrum file instead.")))
    last_year = book.last_year if last_year is None else last_year
    if not FIRST_FITTED_YEAR <= last_year <= book.last_year:
        cause = message("It gives no estimates that end in {year}.", year=last_year)
        remedy = last_year_remedy(book.last_year)
        raise InputError(Problem(book.name, cause, remedy))
    report.used.append(
        message(
            "{file} ({edition}): national estimates up to {year}.",
            file=book.name,
            edition=book.edition,
            year=last_year,
        )
    )
    report.assumed += [PREVALENCE_NOTE, ART_NOTE]

    population, share = _national_population(code, people)
    tables["population"] = population.assign(area_id=country)
    report.assumed.append(
        message(
            "The population of {file} grows as the UN estimates the country's to.", file=people_file
        )
    )
    if 1 / MOST <= share <= MOST:
        areas = hierarchy.areas.assign(country_id=country)
        tables["calibration"] = target_table(book, codes, areas, tables["population"], report)
        tables = stacked([tables, group_tables(book, codes, areas, tables, report)])
    else:
        report.doubts.append(
            message(
                "{file} has {share:.0%} of the people aged 15-49 that the UN estimates for "
                "{country}. The workbook's counts cannot be theirs, so only its prevalence and "
                "coverage are used, and the results are not calibrated.",
                file=people_file,
                share=share,
                country=code,
            )
        )
    past = {k: t if k == "population" else t[t["year"] <= last_year] for k, t in tables.items()}
    return National("UNAIDS", last_year, past)


def _country_code(hierarchy: Hierarchy) -> str:
    country, known = hierarchy.country, bundled_geography()[0]["country_id"].unique()
    for text in (country, hierarchy.areas.loc[country, "area_name"]):
        if iso3_of(text) in known:
            return iso3_of(text)
    cause = message(
        'The top area, "{id}", is no country of sub-Saharan Africa.', id=shorten(country)
    )
    remedy = message("Give it its country's three-letter code or name, or give a Spectrum file.")
    raise InputError(Problem("", cause, remedy))


def _national_population(code: str, people: pd.Series) -> tuple[pd.DataFrame, float]:
    """The bundled national rows at the level of `people`, and the factor that this took."""
    rows = bundled_geography([code])[1].query("area_id == @code").set_index("year")[COUNTS]
    share = float((people / rows["population"].reindex(people.index, method="nearest")).median())
    return (rows * share).round().reset_index(), share

"""UNAIDS national estimates, joined to the bundled boundaries and population."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from data.formats.files import refuse_existing
from data.importers.places.aliases import read_aliases
from data.importers.places.countries import iso3_of
from data.importers.places.geography import GEOGRAPHY_CREDIT, bundled_geography, geography_notes
from data.importers.report import Imported, ImportReport, finish, listed
from data.importers.subnational.file import read_subnational
from data.importers.subnational.placing import subnational_tables
from data.importers.unaids.national import (
    ART_NOTE,
    PREVALENCE_NOTE,
    art_table,
    prevalence_table,
    target_table,
)
from data.importers.unaids.workbook import read_workbook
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

    `subnational` holds prevalence by province or district; `aliases` settles its names.
    """
    if out is not None:
        refuse_existing(out)
    if subnational is None and (aliases or subnational_year):
        cause = "--aliases and --subnational-year describe a subnational table, and none is given."
        raise InputError(Problem("", cause, "Add --subnational FILE."))
    report = ImportReport()
    areas, population = bundled_geography()
    wanted = _wanted(countries, sorted(set(areas["country_id"])))
    users_aliases = read_aliases(Path(aliases)) if aliases else []
    book = read_workbook(Path(workbook))

    codes = {country: country for country in wanted}
    prevalence, art = prevalence_table(book, codes), art_table(book, codes)
    kept = sorted(set(prevalence["area_id"]) & set(art["area_id"]))
    if lacking := [country for country in wanted if country not in kept]:
        cause = f"no prevalence or no ART coverage for {', '.join(lacking)}"
        if countries or not kept:
            raise InputError(Problem(book.name, f"It has {cause}.", "Choose other countries."))
        report.left_out.append(f"Whole countries: the workbook has {cause}.")
    areas = areas[areas["country_id"].isin(kept)]
    tables = {
        kind: table[table["area_id"].isin(areas.index)]
        for kind, table in {"population": population, "prevalence": prevalence, "art": art}.items()
    }
    report.used += [
        f"{book.name} ({book.edition}): national prevalence, ART coverage and targets up to "
        f"{book.last_year}, for {', '.join(kept)}.",
        *geography_notes(),
    ]
    report.assumed += [PREVALENCE_NOTE, ART_NOTE]
    codes = {country: country for country in kept}
    tables["calibration"] = target_table(book, codes, areas, population, report)

    source = f"{book.edition}."
    if subnational is None:
        report.assumed.append(
            "Only national figures inform the districts: the differences between them are unknown."
        )
    else:
        name = Path(subnational).name
        rows = read_subnational(Path(subnational), kept, subnational_year, book.last_year, report)
        if others := sorted(set(rows["country"]) - set(kept)):
            report.left_out.append(
                f"{name}: countries that are not in the study: {listed(others)}."
            )
        if (rows["year"] > book.last_year).any():
            report.assumed.append(
                f"Figures from after {book.last_year} show how areas differ from one another; the "
                "level and trend are the workbook's."
            )
        local = subnational_tables(rows, name, areas, prevalence, users_aliases, report)
        tables |= {kind: pd.concat([tables[kind], local[kind]]) for kind in local}
        source = f"{book.edition}; {name}."
    settings = {
        "title": areas.loc[kept[0], "area_name"] if len(kept) == 1 else book.edition,
        "source": f"{source} {GEOGRAPHY_CREDIT}",
        "last_year": book.last_year,
    }
    return finish(areas, tables, settings, report, out)


def _wanted(given: Sequence[str], available: list[str]) -> list[str]:
    if unknown := [text for text in given if iso3_of(text) not in available]:
        cause = f"There are no bundled boundaries for {listed(unknown)}."
        raise InputError(Problem("", cause, f"Choose among: {', '.join(available)}."))
    chosen = {iso3_of(text) for text in given}
    return [country for country in available if country in chosen or not given]

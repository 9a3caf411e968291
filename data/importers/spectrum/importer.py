"""Spectrum files alone, joined to the bundled boundaries and population."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from data.formats.files import refuse_existing
from data.importers.places.aliases import SHIPPED, Alias, aliased_areas, read_aliases
from data.importers.places.geography import (
    GEOGRAPHY_CREDIT,
    bundled_geography,
    geography_notes,
    national_population,
)
from data.importers.places.matching import Gazetteer, Place, match_names
from data.importers.report import Imported, ImportReport, finish, listed, stacked
from data.importers.spectrum.contribution import (
    Placed,
    choose_last_year,
    cohorts_by_area,
    model_settings,
    spectrum_tables,
)
from data.importers.spectrum.file import Projection, read_spectrum
from data.importers.spectrum.regions import (
    check_overlap,
    check_population,
    country_of,
    is_regional,
    names_of,
)
from data.importers.subnational.placing import local_tables
from data.messages import either, joined, message
from data.problems import InputError, Problem, Report

PROVINCES = 1  # their level


def import_spectrum(
    files: Path | Sequence[Path],
    out: Path | None = None,
    *,
    subnational: Path | None = None,
    subnational_year: int | None = None,
    aliases: Path | None = None,
    last_year: int | None = None,
) -> Imported:
    """Make a study of the countries of these files, and write it to `out` if that is given.

    `subnational` holds prevalence by province or district; `aliases` settles its names, and those
    of Spectrum's regions.
    """
    if out is not None:
        refuse_existing(Path(out))
    if subnational is None and subnational_year:
        cause = message("--subnational-year describes a subnational table, and none is given.")
        raise InputError(Problem("", cause, message("Add --subnational FILE.")))
    report = ImportReport()
    by_country = _read_by_country([files] if isinstance(files, str | Path) else files)
    users_aliases = read_aliases(Path(aliases)) if aliases else []
    areas, population = bundled_geography(by_country)
    placed = {
        country: _placed(country, projections, areas, population, users_aliases, report)
        for country, projections in by_country.items()
    }
    everything = [projection for own in by_country.values() for projection in own]
    last_year = choose_last_year(everything, last_year, None, report)
    tables = stacked(spectrum_tables(own, last_year, report) for own in placed.values())
    shares = population[~population["area_id"].isin(tables["population"]["area_id"])]
    parts = [tables, {"population": shares}]
    report.used += geography_notes()
    if subnational is None:
        _say_what_districts_rest_on(placed, areas, report)
    else:
        national, path = _national_prevalence(by_country, last_year), Path(subnational)
        parts.append(local_tables(path, areas, national, users_aliases, report, subnational_year))

    models = {country: model_settings(own, report) for country, own in by_country.items()}
    names = listed(areas.loc[list(by_country), "area_name"])
    settings = {
        "title": names,
        "source": joined(
            [message("Spectrum estimates for {names}.", names=names), GEOGRAPHY_CREDIT]
        ),
        "last_year": last_year,
        "model": {"countries": models} if len(models) > 1 else next(iter(models.values())),
    }
    cohorts = {area: own for each in placed.values() for area, own in cohorts_by_area(each).items()}
    return finish(areas, stacked(parts), settings, report, out, cohorts)


def _read_by_country(files: Sequence[Path]) -> dict[str, list[Projection]]:
    faults = Report()
    by_country = defaultdict(list)
    if not files:
        faults.fail("", message("No Spectrum file is given."), message("Give a .PJNZ file."))
    for path in map(Path, files):
        with faults.collecting():
            for projection in read_spectrum(path):
                by_country[country_of(projection)].append(projection)
    for stray in by_country.pop("", []):
        cause = message(
            "There are no bundled boundaries for its country, whose ISO code is {code}.",
            code=stray.country_code,
        )
        remedy = either(
            in_terminal=message(
                "Put it in a folder with your areas and population, and use import naomi."
            ),
            on_page=message("Add your boundaries, and Naomi's population file."),
        )
        faults.fail(stray.name, cause, remedy)
    for projections in by_country.values():
        with faults.collecting():
            check_overlap(projections)
    faults.raise_errors()
    return dict(sorted(by_country.items()))


def _placed(
    country: str,
    projections: Sequence[Projection],
    areas: pd.DataFrame,
    population: pd.DataFrame,
    aliases: Sequence[Alias],
    report: ImportReport,
) -> Placed:
    """Regions are matched to provinces by name. Failing that, they must add up to the country."""
    remedy = either(
        in_terminal=message(
            "Give the file of every region, or the national one. For a part of the country, use "
            "import naomi with that part's areas and population."
        ),
        on_page=message(
            "Give the file of every region, or the national one. For a part of the country, add "
            "that part's boundaries and Naomi's population file."
        ),
    )
    regions = _provinces_of(projections, Gazetteer(areas, country), aliases, report)
    provinces = areas[areas["parent_area_id"] == country]["area_name"]
    covered = [province for group in regions.values() for province in group]
    all_named = len(regions) == len(projections)
    if all_named and len(lacking := provinces.drop(covered)):
        cause = message("No file is for {provinces}.", provinces=listed(lacking))
        raise InputError(Problem(names_of(projections), cause, remedy))
    check_population(
        projections,
        national_population(areas, population, country).loc[2010:2020],
        message("the bundled population of {country}", country=areas.loc[country, "area_name"]),
        report,
        same_ground=all_named or not is_regional(projections),
        remedy=remedy,
    )
    placed = {country: list(projections)}
    if all_named and all(len(group) == 1 for group in regions.values()):
        for projection, (province,) in regions.items():
            placed.setdefault(province, []).append(projection)
    return placed


def _provinces_of(
    projections: Sequence[Projection],
    gazetteer: Gazetteer,
    aliases: Sequence[Alias],
    report: ImportReport,
) -> dict[Projection, tuple[str, ...]]:
    if not is_regional(projections):
        return {}
    places = {Place(p.region_name, source_id=p.name): p for p in projections}
    settled = aliased_areas(read_aliases(SHIPPED), gazetteer, list(places))
    settled |= aliased_areas(aliases, gazetteer, list(places))
    matches = match_names(gazetteer, list(places), PROVINCES, settled)
    report.unmatched += matches.unmatched
    return {
        places[place]: group
        for place, group in matches.areas.items()
        if all(gazetteer.levels[area] == PROVINCES for area in group)
    }


def _national_prevalence(by_country: dict[str, list[Projection]], year: int) -> pd.DataFrame:
    totals = {c: sum(p.series.loc[year] for p in own) for c, own in by_country.items()}
    counts = pd.DataFrame(totals).T.rename_axis("area_id")
    return (counts["plhiv"] / counts["population"]).rename("mean").reset_index().assign(year=year)


def _say_what_districts_rest_on(
    placed: dict[str, Placed], areas: pd.DataFrame, report: ImportReport
) -> None:
    for country, own in placed.items():
        name = areas.loc[country, "area_name"]
        report.assumed.append(
            message(
                "The districts of {country} rest on their provinces' figures: the differences "
                "within a province are unknown.",
                country=name,
            )
            if len(own) > 1
            else message(
                "The districts of {country} rest on national figures: the differences between "
                "them are unknown.",
                country=name,
            )
        )

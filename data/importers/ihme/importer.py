"""IHME's Local Burden of Disease prevalence estimates, with their boundaries, as a study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from data.formats.boundaries import areas_from_layer, read_boundaries
from data.formats.cells import Table
from data.formats.files import refuse_existing
from data.formats.tables import read_table
from data.importers.ihme.file import coded_ids, prevalence_rows, read_estimates, traceable
from data.importers.origins import ORIGIN
from data.importers.places.aliases import read_aliases
from data.importers.places.countries import iso3_of
from data.importers.places.geography import GEOGRAPHY_CREDIT, population_by_overlap
from data.importers.report import Imported, ImportReport, finish, listed
from data.importers.unaids.national import ART_NOTE, art_table, target_table
from data.importers.unaids.workbook import read_workbook
from data.messages import either, joined, message, plural, year_spans
from data.problems import InputError, Problem, Report
from data.study.areas import check_areas, labels, match_ids
from data.study.overlaps import part_by_group
from data.study.rows import check_table, sought_columns
from data.study.schema import empty_table

CODE_COLUMNS = ("adm0_code", "adm1_code", "adm2_code")
CREDIT = message(
    "Prevalence: Institute for Health Metrics and Evaluation, Local Burden of Disease."
)


def import_ihme(
    prevalence: Path,
    boundaries: Path,
    out: Path | None = None,
    *,
    population: Path | None = None,
    art: Path | None = None,
    calibration: Path | None = None,
    workbook: Path | None = None,
    countries: Sequence[str] = (),
    aliases: Path | None = None,
    unit: str | None = None,
    last_year: int | None = None,
) -> Imported:
    """Make a study of the countries in both files, and write it to `out` if that is given.

    `population`, `art` and `calibration` are study tables. The UNAIDS `workbook` gives the national
    ART and targets that they lack, and the bundled population stands in if none is given.
    """
    if out is not None:
        refuse_existing(out)
    if art is None and workbook is None:
        cause = message("IHME's estimates hold no ART figures, and the model needs them.")
        raise InputError(Problem("", cause, message("Give --art FILE, --workbook FILE, or both.")))
    faults, report = Report(), ImportReport()
    estimates = read_estimates(Path(prevalence), unit, faults, report)
    name = Path(boundaries).name
    features = areas_from_layer(read_boundaries(Path(boundaries), faults), name)
    features["country_id"] = _country_ids(features)
    tree = features.drop_duplicates("area_id").set_index("area_id")
    codes = _country_codes(tree)
    chosen = _chosen(countries, codes, name)
    users_aliases = read_aliases(Path(aliases)) if aliases else []
    rows = prevalence_rows(estimates, tree, codes, chosen, users_aliases, report)
    faults.raise_errors()
    if rows.empty:
        cause = (
            message("None of its areas is in {file} and the chosen countries.", file=name)
            if countries
            else message("None of its areas is in {file}.", file=name)
        )
        raise InputError(
            Problem(estimates.name, cause, message("Give the boundaries that came with it."))
        )

    features = features[features["country_id"].isin(rows["area_id"].map(tree["country_id"]))]
    areas = check_areas(features.drop(columns="country_id").reset_index(drop=True), name, faults)
    faults.raise_errors()
    codes = {country: codes[country] for country in sorted(set(areas["country_id"]))}
    _report_areas(rows, estimates.name, areas, name, report)

    tables = {"prevalence": rows}
    for kind, path in {"population": population, "art": art, "calibration": calibration}.items():
        tables[kind] = empty_table(kind)
        if path is not None:
            with faults.collecting():
                file, own = Path(path).name, _users_table(Path(path), kind, tree, areas, faults)
                tables[kind] = traceable(own, file, report)
                report.used.append(
                    plural("{file}: {count} row.", "{file}: {count} rows.", len(own), file=file)
                )
    faults.raise_errors()
    credits: list[str] = [CREDIT]
    if population is None:
        tables["population"] = _bundled_population(areas, codes, name, report)
        credits.append(GEOGRAPHY_CREDIT)
    if workbook is not None:
        credits.append(_add_workbook(tables, Path(workbook), areas, codes, report))
    elif calibration is None:
        report.assumed.append(
            message("With no calibration targets, the results are not calibrated.")
        )
    report.assumed += map(Problem.as_message, faults.warnings)
    settings = {"title": message("IHME district prevalence"), "source": joined(credits)}
    ending = {"last_year": last_year} if last_year else {}
    return finish(areas, tables, {**settings, **ending}, report, out)


def _country_ids(features: pd.DataFrame) -> pd.Series:
    above = features["parent_area_id"].mask(features["area_level"] == 0, features["area_id"])
    return above.map(dict(zip(features["area_id"], above, strict=True)))


def _country_codes(tree: pd.DataFrame) -> dict[str, str]:
    """Each country's ISO3 code, or its name if that is unknown."""
    names = tree.loc[tree["area_level"] == 0, "area_name"]
    return {area: iso3_of(name) for area, name in names.items()}


def _chosen(given: Sequence[str], codes: Mapping[str, str], name: str) -> set[str]:
    wanted = {iso3_of(text) for text in given}
    if unknown := sorted(wanted - set(codes.values())):
        cause = message("It has no country {names}.", names=listed(unknown))
        raise InputError(
            Problem(name, cause, message("Choose among: {names}.", names=listed(codes.values())))
        )
    return {area for area, code in codes.items() if code in wanted or not given}


def _report_areas(
    rows: pd.DataFrame, rows_name: str, areas: pd.DataFrame, name: str, report: ImportReport
) -> None:
    leaves = areas[~areas.index.isin(areas["parent_area_id"])]
    report.used += [
        plural(
            "{file}: prevalence for {count} area in {years}.",
            "{file}: prevalence for {count} areas in {years}.",
            rows["area_id"].nunique(),
            file=rows_name,
            years=year_spans(rows["year"]),
        ),
        plural(
            "{file}: {count} district of {countries}.",
            "{file}: {count} districts of {countries}.",
            len(leaves),
            file=name,
            countries=listed(areas.loc[areas["area_level"] == 0, "area_name"]),
        ),
    ]
    if len(bare := leaves[~leaves.index.isin(rows["area_id"])]):
        report.assumed.append(
            message("Prevalence comes from other areas for {areas}.", areas=listed(labels(bare)))
        )


def _users_table(
    path: Path, kind: str, tree: pd.DataFrame, areas: pd.DataFrame, faults: Report
) -> pd.DataFrame:
    """A study table that may give IHME's bare codes as ids, or in IHME's own columns."""
    table = read_table(path, columns=(*sought_columns(kind), *CODE_COLUMNS), report=faults)
    if table.has("area_id"):
        bare = pd.Series(tree.index, tree.index.str.replace("^ADM[012]_", "", regex=True))
        bare = bare[~bare.index.duplicated(keep=False)]
        given = table.ids("area_id")
        ids = match_ids(given, bare.index).map(bare).fillna(given)
    elif any(map(table.has, CODE_COLUMNS)):
        ids = coded_ids(table)
    else:
        return check_table(table, kind, areas)
    elsewhere = ids.isin(tree.index) & ~ids.isin(areas.index)
    return check_table(
        replace(table, cells=table.cells.assign(area_id=ids)[~elsewhere]), kind, areas
    )


def _bundled_population(
    areas: gpd.GeoDataFrame, codes: Mapping[str, str], name: str, report: ImportReport
) -> pd.DataFrame:
    rows = population_by_overlap(areas, codes)
    empty = areas[~areas.index.isin(areas["parent_area_id"]) & ~areas.index.isin(rows["area_id"])]
    if len(empty):
        cause = message(
            "The bundled population has nobody in {areas}.", areas=listed(labels(empty))
        )
        raise InputError(
            Problem(
                name,
                cause,
                either(
                    in_terminal=message("Give your own with --population FILE."),
                    on_page=message("Add a table of population."),
                ),
            )
        )
    report.assumed.append(
        message(
            "The bundled districts' population is moved to these boundaries in proportion to "
            "shared ground. It is rough: a table of your own is better."
        )
    )
    report.used.append(GEOGRAPHY_CREDIT)
    return rows


def _add_workbook(
    tables: dict[str, pd.DataFrame],
    path: Path,
    areas: pd.DataFrame,
    codes: Mapping[str, str],
    report: ImportReport,
) -> str:
    """Add national ART and targets for countries that have none, and give the credit."""
    book = read_workbook(path, list(codes.values()))
    if absent := [code for code in codes.values() if code not in book.countries]:
        report.left_out.append(
            message(
                "{file} has no estimates for {countries}.", file=book.name, countries=listed(absent)
            )
        )

    def lacking(kind: str) -> dict[str, str]:
        stated = set(tables[kind]["area_id"])
        return {a: code for a, code in codes.items() if a not in stated and code not in absent}

    if wanted := lacking("art"):
        tables["art"] = pd.concat([tables["art"], art_table(book, wanted)])
        report.used.append(
            message(
                "{file}: national ART coverage for {countries}, to which any figures for "
                "smaller areas are scaled.",
                file=book.name,
                countries=listed(wanted.values()),
            )
        )
        report.assumed.append(ART_NOTE)
    if wanted := lacking("calibration"):
        given = Table("", tables["population"].drop(columns=ORIGIN, errors="ignore"))
        people = part_by_group(given, "population", pd.Index(codes)).everyone
        targets = target_table(book, wanted, areas, people, report)
        tables["calibration"] = pd.concat([tables["calibration"], targets])
        report.used.append(
            message(
                "{file}: national calibration targets for {countries}.",
                file=book.name,
                countries=listed(wanted.values()),
            )
        )
    return joined([book.edition, "."], "")

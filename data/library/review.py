"""A draft put through the importers and checks of the command line, and what came of it."""

import shutil
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from data.formats.boundaries import read_boundaries
from data.formats.tables import read_table
from data.importers.ihme.importer import import_ihme
from data.importers.naomi.areas import checked_areas
from data.importers.naomi.importer import import_naomi
from data.importers.naomi.package import unpack
from data.importers.naomi.recognising import MARKS
from data.importers.places.hierarchy import describe_levels
from data.importers.report import Imported, ImportReport
from data.importers.spectrum.importer import import_spectrum
from data.importers.subnational.file import lacks_years
from data.importers.unaids.importer import import_unaids
from data.library.drafts import Draft
from data.library.needs import NAOMI_TABLES, Plan, plan_for, rivals
from data.library.receiving import link_or_copy
from data.library.recognising import KINDS
from data.library.spreadsheets import IN_TABLES, NoBoundariesError, Spreadsheets
from data.library.summaries import change_settings
from data.messages import Message, message, plural, year_spans
from data.problems import InputError, Problem
from data.study.reading import read_study
from data.study.schema import TABLES, Study
from data.study.writing import whole_table, write_study

BUILT = ".built"  # within the draft: the study as it would be saved
MANY_AREAS = 1500  # more are slow to open as GeoJSON
# The tables that each importer reads itself. Any other is laid over what it makes.
_READ_BY = {
    "naomi": (),
    "ihme": ("population", "art", "calibration"),
    "spectrum": ("prevalence",),
    "unaids": ("prevalence",),
    "tables": tuple(TABLES),
}


@dataclass
class Review:
    """`study` is there only if nothing is `missing` and there are no `problems`."""

    plan: Plan
    missing: list[Message]
    problems: list[Problem]
    report: ImportReport = field(default_factory=ImportReport)
    warnings: list[Problem] = field(default_factory=list)
    levels: dict[int, Message] = field(default_factory=dict)  # to choose from, in Naomi's areas
    surveys: list[str] = field(default_factory=list)  # in Naomi's table, to be used or left out
    undated: bool = False  # whether the table of prevalence lacks years
    areas: gpd.GeoDataFrame | None = None
    study: Study | None = None


def review(draft: Draft) -> Review:
    """If all is well, this leaves the study in the draft's `BUILT` folder."""
    plan = plan_for(draft)
    found = Review(plan, list(plan.missing), rivals(draft, plan))
    shutil.rmtree(draft.folder / BUILT, ignore_errors=True)
    if found.missing or found.problems:
        return found
    sheets = Spreadsheets(draft, found.report)
    try:
        with draft.library.scratch() as scratch:
            scratch.mkdir()
            found.study = _build(draft, found, sheets, scratch)
    except NoBoundariesError:
        found.missing.append(message("Boundaries: add a file of them, or choose a country below."))
    except InputError as error:
        found.problems = [_without_paths(each, draft) for each in dict.fromkeys(error.problems)]
    found.areas = found.study.areas if found.study else sheets.areas
    return found


def _build(draft: Draft, found: Review, sheets: Spreadsheets, scratch: Path) -> Study:
    route, choices, built = found.plan.route, draft.record.choices, scratch / BUILT
    if route == "tables":
        study = sheets.study()
        # Whatever else stood among the areas was a note, which a warning names.
        found.report.unmatched.clear()
    else:
        if route == "naomi":
            found.levels, found.surveys = _levels(draft, scratch), _surveys(draft)
        elif route != "ihme":
            found.undated = _is_undated(draft)
        imported = _import(draft, found, scratch)
        study, found.report = imported.study, imported.report
        sheets.report = found.report
    if choices.source:
        study = replace(
            study, settings=study.settings.model_copy(update={"source": choices.source})
        )
    found.warnings = list(study.warnings)
    write_study(study, built, "parquet" if len(study.areas) > MANY_AREAS else "geojson")
    others = [kind for kind in TABLES if kind not in _READ_BY[route]]
    if items := [*draft.of_kind(*others), *draft.of_kind("edits")]:
        sheets.lay_over(study, items, built)
        notes = dict.fromkeys([*study.settings.notes, *found.report.notes()])
        change_settings(built, notes=list(notes))
        study = read_study(built)
        found.warnings = list(dict.fromkeys([*found.warnings, *sheets.faults.warnings]))
    built.rename(draft.folder / BUILT)
    return study


def _import(draft: Draft, found: Review, scratch: Path) -> Imported:
    route, choices, spectrum = found.plan.route, draft.record.choices, draft.paths("spectrum")
    workbooks = draft.paths("unaids")
    workbook = _together(workbooks, scratch / "UNAIDS") if workbooks[1:] else _one(workbooks)
    countries = [choices.country] if choices.country else []
    if route == "naomi":
        files = draft.paths("areas", "part", "package", *NAOMI_TABLES)
        return import_naomi(
            _together(files, scratch / "Naomi"),
            spectrum=spectrum,
            workbook=None if spectrum else workbook,
            province_level=choices.province_level,
            district_level=choices.district_level,
            last_year=choices.last_year,
            # A choice may have been made about a file that has since been replaced.
            leave_out_surveys=[each for each in choices.leave_out_surveys if each in found.surveys],
        )
    aliases = _aliases_file(draft, scratch)
    if route == "ihme":
        tables: dict[str, Any] = {kind: _one(draft.paths(kind)) for kind in _READ_BY[route]}
        return import_ihme(
            draft.paths("ihme")[0],
            draft.paths("areas")[0],
            workbook=workbook,
            countries=countries,
            aliases=aliases,
            unit=choices.unit,
            last_year=choices.last_year,
            **tables,
        )
    local = _one(draft.paths("prevalence"))
    year = choices.subnational_year if found.undated else None
    if route == "spectrum":
        return import_spectrum(
            spectrum,
            subnational=local,
            subnational_year=year,
            aliases=aliases,
            last_year=choices.last_year,
        )
    assert workbook
    return import_unaids(
        workbook,
        subnational=local,
        subnational_year=year,
        countries=countries,
        aliases=local and aliases,
    )


def _levels(draft: Draft, scratch: Path) -> dict[int, Message]:
    """Nothing if the boundaries are at fault, which the importer will say."""
    paths = draft.paths("areas")
    with suppress(InputError):
        for package in draft.paths("package"):
            if package.suffix.lower() == ".zip":
                (inside := scratch / "package").mkdir()
                unpack(package, inside, is_package=True)
                paths = [*inside.glob("*.geojson"), *paths]
        for path in paths[:1]:
            return describe_levels(checked_areas(read_boundaries(path), path.name, ImportReport()))
    return {}


def _surveys(draft: Draft) -> list[str]:
    with suppress(InputError):
        for path in draft.paths("naomi_survey"):
            table = read_table(path, columns=MARKS["survey"])
            return sorted(filter(None, table.text("survey_id").unique()))
    return []


def _is_undated(draft: Draft) -> bool:
    with suppress(InputError):
        return any(map(lacks_years, draft.paths("prevalence")))
    return False


def _one(paths: list[Path]) -> Path | None:
    return next(iter(paths), None)


def _together(paths: list[Path], folder: Path) -> Path:
    folder.mkdir()
    for path in paths:
        link_or_copy(path, folder / path.name)
    return folder


def _aliases_file(draft: Draft, scratch: Path) -> Path | None:
    rows = [
        (country, name, area)
        for country, names in draft.record.choices.aliases.items()
        for name, area in names.items()
        if country != IN_TABLES
    ]
    if not rows:
        return None
    path = scratch / "matches.csv"
    pd.DataFrame(rows, columns=["country", "name", "area"]).to_csv(path, index=False)
    return path


def _without_paths(problem: Problem, draft: Draft) -> Problem:
    """The folders that the importers were handed are none of the user's."""
    ours = problem.file.startswith(str(draft.library.drafts))
    return replace(problem, file=Path(problem.file).name) if ours else problem


def losses(before: Study, after: Study) -> list[Message]:
    """A file with only the latest quarter would silently drop the years before it."""

    def years(study: Study, kind: str) -> set[tuple[str, int]]:
        rows = whole_table(study, kind)
        return set(zip(rows["area_id"], rows["year"], strict=True))

    found = []
    for kind in TABLES:
        if lost := years(before, kind) - years(after, kind):
            found.append(
                plural(
                    "{kind}: these files lack the study's figures for {years} in {count} area.",
                    "{kind}: these files lack the study's figures for {years} in {count} areas.",
                    len({area for area, _ in lost}),
                    kind=KINDS[kind],
                    years=year_spans({year for _, year in lost}),
                )
            )
    return found

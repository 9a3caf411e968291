"""From a folder to a checked study."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from data.formats.boundaries import read_boundaries
from data.formats.cells import Table
from data.formats.files import reason_of
from data.formats.layers import ENDINGS
from data.formats.tables import read_table
from data.messages import alternatives, listing, message
from data.problems import InputError, Problem, Report
from data.study.areas import check_areas, names_by_id
from data.study.checks import Checked, check_together
from data.study.cohorts import CohortParameters
from data.study.cohorts_file import COHORTS_FILE, read_cohorts
from data.study.headings import other_headings, sought_columns
from data.study.overlaps import part_by_group
from data.study.rows import check_table
from data.study.schema import COLUMNS, TABLES, Study, empty_table
from data.study.settings import FIRST_FITTED_YEAR, FORMAT, LAST_POSSIBLE_YEAR
from data.study.settings_file import check_format, check_settings, read_settings

REQUIRED_TABLES = ("population", "prevalence", "art")
_TABLE_ENDINGS = (".csv", ".xlsx", ".tsv", ".txt", ".xls", ".ods", ".xlsm")
_ENDINGS = {"areas": ENDINGS, **dict.fromkeys(TABLES, _TABLE_ENDINGS), "study": (".toml",)}
_SECOND_CHOICE = (".xls", ".ods", ".xlsm", ".topojson")
_MISTAKABLE = (*_TABLE_ENDINGS, ".xlsb", ".numbers", ".toml")


def read_study(folder: Path) -> Study:
    """Read and check a study. An `InputError` lists every problem found."""
    folder = Path(folder)
    report = Report()
    paths = _find_files(folder, report)

    given = None
    with report.collecting():
        given = read_settings(paths["study"]) if "study" in paths else {}
    layer = None
    if "areas" in paths:
        with report.collecting():
            layer = paths["areas"].name, read_boundaries(paths["areas"], report)
    tables = {
        kind: partial(
            read_table,
            paths[kind],
            columns=sought_columns(kind),
            also=other_headings(kind),
            report=report,
        )
        for kind in TABLES
        if kind in paths
    }
    cohorts = {}
    if (folder / COHORTS_FILE).exists():
        with report.collecting():
            cohorts = read_cohorts(folder / COHORTS_FILE)
    study = assemble(layer, tables, given, report, cohorts)
    if "title" not in (given or {}):
        title = folder.resolve().name
        study = replace(study, settings=study.settings.model_copy(update={"title": title}))
    return replace(study, folder=folder)


def assemble(
    layer: tuple[str, gpd.GeoDataFrame] | None,
    readers: Mapping[str, Callable[[], Table]],
    given: Mapping[str, Any] | None,
    report: Report,
    cohorts: Mapping[str, CohortParameters],
) -> Study:
    """Check whatever parts could be read, each alone and then together. None is an unread one."""
    check_format(given or {})
    areas = None
    if layer is not None:
        with report.collecting():
            areas = check_areas(layer[1], layer[0], report)

    version = 1 if (given or {}).get("format") == 1 else FORMAT
    countries = pd.Index([]) if areas is None else areas.index[areas["area_level"] == 0]
    names = {} if areas is None else names_by_id(areas)
    tables, parted = {}, {}
    for kind, read in readers.items():
        errors_before = len(report.errors)
        with report.collecting():
            table = read()
            if version == 1 and kind not in COLUMNS:
                remedy = message("Set format = 2 in study.toml.")
                report.warn(table.name, message("Format 1 does not read this file."), remedy)
                continue
            rows = check_table(table, kind, areas, version=version)
            table = Table(table.name, rows, report, area_names=names)
            parts = parted[kind] = part_by_group(table, kind, countries)
            sound = len(report.errors) == errors_before
            tables[kind] = Checked(replace(table, cells=parts.everyone), parts.by_group, sound)

    settings = None
    if given is not None:
        with report.collecting():
            settings = check_settings(given, _last_prevalence_year(tables.get("prevalence")))
    if areas is not None and "country_id" in areas:
        check_together(areas, tables, settings, report)
        if strays := sorted(set(cohorts) - set(areas.index)):
            cause = message(
                "It has parameters for {ids}, which the boundaries lack.", ids=listing(strays)
            )
            report.fail(
                COHORTS_FILE, cause, message("Use the areas' ids, or delete those entries.")
            )

    report.raise_errors()
    assert areas is not None and settings is not None

    def held(part: str, kinds: Iterable[str]) -> dict[str, Any]:
        return {
            kind: getattr(parted[kind], part).reset_index(drop=True)
            if kind in parted
            else empty_table(kind, by_group=part != "everyone")
            for kind in kinds
        }

    return Study(
        settings,
        areas,
        **held("everyone", COLUMNS),
        by_group=held("by_group", TABLES),
        cohorts=dict(cohorts),
        restated=held("restated", TABLES),
        warnings=tuple(report.warnings),
    )


def _last_prevalence_year(prevalence: Checked | None) -> int:
    if prevalence is None or not prevalence.sound or prevalence.whole.cells.empty:
        return LAST_POSSIBLE_YEAR  # unknown, and no other year can conflict with this one
    return max(int(prevalence.whole.cells["year"].max()), FIRST_FITTED_YEAR)


def _find_files(folder: Path, report: Report) -> dict[str, Path]:
    """The study's files by stem, whatever the case of their names."""
    remedy = message("Give the folder that holds the areas, population, prevalence and art files.")
    try:
        entries = sorted(path for path in folder.iterdir() if path.name[0] not in ".~")
    except OSError as error:
        cause = message(
            "This cannot be opened as a study folder ({reason}).", reason=reason_of(error)
        )
        raise InputError(Problem(str(folder), cause, remedy)) from error

    found = {
        stem: [path for path in entries if path.name.lower() in _file_names(stem)]
        for stem in _ENDINGS
    }
    if not any(found.values()):
        raise InputError(Problem(str(folder), message("The folder holds no study."), remedy))
    for stem, paths in found.items():
        # A workbook of an older kind was often kept beside the copy that was saved from it.
        paths = found[stem] = [p for p in paths if p.suffix.lower() not in _SECOND_CHOICE] or paths
        usual = _file_names(stem)[0]
        if len(paths) > 1:
            cause = message(
                "Several files could be meant: {files}.",
                files=listing([path.name for path in paths]),
            )
            report.fail(usual, cause, message("Keep one, and move the others out of the folder."))
        elif not paths:
            _note_absence(stem, usual, entries, report)
    return {stem: paths[0] for stem, paths in found.items() if paths}


def _file_names(stem: str) -> list[str]:
    # Windows hides endings, so that people type them a second time.
    endings = _ENDINGS[stem]
    return [stem + ending for ending in endings] + [stem + ending * 2 for ending in endings]


def _note_absence(stem: str, usual: str, entries: list[Path], report: Report) -> None:
    alike = [
        path.name
        for path in entries
        if path.name.lower().startswith(stem)
        or get_close_matches(path.stem.lower(), [stem], 1, 0.8)
        if stem == "areas" or path.suffix.lower() in _MISTAKABLE
    ]
    name = {"stem": stem, "endings": alternatives(_ENDINGS[stem][: 4 if stem == "areas" else 2])}
    remedy = (
        message(
            "If {file} is meant, save it under the name {stem}, as {endings}.",
            file=alike[0],
            **name,
        )
        if alike
        else message("Add it under the name {stem}, as {endings}.", **name)
    )
    if stem == "areas" or stem in REQUIRED_TABLES:
        report.fail(usual, message("The file is missing."), remedy)
    elif alike:
        report.warn(alike[0], message("The file is not read."), remedy)

"""From a folder to a checked study."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd

from data.formats.boundaries import read_boundaries
from data.formats.layers import ENDINGS
from data.formats.tables import Table, read_table
from data.messages import listing
from data.problems import InputError, Problem, Report
from data.study.areas import check_areas
from data.study.checks import Checked, check_together
from data.study.rows import check_table, empty_table, sought_columns
from data.study.schema import COLUMNS, Study
from data.study.settings import FIRST_FITTED_YEAR, LAST_POSSIBLE_YEAR
from data.study.settings_file import check_format, check_settings, read_settings

REQUIRED_TABLES = ("population", "prevalence", "art")
_TABLE_ENDINGS = (".csv", ".xlsx", ".tsv", ".txt")
_ENDINGS = {"areas": ENDINGS, **dict.fromkeys(COLUMNS, _TABLE_ENDINGS), "study": (".toml",)}
_MISTAKABLE = (*_TABLE_ENDINGS, ".xls", ".xlsm", ".ods", ".toml")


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
        kind: partial(read_table, paths[kind], columns=sought_columns(kind), report=report)
        for kind in COLUMNS
        if kind in paths
    }
    study = assemble(layer, tables, given, report)
    if "title" not in (given or {}):
        title = folder.resolve().name
        study = replace(study, settings=study.settings.model_copy(update={"title": title}))
    return replace(study, folder=folder)


def assemble(
    layer: tuple[str, gpd.GeoDataFrame] | None,
    readers: Mapping[str, Callable[[], Table]],
    given: Mapping[str, Any] | None,
    report: Report,
) -> Study:
    """Check whatever parts could be read, each alone and then together. None is an unread one."""
    check_format(given or {})
    areas = None
    if layer is not None:
        with report.collecting():
            areas = check_areas(layer[1], layer[0], report)

    tables = {}
    for kind, read in readers.items():
        errors_before = len(report.errors)
        with report.collecting():
            table = read()
            rows = check_table(table, kind, areas)
            tables[kind] = Checked(table.name, rows, len(report.errors) == errors_before)

    settings = None
    if given is not None:
        with report.collecting():
            settings = check_settings(given, _last_prevalence_year(tables.get("prevalence")))
    if areas is not None and "country_id" in areas:
        check_together(areas, tables, settings, report)

    report.raise_errors()
    assert areas is not None and settings is not None
    frames = {
        kind: tables[kind].rows.reset_index(drop=True) if kind in tables else empty_table(kind)
        for kind in COLUMNS
    }
    return Study(settings, areas, **frames, warnings=tuple(report.warnings))


def _last_prevalence_year(prevalence: Checked | None) -> int:
    if prevalence is None or not prevalence.sound or prevalence.rows.empty:
        return LAST_POSSIBLE_YEAR  # unknown, and no other year can conflict with this one
    return max(int(prevalence.rows["year"].max()), FIRST_FITTED_YEAR)


def _find_files(folder: Path, report: Report) -> dict[str, Path]:
    """The study's files by stem, whatever the case of their names."""
    remedy = "Give the folder that holds the areas, population, prevalence and art files."
    try:
        entries = sorted(path for path in folder.iterdir() if path.name[0] not in ".~")
    except OSError as error:
        cause = f"This cannot be opened as a study folder ({error.strerror})."
        raise InputError(Problem(str(folder), cause, remedy)) from error

    found = {
        stem: [path for path in entries if path.name.lower() in _file_names(stem)]
        for stem in _ENDINGS
    }
    if not any(found.values()):
        raise InputError(Problem(str(folder), "The folder holds no study.", remedy))
    for stem, paths in found.items():
        usual = _file_names(stem)[0]
        if len(paths) > 1:
            cause = f"Several files could be meant: {listing([path.name for path in paths])}."
            report.fail(usual, cause, "Keep one, and move the others out of the folder.")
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
    endings = " or ".join(_ENDINGS[stem][: 4 if stem == "areas" else 2])
    remedy = f"If {alike[0]} is meant, save it" if alike else "Add it"
    remedy += f" under the name {stem}, as {endings}."
    if stem == "areas" or stem in REQUIRED_TABLES:
        report.fail(usual, "The file is missing.", remedy)
    elif alike:
        report.warn(alike[0], "The file is not read.", remedy)

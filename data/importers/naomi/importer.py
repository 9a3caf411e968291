"""Naomi's inputs or outputs, with national estimates, as a study."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from data.formats.files import refuse_existing
from data.importers.naomi.areas import hierarchy_of
from data.importers.naomi.estimates import estimate_tables
from data.importers.naomi.folder import NaomiFiles, read_folder
from data.importers.naomi.national import from_spectrum
from data.importers.naomi.population import people_by_year, population_rows
from data.importers.naomi.programme import antenatal_tables, art_tables
from data.importers.naomi.rows import as_used
from data.importers.naomi.surveys import survey_tables
from data.importers.naomi.workbook import from_workbook
from data.importers.places.hierarchy import Hierarchy
from data.importers.report import Imported, ImportReport, finish, listed, stacked
from data.messages import message
from data.problems import InputError, Problem, Report


def import_naomi(
    folder: Path,
    out: Path | None = None,
    *,
    spectrum: Path | Sequence[Path] = (),
    workbook: Path | None = None,
    province_level: int | None = None,
    district_level: int | None = None,
    leave_out_surveys: Sequence[str] = (),
    last_year: int | None = None,
) -> Imported:
    """Make a study from the files in `folder`, and write it to `out` if that is given.

    National figures come from the `spectrum` files, the UNAIDS `workbook`, or else the Spectrum
    files in the folder. By default provinces are Naomi's level 1, districts are the finest level
    that has a population, and estimates end in the year before the Spectrum file was saved.
    """
    if out is not None:
        refuse_existing(Path(out))
    if spectrum and workbook:
        cause = message("--spectrum and --workbook both give the national figures.")
        raise InputError(Problem("", cause, message("Keep --spectrum, which holds more.")))
    faults, report = Report(), ImportReport()
    workbook = Path(workbook) if workbook else None
    spectrum = [spectrum] if isinstance(spectrum, str | Path) else spectrum
    files = read_folder(Path(folder), [Path(path) for path in spectrum], workbook, faults, report)
    if leave_out_surveys and "survey" not in files.tables:
        cause = message("There is no table of surveys to leave one out of.")
        raise InputError(Problem(str(folder), cause, message("Drop --leave-out-survey.")))
    people_table = (files.indicators or files.tables)["population"]
    people_table.require("area_id")
    populated = people_table.ids("area_id")
    hierarchy = hierarchy_of(
        files.areas, files.areas_name, populated, province_level, district_level, report
    )
    column = "mean" if files.indicators else "population"
    population = population_rows(people_table, column, hierarchy, report)
    people = people_by_year(population, hierarchy)
    local = [{"population": as_used(population, message("population"), people_table, report)}]
    local += _from_inputs(files, hierarchy, population, leave_out_surveys, faults, report)

    observed = _last_observed(stacked(local))
    national = (
        from_workbook(workbook, hierarchy, people, people_table.name, last_year, report)
        if workbook
        else from_spectrum(
            files.projections, hierarchy, people, people_table.name, last_year, observed, report
        )
    )
    if files.indicators:
        local.append(estimate_tables(files.indicators, hierarchy, national.last_year, report))
    report.assumed += [problem.as_message() for problem in dict.fromkeys(faults.warnings)]
    name = hierarchy.areas.loc[hierarchy.country, "area_name"] or hierarchy.country
    names = {"name": name, "national": national.credit}
    settings = {
        "title": name,
        "source": message("Naomi outputs and {national} estimates for {name}.", **names)
        if files.indicators
        else message("Naomi inputs and {national} estimates for {name}.", **names),
        "last_year": national.last_year,
        "model": national.model,
    }
    tables = stacked([national.tables, _not_given_twice(stacked(local), national.tables, report)])
    return finish(hierarchy.study_areas(), tables, settings, report, out, national.cohorts)


def _from_inputs(
    files: NaomiFiles,
    hierarchy: Hierarchy,
    population: pd.DataFrame,
    leave_out: Sequence[str],
    faults: Report,
    report: ImportReport,
) -> list[dict[str, pd.DataFrame]]:
    found = []
    for kind, table in files.tables.items():
        with faults.collecting():
            if kind == "survey":
                found.append(survey_tables(table, hierarchy, population, leave_out, report))
            elif kind == "art":
                found.append(art_tables(table, hierarchy, report))
            elif kind == "anc":
                found.append(antenatal_tables(table, hierarchy, report))
    if faults.errors:
        raise InputError(dict.fromkeys(faults.errors))
    return found


def _last_observed(local: dict[str, pd.DataFrame]) -> int | None:
    """The last year of data, if a programme's counts are among them: surveys alone are too rare."""
    if "on_art" not in local.get("art", ()):
        return None
    return max(int(rows["year"].max()) for kind, rows in local.items() if kind != "population")


def _not_given_twice(
    local: dict[str, pd.DataFrame], national: dict[str, pd.DataFrame], report: ImportReport
) -> dict[str, pd.DataFrame]:
    """Where both give a figure for one area, the national source's stands. Surveys never clash."""
    figures = {"population": "population", "art": "on_art", "cascade": "vl_tested"}
    kept = dict(local)
    for kind, column in [*figures.items(), ("cascade", "aware")]:
        ours, theirs = kept.get(kind), national.get(kind)
        if ours is None or theirs is None or column not in ours or column not in theirs:
            continue
        stated = theirs.loc[theirs[column].notna(), "area_id"]
        if (twice := ours[column].notna() & ours["area_id"].isin(stated)).any():
            report.left_out.append(
                message(
                    "Naomi's {column} for {areas}: the national estimates' figures are used.",
                    column=column,
                    areas=listed(ours.loc[twice, "area_id"]),
                )
            )
            kept[kind] = ours[~twice]
    return kept

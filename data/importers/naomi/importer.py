"""A folder of Naomi inputs, with its Spectrum file, as a study."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from data.formats.files import refuse_existing
from data.importers.naomi import tables as naomi_tables
from data.importers.naomi.files import NaomiFiles, read_folder
from data.importers.places.hierarchy import Hierarchy, choose_levels, describe_levels
from data.importers.report import Imported, ImportReport, finish, listed
from data.importers.spectrum.file import Projection
from data.importers.spectrum.tables import check_coverage, model_settings, spectrum_tables
from data.problems import InputError, Problem, Report
from data.study.areas import match_ids
from data.study.settings import FIRST_FITTED_YEAR


def import_naomi(
    folder: Path,
    out: Path | None = None,
    *,
    province_level: int | None = None,
    district_level: int | None = None,
    leave_out_surveys: Sequence[str] = (),
    last_year: int | None = None,
) -> Imported:
    """Make a study from the files in `folder`, and write it to `out` if that is given.

    By default provinces are Naomi's level 1, districts are the finest level that has a population,
    and estimates end in the year before the Spectrum file was saved.
    """
    if out is not None:
        refuse_existing(out)
    faults, report = Report(), ImportReport()
    files = read_folder(Path(folder), faults, report)
    hierarchy = _hierarchy(files, province_level, district_level, report)
    with faults.collecting():
        check_coverage(files.projections, hierarchy)
    local = _local_tables(files, hierarchy, leave_out_surveys, faults, report)
    faults.raise_errors()
    report.assumed += map(str, faults.warnings)

    last_year = _last_year(files.projections, local, last_year, report)
    report.used.append(
        f"{listed(projection.name for projection in files.projections)}: Spectrum's population, "
        "prevalence, ART, targets, eligibility, and the effect of ART on transmission."
    )
    tables = spectrum_tables(files.projections, hierarchy, last_year, report)
    for kind, rows in local.items():
        tables[kind] = _joined(kind, tables.get(kind), rows, report)
    name = hierarchy.areas.loc[hierarchy.country, "area_name"] or hierarchy.country
    settings = {
        "title": name,
        "source": f"Naomi inputs and Spectrum estimates for {name}.",
        "last_year": last_year,
        "model": model_settings(files.projections, report),
    }
    return finish(hierarchy.study_areas(), tables, settings, report, out)


def _hierarchy(
    files: NaomiFiles, province: int | None, district: int | None, report: ImportReport
) -> Hierarchy:
    levels = files.areas["area_level"]
    populated = match_ids(files.tables["population"].ids("area_id"), files.areas.index).dropna()
    finest = int(populated.map(levels).max() if len(populated) else levels.max())
    kept = choose_levels(files.areas, files.areas_name, finest, province, district)
    described = describe_levels(files.areas)
    roles = zip(kept, ("the country", "provinces", "districts"), strict=False)
    uses = "; ".join(f"{described[level]} as {role}" for level, role in roles)
    report.used.append(f"{files.areas_name}: {uses}.")
    if others := [words for level, words in described.items() if level not in kept]:
        report.left_out.append(f"{files.areas_name}: {', '.join(others)}.")
    return Hierarchy(files.areas, kept)


def _local_tables(
    files: NaomiFiles,
    hierarchy: Hierarchy,
    leave_out: Sequence[str],
    faults: Report,
    report: ImportReport,
) -> dict[str, pd.DataFrame]:
    """The study's rows that come from Naomi's own tables."""
    converters: dict[str, tuple[str, Callable[..., pd.DataFrame]]] = {
        "population": ("population", naomi_tables.population_rows),
        "survey": ("prevalence", partial(naomi_tables.survey_rows, leave_out=leave_out)),
        "ART": ("art", naomi_tables.art_rows),
        "antenatal": ("anc", naomi_tables.antenatal_rows),
    }
    tables = {}
    for kind, (name, convert) in converters.items():
        if kind not in files.tables:
            report.left_out.append(f"The folder has no {kind} file.")
            continue
        with faults.collecting():
            tables[name] = convert(files.tables[kind], hierarchy, report)
    return tables


def _last_year(
    projections: Sequence[Projection],
    local: dict[str, pd.DataFrame],
    chosen: int | None,
    report: ImportReport,
) -> int:
    """Spectrum projects far ahead, and does not say where its estimates end."""
    projected = min(int(p.series.dropna().index.max()) for p in projections)
    name = projections[0].name
    remedy = f"Give the last year of estimates with --last-year, {FIRST_FITTED_YEAR}-{projected}."
    if chosen is not None:
        if not FIRST_FITTED_YEAR <= chosen <= projected:
            raise InputError(Problem(name, f"It gives no estimates that end in {chosen}.", remedy))
        return chosen
    limits = {"the last that Spectrum projects": projected}
    if saved := [p.year_saved for p in projections if p.year_saved]:
        limits["the year before the Spectrum file was saved"] = min(saved) - 1
    if len(local.get("art", ())):
        observed = [
            rows["year"].max() for kind, rows in local.items() if kind != "population" and len(rows)
        ]
        limits["the last year of the programme's data"] = int(max(observed))
    if len(limits) == 1:
        raise InputError(Problem(name, "It does not say when it was saved.", remedy))
    reason = min(limits, key=limits.__getitem__)
    report.assumed.append(f"Estimates end in {limits[reason]}, {reason}.")
    return limits[reason]


def _joined(
    kind: str, spectrum: pd.DataFrame | None, rows: pd.DataFrame, report: ImportReport
) -> pd.DataFrame:
    """Both sets of rows. Where both give a number of people for one area, Spectrum's stands."""
    if spectrum is None:
        return rows
    if kind != "prevalence" and (twice := rows["area_id"].isin(spectrum["area_id"])).any():
        what = "ART" if kind == "art" else kind
        report.left_out.append(
            f"Naomi's {what} rows for {listed(rows.loc[twice, 'area_id'])}: Spectrum's are used."
        )
        rows = rows[~twice]
    return pd.concat([spectrum, rows], ignore_index=True)

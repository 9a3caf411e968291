"""Find Naomi's input files in a folder by what they hold, and check their rows."""

from dataclasses import dataclass, field
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from data.formats.boundaries import feature_table, read_boundaries
from data.formats.files import opening
from data.formats.layers import ENDINGS
from data.formats.tables import Table, read_table
from data.importers.report import ImportReport, listed
from data.importers.spectrum.file import Projection, holds_spectrum, read_spectrum
from data.importers.strata import age_ranges, sexes, years_and_quarters
from data.problems import InputError, Problem, Report
from data.study.areas import area_ids

TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls")
DEEPEST_LEVEL = 9
# Any of these columns marks a table as being of that kind.
MARKS = {
    "population": ("population",),
    "survey": ("survey_id", "estimate", "n_eff_kish"),
    "ART": ("art_current", "art_new"),
    "antenatal": ("anc_tested", "anc_tested_pos", "anc_known_pos", "anc_clients"),
}
_SOUGHT = (
    *("area_id", "sex", "age_group", "year", "calendar_quarter", "anc_known_neg"),
    *("indicator", "res_type", "survey_mid_calendar_quarter", "std_error"),
    *(column for columns in MARKS.values() for column in columns),
)


@dataclass
class NaomiFiles:
    """`areas` is indexed by id and holds every level; `tables` go by the kinds in `MARKS`."""

    areas_name: str = ""
    areas: gpd.GeoDataFrame = field(default_factory=gpd.GeoDataFrame)
    projections: list[Projection] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)


def read_folder(folder: Path, faults: Report, report: ImportReport) -> NaomiFiles:
    """Recognise and read the files in `folder`. Its tables note later faults in `faults`."""
    try:
        paths = sorted(p for p in folder.iterdir() if p.is_file() and p.name[0] not in ".~")
    except OSError as error:
        cause = f"This cannot be opened as a folder ({error.strerror})."
        raise InputError(Problem(str(folder), cause, "Give the folder of Naomi inputs.")) from error
    files = NaomiFiles()
    found: dict[str, list[str]] = {}
    for path in paths:
        with faults.collecting():
            found.setdefault(_read_file(path, files, faults), []).append(path.name)
    faults.raise_errors()

    others = found.pop("", [])
    for kind, names in found.items():
        if len(names) > 1 and kind != "Spectrum":
            cause = f"Each of these could be the {kind} file."
            faults.fail(listed(names), cause, "Keep one, and move the others out of the folder.")
    needs = {
        "area": "boundaries with area_id, area_name, area_level and parent_area_id",
        "population": "a table with area_id, calendar_quarter, sex, age_group and population",
        "Spectrum": "a .PJNZ file, or a zip of one for each region",
    }
    for kind in (kind for kind in needs if kind not in found):
        unknown = f" Not recognised: {listed(others)}." if others else ""
        faults.fail(str(folder), f"There is no {kind} file.{unknown}", f"Add {needs[kind]}.")
    faults.raise_errors()
    if others:
        report.left_out.append(f"Files that are no Naomi input: {listed(others)}.")
    return files


def _read_file(path: Path, files: NaomiFiles, faults: Report) -> str:
    """Add a file to `files` and give its kind, or "" if it is none of Naomi's."""
    if holds_spectrum(path):
        files.projections += read_spectrum(path)
        return "Spectrum"
    if path.suffix.lower() in TABLE_ENDINGS:
        table = read_table(path, columns=_SOUGHT, report=faults)
        kinds = [kind for kind, marks in MARKS.items() if any(map(table.has, marks))]
        if not kinds:
            return ""
        files.tables[kinds[-1]] = table  # the other kinds may carry a population beside their own
        return kinds[-1]
    if path.suffix.lower() in ENDINGS and not _is_other_json(path):
        layer = read_boundaries(path, faults)
        files.areas_name, files.areas = path.name, _checked_areas(layer, path.name)
        return "area"
    return ""


def _is_other_json(path: Path) -> bool:
    """Naomi keeps its options in JSON too."""
    with opening(path, path.name), path.open("rb") as stream:
        return path.suffix.lower() == ".json" and b"Feature" not in stream.read(10_000)


def _checked_areas(layer: gpd.GeoDataFrame, name: str) -> gpd.GeoDataFrame:
    table = feature_table(layer, name, Report())
    table.require("area_id", "area_name", "area_level", "parent_area_id")
    ids, levels = table.ids("area_id"), table.numbers("area_level")
    parents = table.ids("parent_area_id").mask(levels == 0, "")
    features = pd.DataFrame(
        {
            "area_name": table.text("area_name"),
            "area_level": levels,
            "parent_area_id": parents,
            "area_level_label": table.text("area_level_label"),
            "spectrum_region_code": table.numbers("spectrum_region_code"),
        }
    )
    table.fail(ids == "", "area_id is empty.", "Give every area an id.")
    table.fail(
        ~levels.isin(range(DEEPEST_LEVEL + 1)),
        'The area_level of {area_id} is "{area_level}".',
        "Use 0 for the country, 1 for the areas directly below it, and so on.",
    )
    table.fail(
        ids.duplicated() & ~features.assign(area_id=ids).duplicated(),
        "An earlier feature has the id {area_id} too, but other attributes.",
        "Give different areas different ids.",
    )
    areas = features.set_axis(pd.Index(ids, name="area_id"))[~ids.duplicated().to_numpy()]
    # Levels that fall by one at each step up also rule out a cycle.
    table.fail(
        (levels > 0) & (parents.map(areas["area_level"]) != levels - 1),
        '{area_id} is at level {area_level}, but its parent "{parent_area_id}" is not an area '
        "one level up.",
        "Correct the parent: it may be misspelt, or the parents may form a cycle.",
    )
    if (countries := (areas["area_level"] == 0).sum()) != 1:
        cause = f"It has {countries} areas at level 0."
        table.report.fail(name, cause, "Naomi's areas are those of one country.")
    table.report.raise_errors()
    # One area may be drawn as several features.
    shapes = layer.geometry.groupby(ids.to_numpy()).agg(_joined)
    return gpd.GeoDataFrame(areas.astype({"area_level": int}), geometry=shapes, crs=4326)


def _joined(shapes: gpd.GeoSeries) -> shapely.Geometry | None:
    return shapes.iloc[0] if len(shapes) == 1 else shapely.union_all(shapes.to_numpy())


def stratified_rows(
    table: Table, areas: pd.DataFrame, values: pd.DataFrame, date: str = "calendar_quarter"
) -> pd.DataFrame:
    """`values` beside each row's area, year, quarter, sex and ages. Copies of a row count once.

    The text columns of `values` tell rows apart too.
    """
    table.require("area_id", "age_group")
    rows = pd.concat([years_and_quarters(table, date), age_ranges(table), values], axis=1)
    rows["area_id"], rows["sex"] = area_ids(table, areas), sexes(table)
    figures = values.select_dtypes("number")
    for column in figures:
        table.fail(
            figures[column] < 0,
            f"{column} is {{figure}}, which is negative.",
            "Correct it. If it is a code for a missing value, leave the cell empty.",
            figure=figures[column],
        )
    keys = rows.drop(columns=figures.columns)
    placed = keys.notna().all(axis=1)
    table.fail(
        placed & keys.duplicated() & ~rows.duplicated(),
        "An earlier row is for {area_id} and the same date, sex and ages, with other figures.",
        "Keep one of the two.",
    )
    return rows[placed & ~keys.duplicated()].astype({"year": int})

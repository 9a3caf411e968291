"""Naomi's areas, at every level, and the levels that a study keeps."""

import geopandas as gpd
import pandas as pd
import shapely

from data.formats.boundaries import feature_table
from data.formats.cells import Table
from data.importers.places.hierarchy import Hierarchy, choose_levels, describe_levels
from data.importers.report import ImportReport, listed
from data.messages import message
from data.problems import Report
from data.study.areas import match_ids

COLUMNS = ("area_id", "area_name", "area_level", "parent_area_id")
DEEPEST_LEVEL = 9


def checked_areas(layer: gpd.GeoDataFrame, name: str, report: ImportReport) -> gpd.GeoDataFrame:
    """Indexed by id. The one area at the top has level 0, even if it is a province."""
    table = feature_table(layer, name, Report())
    table.require(*COLUMNS)
    ids, stated = table.ids("area_id"), table.numbers("area_level")
    table.fail(ids == "", message("area_id is empty."), message("Give every area an id."))
    table.fail(
        ~stated.isin(range(DEEPEST_LEVEL + 1)),
        message('The area_level of {id} is "{level}".', id=ids, level=table.text("area_level")),
        message("Use 0 for the country, 1 for the areas directly below it, and so on."),
    )
    table.report.raise_errors()
    levels = stated - stated.min()
    features = pd.DataFrame(
        {
            "area_name": table.text("area_name"),
            "area_level": levels,
            "parent_area_id": table.ids("parent_area_id").mask(levels == 0, ""),
            "area_level_label": table.text("area_level_label"),
            "spectrum_region_code": table.numbers("spectrum_region_code"),
        }
    )
    areas = features.set_axis(pd.Index(ids, name="area_id"))[~ids.duplicated().to_numpy()]
    _check_tree(table, ids, features, areas)
    if stated.min() > 0:
        report.assumed.append(
            message(
                "{file} has no country: {area} stands in for it, and levels count from there.",
                file=name,
                area=listed(areas.loc[areas["area_level"] == 0, "area_name"]),
            )
        )
    # One area may be drawn as several features.
    shapes = layer.geometry.groupby(ids.to_numpy()).agg(_joined)
    return gpd.GeoDataFrame(areas.astype({"area_level": int}), geometry=shapes, crs=4326)


def _check_tree(table: Table, ids: pd.Series, features: pd.DataFrame, areas: pd.DataFrame) -> None:
    table.fail(
        ids.duplicated() & ~features.assign(area_id=ids).duplicated(),
        message("An earlier feature has the id {id} too, but other attributes.", id=ids),
        message("Give different areas different ids."),
    )
    levels, parents = features["area_level"], features["parent_area_id"]
    # Levels that fall by one at each step up also rule out a cycle.
    table.fail(
        (levels > 0) & (parents.map(areas["area_level"]) != levels - 1),
        message(
            '{id} is at level {level}, but its parent "{parent}" is not an area one level up.',
            id=ids,
            level=table.text("area_level"),
            parent=parents,
        ),
        message("Correct the parent: it may be misspelt, or the parents may form a cycle."),
    )
    if len(tops := areas.index[areas["area_level"] == 0]) > 1:
        cause = message("It has several areas at its top level: {ids}.", ids=listed(tops))
        remedy = message("Keep one country or province, or add the area that holds them all.")
        table.report.fail(table.name, cause, remedy)
    table.report.raise_errors()


def _joined(shapes: gpd.GeoSeries) -> shapely.Geometry | None:
    return shapes.iloc[0] if len(shapes) == 1 else shapely.union_all(shapes.to_numpy())


def hierarchy_of(
    areas: gpd.GeoDataFrame,
    name: str,
    populated: pd.Series,
    province: int | None,
    district: int | None,
    report: ImportReport,
) -> Hierarchy:
    """By default, districts are the finest level among the ids in `populated`."""
    levels = areas["area_level"]
    known = match_ids(populated.drop_duplicates(), areas.index).dropna()
    finest = int(known.map(levels).max() if len(known) else levels.max())
    kept = choose_levels(areas, name, finest, province, district)
    described = describe_levels(areas)
    used = listed(described[level] for level in kept)
    report.used.append(
        message("{file}: from the country down to districts, {levels}.", file=name, levels=used)
    )
    if others := [words for level, words in described.items() if level not in kept]:
        report.left_out.append(message("{file}: {levels}.", file=name, levels=listed(others)))
    return Hierarchy(areas, kept)


def districts(hierarchy: Hierarchy) -> pd.Index:
    """The study's areas that have none below them."""
    above = {area for kept in hierarchy.kept for area in hierarchy.ancestors[kept]}
    return hierarchy.kept.difference(list(above))

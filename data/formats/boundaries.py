"""The one reader of boundary files: valid polygons in longitude and latitude."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from data.formats.cells import Table
from data.formats.grids import among
from data.formats.layers import read_layer
from data.formats.levels import from_dhis2, from_geoboundaries
from data.formats.limits import check_count
from data.formats.names import column_name
from data.messages import listing, message
from data.problems import InputError, Problem, Report

_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)

# How one-layer files name their hierarchy: the column of ids, the possible columns of names, and
# a prefix for ids, which in IHME's files are numbers that may recur at another level.
_HIERARCHIES = (
    ("adm{}_code", ("adm{}_name",), "ADM{}_"),  # IHME
    ("gid_{}", ("name_{}", "country"), ""),  # GADM
    ("adm{}_pcode", ("adm{}_en", "adm{}_fr", "adm{}_pt", "adm{}_name"), ""),  # OCHA
)


def read_boundaries(path: Path, report: Report | None = None) -> gpd.GeoDataFrame:
    """Features with snake_case columns and valid polygons (or None) in EPSG:4326.

    What had to be assumed is noted in `report`.
    """
    return tidy_layer(read_layer(path), path.name, report or Report())


def tidy_layer(layer: gpd.GeoDataFrame, name: str, report: Report) -> gpd.GeoDataFrame:
    check_count(len(layer), name)
    if layer.empty:
        raise InputError(
            Problem(name, message("The file has no features."), message("Export the areas again."))
        )
    shapes = _valid_polygons(_in_degrees(layer.geometry, name, report).to_numpy())
    columns = pd.DataFrame(layer.drop(columns=layer.geometry.name)).rename(columns=column_name)
    columns = columns.loc[:, ~columns.columns.duplicated()].reset_index(drop=True)
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)


def _in_degrees(shapes: gpd.GeoSeries, name: str, report: Report) -> gpd.GeoSeries:
    known = shapes.crs is not None and (shapes.crs.is_geographic or shapes.crs.is_projected)
    if known and not shapes.crs.equals(4326, ignore_axis_order=True):
        shapes = shapes.to_crs(4326)
    remedy = message(
        "Set the true coordinate system (CRS) in a GIS program, and export the file again."
    )
    if (np.abs(shapely.bounds(shapes.to_numpy())) > np.array([180, 90, 180, 90]) + 1e-6).any():
        cause = message(
            "The coordinates are not longitudes and latitudes, and the file does not state their "
            "coordinate system, or states a wrong one."
        )
        raise InputError(Problem(name, cause, remedy))
    if not known:
        cause = message(
            "No coordinate system is stated; longitude and latitude (WGS 84) are assumed."
        )
        report.warn(
            name, cause, message("If the map looks wrong, set the true one in a GIS program.")
        )
    return shapes


def _valid_polygons(shapes: np.ndarray) -> np.ndarray:
    shapes = shapely.force_2d(shapes) if shapely.has_z(shapes).any() else shapes.copy()
    sound = np.isin(shapely.get_type_id(shapes), _POLYGONS) & shapely.is_valid(shapes)
    for position in np.flatnonzero(~sound & ~shapely.is_missing(shapes)):
        parts = shapely.get_parts(shapely.get_parts(shapes[position]))
        polygons = parts[np.isin(shapely.get_type_id(parts), _POLYGONS)]
        mended = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
        shapes[position] = shapely.union_all(mended)
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def feature_table(layer: gpd.GeoDataFrame, name: str, report: Report) -> Table:
    """A layer's attributes, for checks that name the feature at fault."""
    cells = pd.DataFrame(layer.drop(columns="geometry")).set_axis(range(1, len(layer) + 1))
    return Table(name, cells, report, features=True)


def names_hierarchy(layer: gpd.GeoDataFrame) -> bool:
    """Whether this is a one-layer file that `areas_from_layer` knows."""
    return any(ids.format(0) in layer for ids, _, _ in _HIERARCHIES)


def published_areas(layer: gpd.GeoDataFrame, name: str, report: Report) -> gpd.GeoDataFrame:
    """A publisher's layer with a study's columns. Any other is given back as it is."""
    if "area_id" in layer:
        return layer
    if names_hierarchy(layer):
        return areas_from_layer(layer, name)
    table, shapes = feature_table(layer, name, Report()), layer.geometry.to_numpy()
    if table.has("shape_id", "shape_group", "shape_type"):
        layer = from_geoboundaries(table, shapes)
    elif table.has("id", "name", "level"):
        layer = from_dhis2(table, shapes)
    report.warnings += table.report.warnings
    return layer


def areas_from_layer(layer: gpd.GeoDataFrame, name: str) -> gpd.GeoDataFrame:
    """Areas from one layer whose columns name the hierarchy, as IHME's, GADM's and OCHA's do.

    Only areas with nothing below them have a shape, and an area in several parts a row for each.
    """
    table = feature_table(layer, name, Report())
    if not names_hierarchy(layer):
        need = message("It needs codes and names for each level, as IHME, GADM or OCHA give them.")
        raise table.lacks(["ADM0_CODE", "GID_0", "ADM0_PCODE"], need)
    id_column, name_columns, prefix = next(h for h in _HIERARCHIES if table.has(h[0].format(0)))

    levels: list[pd.DataFrame] = []
    parents = pd.Series("", index=table.cells.index)
    for level in range(3):
        codes = table.ids(id_column.format(level))
        named = (codes != "") if level == 0 else ~table.blank(id_column.format(level))
        orphaned = ~named if level == 0 else named & (parents == "")
        empty_column = id_column.format(max(level - 1, 0)).upper()
        table.fail(
            orphaned,
            message("{column} is empty.", column=empty_column),
            message("Fill it in, or delete the feature."),
        )
        ids = (prefix.format(level) + codes).where(named, "")
        names = pd.Series("", index=ids.index)
        for column in name_columns:
            if level == 0 or "{}" in column:
                names = names.mask(names == "", table.text(column.format(level)))
        columns = {"area_id": ids, "area_name": names.mask(names == "", codes), "area_level": level}
        shapes = layer.geometry.to_numpy()
        levels.append(pd.DataFrame(columns | {"parent_area_id": parents, "geometry": shapes}))
        parents = ids

    areas = pd.concat(levels, ignore_index=True).query("area_id != ''")
    areas.loc[among(areas["area_id"], areas["parent_area_id"]), "geometry"] = None
    areas = areas[areas["geometry"].notna() | ~areas.duplicated(["area_id", "parent_area_id"])]
    parent_counts = areas.groupby("area_id")["parent_area_id"].nunique()
    if shared := list(parent_counts.index[parent_counts > 1]):
        cause = message(
            "These codes stand under more than one parent: {codes}.", codes=listing(shared)
        )
        table.report.fail(name, cause, message("Give each area a code of its own."))
    table.report.raise_errors()
    return gpd.GeoDataFrame(areas.reset_index(drop=True), geometry="geometry", crs=4326)

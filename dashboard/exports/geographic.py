"""The table of results with boundaries, for a GIS. Each boundary is stored once."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from dashboard.exports.selection import Selection
from data.messages import message, speaking
from data.messages.language import ENGLISH

_BOUNDS = {"mean": "", "lower": "_lower", "upper": "_upper"}
# Columns that differ between the rows of one area.
_BY_ROW = ["year", "indicator", "unit", "projected", *_BOUNDS]


def write_geopackage(selection: Selection, path: Path) -> None:
    """The layer `estimates` is the long table with boundaries: a view of `numbers` and `areas`."""
    try:
        _write_layers(selection, path)
    except (DataSourceError, DataLayerError, sqlite3.OperationalError) as error:
        # GDAL and SQLite have errors of their own for a full disk or a read-only folder.
        reason = message("the GeoPackage library reports: {error}", error=str(error)[-120:])
        raise OSError(reason) from error


def _write_layers(selection: Selection, path: Path) -> None:
    with speaking(ENGLISH):  # the names must be those of the table
        areas = selection.results.areas.loc[selection.area_ids, ["area_name", "area_level"]]
    shapes = gpd.GeoDataFrame(areas, geometry=_boundaries(selection)).rename_axis("area_id")
    pyogrio.write_dataframe(shapes.reset_index(), path, layer="areas", promote_to_multi=True)
    for number, piece in enumerate(selection.pieces()):
        plain = pa.schema(
            field.with_type(pa.string()) if pa.types.is_dictionary(field.type) else field
            for field in piece.schema
        )
        pyogrio.write_arrow(piece.cast(plain), path, layer="numbers", append=number > 0)
    about = pd.DataFrame(selection.about(), columns=["topic", "text"])
    pyogrio.write_dataframe(about, path, layer="about")

    columns = ", ".join(f'numbers."{name}" AS "{name}"' for name in piece.column_names)
    with closing(sqlite3.connect(path)) as database:
        # Row 0 of the contents is the layer that a reader opens unless it is told another.
        database.executescript(f"""
            CREATE UNIQUE INDEX areas_by_id ON areas (area_id);
            CREATE VIEW estimates AS SELECT numbers.fid AS fid, areas.geom AS geom, {columns}
                FROM numbers JOIN areas USING (area_id);
            INSERT INTO gpkg_contents
                (rowid, table_name, identifier, data_type, srs_id, min_x, min_y, max_x, max_y)
                SELECT 0, 'estimates', 'estimates', data_type, srs_id, min_x, min_y, max_x, max_y
                FROM gpkg_contents WHERE table_name = 'areas';
            INSERT INTO gpkg_geometry_columns
                (rowid, table_name, column_name, geometry_type_name, srs_id, z, m)
                SELECT 0, 'estimates', column_name, geometry_type_name, srs_id, z, m
                FROM gpkg_geometry_columns WHERE table_name = 'areas';
        """)


def write_geojson(selection: Selection, path: Path) -> None:
    """One feature an area, with properties such as `incidence_2018` and `incidence_2018_lower`."""
    boundaries = _boundaries(selection).orient_polygons()
    last_year = selection.results.study.settings.last_year
    about = json.dumps(selection.about(), ensure_ascii=False)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(f'{{"type": "FeatureCollection", "about": {about}, "features": [')
        separator = "\n"
        for frame in selection.frames():
            numbers = _number_properties(frame)
            rows_of = frame.groupby("area_id", observed=True).indices
            for area in frame.drop_duplicates("area_id").drop(columns=_BY_ROW).to_dict("records"):
                known = {name: value for name, value in area.items() if pd.notna(value)}
                labels = json.dumps(known | {"projected_after": last_year}, ensure_ascii=False)
                properties = labels[:-1] + "".join(numbers[rows_of[area["area_id"]]]) + "}"
                geometry = shapely.to_geojson(boundaries[area["area_id"]]) or "null"
                file.write(f'{separator}{{"type": "Feature", "properties": {properties}, ')
                file.write(f'"geometry": {geometry}}}')
                separator = ",\n"
        file.write("\n]}\n")


def _number_properties(frame: pd.DataFrame) -> np.ndarray:
    """Each row's values as JSON members, every one after a comma."""
    name = ',"' + frame["indicator"].astype(str) + "_" + frame["year"].astype(str)
    members = pd.Series("", frame.index)
    for column, suffix in _BOUNDS.items():
        # Arrow prints a float32 with the digits that it has, as in the CSV.
        digits = pa.array(frame[column]).cast(pa.string()).to_pandas().set_axis(frame.index)
        members += (name + f'{suffix}":' + digits).where(np.isfinite(frame[column]), "")
    return members.to_numpy(object)


def _boundaries(selection: Selection) -> gpd.GeoSeries:
    """By area id. The total of several countries has none."""
    return selection.results.study.areas.geometry.reindex(selection.area_ids)

"""The features of a boundary file, as each format stores them."""

import json
import re
import shutil
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely.errors
import shapely.geometry

from data.formats.files import check_size, decode, open_zip, opening
from data.formats.names import column_name
from data.messages import listing
from data.problems import InputError, Problem

MAX_AREAS = 50_000
ENDINGS = (".geojson", ".gpkg", ".parquet", ".zip", ".shp", ".json")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SIGNATURES = {".gpkg": b"SQLite format 3", ".shp": b"\0\0\x27\x0a"}


def read_layer(path: Path) -> gpd.GeoDataFrame:
    """The file's features, with their own columns and coordinate system."""
    name, ending = path.name, path.suffix.lower()
    if ending not in ENDINGS:
        remedy = "Save them as GeoJSON, GeoPackage, GeoParquet or a zipped shapefile."
        raise InputError(Problem(name, "Boundaries cannot be read from such a file.", remedy))
    with opening(path, name), warnings.catch_warnings(action="ignore"):
        try:
            if ending in (".geojson", ".json"):
                return _geojson(path)
            if ending == ".parquet":
                return _parquet(path)
            return _zipped_shapefile(path) if ending == ".zip" else _gdal_layer(path, name)
        except (InputError, PermissionError):
            raise
        except Exception as error:  # GDAL, GEOS, PROJ and Arrow each have errors of their own
            cause = f"The file is damaged, cut short, or not a {ending} file of boundaries."
            remedy = "Export it again from a GIS program such as QGIS."
            raise InputError(Problem(name, cause, remedy)) from error


def check_count(features: int, name: str) -> None:
    if features > MAX_AREAS:
        cause = f"The file has {features:,} features; the limit is {MAX_AREAS:,} areas."
        raise InputError(Problem(name, cause, "Use larger areas, or split the study by country."))


def _geojson(path: Path) -> gpd.GeoDataFrame:
    text = decode(path.read_bytes(), path.name)
    check_count(text.count('"Feature"'), path.name)
    try:
        collection = json.loads(text, object_hook=_with_shapes, strict=False)
    except json.JSONDecodeError as error:
        cause = f"The file is cut short or is not JSON: line {error.lineno}, column {error.colno}."
        remedy = "Mend it there, or export it again from a GIS program such as QGIS."
        raise InputError(Problem(path.name, cause, remedy)) from error
    features = [collection] if collection["type"] == "Feature" else collection["features"]
    # As objects, or one absent value would turn a column of whole numbers into floats.
    properties = pd.DataFrame([each.get("properties") or {} for each in features], dtype=object)
    properties.to_csv().encode()  # half of an escaped character cannot be stored or shown
    crs = collection["crs"]["properties"]["name"] if collection.get("crs") else "EPSG:4326"
    return gpd.GeoDataFrame(properties, geometry=[f.get("geometry") for f in features], crs=crs)


def _with_shapes(member: dict[str, Any]) -> Any:
    """Shapes are built during parsing: as lists, a large file's points would fill the memory."""
    if "type" not in member or not ("coordinates" in member or "geometries" in member):
        return member
    if "geometries" in member:
        return shapely.GeometryCollection(member["geometries"])
    if member["type"] not in ("Polygon", "MultiPolygon"):
        with suppress(shapely.errors.GeometryTypeError):
            return shapely.geometry.shape(member)
        return member
    parts = [member["coordinates"]] if member["type"] == "Polygon" else member["coordinates"]
    # A ring of fewer than three points encloses nothing.
    polygons = [
        shapely.Polygon(rings[0], [hole for hole in rings[1:] if len(hole) > 2])
        for rings in parts
        if rings and len(rings[0]) > 2
    ]
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)


def _parquet(path: Path) -> gpd.GeoDataFrame:
    import pyarrow.parquet

    metadata = pyarrow.parquet.read_metadata(path)
    check_count(metadata.num_rows, path.name)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    check_size(sum(group.total_byte_size for group in groups), path.name, " when unpacked")
    layer = gpd.read_parquet(path)
    return layer.reset_index(drop=layer.index.name in (None, *layer.columns))


def _zipped_shapefile(path: Path) -> gpd.GeoDataFrame:
    with open_zip(path, path.name) as archive, tempfile.TemporaryDirectory() as folder:
        members = {PurePosixPath(member.lower()): member for member in archive.namelist()}
        shapes = [m for m in members if m.suffix == ".shp" and not m.name.startswith("._")]
        chosen = shapes[_choose_layer([shape.stem for shape in shapes], path.name)]
        for ending in _SHAPEFILE_PARTS:
            if member := members.get(chosen.with_suffix(ending)):
                # Under our own name: a path from within a zip is not to be trusted.
                target = Path(folder, "layer" + ending)
                with archive.open(member) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
        return _gdal_layer(Path(folder, "layer.shp"), path.name)


def _gdal_layer(path: Path, name: str) -> gpd.GeoDataFrame:
    import pyogrio  # slow to import

    ending = path.suffix.lower()
    with path.open("rb") as file:
        # GDAL goes by content, and some of its other formats point to further files or hosts.
        if not file.read(16).startswith(_SIGNATURES[ending]):
            raise ValueError(f"not a {ending} file")
    options = _shapefile_options(path, name) if ending == ".shp" else {}
    layers = [layer for layer, geometry_type in pyogrio.list_layers(path) if geometry_type]
    layer = layers[_choose_layer(layers, name)]
    check_count(pyogrio.read_info(path, layer=layer, force_feature_count=True)["features"], name)
    return pyogrio.read_dataframe(path, layer=layer, on_invalid="fix", **options)


def _shapefile_options(path: Path, name: str) -> dict[str, str]:
    parts = {part.suffix.lower(): part for part in path.parent.iterdir() if part.stem == path.stem}
    if absent := [ending for ending in (".shx", ".dbf") if ending not in parts]:
        cause = f"The shapefile lacks its {' and '.join(absent)} file."
        raise InputError(Problem(name, cause, "Keep its .shp, .shx, .dbf and .prj together."))
    check_size(parts[".dbf"].stat().st_size, name)
    if ".cpg" in parts:
        return {}
    attributes = parts[".dbf"].read_bytes()
    header_length = int.from_bytes(attributes[8:10], "little")
    try:
        attributes[header_length:].decode("utf-8")
    except UnicodeDecodeError:
        return {"encoding": "cp1252"}
    return {"encoding": "utf-8"}


def _choose_layer(layers: list[str], name: str) -> int:
    """The only layer, or that named `areas`, or that of districts in a GADM or OCHA bundle."""
    for pattern in ("", "^areas$", "adm(in|bnda_adm)?_?2|^gadm.*_2$"):
        found = [i for i, layer in enumerate(layers) if re.search(pattern, column_name(layer))]
        if len(found) == 1:
            return found[0]
    cause = f"The file has several layers: {listing(layers)}." if layers else "It has no layer."
    raise InputError(Problem(name, cause, "Save the areas as the only layer or shapefile in it."))

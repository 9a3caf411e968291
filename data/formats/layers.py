"""The features of a boundary file, as each format stores them."""

import json
import re
import shutil
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any
from zipfile import ZipFile

import geopandas as gpd
import pandas as pd
import shapely.errors
import shapely.geometry

from data.formats.files import check_size, decode, open_zip, opening
from data.formats.limits import check_count
from data.formats.names import column_name
from data.formats.topojson import features_of, polygon_of
from data.messages import listing, message
from data.problems import InputError, Problem

ENDINGS = (".geojson", ".gpkg", ".parquet", ".zip", ".shp", ".json", ".topojson")
_ZIPPED = (".shp", ".gpkg", ".geojson", ".topojson", ".json")  # of one layer's copies, the first
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SIGNATURES = {".gpkg": b"SQLite format 3", ".shp": b"\0\0\x27\x0a"}
_ONE_LEVEL = ({"shape_id", "shape_type"}, {"id", "level"})  # geoBoundaries and DHIS2

Readers = Mapping[str, Callable[[], gpd.GeoDataFrame]]


def read_layer(path: Path) -> gpd.GeoDataFrame:
    """The file's features, with their own columns and coordinate system."""
    name, ending = path.name, path.suffix.lower()
    if ending not in ENDINGS:
        cause = message("Boundaries cannot be read from such a file.")
        remedy = message(
            "Save them as GeoJSON, TopoJSON, GeoPackage, GeoParquet or a zipped shapefile."
        )
        raise InputError(Problem(name, cause, remedy))
    with opening(path, name), warnings.catch_warnings(action="ignore"):
        try:
            return _features(path, name)
        except (InputError, PermissionError):
            raise
        except Exception as error:  # GDAL, GEOS, PROJ and Arrow each have errors of their own
            cause = message(
                "The file is damaged, cut short, or not a {ending} file of boundaries.",
                ending=ending,
            )
            remedy = message("Export it again from a GIS program such as QGIS.")
            raise InputError(Problem(name, cause, remedy)) from error


def _features(path: Path, name: str) -> gpd.GeoDataFrame:
    readers = {".parquet": _parquet, ".zip": _zipped, ".shp": _by_gdal, ".gpkg": _by_gdal}
    return readers.get(path.suffix.lower(), _json)(path, name)


def _json(path: Path, name: str) -> gpd.GeoDataFrame:
    content = path.read_bytes()
    check_count(content.count(b'"Feature"'), name)
    check_count(content.count(b'"arcs"') - 1, name)
    text = decode(content, name)
    del content
    try:
        whole = json.loads(text, object_hook=_with_shapes, strict=False)
    except json.JSONDecodeError as error:
        cause = message(
            "The file is cut short or is not JSON: line {line}, column {column}.",
            line=error.lineno,
            column=error.colno,
        )
        remedy = message("Mend it there, or export it again from a GIS program such as QGIS.")
        raise InputError(Problem(name, cause, remedy)) from error
    crs = whole["crs"]["properties"]["name"] if whole.get("crs") else "EPSG:4326"
    if whole["type"] != "Topology":
        return _frame([whole] if whole["type"] == "Feature" else whole["features"], crs)

    def read(layer: str) -> gpd.GeoDataFrame:
        return _frame(features_of(whole, layer, name), crs)

    return _chosen({layer: partial(read, layer) for layer in whole["objects"]}, name)


def _frame(features: list[dict[str, Any]], crs: str) -> gpd.GeoDataFrame:
    rows = [each.get("properties") or {} for each in features]
    # As objects, or one absent value would turn a column of whole numbers into floats.
    properties = pd.DataFrame(rows, dtype=object)
    if "level" in properties and "id" not in properties:  # DHIS2 keeps it beside the properties
        properties["id"] = pd.Series([each.get("id") for each in features], dtype=object)
    properties.to_csv().encode()  # half of an escaped character cannot be stored or shown
    return gpd.GeoDataFrame(properties, geometry=[f.get("geometry") for f in features], crs=crs)


def _with_shapes(member: dict[str, Any]) -> Any:
    """Shapes are built during parsing: as lists, a large file's points would fill the memory."""
    if "type" not in member:
        return member
    parts = member.get("geometries")
    if parts is not None and not any(isinstance(part, dict) for part in parts):
        return shapely.GeometryCollection(parts)
    if "coordinates" not in member:
        return member
    if member["type"] not in ("Polygon", "MultiPolygon"):
        with suppress(shapely.errors.GeometryTypeError):
            return shapely.geometry.shape(member)
        return member
    rings = member["coordinates"]
    return polygon_of([rings] if member["type"] == "Polygon" else rings)


def _parquet(path: Path, name: str) -> gpd.GeoDataFrame:
    import pyarrow.parquet

    metadata = pyarrow.parquet.read_metadata(path)
    check_count(metadata.num_rows, name)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    check_size(sum(group.total_byte_size for group in groups), name, unzipped=True)
    layer = gpd.read_parquet(path)
    return layer.reset_index(drop=layer.index.name in (None, *layer.columns))


def _zipped(path: Path, name: str) -> gpd.GeoDataFrame:
    with open_zip(path, name) as archive:
        members = {PurePosixPath(member.lower()): member for member in archive.namelist()}
        found = [m for m in members if m.suffix in _ZIPPED and not m.name.startswith("._")]
        if any(member.suffix != ".json" for member in found):  # then those describe the others
            found = [member for member in found if member.suffix != ".json"]
        found.sort(key=lambda member: (_ZIPPED.index(member.suffix), len(member.stem)))
        readers: dict[str, Callable[[], gpd.GeoDataFrame]] = {}
        for member in found:
            layer = str(member.with_name(re.sub("[-_]simplified$", "", member.stem) or "_"))
            readers.setdefault(layer, partial(_unzipped, archive, members, member, name))
        shapefiles = [key for key in readers if PurePosixPath(key + ".shp") in members]
        return _chosen(readers, name, shapefiles)


def _unzipped(
    archive: ZipFile, members: dict[PurePosixPath, str], chosen: PurePosixPath, name: str
) -> gpd.GeoDataFrame:
    with tempfile.TemporaryDirectory() as folder:
        for ending in _SHAPEFILE_PARTS if chosen.suffix == ".shp" else [chosen.suffix]:
            if member := members.get(chosen.with_suffix(ending)):
                # Under our own name: a path from within a zip is not to be trusted.
                target = Path(folder, "layer" + ending)
                with archive.open(member) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy)
        return _features(Path(folder, "layer" + chosen.suffix), name)


def _by_gdal(path: Path, name: str) -> gpd.GeoDataFrame:
    import pyogrio  # slow to import

    ending = path.suffix.lower()
    with path.open("rb") as file:
        # GDAL goes by content, and some of its other formats point to further files or hosts.
        if not file.read(16).startswith(_SIGNATURES[ending]):
            raise ValueError(f"not a {ending} file")
    options = _shapefile_options(path, name) if ending == ".shp" else {}

    def read(layer: str) -> gpd.GeoDataFrame:
        count = pyogrio.read_info(path, layer=layer, force_feature_count=True)["features"]
        check_count(count, name)
        return pyogrio.read_dataframe(path, layer=layer, on_invalid="fix", **options)

    layers = [layer for layer, geometry_type in pyogrio.list_layers(path) if geometry_type]
    return _chosen({layer: partial(read, layer) for layer in layers}, name)


def _shapefile_options(path: Path, name: str) -> dict[str, str]:
    parts = {part.suffix.lower(): part for part in path.parent.iterdir() if part.stem == path.stem}
    if absent := [ending for ending in (".shx", ".dbf") if ending not in parts]:
        cause = message("The shapefile lacks its {ending} file.", ending=absent[0])
        raise InputError(
            Problem(name, cause, message("Keep its .shp, .shx, .dbf and .prj together."))
        )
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


def _chosen(readers: Readers, name: str, preferred: Sequence[str] = ()) -> gpd.GeoDataFrame:
    """The only layer, that named `areas`, that of districts in a bundle, or a layer a level."""
    if not readers:
        cause = message("It has no layer of boundaries.")
        raise InputError(Problem(name, cause, message("Give a file that holds the areas' shapes.")))
    titles = {layer: PurePosixPath(layer).name for layer in preferred or readers}
    for pattern in ("", "^areas$", "adm(in|bnda_adm)?_?2|^gadm.*_2$"):
        found = [key for key, title in titles.items() if re.search(pattern, column_name(title))]
        if len(found) == 1:
            break
    first = found[0] if len(found) == 1 else next(iter(readers))
    layers = [readers[first]()]
    if marks := _level_marks(layers[0]):
        for other in (key for key in readers if key != first):
            if _level_marks(layer := readers[other]()) == marks:
                layers.append(layer.to_crs(layers[0].crs) if layer.crs and layers[0].crs else layer)
                check_count(sum(map(len, layers)), name)
    if len(layers) > 1:
        crs = next((layer.crs for layer in layers if layer.crs), None)
        return pd.concat([each.set_crs(crs, allow_override=True) for each in layers])
    if len(found) == 1:
        return layers[0]
    cause = message("The file has several layers: {layers}.", layers=listing([*titles.values()]))
    remedy = message("Save the areas as the only layer or shapefile in it.")
    raise InputError(Problem(name, cause, remedy))


def _level_marks(layer: gpd.GeoDataFrame) -> set[str] | None:
    columns = set(map(column_name, layer.columns))
    marks = (marks for marks in _ONE_LEVEL if marks <= columns and "area_id" not in columns)
    return next(marks, None)

"""From features to a checked tree of countries, provinces and districts."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from data.formats.boundaries import feature_table, published_areas
from data.formats.cells import Table
from data.formats.grids import among
from data.formats.levels import UNNAMED_COUNTRY, parents_by_overlap, with_countries
from data.formats.numbers import is_missing
from data.messages import listing, message
from data.problems import Report
from data.study.schema import TOTAL_ID

_ATTRIBUTES = ["area_name", "area_level", "parent_area_id"]
# Shapefiles allow ten letters: GDAL cuts longer names, and R's sf abbreviates them all.
_SHORTENED = {
    "parent_are": "parent_area_id",
    "prnt_r_": "parent_area_id",
    "area_nm": "area_name",
    "are_lvl": "area_level",
}


def check_areas(layer: gpd.GeoDataFrame, name: str, report: Report) -> gpd.GeoDataFrame:
    """The areas as `Study` holds them. If `report` gains errors, only their ids are sound."""
    layer = published_areas(layer, name, report)
    layer = layer.rename(columns={old: new for old, new in _SHORTENED.items() if new not in layer})
    table = feature_table(layer, name, report)
    table.require("area_id", "area_name", "area_level")
    ids = table.ids("area_id")
    names = {
        i: name
        for i, name in zip(ids.tolist(), table.labels("area_name").tolist(), strict=True)
        if i and name
    }
    table = replace(table, cells=table.cells.assign(area_id=ids), area_names=names)
    errors_before = len(report.errors)

    features = _read_features(table)
    features["geometry"] = layer.geometry.to_numpy()
    if len(report.errors) == errors_before and not (features["area_level"] == 0).any():
        features = _with_country(table, features)
        table = replace(table, cells=pd.DataFrame(features))
    _check_repeats(table, features)
    areas = _join_parts(features, name, report)
    _check_parents(table, features, areas)
    _check_shapes(table, features, areas)
    if len(report.errors) == errors_before:
        _dissolve_parents(areas)
        _warn_of_namesakes(areas, name, report)
        areas.insert(3, "country_id", _countries(areas))
        areas["area_level"] = areas["area_level"].astype(int)
        # Outer rings run counterclockwise, as RFC 7946 asks of any GeoJSON written from these.
        areas["geometry"] = shapely.orient_polygons(areas["geometry"].to_numpy())
    return gpd.GeoDataFrame(areas, geometry="geometry", crs=4326)


def _read_features(table: Table) -> pd.DataFrame:
    ids, names, parents = (
        table.ids("area_id"),
        table.labels("area_name"),
        table.ids("parent_area_id"),
    )
    levels = table.numbers("area_level")
    table.fail(
        ids == "",
        message("{column} is empty.", column="area_id"),
        message("Give every area an id of its own."),
    )
    cause = message("The id {id} is reserved for the sum over countries.", id=TOTAL_ID)
    table.fail(ids == TOTAL_ID, cause, message("Choose another id, or delete the feature."))
    table.warn(
        names == "",
        message("{area} has no name, so its id is shown.", area=ids),
        message("Give it a name."),
    )
    table.fail(
        table.blank("area_level") | (levels.notna() & ~levels.isin([0, 1, 2])),
        message('The area_level of {area} is "{level}".', area=ids, level=table.text("area_level")),
        message("Use 0 for a country, 1 for a province and 2 for a district."),
    )
    known = match_ids(parents, pd.Index(ids.unique())).mask(parents == "")
    # "NA" is no parent, unless it is the id of Namibia.
    parents = known.fillna(parents).mask(is_missing(parents) & ((levels == 0) | known.isna()), "")
    columns = (ids, names.mask(names == "", ids), levels, parents)
    return pd.DataFrame(dict(zip(["area_id", *_ATTRIBUTES], columns, strict=True)))


def _with_country(table: Table, features: pd.DataFrame) -> pd.DataFrame:
    """Features that have no country, with the one that they name as a parent, or a new one."""
    tops = features["area_level"] == 1
    if not tops.any():
        return features
    named = features.loc[tops & (features["parent_area_id"] != ""), "parent_area_id"].unique()
    if len(named) < 2:
        country = pd.Series(named[0] if len(named) else UNNAMED_COUNTRY, features.index)
        features = features.assign(parent_area_id=parents_by_overlap(table, features, country))
    whole = pd.DataFrame(with_countries(features))
    whole.index += 1
    made = whole["area_id"][len(features) :]
    whole["area_name"] = whole["area_name"].mask(whole["area_name"] == "", whole["area_id"])
    cause = message("The file has no country, so one is made: {ids}.", ids=listing(list(made)))
    remedy = message("To name it, add a feature of level 0; it needs no geometry.")
    table.report.warn(table.name, cause, remedy)
    return whole


def _check_repeats(table: Table, features: pd.DataFrame) -> None:
    repeated = features["area_id"].duplicated() & (features["area_id"] != "")
    table.fail(
        repeated & ~features.duplicated(["area_id", *_ATTRIBUTES]),
        message(
            "An earlier feature has the id {id} too, but another name, level or parent.",
            id=features["area_id"],
        ),
        message(
            "Give different areas different ids, and the parts of one area the same attributes."
        ),
    )


def _join_parts(features: pd.DataFrame, name: str, report: Report) -> pd.DataFrame:
    features = features[features["area_id"] != ""]
    areas = features.drop_duplicates("area_id").set_index("area_id").sort_index()
    parts = features[features.duplicated(["area_id", *_ATTRIBUTES], keep=False)]
    for area_id, shapes in parts.dropna(subset="geometry").groupby("area_id")["geometry"]:
        areas.loc[area_id, "geometry"] = shapely.union_all(shapes.to_numpy())
    if len(parts):
        cause = message(
            "Features with one id were joined into one area: {ids}.",
            ids=listing(parts["area_id"].unique()),
        )
        report.warn(name, cause, message("If they are different areas, give them different ids."))
    return areas


def _check_parents(table: Table, features: pd.DataFrame, areas: pd.DataFrame) -> None:
    levels, parents = features["area_level"], features["parent_area_id"]
    ids = features["area_id"]
    parent_levels = parents.map(areas["area_level"])
    in_cycle = features["area_id"].isin(_in_cycles(areas["parent_area_id"]))
    table.fail(
        in_cycle,
        message(
            "The parents of {area} form a cycle: through {parent} they lead back to it.",
            area=ids,
            parent=parents,
        ),
        message(
            "A district's parent is its province, a province's is its country, and a country "
            "has none."
        ),
    )
    table.fail(
        (levels > 0) & (parents == ""),
        message("{area} has no parent_area_id.", area=ids),
        message("Give the id of the area that it lies in. Only a country (level 0) has none."),
    )
    table.fail(
        (parents != "") & ~among(parents, areas.index),
        message(
            'The parent of {area}, "{parent}", is not among the areas.', area=ids, parent=parents
        ),
        message("Correct the id, or add the parent as a feature; it needs no geometry."),
    )
    table.fail(
        ~in_cycle & levels.isin([0, 1, 2]) & parent_levels.notna() & (parent_levels != levels - 1),
        message(
            "{area} is at level {level}, but its parent {parent} is at level {parent_level}.",
            area=ids,
            level=levels,
            parent=parents,
            parent_level=parent_levels,
        ),
        message(
            "A parent is one level up. In a country without provinces, give districts level 1."
        ),
    )


def _in_cycles(parents: pd.Series) -> pd.Index:
    """Those reached after more steps up than there are areas can only be in a cycle."""
    above = np.append(parents.index.get_indexer(parents), -1)  # -1 is the top, and stays there
    for _ in range(len(parents).bit_length()):
        above = above[above]
    return parents.index[np.unique(above[above >= 0])]


def _check_shapes(table: Table, features: pd.DataFrame, areas: pd.DataFrame) -> None:
    bare = areas.index[areas["geometry"].isna() & ~among(areas.index, areas["parent_area_id"])]
    table.fail(
        features["area_id"].isin(bare),
        message(
            "{area} has no polygon, and no areas below it to make one from.",
            area=features["area_id"],
        ),
        message("Give it a boundary (points and lines will not do), or delete it."),
    )


def _dissolve_parents(areas: pd.DataFrame) -> None:
    for level in (1, 0):
        bare = areas.index[areas["geometry"].isna() & (areas["area_level"] == level)]
        children = areas[among(areas["parent_area_id"], bare)]
        for parent, shapes in children.groupby("parent_area_id")["geometry"]:
            areas.loc[parent, "geometry"] = shapely.union_all(shapes.to_numpy())


def _countries(areas: pd.DataFrame) -> pd.Series:
    ids = areas.index.to_series()
    above = areas["parent_area_id"].mask(areas["area_level"] == 0, ids)
    return above.map(above)


def _warn_of_namesakes(areas: pd.DataFrame, name: str, report: Report) -> None:
    keys = areas[["parent_area_id"]].assign(name=areas["area_name"].str.lower())
    namesakes = areas[keys.duplicated(keep=False)].sort_values(["parent_area_id", "area_name"])
    if len(namesakes):
        cause = message(
            "Areas under one parent share a name: {areas}.", areas=listing(labels(namesakes), 6)
        )
        report.warn(
            name, cause, message("Their ids keep them apart; rename them so that readers can too.")
        )


def names_by_id(areas: pd.DataFrame) -> dict[str, str]:
    return dict(zip(areas.index.tolist(), areas["area_name"].tolist(), strict=True))


def labels(areas: pd.DataFrame) -> list[str]:
    return [f"{name} ({area_id})" for area_id, name in areas["area_name"].items()]


def match_ids(given: pd.Series, known: pd.Index) -> pd.Series:
    """The known id for each given one, or NaN.

    Spreadsheets drop leading zeros and typists change case: that is undone where one id fits.
    """
    exact = among(given, known)
    if (exact | (given == "")).all():
        return given.where(exact)
    loose = pd.Series(known, index=_loosely(known.to_series()))
    return given.where(exact, _loosely(given).map(loose[~loose.index.duplicated(keep=False)]))


def _loosely(ids: pd.Series) -> pd.Series:
    bare = ids.str.replace(r"^0*([0-9]+)(?:[.,]0+)?$", r"\1", regex=True)
    return bare.str.normalize("NFC").str.lower()

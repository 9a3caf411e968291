"""From features to a checked tree of countries, provinces and districts."""

from difflib import get_close_matches

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from data.formats.boundaries import areas_from_layer, feature_table, names_hierarchy
from data.formats.grids import among
from data.formats.names import fold
from data.formats.numbers import is_missing
from data.formats.tables import Table
from data.messages import listing
from data.messages.composing import EXAMPLES
from data.problems import Report, counted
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
    if "area_id" not in layer and names_hierarchy(layer):
        layer = areas_from_layer(layer, name)
    layer = layer.rename(columns={old: new for old, new in _SHORTENED.items() if new not in layer})
    table = feature_table(layer, name, report)
    table.require("area_id", "area_name", "area_level")
    errors_before = len(report.errors)

    features = _read_features(table)
    features["geometry"] = layer.geometry.to_numpy()
    _check_repeats(table, features)
    areas = _join_parts(features, name, report)
    _check_parents(table, features, areas)
    _check_shapes(table, features, areas)
    if len(report.errors) == errors_before:
        _dissolve_parents(areas)
        _warn_of_namesakes(areas, name, report)
        areas.insert(3, "country_id", _countries(areas))
        areas["area_level"] = areas["area_level"].astype(int)
    return gpd.GeoDataFrame(areas, geometry="geometry", crs=4326)


def _read_features(table: Table) -> pd.DataFrame:
    ids, names, parents = (
        table.ids("area_id"),
        table.labels("area_name"),
        table.ids("parent_area_id"),
    )
    levels = table.numbers("area_level")
    table.fail(ids == "", "area_id is empty.", "Give every area an id of its own.")
    cause = f"The id {TOTAL_ID} is reserved for the sum over countries."
    table.fail(ids == TOTAL_ID, cause, "Choose another id, or delete the feature.")
    table.warn(names == "", "{area_id} has no area_name, so its id is shown.", "Give it a name.")
    table.fail(
        table.blank("area_level") | (levels.notna() & ~levels.isin([0, 1, 2])),
        'The area_level of {area_id} is "{level}".',
        "Use 0 for a country, 1 for a province and 2 for a district.",
        level=table.text("area_level"),
    )
    known = match_ids(parents, pd.Index(ids.unique())).mask(parents == "")
    # "NA" is no parent, unless it is the id of Namibia.
    parents = known.fillna(parents).mask(is_missing(parents) & ((levels == 0) | known.isna()), "")
    columns = (ids, names.mask(names == "", ids), levels, parents)
    return pd.DataFrame(dict(zip(["area_id", *_ATTRIBUTES], columns, strict=True)))


def _check_repeats(table: Table, features: pd.DataFrame) -> None:
    repeated = features["area_id"].duplicated() & (features["area_id"] != "")
    table.fail(
        repeated & ~features.duplicated(["area_id", *_ATTRIBUTES]),
        "An earlier feature has the id {area_id} too, but another name, level or parent.",
        "Give different areas different ids, and the parts of one area the same attributes.",
    )


def _join_parts(features: pd.DataFrame, name: str, report: Report) -> pd.DataFrame:
    features = features[features["area_id"] != ""]
    areas = features.drop_duplicates("area_id").set_index("area_id").sort_index()
    parts = features[features.duplicated(["area_id", *_ATTRIBUTES], keep=False)]
    for area_id, shapes in parts.dropna(subset="geometry").groupby("area_id")["geometry"]:
        areas.loc[area_id, "geometry"] = shapely.union_all(shapes.to_numpy())
    if len(parts):
        cause = (
            f"Features with one id were joined into one area: {listing(parts.area_id.unique())}."
        )
        report.warn(name, cause, "If they are different areas, give them different ids.")
    return areas


def _check_parents(table: Table, features: pd.DataFrame, areas: pd.DataFrame) -> None:
    levels, parents = features["area_level"], features["parent_area_id"]
    parent_levels = parents.map(areas["area_level"])
    in_cycle = features["area_id"].isin(_in_cycles(areas["parent_area_id"]))
    table.fail(
        in_cycle,
        "The parents of {area_id} form a cycle: through {parent} they lead back to it.",
        "A district's parent is its province, a province's is its country, and a country has none.",
        parent=parents,
    )
    table.fail(
        (levels > 0) & (parents == ""),
        "{area_id} has no parent_area_id.",
        "Give the id of the area that it lies in. Only a country (level 0) has none.",
    )
    table.fail(
        (parents != "") & ~among(parents, areas.index),
        'The parent of {area_id}, "{parent}", is not among the areas.',
        "Correct the id, or add the parent as a feature; it needs no geometry.",
        parent=parents,
    )
    table.fail(
        ~in_cycle & levels.isin([0, 1, 2]) & parent_levels.notna() & (parent_levels != levels - 1),
        "{area_id} is at level {level}, but its parent {parent} is at level {parent_level}.",
        "A parent is one level up. In a country without provinces, give districts level 1.",
        level=levels,
        parent=parents,
        parent_level=parent_levels,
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
        "{area_id} has no polygon, and no areas below it to make one from.",
        "Give it a boundary (points and lines will not do), or delete it.",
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
        cause = f"Areas under one parent share a name: {listing(labels(namesakes), 6)}."
        report.warn(name, cause, "Their ids keep them apart; rename them so that readers can too.")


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


def area_ids(table: Table, areas: pd.DataFrame) -> pd.Series:
    """The area of each row, by its id or else by its name; NaN where that fails."""
    if not table.has("area_id"):
        return _ids_by_name(table, areas)
    given = table.ids("area_id")
    ids = match_ids(given, areas.index)
    table.fail(given == "", "area_id is empty.", "Fill it in on every row; unmerge merged cells.")
    unknown = ids.isna() & (given != "")
    if unknown.any():
        table.fail(
            unknown & ~given.duplicated(),
            'The area_id "{id}" is not in the boundaries ({count} in all).{hint}',
            "Correct it, add the area to the boundaries, or delete its rows.",
            id=given,
            count=given.map(given.value_counts().map(lambda n: counted(n, "row"))),
            hint=given.map(_hints(given[unknown], areas)),
        )
    return ids


def _hints(unknown: pd.Series, areas: pd.DataFrame) -> dict[str, str]:
    known = dict(zip(areas["area_name"].map(fold), areas.index, strict=True))
    known |= dict(zip(areas.index.map(fold), areas.index, strict=True))
    hints = dict.fromkeys(unknown.unique()[:EXAMPLES], "")
    for text in hints:
        for close in get_close_matches(fold(text[:100]), known, n=1, cutoff=0.8):
            hints[text] = f" The nearest is {labels(areas.loc[[known[close]]])[0]}."
    return hints


def _ids_by_name(table: Table, areas: pd.DataFrame) -> pd.Series:
    given = table.text("area_name")
    keys = given.map({name: fold(name) for name in given.unique()})
    known = pd.Series(areas.index, index=areas["area_name"].map(fold))
    shared = known.index.duplicated(keep=False)
    first = ~keys.duplicated()
    table.fail(
        first & keys.isin(known.index[shared]),
        'More than one area is named "{area_name}": {ids}.',
        "Add an area_id column to say which is meant.",
        ids=keys.map(known[shared].groupby(level=0).agg(", ".join)),
    )
    table.fail(
        first & ~keys.isin(known.index),
        'No area in the boundaries is named "{area_name}".',
        "Spell it as the boundaries do, or add an area_id column.",
    )
    return keys.map(known[~shared])

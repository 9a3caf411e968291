"""A hierarchy for boundaries that come a level at a time, as geoBoundaries' and DHIS2's do."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from babel import Locale
from babel.core import get_global

from data.formats.cells import Table
from data.messages import message
from data.problems import InputError, Problem

UNNAMED_COUNTRY = "COUNTRY"
_MOSTLY = 0.75  # a smaller share of an area in its parent is remarked on


def from_geoboundaries(table: Table, shapes: np.ndarray) -> gpd.GeoDataFrame:
    countries = table.ids("shape_group")
    stated = pd.to_numeric(table.text("shape_type").str.extract("(?i)^ADM([0-9])$")[0])
    table.fail(
        stated.isna() | (countries == ""),
        message("The feature lacks its country in shapeGroup, or its level in shapeType."),
        message("Fill them in, as in SWZ and ADM1, or delete the feature."),
    )
    areas = pd.DataFrame({
        "area_id": table.ids("shape_id").mask(stated == 0, countries),
        "area_name": table.labels("shape_name"),
        "area_level": _own_levels(table, stated, countries),
        "parent_area_id": "",
        "geometry": shapes,
    })  # fmt: skip
    areas["parent_area_id"] = parents_by_overlap(table, areas, countries)
    return with_countries(areas)


def from_dhis2(table: Table, shapes: np.ndarray) -> gpd.GeoDataFrame:
    ids, stated = table.ids("id"), table.numbers("level") - 1  # DHIS2's country is level 1
    table.fail(
        table.blank("level") | (stated < 0),
        message("The feature has no level."),
        message("Give it 1 for a country, 2 for the areas below that, and so on."),
    )
    parents = table.ids("parent_id" if table.has("parent_id") else "parent")
    # Shapefiles cut headings to ten letters.
    graph = table.text("parent_graph" if table.has("parent_graph") else "parent_grap")
    countries = graph.str.strip("/").str.replace("/.*", "", regex=True)
    countries = countries.mask(stated == 0, ids).mask((stated == 1) & (parents != ""), parents)
    above = dict(zip(ids, countries, strict=True))
    for guess in (parents.map(above), table.ids("grand_parent_id").where(stated == 2)):
        countries = countries.mask(countries == "", guess.fillna(""))
    known = countries[countries != ""].unique()
    countries = countries.replace("", known[0] if len(known) == 1 else UNNAMED_COUNTRY)

    levels = _own_levels(table, stated, countries)
    # The parents of a file's only level are provinces, unless they are countries.
    alone = (levels.groupby(countries).transform("max") == 1) & (stated > 1) & (parents != "")
    levels = levels.mask(alone, 2)
    areas = pd.DataFrame({
        "area_id": ids,
        "area_name": table.labels("name"),
        "area_level": levels,
        "parent_area_id": parents.where(stated.groupby(countries).transform(_adjacent), ""),
        "geometry": shapes,
    })  # fmt: skip
    areas["parent_area_id"] = parents_by_overlap(table, areas, countries)
    names = dict(zip(parents, table.labels("parent_name"), strict=True))
    absent = (levels == 2) & (areas["parent_area_id"] != "") & ~areas["parent_area_id"].isin(ids)
    made = pd.DataFrame({"area_id": parents, "area_level": 1, "parent_area_id": countries})[absent]
    made = made.drop_duplicates("area_id").assign(area_name=lambda m: m["area_id"].map(names))
    return with_countries(pd.concat([areas, made]), names)


def _adjacent(stated: pd.Series) -> bool:
    """Whether a country's levels follow each other, so that the stated parents are among them."""
    return not np.ptp(below) > 1 if len(below := stated[stated > 0].to_numpy()) else True


def _own_levels(table: Table, stated: pd.Series, countries: pd.Series) -> pd.Series:
    """0 for a country, then 1 and 2 for whichever levels the file has below it."""
    table.report.raise_errors()
    levels = stated.where(stated > 0).groupby(countries).rank(method="dense").fillna(0)
    if levels.max() > 2:
        cause = message("The file has more than two levels of areas below the country.")
        remedy = message("Keep the two that are to be provinces and districts.")
        raise InputError(Problem(table.name, cause, remedy))
    return levels


def parents_by_overlap(table: Table, areas: pd.DataFrame, countries: pd.Series) -> pd.Series:
    """Each area's parent: its country, as stated, or the province that holds most of it."""
    levels, shapes = areas["area_level"].to_numpy(), areas["geometry"].to_numpy()
    parents = areas["parent_area_id"].mask(levels == 1, countries).mask(levels == 0, "")
    sought = np.flatnonzero((levels == 2) & (parents == "") & ~shapely.is_missing(shapes))
    provinces = np.flatnonzero(levels == 1)
    if not len(sought) or not len(provinces):
        return parents
    at, among = shapely.STRtree(shapes[provinces]).query(shapes[sought], "intersects")
    child, parent = sought[at], provinces[among]
    common = shapely.area(shapely.intersection(shapes[child], shapes[parent]))
    pairs = pd.DataFrame({
        "child": areas.index[child],
        "parent": areas["area_id"].to_numpy()[parent],
        "name": areas["area_name"].to_numpy()[parent],
        "share": common / shapely.area(shapes[child]),
    })[(countries.to_numpy()[child] == countries.to_numpy()[parent]) & (common > 0)]  # fmt: skip
    best = pairs.sort_values("share", ascending=False, kind="stable").drop_duplicates("child")
    best = best.set_index("child").reindex(areas.index)
    table.fail(
        pd.Series(areas.index.isin(areas.index[sought]), areas.index) & best["share"].isna(),
        message("{name} lies in none of the provinces.", name=areas["area_name"]),
        message("Add its province to the file, or delete the feature."),
    )
    table.warn(
        best["share"] < _MOSTLY,
        message(
            "{name} is put in {province}, which holds only {share:.0%} of it.",
            name=areas["area_name"],
            province=best["name"],
            share=best["share"],
        ),
        message("Check that both levels are of the same year and source."),
    )
    table.report.raise_errors()
    return parents.mask(best["parent"].notna(), best["parent"])


def with_countries(areas: pd.DataFrame, names: dict[str, str] | None = None) -> gpd.GeoDataFrame:
    """With a feature, after the others, for each country that is only named as a parent."""
    named = areas.loc[areas["area_level"] == 1, "parent_area_id"]
    absent = sorted(set(named) - set(areas["area_id"]) - {""})
    rows = [(code, (names or {}).get(code) or country_name(code), 0, "") for code in absent]
    made = pd.DataFrame(rows, columns=["area_id", "area_name", "area_level", "parent_area_id"])
    whole = pd.concat([areas, made] if absent else [areas], ignore_index=True)
    shapes = [shape if isinstance(shape, shapely.Geometry) else None for shape in whole["geometry"]]
    return gpd.GeoDataFrame(whole.drop(columns="geometry"), geometry=shapes, crs=4326)


def country_name(code: str) -> str:
    """The name for an ISO code of three letters, or else nothing.

    >>> country_name("SWZ"), country_name("x1")
    ('Eswatini', '')
    """
    codes = get_global("territory_aliases").get(code, []) if code.isalpha() else []
    return Locale("en").territories.get(codes[0], "") if len(codes) == 1 else ""

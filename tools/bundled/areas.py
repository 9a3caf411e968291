"""Names, parents and ids for the source's districts, and the three levels built from them."""

import re

import geopandas as gpd
import pandas as pd
import shapely

from data.formats.names import fold
from tools.bundled.shapes import clean_shapes
from tools.bundled.sources import HERE

SCRAMBLED_NAMES = ("COG", "NAM")
UNKNOWN = "?"  # in corrections.csv: the source's name is wrong, and the right one is not known
NO_DISTRICT = "(none)"  # in corrections.csv: a lake or a remnant; its land goes to the nearest ones
PARTICLES = re.compile(r"(?<=[ -])(A|D|Da|Das|De|Do|Dos|Du)(?=[ '-])")
# "Central Region" keeps its second word, without which it is no name.
KIND_OF_AREA = re.compile(r"^Setor de | (Region|Province|District)$")
DIRECTION = re.compile(r"((North|South|East|West)(ern)?|Central|Upper|[ -])+")


def corrected_districts(
    source: gpd.GeoDataFrame, lakes: gpd.GeoSeries, towns: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """`country`, `province`, `name`, `province_id` and geometry, indexed by `area_id`."""
    districts = _apply_corrections(source)
    dissolved = (districts["name"] == NO_DISTRICT).to_numpy()
    shapes = clean_shapes(
        districts.geometry.to_numpy(), districts["country"].to_numpy(), lakes.to_numpy(), dissolved
    )
    districts = districts[~dissolved].set_geometry(shapes, crs=source.crs)
    districts["name"] = label_unknown(districts, towns)
    districts["province_id"] = districts["country"] + "-1-" + districts["province"].map(_slug)
    ids = districts["country"] + "-2-" + districts["name"].map(_slug)
    ids = ids.mask(ids.duplicated(keep=False), ids + "-" + districts["province"].map(_slug))
    return districts.set_index(ids.rename("area_id")).sort_index()


def all_levels(districts: gpd.GeoDataFrame, country_names: pd.Series) -> gpd.GeoDataFrame:
    """The study's areas. Each larger area is the exact union of its districts."""

    def level(number: int, key: str, name: str, parent: str) -> gpd.GeoDataFrame:
        groups = table.groupby(key)
        return gpd.GeoDataFrame(
            {
                "area_name": groups[name].first(),
                "area_level": number,
                "parent_area_id": groups[parent].first(),
                "geometry": groups["geometry"].agg(shapely.coverage_union_all),
            }
        ).rename_axis("area_id")

    table = districts.reset_index()
    table = table.assign(country_name=table["country"].map(country_names), nothing="")
    levels = [
        level(0, "country", "country_name", "nothing"),
        level(1, "province_id", "province", "country"),
        level(2, "area_id", "name", "province_id"),
    ]
    return pd.concat(levels).set_crs(districts.crs).reset_index()


def tidy_name(name: str) -> str:
    """Ordinary spacing and capitals, without a word that only says what kind of area it is."""
    name = " ".join(name.split())
    name = PARTICLES.sub(lambda word: word[0].lower(), name.title() if name.isupper() else name)
    short = KIND_OF_AREA.sub("", name)
    return name if DIRECTION.fullmatch(short) else short


def label_unknown(districts: gpd.GeoDataFrame, towns: gpd.GeoDataFrame) -> pd.Series:
    """Names, with a description in place of each that is known to be wrong."""
    inside = towns.sjoin(districts, lsuffix="town", rsuffix="district")
    inside = inside[inside["country_town"] == inside["country_district"]]
    largest = inside.sort_values(["population", "name_town"]).groupby("index_district").last()
    namesakes = inside["index_district"][inside["name_town"] == inside["name_district"]]

    repeated = districts.duplicated(["country", "province", "name"], keep=False)
    unknown = districts[
        districts["country"].isin(SCRAMBLED_NAMES)
        | (districts["name"] == UNKNOWN)
        | (repeated & ~districts.index.isin(namesakes))
    ]
    labels = "Around " + largest["name_town"].reindex(unknown.index)
    townless = unknown[labels.isna()]
    numbers = townless.groupby(["country", "province"]).cumcount() + 1
    labels = labels.fillna(townless["province"] + ", unnamed district " + numbers.astype(str))
    return labels.reindex(districts.index).fillna(districts["name"])


def _apply_corrections(source: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A row of corrections.csv with no `district` renames a province."""
    districts = source.assign(
        name=source["name"].map(tidy_name), province=source["province"].map(tidy_name)
    )
    corrected = districts.copy()
    rows = pd.read_csv(HERE / "corrections.csv", keep_default_na=False, encoding="utf-8")
    for row in rows.sort_values("district").itertuples():
        chosen = districts["country"] == row.country
        for column, value in (("province", row.province), ("name", row.district)):
            if value:
                chosen &= districts[column] == value
        if not chosen.any() or (row.district and chosen.sum() > 1):
            raise ValueError(f"corrections.csv: {row} fits {chosen.sum()} districts.")
        for column, value in (("province", row.new_province), ("name", row.new_district)):
            if value:
                corrected.loc[chosen, column] = value
    return corrected


def _slug(name: str) -> str:
    return "-".join(fold(name).split())

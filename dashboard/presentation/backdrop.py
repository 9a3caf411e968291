"""What lies around a country on its map: the bundled countries, other land, and lakes."""

from functools import cache, lru_cache
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from data.bundled import BUNDLED_STUDY, read_countries
from data.messages.countries import country_name
from data.study.schema import Study


class Backdrop(NamedTuple):
    countries: gpd.GeoSeries  # by ISO3 code
    land: np.ndarray  # beyond them
    lakes: np.ndarray


@cache
def backdrop() -> Backdrop:
    areas = gpd.read_parquet(BUNDLED_STUDY / "areas.parquet", filters=[("area_level", "==", 0)])
    others = gpd.read_parquet(BUNDLED_STUDY.parent / "backdrop.parquet").set_index("kind").geometry
    land, lakes = (others.loc[[kind]].to_numpy() for kind in ("land", "lake"))
    return Backdrop(areas.set_index("area_id").geometry, land, lakes)


def neighbour_names() -> dict[str, str]:
    return {code: country_name(name) for code, name in read_countries()["name"].items()}


@lru_cache(maxsize=5)  # a server holds several studies
def homes(study: Study) -> dict[str, str]:
    """For each of the study's countries, the bundled one that most of its districts lie in.

    Ids are the user's own and prove nothing. A country without a home gets no backdrop.
    """
    leaves, countries = study.areas.loc[list(study.leaves)], backdrop().countries
    points = shapely.STRtree(shapely.point_on_surface(leaves.geometry.to_numpy()))
    home, leaf = points.query(countries.to_numpy(), "contains")
    pairs = pd.DataFrame(
        {"own": leaves["country_id"].to_numpy()[leaf], "home": countries.index[home]}
    )
    sizes = leaves["country_id"].value_counts()
    return {own: code for (own, code), n in pairs.value_counts().items() if 2 * n > sizes[own]}

"""Rebuild the lakes, and the land around the bundled study: `python -m tools.bundled.backdrop`."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import platformdirs
import shapely

from data.bundled import BUNDLED_STUDY
from tools.bundled import sources
from tools.bundled.shapes import DECIMALS, KM, SMALLEST_LAKE

FRAME = shapely.box(-30, -40, 65, 40)
# Natural Earth's coast runs within this distance of the bundled one.
COAST = 25 * KM
SMALLEST_LAND = 2000 * KM**2


def backdrop(folder: Path, countries: np.ndarray) -> gpd.GeoDataFrame:
    """`kind` is "lake" for those cut out of the countries, and "land" for what lies beyond them."""
    region = shapely.coverage_union_all(countries).simplify(2 * KM).buffer(COAST, quad_segs=2)
    lakes = shapely.make_valid(sources.lakes(folder).to_numpy(), method="structure")
    lakes = lakes[(shapely.area(lakes) >= SMALLEST_LAKE) & region.intersects(lakes)]
    land = shapely.union_all(FRAME.intersection(shapely.make_valid(sources.land(folder))))
    beyond = shapely.get_parts(land.difference(shapely.union_all([region, *lakes])))
    beyond = shapely.union_all(beyond[shapely.area(beyond) >= SMALLEST_LAND])
    # It reaches under the countries, so that no gap opens along their borders.
    beyond = land.intersection(beyond.buffer(2 * COAST, quad_segs=2)).simplify(3 * KM)
    shapes = shapely.set_precision([beyond, *shapely.simplify(lakes, 0.3 * KM)], 10.0**-DECIMALS)
    return gpd.GeoDataFrame({"kind": ["land"] + ["lake"] * len(lakes)}, geometry=shapes, crs=4326)


def main() -> None:
    folder = platformdirs.user_cache_path("hivatlas-sources")
    sources.fetch(folder)
    areas = gpd.read_parquet(BUNDLED_STUDY / "areas.parquet").query("area_level == 0")
    table = backdrop(folder, areas.geometry.to_numpy())
    table.to_parquet(BUNDLED_STUDY.parent / "backdrop.parquet", compression="zstd")


if __name__ == "__main__":
    main()

"""The real part of the bundled study: its boundaries and population."""

from collections.abc import Collection, Mapping
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from data.bundled import BUNDLED_STUDY
from data.formats.boundaries import read_boundaries
from data.formats.tables import read_table
from data.messages import Message, message
from data.problems import Report
from data.study.areas import check_areas
from data.study.group_columns import for_everyone
from data.study.groups import GROUP_COLUMNS
from data.study.rows import check_table

GEOGRAPHY_CREDIT = message(
    "Boundaries: geoBoundaries. Population: UN World Population Prospects 2022, WorldPop, GeoNames."
)
MISNAMED = frozenset({"COG", "NAM"})
WHOLE_COUNTRY = 0.9  # boundaries that hold this share of its people stand for all of a country


def bundled_geography(
    countries: Collection[str] | None = None,
) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """Areas and population, as a `Study` holds them. Nothing simulated comes with them."""
    areas, population = _bundled()
    if countries is None:
        return areas, population
    areas = areas[areas["country_id"].isin(list(countries))]
    return areas, population[population["area_id"].isin(areas.index)]


@cache
def _bundled() -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    faults = Report()
    areas = check_areas(read_boundaries(BUNDLED_STUDY / "areas.parquet"), "areas", faults)
    population = check_table(read_table(BUNDLED_STUDY / "population.csv"), "population", areas)
    faults.raise_errors()
    everyone = population[for_everyone(population)]
    return areas, everyone.drop(columns=list(GROUP_COLUMNS), errors="ignore")


def geography_notes(countries: Collection[str] = MISNAMED) -> list[Message]:
    """The credits and caveats of the bundled places."""
    *notes, misnamed = [
        message(
            "Boundaries are real, from geoBoundaries (CC BY 4.0), repaired and simplified, without "
            "the large lakes of Natural Earth. Some predate recent changes. Abyei is left blank."
        ),
        message(
            "National populations are from UN World Population Prospects 2022 (CC BY 3.0 IGO) and "
            "province shares from WorldPop 2020 (CC BY 4.0). District populations are rough "
            "estimates from area and the towns of GeoNames (CC BY 4.0), as are Somalia's provinces."
        ),
        message(
            "The source's district names are wrong in Congo and Namibia. Those districts, and a "
            'few others, are called "Around" their largest town, or are numbered.'
        ),
    ]
    return notes if MISNAMED.isdisjoint(countries) else [*notes, misnamed]


def yearly_population(population: pd.DataFrame, area_ids: pd.Index) -> pd.DataFrame:
    """People by year (rows) and area (columns), between each area's first and last year."""
    rows = population[population["area_id"].isin(area_ids)]
    wide = rows.pivot(index="year", columns="area_id", values="population")
    years = range(wide.index.min(), wide.index.max() + 1) if len(wide) else []
    logs = np.log(wide.reindex(index=years, columns=area_ids))
    return np.exp(logs.interpolate(limit_area="inside"))


def national_population(areas: pd.DataFrame, population: pd.DataFrame, country: str) -> pd.Series:
    """A country's own rows by year, or else the sum of its districts."""
    if (population["area_id"] == country).any():
        return yearly_population(population, pd.Index([country]))[country]
    return yearly_population(population, _leaves(areas, country).index).sum(axis=1, skipna=False)


def population_by_overlap(areas: gpd.GeoDataFrame, codes: Mapping[str, str]) -> pd.DataFrame:
    """The bundled population, moved to other boundaries in proportion to shared ground.

    `codes` gives the ISO3 code of each country in `areas`.
    """
    bundled, population = bundled_geography()
    parts = [population.iloc[:0]]
    for country, code in codes.items():
        if code not in bundled.index:
            continue
        theirs, ours = _leaves(areas, country), _leaves(bundled, code)
        pairs = ours.sindex.query(theirs, predicate="intersects")
        ground = shapely.area(shapely.intersection(theirs.array[pairs[0]], ours.array[pairs[1]]))
        overlap = np.zeros((len(ours), len(theirs)))
        overlap[pairs[1], pairs[0]] = ground
        # Ground that the other boundaries leave out, such as a neighbouring country's, is lost.
        shares = overlap / shapely.area(ours.array)[:, None]
        people = yearly_population(population, ours.index).dropna()
        moved = pd.DataFrame(people.to_numpy() @ shares, people.index, theirs.index).round()
        rows = moved.stack().rename("population").reset_index()
        parts.append(rows[rows["population"] > 0])
        # The nation's rows give the trend, scaled down if the boundaries hold only a part of it.
        held = moved.iloc[-1].sum() / people.iloc[-1].sum()
        national = population[population["area_id"] == code].assign(area_id=country)
        if held < WHOLE_COUNTRY:
            national[["population", "aged_15", "aged_49"]] *= held
        parts.append(national)
    return pd.concat(parts, ignore_index=True)


def _leaves(areas: gpd.GeoDataFrame, country: str) -> gpd.GeoSeries:
    leaves = (areas["country_id"] == country) & ~areas.index.isin(areas["parent_area_id"])
    return areas.geometry[leaves]

"""The real part of the bundled study: its boundaries and population."""

from collections.abc import Mapping
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from data.bundled import BUNDLED_STUDY
from data.formats.boundaries import read_boundaries
from data.formats.tables import read_table
from data.problems import Report
from data.study.areas import check_areas
from data.study.rows import check_table
from data.study.settings_file import SETTINGS_FILE, read_settings

GEOGRAPHY_CREDIT = (
    "Boundaries: geoBoundaries. Population: UN World Population Prospects 2022, WorldPop, GeoNames."
)
WHOLE_COUNTRY = 0.9  # boundaries that hold this share of its people stand for all of a country


@cache
def bundled_geography() -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """Areas and population, as a `Study` holds them. Nothing simulated comes with them."""
    faults = Report()
    areas = check_areas(read_boundaries(BUNDLED_STUDY / "areas.parquet"), "areas", faults)
    population = check_table(read_table(BUNDLED_STUDY / "population.csv"), "population", areas)
    faults.raise_errors()
    return areas, population


def geography_notes() -> list[str]:
    """The bundled study's credits and caveats, less those about its simulation."""
    notes = read_settings(BUNDLED_STUDY / SETTINGS_FILE)["notes"]
    return [note for note in notes if "simulat" not in note]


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

"""Naomi's health districts in twenty countries: boundaries, populations and estimates.

The files are fixed by their checksums, so what is known of them is relied on here.
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.special import expit, logit, ndtr, ndtri

from data.bundled import read_countries
from data.formats.boundaries import read_boundaries
from data.formats.names import fold
from data.importers.places.hierarchy import Hierarchy

POPULATION_YEAR = 2022
SOURCE = "Naomi"
_YEARS = {"ZAF": 2023}  # the others' estimates are for December 2022
_CODES = {"ANG": "AGO", "ESW": "SWZ"}
_PROVINCE_LEVELS = {"MOZ": 2, "TZA": 3, "UGA": 2}  # elsewhere Naomi's level 1
_YOUNG_WOMEN = ["Y015_019", "Y020_024"]
_WOMEN = [*_YOUNG_WOMEN, "Y025_029"]
WOMENS_WEIGHT = 2 / 3  # about their share of people with HIV aged 15-49
# The estimates come without bounds. These are assumed half-widths of a 95% interval.
PREVALENCE_PROBITS, COVERAGE_LOGITS = 0.1, 0.3
_HIGHEST_COVERAGE = 0.98


def read_areas(path: Path, country: str) -> gpd.GeoDataFrame:
    """The country, its provinces and its finest areas, indexed as a `Study`'s are."""
    layer = read_boundaries(path).set_index("area_id").astype({"area_level": int})
    layer["parent_area_id"] = layer["parent_area_id"].fillna("")
    if layer["area_name"].drop(country).str.isupper().all():
        layer["area_name"] = layer["area_name"].str.title()
    layer.loc[country, "area_name"] = read_countries().loc[country, "name"]
    levels = sorted({0, _PROVINCE_LEVELS.get(country, 1), layer["area_level"].max()})
    areas = Hierarchy(layer, tuple(levels)).study_areas().set_index("area_id")
    return areas.assign(country_id=country)


def finest(areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return areas[~areas.index.isin(areas["parent_area_id"])]


def read_population(path: Path) -> pd.DataFrame:
    """People aged 15-49 by area, as `female`, `male` and `both`."""
    return pd.read_csv(path).pivot(index="area_id", columns="sex", values="population")


def district_population(
    districts: gpd.GeoDataFrame, people: pd.DataFrame
) -> tuple[pd.DataFrame, list[str]]:
    """Each district's people, and the districts for which they are assumed.

    The table predates some divisions. A divided district kept its id but for two letters; a new
    one is taken to come from the neighbour with the longest border, a divided one if there is any.
    The parts share the old district's people equally.
    """
    ids = districts.index.to_series()
    stems = ids.str.replace("[a-z]{2}$", "", regex=True)
    origin = ids.where(ids.isin(people.index), stems.where(stems.isin(people.index)))
    divided = origin.notna() & (origin != ids)
    for new in ids[origin.isna()]:
        others = districts[origin.notna()]
        near = districts.geometry[new].buffer(1e-3)
        shared = others.boundary.intersection(near)
        border = pd.Series(shapely.length(shared.array), others.index)
        preferred = border[divided[border.index] & (border > 0)]
        origin[new] = origin[(preferred if len(preferred) else border).idxmax()]
    parts = origin.map(origin.value_counts())
    return people.loc[origin].set_axis(ids.index).div(parts, axis=0), list(ids[parts > 1])


def read_estimates(path: Path) -> pd.DataFrame:
    """By country and folded name: `women`, `men`, `coverage` and `incidence`, all as fractions.

    Prevalence is of women aged 15-29 and men aged 25-49, and coverage of those men. Incidence, in
    women aged 15-24, is there to be compared with, never fitted.
    """
    rows = pd.read_csv(path, encoding="utf-8")
    rows = rows.assign(country=rows["country"].replace(_CODES), area=rows["area"].map(fold))

    def mean(column: str, ages: list[str]) -> pd.Series:
        return rows[rows["age"].isin(ages)].groupby(["country", "area"])[column].mean()

    return pd.DataFrame(
        {
            "women": mean("prev", _WOMEN) / 100,
            "men": mean("malePrev", _WOMEN) / 100,
            "coverage": mean("maleART", _WOMEN) / 100,
            "incidence": mean("inc", _YOUNG_WOMEN) / 1000,
        }
    )


def estimates_of(districts: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    """The estimates of those districts that have any, by id."""
    keys = pd.MultiIndex.from_arrays([districts["country_id"], districts["area_name"].map(fold)])
    return estimates.reindex(keys).set_axis(districts.index).dropna()


def estimate_year(country: str) -> int:
    return _YEARS.get(country, POPULATION_YEAR)


def prevalence_rows(estimates: pd.DataFrame, people: pd.DataFrame, national: float) -> pd.DataFrame:
    """Each sex's pattern between districts, mixed, at the level of the `national` prevalence."""
    people = people.loc[estimates.index]

    def pattern(column: str, sex: str) -> pd.Series:
        infected = estimates[column] * people[sex]
        return infected / infected.sum()

    shares = WOMENS_WEIGHT * pattern("women", "female")
    shares += (1 - WOMENS_WEIGHT) * pattern("men", "male")
    mean = national * shares * people["both"].sum() / people["both"]
    lower, upper = (ndtr(ndtri(mean) + side * PREVALENCE_PROBITS) for side in (-1, 1))
    return pd.DataFrame({"mean": mean, "lower": lower, "upper": upper}).round(6)


def coverage_rows(estimates: pd.DataFrame) -> pd.DataFrame:
    coverage = np.minimum(estimates["coverage"], _HIGHEST_COVERAGE)
    lower, upper = (expit(logit(coverage) + side * COVERAGE_LOGITS) for side in (-1, 1))
    rows = pd.DataFrame({"coverage": coverage, "lower": lower, "upper": upper}).round(4)
    return rows.assign(sex="male", age_from=25, age_to=49)

"""People aged 15-49: national series, shared among provinces and then districts."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.interpolate import PchipInterpolator
from scipy.signal import savgol_filter

from data.bundled import WHOLE_REGION
from data.formats.names import fold
from data.study.settings import LAST_POSSIBLE_YEAR
from tools.bundled.areas import tidy_name
from tools.bundled.shapes import KM

YEARS = np.arange(1970, 2031)
SHARE_YEAR = 2020
TOWN_DENSITY = 6000 / KM**2  # a town is a disc this crowded, so that a city spans districts
MOST_IN_TOWNS = 0.7  # of a province; GeoNames lists some suburbs beside their cities
# Districts are drawn smaller where more people live, so rural people grow slowly with area.
AREA_EXPONENT = 0.25
UNKNOWN_URBAN_SHARE = 0.4  # in a country without province figures (Somalia)
URBAN_DENSITY = 3000  # people a square kilometre
# WorldPop's provinces whose names differ from ours, and whose centres fall in the wrong one.
PROVINCE_OF = {
    ("CIV", "Belier"): "Lacs",
    ("GMB", "Banjul City Council"): "Banjul",
    ("GMB", "Central River North"): "Kuntaur",
    ("MRT", "Nouakchott Ouest"): "Nouakchott",
    ("MRT", "Nouakchott Sud"): "Nouakchott",
}


def national_rows(by_age: pd.DataFrame) -> pd.DataFrame:
    """`population`, `aged_15` and `aged_49` for each country and year."""
    tables = []
    for country, groups in by_age.groupby("country"):
        groups = groups.droplevel("country").loc[:, :55]
        younger_than = PchipInterpolator(groups.columns + 5, groups.cumsum(axis=1), axis=1)
        series = {
            "population": younger_than(50) - younger_than(15),
            "aged_15": younger_than(16) - younger_than(15),
            "aged_49": younger_than(50) - younger_than(49),
        }
        # The source is rounded to thousands, which makes steps in the smallest countries.
        if series["population"].min() < 200_000:
            series = {name: savgol_filter(values, 9, 2) for name, values in series.items()}
        table = pd.DataFrame(series, index=groups.index).loc[YEARS].round()
        tables.append(table.reset_index().assign(area_id=country))
    return pd.concat(tables, ignore_index=True)


def age_structure(by_age: pd.DataFrame) -> pd.DataFrame:
    """Every fifth year, the people in each band from 15 to 80+ for each 10,000 aged 15-49."""
    bands = by_age.loc[:, 15:75].copy()
    bands[80] = by_age.loc[:, 80:].sum(axis=1)
    years = bands.index.get_level_values("year")
    bands = bands[(years % 5 == 0) & (years >= YEARS[0]) & (years <= LAST_POSSIBLE_YEAR)]
    region = pd.concat({WHOLE_REGION: bands.groupby("year").sum()}, names=["country"])
    bands = pd.concat([bands, region])
    return (10_000 * bands.div(bands.loc[:, :45].sum(axis=1), axis=0)).round().astype(int)


def sex_structure(by_sex: pd.DataFrame) -> pd.DataFrame:
    """People of all ages for each 10,000 aged 15-49, and the women among 1,000 in each band."""
    bands = by_sex.T.groupby(np.minimum(by_sex.columns, 80)).sum().T
    bands = bands.query(f"{YEARS[0]} <= year <= {YEARS[-1]}")
    region = pd.concat({WHOLE_REGION: bands.groupby(["year", "sex"]).sum()}, names=["country"])
    bands = pd.concat([bands, region])
    people, women = bands.groupby(["country", "year"]).sum(), bands.xs("Female", level="sex")
    table = 1000 * (women / people).loc[:, 15:]
    table.insert(0, "all_ages", 10_000 * people.sum(axis=1) / people.loc[:, 15:45].sum(axis=1))
    return table.round().astype(int)


def district_shares(
    districts: gpd.GeoDataFrame, provinces: gpd.GeoDataFrame, towns: gpd.GeoDataFrame
) -> pd.DataFrame:
    """Each district's `share` of its country's people, and the `urban` share of its own."""
    in_towns = _people_in_towns(districts, towns)
    rural_weight = districts.to_crs(6933).area ** AREA_EXPONENT
    known = districts["province_id"].map(_province_totals(districts, provinces))
    # A country without province figures is shared out as a single province.
    has_figures = districts["country"].isin(provinces["country"])
    if known[has_figures].isna().any():
        missing = sorted(set(districts["province_id"][has_figures & known.isna()]))
        raise ValueError(f"No population was linked to {missing}: add them to PROVINCE_OF.")
    group = districts["province_id"].where(has_figures, districts["country"])

    def share_of(values: pd.Series, groups: pd.Series) -> pd.Series:
        return (values / values.groupby(groups).transform("sum")).fillna(0)

    town_total = in_towns.groupby(group).transform("sum")
    total = known.fillna(town_total / UNKNOWN_URBAN_SHARE)
    town_total = np.minimum(town_total, MOST_IN_TOWNS * total)
    urban = town_total * share_of(in_towns, group)
    people = urban + (total - town_total) * share_of(rural_weight, group)
    # A crowded district is urban even where GeoNames lists no town in it.
    crowding = (people / districts.to_crs(6933).area * 1e6 / URBAN_DENSITY).clip(upper=1)
    return pd.DataFrame(
        {
            "share": share_of(people, districts["country"]),
            "urban": np.maximum(urban / people, crowding),
        }
    )


def district_rows(countries: pd.Series, shares: pd.Series, national: pd.DataFrame) -> pd.DataFrame:
    """One row a district. The engine holds its share of the country in other years."""
    totals = national[national["year"] == SHARE_YEAR].set_index("area_id")["population"]
    people = (shares * countries.map(totals)).round()
    return people.rename("population").reset_index().assign(year=SHARE_YEAR)


def _province_totals(districts: gpd.GeoDataFrame, provinces: gpd.GeoDataFrame) -> pd.Series:
    """WorldPop's provinces summed into ours: by name, or else by where their centres are."""
    ids = []
    for province in provinces.itertuples():
        own = districts[districts["country"] == province.country]
        name = PROVINCE_OF.get((province.country, province.name), tidy_name(province.name))
        names = own["province"].map(fold).str.removesuffix(" region")
        matches = own[names == fold(name)]
        if matches.empty:
            matches = own.iloc[own.sindex.nearest(province.geometry)[1]]
        ids.append(matches["province_id"].iloc[0])
    return provinces["population"].groupby(np.array(ids)).sum()


def _people_in_towns(districts: gpd.GeoDataFrame, towns: gpd.GeoDataFrame) -> pd.Series:
    radius = np.sqrt(towns["population"].to_numpy() / TOWN_DENSITY / np.pi)
    discs = shapely.buffer(towns.geometry.to_numpy(), radius)
    town, district = districts.sindex.query(discs, "intersects")
    at_home = towns["country"].to_numpy()[town] == districts["country"].to_numpy()[district]
    town, district = town[at_home], district[at_home]
    overlap = shapely.area(
        shapely.intersection(discs[town], districts.geometry.to_numpy()[district])
    )
    people = towns["population"].to_numpy()[town] * overlap / np.bincount(town, overlap)[town]
    return pd.Series(np.bincount(district, people, len(districts)), index=districts.index)

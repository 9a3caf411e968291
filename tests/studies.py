"""Small made-up studies for tests.

Countries are AAA, BBB, ...; their provinces AAA_1, ...; their districts AAA_1_1, ... Districts are
adjacent one-degree squares: a column for each province, and countries side by side. Every district
has population, and prevalence with bounds for 1995-2018. Districts of the first, third, ... country
report numbers on ART; the others have national coverage only.
"""

from statistics import NormalDist

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import box

from data.study.writing import make_study, write_study

YEARS = np.arange(1995, 2019)
ART_YEARS = YEARS[YEARS >= 2004]
COUNTRY_NAMES = ("Azania", "Côte Bleue", "Kambezi", "Zamunda")


def made_up_parts(countries=1, provinces=2, districts=2, **settings):
    """The arguments of `make_study`, to alter first. Counts are per parent."""
    areas, population, prevalence, art = [], [], [], []
    for c in range(countries):
        country = chr(ord("A") + c) * 3
        name = COUNTRY_NAMES[c] if c < len(COUNTRY_NAMES) else f"Country {country}"
        areas.append((country, name, 0, "", None))
        if c % 2:
            art.append(_rows(country, ART_YEARS, coverage=_coverage(0.7).round(4)))
        for p in range(1, provinces + 1):
            province = f"{country}_{p}"
            areas.append((province, f"{name} Province {p}", 1, country, None))
            for d in range(1, districts + 1):
                district = f"{province}_{d}"
                west, south = 20 + c * provinces + p, -10 + d
                shape = box(west, south, west + 1, south + 1)
                areas.append((district, f"{name} District {p}.{d}", 2, province, shape))
                people, hiv, treated = _district(district, np.random.default_rng([c, p, d]))
                population.append(people)
                prevalence.append(hiv)
                if not c % 2:
                    art.append(treated)
    columns = ["area_id", "area_name", "area_level", "parent_area_id", "geometry"]
    tables = {"population": population, "prevalence": prevalence, "art": art}
    return (
        gpd.GeoDataFrame(areas, columns=columns, crs=4326),
        {kind: pd.concat(parts, ignore_index=True) for kind, parts in tables.items()},
        {"format": 1, "title": "Made-up study", "simulated": True} | settings,
    )


def made_up_study(countries=1, provinces=2, districts=2, **settings):
    return make_study(*made_up_parts(countries, provinces, districts, **settings))


def made_up_folder(folder, countries=1, provinces=2, districts=2, **settings):
    write_study(made_up_study(countries, provinces, districts, **settings), folder)
    return folder


def _district(area_id, random):
    size, peak, coverage = random.uniform([50_000, 0.04, 0.55], [300_000, 0.2, 0.8])
    people = (size * np.exp(0.027 * (YEARS - 2010))).round()
    rise = 1 / (1 + np.exp(-0.45 * (YEARS - 1993)))
    mean = peak * rise * (0.7 + 0.3 / (1 + np.exp(0.3 * (YEARS - 2007))))
    normal = NormalDist()
    lower, upper = (
        np.round([normal.cdf(normal.inv_cdf(value) + shift) for value in mean], 5)
        for shift in (-0.16, 0.16)
    )
    on_art = (people * mean)[-len(ART_YEARS) :] * _coverage(coverage)
    return (
        _rows(area_id, YEARS, population=people),
        _rows(area_id, YEARS, mean=mean.round(5), lower=lower, upper=upper),
        _rows(area_id, ART_YEARS, on_art=on_art.round()),
    )


def _coverage(last):
    return last * ((ART_YEARS - 2003) / (ART_YEARS[-1] - 2003)) ** 1.4


def _rows(area_id, years, **columns):
    return pd.DataFrame({"area_id": area_id, "year": years, **columns})

"""Made-up countries: a grid of square districts, with a province for each column."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import laplacian
from scipy.special import ndtr

from data.study.writing import make_study
from engine.inputs.complete import complete_country
from engine.inputs.yearly import column


def grid(provinces, districts):
    """Country C, provinces P0, P1..., and districts D0_0, D0_1... from south to north."""
    rows = [("C", 0, "", shapely.box(0, 0, provinces / 10, districts / 10))]
    for x in range(provinces):
        rows.append((f"P{x}", 1, "C", shapely.box(x / 10, 0, (x + 1) / 10, districts / 10)))
        for y in range(districts):
            square = shapely.box(x / 10, y / 10, (x + 1) / 10, (y + 1) / 10)
            rows.append((f"D{x}_{y}", 2, f"P{x}", square))
    areas = pd.DataFrame(rows, columns=["area_id", "area_level", "parent_area_id", "geometry"])
    return gpd.GeoDataFrame(areas.assign(area_name=areas["area_id"]), crs=4326)


def leaves_of(areas):
    return areas["area_id"][~areas["area_id"].isin(areas["parent_area_id"])].tolist()


def rows(area_id, years, **columns):
    return pd.DataFrame({"area_id": area_id, "year": years, **columns})


def series(area_id, mean, years=range(1995, 2019), margin=0.05):
    mean = np.broadcast_to(mean, len(years))
    return rows(area_id, years, mean=mean, lower=mean * (1 - margin), upper=mean * (1 + margin))


def epidemic(peak):
    """Prevalence for 1995-2018, which rises fast and falls slowly."""
    years = np.arange(24)
    shape = np.exp(-0.02 * years) / (1 + np.exp(-0.6 * (years - 1)))
    return peak * shape / shape.max()


def study(areas, last_year=2018, settings=None, **tables):
    """By default every leaf has 100,000 people, 10% prevalence and the national ART coverage."""
    leaves = leaves_of(areas)
    defaults = {
        "population": [rows(leaves, year, population=100_000) for year in (2000, 2020)],
        "art": [rows("C", [1995, 2003, 2010, 2018], coverage=[0, 0, 0.2, 0.6])],
    }
    if "prevalence" not in tables:
        tables["prevalence"] = [series(leaf, 0.1, margin=0.001) for leaf in leaves]
    joined = {name: pd.concat(x, ignore_index=True) for name, x in (defaults | tables).items()}
    years = {"format": 1, "last_year": last_year, "project_to": max(last_year, 2030)}
    if last_year < 2010:
        years |= {"first_year": last_year - 1, "baseline_year": last_year - 1}
    return make_study(areas, joined, years | (settings or {}))


def complete(*args, **kwargs):
    return {leaf.area_id: leaf for leaf in complete_country(study(*args, **kwargs)).leaves}


def sd(leaf):
    return np.sqrt(np.diag(leaf.probit_covariance))


def mean_prevalence(leaves):
    """The population-weighted mean of the leaves' prevalence by year, integrated numerically."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(21)
    leaves = list(leaves)
    values = [weights @ ndtr(leaf.probit_mean + np.outer(nodes, sd(leaf))) for leaf in leaves]
    people = [leaf.population[column(leaf.prevalence_years)] for leaf in leaves]
    return np.average(values, axis=0, weights=people) / weights.sum()


def scaled_icar(links):
    covariance = np.linalg.pinv(laplacian(links).toarray(), hermitian=True, rtol=1e-10)
    return covariance / np.exp(np.log(np.diag(covariance)).mean())


def warned(leaf, words):
    return any(words in caution.worded() for caution in leaf.cautions)

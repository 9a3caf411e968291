"""Prevalence and antenatal rows, sorted into kinds and put on the probit scale."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from data.study.schema import Study
from data.study.settings import FIRST_FITTED_YEAR
from data.study.values import ASSUMED_SAMPLE
from engine.inputs.hierarchy import Hierarchy
from engine.inputs.prevalence.groups import pool_prevalence
from engine.inputs.smoothing.tiers import totals_beside_parts

LONG_SERIES = 10  # years
BOUNDS_IN_SDS = 3.92
SMALLEST_SD = 0.005  # no smooth curve can follow a rounded series more closely
# How far one group's pattern between areas strays from everyone's, in probits.
OTHER_GROUP_SD = 0.05


def read_observations(
    country: Study, areas: Hierarchy, people: np.ndarray, structure: np.ndarray
) -> pd.DataFrame:
    """A row for each observation from 1995 on.

    `area` is its number in `areas`, and `probit` and `sd` give its normal approximation. Flags:
    `direct` (of a leaf's own long series), `series` (its error is correlated over years),
    `binomial` (`mean` and `sample_size` are its likelihood), `assumed` (it came with no
    uncertainty) and `antenatal`. `group` is empty except for rows of other sexes or ages.
    """
    pooled = pool_prevalence(country, areas, people, structure)
    of_everyone = pooled[pooled["group"] == ""].drop(columns="group")
    tables = (
        pd.concat([country.prevalence, of_everyone]),
        pooled[pooled["group"] != ""],
        country.anc,
    )
    # Earlier rows go first, or they would count towards the length of a series.
    prevalence, others, anc = (table[table["year"] >= FIRST_FITTED_YEAR] for table in tables)
    parts = _prevalence(prevalence, areas), _of_other_groups(others, areas), _antenatal(anc, areas)
    rows = pd.concat(parts, ignore_index=True)
    samples = (rows["binomial"] & ~rows["assumed"]) | rows["antenatal"] | (rows["group"] != "")
    keys = ["antenatal", "source", "group"]
    return rows.drop(totals_beside_parts(rows[samples], keys, areas, people)).reset_index(drop=True)


def mean_prevalence(probit_mean: np.ndarray, probit_variance: np.ndarray) -> np.ndarray:
    """The expected prevalence when its probit is normal. Below 50% it exceeds the median."""
    return ndtr(probit_mean / np.sqrt(1 + probit_variance))


def normal_density(z: np.ndarray) -> np.ndarray:
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)  # scipy.stats takes a second to import


def _prevalence(table: pd.DataFrame, areas: Hierarchy) -> pd.DataFrame:
    rows = table.reset_index(drop=True)
    rows = rows.assign(area=areas.ids.get_indexer(rows["area_id"]), antenatal=False, group="")
    bounded = rows["lower"].notna()
    sampled = rows["sample_size"].notna()

    long = _in_long_series(rows[bounded]).reindex(rows.index, fill_value=False)
    modelled = _one_a_year(rows[~sampled & ~rows["area"].isin(rows["area"][long])])
    yearly = _in_long_series(modelled) | _in_run_of_three(modelled)
    rows["series"] = long | yearly.reindex(rows.index, fill_value=False)
    rows["direct"] = long & (rows["area"] < areas.leaf_count)
    rows["assumed"] = ~bounded & ~sampled
    rows["binomial"] = (sampled | ~bounded) & ~rows["series"]
    rows["sample_size"] = rows["sample_size"].fillna(ASSUMED_SAMPLE)

    mean, lower, upper, size = rows[["mean", "lower", "upper", "sample_size"]].to_numpy(float).T
    from_bounds = _from_bounds(mean, lower, upper)
    centre, sd = np.where(bounded & ~rows["binomial"], from_bounds, _from_sample(mean, size))
    rows["probit"] = np.where(rows["series"] & ~bounded, ndtri(mean), centre)
    rows["sd"] = sd
    return rows.drop(columns=["area_id", "lower", "upper"])


def _of_other_groups(rows: pd.DataFrame, areas: Hierarchy) -> pd.DataFrame:
    size = rows["sample_size"].fillna(ASSUMED_SAMPLE).to_numpy(float)
    centre, sd = _from_sample(rows["mean"].to_numpy(float), size)
    return rows[["year", "source", "group"]].assign(
        area=areas.ids.get_indexer(rows["area_id"]),
        probit=centre,
        sd=np.hypot(sd, OTHER_GROUP_SD),
        assumed=rows["sample_size"].isna(),
        **dict.fromkeys(("direct", "series", "binomial", "antenatal"), False),
    )


def _antenatal(rows: pd.DataFrame, areas: Hierarchy) -> pd.DataFrame:
    tested = rows["tested"].to_numpy(float)
    centre, sd = _from_sample(rows["positive"].to_numpy(float) / tested, tested)
    values = {"area": areas.ids.get_indexer(rows["area_id"]), "year": rows["year"].to_numpy(int)}
    flags = dict.fromkeys(("direct", "series", "assumed", "binomial"), False)
    return pd.DataFrame(values | flags).assign(
        probit=centre, sd=sd, antenatal=True, source="", group=""
    )


def _from_bounds(mean: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    sd = (ndtri(upper) - ndtri(lower)) / BOUNDS_IN_SDS
    return np.array([ndtri(mean), np.maximum(sd, SMALLEST_SD)])


def _from_sample(mean: np.ndarray, size: np.ndarray) -> np.ndarray:
    """The delta method, with half a person added to each side so that zero has a probit."""
    share = (mean * size + 0.5) / (size + 1)
    centre = ndtri(share)
    return np.array([centre, np.sqrt(share * (1 - share) / size) / normal_density(centre)])


def _one_a_year(rows: pd.DataFrame) -> pd.DataFrame:
    """Where an area has several rows in a year, the one from its most frequent source."""
    frequency = rows.groupby(["area", "source"])["year"].transform("size")
    by_frequency = rows.loc[frequency.sort_values(ascending=False, kind="stable").index]
    return by_frequency.drop_duplicates(["area", "year"]).sort_index()


def _in_long_series(rows: pd.DataFrame) -> pd.Series:
    return _one_a_year(rows).groupby("area")["year"].transform("size") >= LONG_SERIES


def _in_run_of_three(rows: pd.DataFrame) -> pd.Series:
    rows = rows.sort_values(["area", "year"])
    run = (rows["year"].diff().ne(1) | rows["area"].diff().ne(0)).cumsum()
    return (run.groupby(run).transform("size") >= 3).sort_index()

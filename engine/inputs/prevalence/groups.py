"""Prevalence by sex and age, as one row for each area, year and source."""

import numpy as np
import pandas as pd

from data.study.schema import Study
from engine.inputs.by_group import adult_rows, in_groups, pool, shift_odds
from engine.inputs.hierarchy import Hierarchy
from engine.inputs.yearly import column
from engine.models.cohorts.ages import to_single_ages

KEYS = ["area_id", "year", "source"]


def pool_prevalence(
    country: Study, areas: Hierarchy, people: np.ndarray, structure: np.ndarray
) -> pd.DataFrame:
    """Rows as in `Study.prevalence`, with `group` empty where the parts make up ages 15-49.

    Other groups' rows are moved to the level of ages 15-49. They give only the pattern between
    areas, so a country's own are left out.
    """
    rows = adult_rows(country.by_group["prevalence"])
    # A survey's total and its parts are one observation.
    has_total = pd.MultiIndex.from_frame(rows[KEYS]).isin(
        pd.MultiIndex.from_frame(country.prevalence[KEYS])
    )
    rows = rows[~has_total]
    if rows.empty:
        return country.prevalence.iloc[:0].assign(group="")
    by_age = to_single_ages(structure)
    young = pool(rows[rows["age_to"] < 50], KEYS)
    is_whole = pd.MultiIndex.from_frame(young.loc[young["group"] == "", KEYS])
    rows = rows[~pd.MultiIndex.from_frame(rows[KEYS]).isin(is_whole) | (rows["age_to"] < 50)]

    weight, mean = in_groups(by_age, rows), rows["mean"]
    smoothed = (mean * rows["sample_size"] + 0.5) / (rows["sample_size"] + 1)
    variance = (smoothed * (1 - smoothed) / rows["sample_size"]).fillna(
        ((rows["upper"] - rows["lower"]) / 3.92) ** 2
    )
    sums = {name: weight * rows[name] for name in ("mean", "lower", "upper")}
    pooled = pool(rows, KEYS, weight=weight, variance=weight**2 * variance, **sums,
                  sampled=rows["sample_size"])  # fmt: skip
    pooled[[*sums]] = pooled[[*sums]].div(pooled["weight"], axis=0)
    share = pooled["mean"].clip(1e-4, 1 - 1e-4)
    size = share * (1 - share) * pooled["weight"] ** 2 / pooled["variance"]
    is_other = pooled["group"] != ""
    pooled["sample_size"] = np.fmin(size, pooled["sampled"]).where(
        is_other | pooled["sampled"].notna()
    )
    pooled = pooled[~is_other | (pooled["area_id"] != areas.ids[areas.top])]
    return _at_everyones_level(pooled, country, areas, people)[[*country.prevalence, "group"]]


def _at_everyones_level(
    pooled: pd.DataFrame, country: Study, areas: Hierarchy, people: np.ndarray
) -> pd.DataFrame:
    """Roughly, for the slope of the probit: the model's free bias does the rest."""
    totals = areas.members @ people

    def weighted_mean(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
        size = totals[areas.ids.get_indexer(rows["area_id"]), column(rows["year"].to_numpy(int))]
        grouped = rows.assign(size=size, infected=size * rows["mean"]).groupby(keys)
        return grouped["infected"].transform("sum") / grouped["size"].transform("sum")

    others = pooled[pooled["group"] != ""]
    everyone = pd.concat([country.prevalence, pooled.drop(others.index)]).sort_values("year")
    if everyone.empty:  # then the groups must give the level too
        return pooled.assign(group="", sample_size=np.nan, lower=np.nan, upper=np.nan)
    level = np.interp(others["year"], everyone["year"], weighted_mean(everyone, ["year"]))
    own = weighted_mean(others, ["year", "source", "group"]).to_numpy()
    moved = others.assign(
        mean=shift_odds(others["mean"].to_numpy(), own, level),
        sample_size=others["sample_size"] * own / level,  # as many positives
    )
    return pd.concat([pooled.drop(others.index), moved])

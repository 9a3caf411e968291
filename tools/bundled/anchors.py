"""The published national figures that the simulated epidemics follow."""

import numpy as np
import pandas as pd

ANCHOR_YEAR = 2015
ANCHOR_YEARS = (2005, ANCHOR_YEAR)
# Assumed shares of the published all-age counts that fall at ages 15-49, in every country.
SHARE_15_49 = {"plhiv": 0.78, "new_infections": 0.82, "deaths": 0.68}
TRENDS = ["prevalence_arc", "incidence_arc", "mortality_arc"]  # in the same order


def anchors(gbd: pd.DataFrame) -> pd.DataFrame:
    """Counts at ages 15-49 in 2015, and yearly changes in their rates since 2005, by country.

    The table is rounded to tens, so a zero (São Tomé and Príncipe) is no anchor.
    """
    counts = gbd[list(SHARE_15_49)].replace(0, np.nan) * pd.Series(SHARE_15_49)
    return counts.join(gbd[TRENDS])


def misses(counts: np.ndarray, population: np.ndarray, anchor: np.ndarray) -> np.ndarray:
    """How far counts [year, quantity] for ANCHOR_YEARS are from a row of `anchors`.

    Log ratios for the counts, then differences for the yearly rates of change.
    """
    before, now = np.log(counts / population[:, None])
    levels, trends = np.split(anchor, 2)
    trend = (now - before) / (ANCHOR_YEAR - ANCHOR_YEARS[0])
    return np.concatenate([np.log(counts[-1] / levels), trend - trends])


def study_misses(
    calibration: pd.DataFrame, population: pd.DataFrame, gbd: pd.DataFrame
) -> pd.DataFrame:
    """`misses` for every country, from a study's tables."""
    table = calibration.merge(population)
    table = table[table["year"].isin(ANCHOR_YEARS)].sort_values("year")
    wanted = anchors(gbd)
    rows = {
        country: misses(
            own[list(SHARE_15_49)].to_numpy(),
            own["population"].to_numpy(),
            wanted.loc[country].to_numpy(),
        )
        for country, own in table.groupby("area_id")
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=wanted.columns)

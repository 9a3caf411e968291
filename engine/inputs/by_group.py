"""Rows by sex and age: looking their groups up in an array, and pooling them."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from engine.inputs.yearly import column
from engine.models.cohorts.model import FIRST_AGE, UNDER_50


def adult_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Without those that count children."""
    return rows[rows["age_from"] >= FIRST_AGE]


def in_groups(by_age: np.ndarray, rows: pd.DataFrame) -> np.ndarray:
    """The sum of `by_age` [year, sex, age] over each row's group, in its year or the last."""
    younger = np.pad(by_age.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
    year = np.minimum(column(rows["year"].to_numpy(int)), len(by_age) - 1)
    first, last = (rows[end].to_numpy(int) - FIRST_AGE for end in ("age_from", "age_to"))
    men, women = (younger[year, :, last + 1] - younger[year, :, np.maximum(first, 0)]).T
    sex = rows["sex"].to_numpy()
    return men * (sex != "female") + women * (sex != "male")


def at_15_49(rows: pd.DataFrame, **sex: str) -> pd.DataFrame:
    """The same rows with those ages, and that sex if one is given."""
    return rows.assign(age_from=FIRST_AGE, age_to=FIRST_AGE + UNDER_50 - 1, **sex)


def pool(rows: pd.DataFrame, keys: list[str], **sums: np.ndarray | pd.Series) -> pd.DataFrame:
    """A row for each of `keys`, with `sums` added over its groups, which never overlap.

    A sum with a blank in it is blank. `group` tells one union of groups from another, and is empty
    for both sexes at 15-49. `holds_everyone` says that the union has all of those people in it.
    """
    ages = rows["age_to"] - rows["age_from"] + 1
    sizes = {sex: ages * (rows["sex"] != other) for sex, other in (("f", "male"), ("m", "female"))}
    grouped = rows[[*keys, "age_from", "age_to"]].assign(**sums, **sizes).groupby(keys)
    pooled = (
        grouped[[*sums, *sizes]]
        .sum()
        .where(grouped[[*sums, *sizes]].count().eq(grouped.size(), axis=0))
    )
    first, last = grouped["age_from"].min(), grouped["age_to"].max()
    women, men = pooled.pop("f"), pooled.pop("m")
    whole = (women + men == 2 * (last - first + 1)) & (first <= FIRST_AGE) & (last >= 49)
    labels = [" ".join(map(str, union)) for union in zip(first, last, women, men, strict=True)]
    group = np.where(whole & (first == FIRST_AGE) & (last == 49), "", labels)
    return pooled.assign(group=group, holds_everyone=whole).reset_index()


def shift_odds(share: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Move `share` by the odds ratio that takes `start` to `end`.

    >>> shift_odds(np.array([0, 0.5]), np.array(0.5), np.array(0.8)).round(6).tolist()
    [0.0, 0.8]
    """
    start, end = (logit(np.clip(each, 1e-6, 0.995)) for each in (start, end))
    return expit(logit(np.minimum(share, 0.995)) + end - start)

"""Surveys close in time that contradict each other, district by district."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from data.formats.cells import Table
from data.formats.faults import area_label
from data.messages import message, shorten
from data.problems import Problem
from data.study.groups import GROUP_COLUMNS

_YEARS_APART = 2
_DESIGN_EFFECT = 1.5  # what clustering commonly adds to a sample's variance
_BY_CHANCE = 0.01  # how often surveys that agree would be warned of
_LATEST = 20  # surveys of a country that are compared


class _Pair(NamedTuple):
    chance: float
    rows: pd.DataFrame  # the areas that both surveyed, with `excess`: squared standard errors


def check_surveys(table: Table, areas: pd.DataFrame) -> None:
    """Warn of the two surveys of each country that agree least, if chance cannot explain it."""
    rows = _samples(table.cells, areas)
    keys = ["area_id", *(column for column in GROUP_COLUMNS if column in rows)]
    for _, national in rows.groupby("country"):
        surveys = list(national.groupby(["year", "source"]))[-_LATEST:]
        pairs = [
            _compared(first.merge(second, on=keys, suffixes=("_1", "_2")))
            for ((early, _), first), ((late, _), second) in combinations(surveys, 2)
            if late - early <= _YEARS_APART
        ]
        worst = min(pairs, key=lambda pair: pair.chance, default=None)
        if worst and worst.chance < _BY_CHANCE / len(pairs):
            table.report.warnings.append(_contradiction(table, worst.rows))


def _samples(rows: pd.DataFrame, areas: pd.DataFrame) -> pd.DataFrame:
    """The rows of surveys, with the variance of each on the arcsine scale."""
    # Bounds alone mark a survey where its source has a single year, as a model's has not.
    years = rows.groupby("source")["year"]
    single = (years.transform("min") == years.transform("max")) & (rows["source"] != "")
    rows = rows[rows["sample_size"].notna() | (single & rows["lower"].notna())]
    width = _arcsine(rows["upper"]) - _arcsine(rows["lower"])
    return rows.assign(
        row=rows.index,
        country=areas["country_id"].reindex(rows["area_id"]).to_numpy(),
        variance=(_DESIGN_EFFECT / rows["sample_size"]).fillna((width / 3.92) ** 2),
    )


def _arcsine(share: pd.Series) -> pd.Series:
    """On this scale a sample's variance is one over its size, whatever the prevalence."""
    return 2 * np.arcsin(np.sqrt(share))


def _compared(both: pd.DataFrame) -> _Pair:
    from scipy.special import chdtrc

    gap = _arcsine(both["mean_1"]) - _arcsine(both["mean_2"])
    excess = gap**2 / (both["variance_1"] + both["variance_2"])
    chance = chdtrc(len(both), excess.sum()) if len(both) else 1
    return _Pair(chance, both.assign(excess=excess))


def _contradiction(table: Table, both: pd.DataFrame) -> Problem:
    both = both.sort_values("excess", ascending=False)
    worst = both.iloc[0]
    first, second = (
        shorten(source if str(year) in source else f"{source} {year}".strip())
        for source, year in (worst[["source_1", "year_1"]], worst[["source_2", "year_2"]])
    )
    cause = message(
        "The surveys {first} and {second} differ by more than their sizes can explain, most of "
        "all in {area}: {mean:.1%} here, and {other:.1%} in row {row}.",
        first=first,
        second=second,
        area=area_label(worst["area_id"], table.area_names),
        mean=worst["mean_1"],
        other=worst["mean_2"],
        row=int(worst["row_2"]),
    )
    remedy = message(
        "Both are used. Check their areas and ages; if those are right, lower sample_size to the "
        "effective number, or treat differences between districts with caution."
    )
    return Problem(table.name, cause, remedy, int(worst["row_1"]))

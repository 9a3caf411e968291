"""Who knows their status among the untreated, and who is suppressed among the treated.

Each is the nation's, by sex, with a district's own rows shrunk towards it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from data.study.schema import Study
from engine.inputs.by_group import at_15_49, in_groups, shift_odds
from engine.inputs.hierarchy import PROVINCE, Hierarchy
from engine.inputs.national.pattern import Pattern
from engine.inputs.yearly import YEARS, column, correlation_over_years, fallback, interpolate
from engine.models.cohorts.model import FIRST_AGE

STEPS = AWARE, SUPPRESSED = range(2)
# SDs of logits, by step: between districts, and of a row that gives no sample.
DISTRICT_SD, ROW_SD = (0.4, 0.35), (0.5, 0.2)
LABORATORY_SD = 0.1  # those tested are not quite all the treated
MEMORY = 0.95
LIMITS = (0.02, 0.99)


@dataclass(frozen=True)
class Cascade:
    """Logits over `YEARS`. They are NaN before the first row of a step, and hold after the last."""

    mean: np.ndarray  # [leaf, step, year]
    sd: np.ndarray  # likewise: the district's own error
    womens_odds: np.ndarray  # [step, year], over men's


def complete_cascade(
    country: Study, areas: Hierarchy, pattern: Pattern, on_art: np.ndarray, plhiv: np.ndarray
) -> Cascade:
    """`on_art` and `plhiv` are each leaf's means at year end."""
    rows, end = country.by_group["cascade"], column(country.settings.last_year) + 1
    rows = rows[(rows["age_to"] >= FIRST_AGE) & (column(rows["year"]) < end)]
    rows = rows.assign(area=areas.ids.get_indexer(rows["area_id"]))
    at = rows["area"].to_numpy(), column(rows["year"].to_numpy(int))
    size, treated = (areas.members @ plhiv)[at], (areas.members @ on_art)[at]
    everyone = at_15_49(rows, sex="both")
    size = (
        size * in_groups(pattern.plhiv_year_end, rows) / in_groups(pattern.plhiv_year_end, everyone)
    )
    coverage = treated / (areas.members @ plhiv)[at]
    coverage = shift_odds(coverage, pattern.coverage(everyone), pattern.coverage(rows))

    tested = rows["vl_tested"].where(rows["vl_tested"] > 0)
    suppressed = ((rows["vl_suppressed"] + 0.5) / (tested + 1)).fillna(rows["suppressed"])
    sampling = 1 / (tested * suppressed * (1 - suppressed)) + LABORATORY_SD**2
    aware = (rows["aware"] - coverage) / (1 - coverage)
    observed = (
        rows.assign(share=aware, people=size * (1 - coverage), variance=ROW_SD[AWARE] ** 2),
        rows.assign(
            share=suppressed,
            people=size * coverage + 1e-9,
            variance=sampling.fillna(ROW_SD[SUPPRESSED] ** 2),
        ),
    )
    mean, sd = np.full((2, areas.leaf_count, len(STEPS), YEARS.size), np.nan)
    odds = np.ones((len(STEPS), YEARS.size))
    for step, weights in zip(STEPS, (plhiv - on_art, on_art + 1e-9), strict=True):
        own = observed[step].dropna(subset="share")
        if len(own):
            own = own.assign(share=own["share"].clip(*LIMITS))
            national, odds[step] = _national(own, areas)
            mean[:, step], sd[:, step] = _districts(own, areas, national, weights, end, step)
    return Cascade(mean, sd, odds)


def _national(rows: pd.DataFrame, areas: Hierarchy) -> tuple[np.ndarray, np.ndarray]:
    """The logit by year, and women's odds. A year's come from its largest areas with rows."""

    def yearly(chosen: pd.DataFrame) -> np.ndarray:
        level = pd.Series(areas.level[chosen["area"]], chosen.index)
        chosen = chosen[level == level.groupby(chosen["year"]).transform("min")]
        sums = chosen.assign(met=chosen["share"] * chosen["people"]).groupby("year")
        return logit((sums["met"].sum() / sums["people"].sum()).reindex(YEARS).to_numpy(float))

    women, men = (yearly(rows[rows["sex"] == sex]) for sex in ("female", "male"))
    national = np.where(rows["year"].min() <= YEARS, interpolate(yearly(rows)), np.nan)
    return national, np.exp(fallback(interpolate(women - men), 0))


def _districts(
    rows: pd.DataFrame,
    areas: Hierarchy,
    national: np.ndarray,
    weights: np.ndarray,
    end: int,
    step: int,
) -> tuple[np.ndarray, np.ndarray]:
    first = column(int(rows["year"].min()))
    local = rows[rows["area"] != areas.top]
    # Rows are set against their own kind, so that a sex or age gives only the pattern.
    kind = local.assign(met=local["share"] * local["people"]).groupby(
        ["year", "sex", "age_from", "age_to"]
    )
    usual = logit(kind["met"].transform("sum") / kind["people"].transform("sum"))
    usual = usual.where(
        kind["met"].transform("size") > 2, national[column(local["year"].to_numpy(int))]
    )
    sums = local.assign(precision=1 / local["variance"])
    sums["pull"] = sums["precision"] * (logit(local["share"]) - usual)
    sums = sums.groupby(["area_id", "year"], as_index=False)[["precision", "pull"]].sum()
    precision, pull = (areas.yearly(sums, name) for name in ("precision", "pull"))
    # A province's row is a weaker word on each of its districts.
    weaker = 1 / (1 + precision * DISTRICT_SD[step] ** 2)
    precision, pull = (
        fallback(fallback(own[: areas.leaf_count], areas.of_ancestor(own * weaker, PROVINCE)), 0)
        for own in (precision, pull)
    )
    years = np.arange(first, end)
    prior = np.linalg.inv(DISTRICT_SD[step] ** 2 * correlation_over_years(years, MEMORY))
    covariance = np.linalg.inv(prior + np.eye(years.size) * precision[:, years, None])
    mean = national[years] + (covariance @ pull[:, years, None])[..., 0]
    share = weights[:, years] / weights[:, years].sum(axis=0)
    variance = np.einsum("ltt->lt", covariance)
    give = variance / (share * variance).sum(axis=0)  # the least known make up the nation's figure
    for _ in range(8):
        mean += give * (national[years] - logit((share * expit(mean)).sum(axis=0))).clip(-0.5, 0.5)
    held = np.clip(np.arange(YEARS.size), first, end - 1) - first
    before = np.where(np.arange(YEARS.size) < first, np.nan, 0)
    return mean[:, held] + before, np.sqrt(variance)[:, held] + before

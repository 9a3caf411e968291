"""The national pattern by sex and age, through which rows for other groups speak of ages 15-49."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from data.study.schema import TARGET_QUANTITIES, Study
from engine.inputs.by_group import adult_rows, at_15_49, in_groups, pool, shift_odds
from engine.inputs.yearly import YEARS, column, fallback, interpolate
from engine.models.cohorts.model import FIRST_AGE, WOMENS_ODDS_OF_ART, People

CHILDRENS_SHARE = 0.05  # of a number on ART for all ages
ODDS_LIMITS = (0.3, 6.0)
TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Pattern:
    """People by [year, sex, age]."""

    population: np.ndarray  # at year end, as are the next two
    plhiv_year_end: np.ndarray
    on_art: np.ndarray
    new_infections: np.ndarray
    deaths: np.ndarray

    @classmethod
    def of_run(cls, population: np.ndarray, people: People) -> "Pattern":
        # A year without anyone in a quantity takes the pattern of the population.
        population = population[: len(people.plhiv)]
        plhiv = people.plhiv + TINY * population
        others = people.on_art, people.new_infections, people.deaths
        return cls(population, plhiv, *(each + TINY * plhiv for each in others))

    @classmethod
    def first_guess(cls, population: np.ndarray) -> "Pattern":
        return cls(population, population, population / 2, population, population)

    def __add__(self, other: "Pattern") -> "Pattern":
        return Pattern(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    @property
    def plhiv(self) -> np.ndarray:
        """At mid-year."""
        return mid_year(self.plhiv_year_end)

    def coverage(self, rows: pd.DataFrame) -> np.ndarray:
        return in_groups(self.on_art, rows) / in_groups(self.plhiv_year_end, rows)


def mid_year(year_end: np.ndarray) -> np.ndarray:
    return (year_end + np.concatenate([year_end[:1], year_end[:-1]])) / 2


def art_rows(country: Study, pattern: Pattern) -> pd.DataFrame:
    """`Study.art`, and other groups' rows as ages 15-49, with a `group` that is not empty."""
    own, rows = country.art.assign(group=""), country.by_group["art"]
    rows = rows[rows["age_to"] >= FIRST_AGE]
    if rows.empty:
        return own
    keys = ["area_id", "year", "source", "final"]
    converted = _to_15_49(rows, keys, pattern, sex="both")
    # The study's own row for ages 15-49 counts the same people.
    for name, same in (("on_art", ["area_id", "year", "final"]), ("coverage", keys)):
        given = pd.MultiIndex.from_frame(own.loc[own[name].notna(), same])
        converted.loc[pd.MultiIndex.from_frame(converted[same]).isin(given), name] = np.nan
    converted = converted.dropna(subset=["on_art", "coverage"], how="all")
    return pd.concat([converted[own.columns], own], ignore_index=True)


def womens_odds(rows: pd.DataFrame, pattern: Pattern, plhiv: np.ndarray) -> np.ndarray:
    """Of being on ART at ages 15-49, over men's, from one area's rows and its PLHIV by year."""
    rows = adult_rows(rows[(rows["sex"] != "both") & ~rows["final"]])
    if rows.empty:
        return np.full(YEARS.size, WOMENS_ODDS_OF_ART)
    found = _to_15_49(rows, ["sex", "year", "source"], pattern)
    everyone = in_groups(pattern.plhiv_year_end, at_15_49(found, sex="both"))
    share = in_groups(pattern.plhiv_year_end, at_15_49(found)) / everyone
    coverage = found["on_art"] / (share * plhiv[column(found["year"].to_numpy(int))])
    coverage = coverage.fillna(found["coverage"]).clip(upper=0.985)
    # The programme's own rows come before a survey's.
    ordered = found.assign(odds=coverage / (1 - coverage)).sort_values("on_art", kind="stable")
    odds = ordered[ordered["odds"] > 0].groupby(["year", "sex"])["odds"].first().unstack()
    odds = odds.reindex(index=YEARS, columns=["female", "male"]).astype(float)
    ratio = (odds["female"] / odds["male"]).clip(*ODDS_LIMITS).to_numpy()
    return fallback(interpolate(ratio), WOMENS_ODDS_OF_ART)


def calibration_rows(country: Study, pattern: Pattern) -> pd.DataFrame:
    """`Study.calibration`, filled from totals for wider ages, such as 15+, where it has none."""
    keys, rows = ["area_id", "year"], adult_rows(country.by_group["calibration"])
    table = country.calibration.groupby(keys).first()
    for quantity in TARGET_QUANTITIES:
        given, modelled = rows.dropna(subset=quantity), getattr(pattern, quantity)
        if given.empty:
            continue
        columns = [quantity + end for end in ("", "_lower", "_upper")]
        sums = {name: given[name] for name in columns}
        pooled = pool(given, keys, modelled=in_groups(modelled, given), **sums)
        pooled = pooled[pooled["holds_everyone"]]
        share = in_groups(modelled, at_15_49(pooled, sex="both")) / pooled["modelled"]
        derived = (
            pooled[columns].mul(share, axis=0).set_index(pd.MultiIndex.from_frame(pooled[keys]))
        )
        table = table.combine_first(
            derived.drop(table.dropna(subset=quantity).index, errors="ignore")
        )
    return table.reset_index()


def _to_15_49(rows: pd.DataFrame, keys: list[str], pattern: Pattern, **sex: str) -> pd.DataFrame:
    """Counts by the pattern's shares, and coverage by its odds."""
    treated, plhiv = in_groups(pattern.on_art, rows), in_groups(pattern.plhiv_year_end, rows)
    rows = rows.assign(treated=treated, plhiv=plhiv)
    counts, shares = rows.dropna(subset="on_art"), rows.dropna(subset="coverage")

    adults = counts["on_art"] * np.where(counts["age_from"] < FIRST_AGE, 1 - CHILDRENS_SHARE, 1)
    counted = pool(counts, keys, on_art=adults, treated=counts["treated"])
    counted["on_art"] *= in_groups(pattern.on_art, at_15_49(counted, **sex)) / counted["treated"]

    sums = {name: shares[name] * shares["plhiv"] for name in ("coverage", "lower", "upper")}
    others = {name: shares[name] for name in ("treated", "plhiv", "sample_size")}
    covered = pool(shares, keys, **sums, **others)
    theirs, ours = covered["treated"] / covered["plhiv"], pattern.coverage(at_15_49(covered, **sex))
    for name in sums:
        share = (covered[name] / covered["plhiv"]).to_numpy()
        covered[name] = shift_odds(share, theirs.to_numpy(), ours)
    return pd.concat([counted, covered], ignore_index=True)

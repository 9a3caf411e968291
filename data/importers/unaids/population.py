"""The population that the workbook's figures rest on, and its parts by sex and age."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from data.bundled import read_age_structure, read_sex_structure
from data.importers.places.geography import national_population
from data.importers.report import ImportReport
from data.importers.unaids.unrounding import Country, smooth
from data.messages import joined, message
from data.study.groups import OLDEST

COUNTS = ["population", "aged_15", "aged_49"]
PLAUSIBLE_FACTORS = (2 / 3, 3 / 2)  # beyond these, the columns do not describe one population
NOTABLE_CHANGE = 0.05
_FACTOR_BEND = 0.0005  # two estimates of one population drift apart slowly


def rescaled_population(
    countries: Mapping[str, Country],
    areas: pd.DataFrame,
    population: pd.DataFrame,
    report: ImportReport,
) -> pd.DataFrame:
    """`population`, scaled in each country to the one that UNAIDS used.

    A rate and a count of the workbook can both be met only in that population.
    """
    population, notable = population.copy(), []
    country_ids = population["area_id"].map(areas["country_id"])
    for code, country in countries.items():
        factor = _factor(code, country, national_population(areas, population, code))
        if factor.empty:
            continue
        own = country_ids == code
        factors = np.interp(population.loc[own, "year"], factor.index, factor)
        population.loc[own, COUNTS] = population.loc[own, COUNTS].mul(factors, axis=0).round()
        if abs(change := factor.iloc[-1] - 1) > NOTABLE_CHANGE:
            notable.append(message("{country} {change:+.0%}", country=code, change=change))
    report.assumed.append(
        message(
            "Populations are scaled to those that UNAIDS used, where its new infections and "
            "incidence at all ages imply them."
        )
    )
    if notable:
        report.assumed.append(
            message(
                "UNAIDS's latest population differs from the one at hand by over {share:.0%} in: "
                "{changes}.",
                share=NOTABLE_CHANGE,
                changes=joined(notable, ", "),
            )
        )
    return population


def _factor(code: str, country: Country, ours: pd.Series) -> pd.Series:
    """By year, UNAIDS's people aged 15-49 over ours. Empty if the workbook does not tell."""
    figures = country.figures
    everyone = figures["all_infections"] / figures["all_incidence"] + figures["all_plhiv"]
    all_ages = _in_years(read_sex_structure(code), figures.index)["all_ages"] / 10_000
    factor = (everyone / all_ages / ours).reindex(figures.index)
    intervals = map(country.interval, ("all_infections", "all_incidence"))
    error = np.hypot(*((high - low) / (high + low) / np.sqrt(3) for low, high in intervals))
    factor = smooth(factor.where(error.notna()), error.clip(lower=0.01), _FACTOR_BEND).dropna()
    return factor if len(factor) >= 3 and factor.between(*PLAUSIBLE_FACTORS).all() else factor[:0]


def by_sex_and_age(code: str, people: pd.Series) -> pd.DataFrame:
    """People by year, with a column for each sex and band, given those aged 15-49 by year."""
    bands = _in_years(read_age_structure(code), people.index)
    bands = bands.mul(people / bands.loc[:, :45].sum(axis=1), axis=0)
    women = _in_years(read_sex_structure(code), people.index)[bands.columns] / 1000
    parts = {"female": bands * women, "male": bands * (1 - women)}
    return pd.concat(parts, axis=1, names=["sex", "age_from"])


def population_by_group(code: str, people: pd.Series) -> pd.DataFrame:
    """A country's rows by sex and five-year band, for every fifth year."""
    bands = by_sex_and_age(code, people[people.index % 5 == 0].dropna()).rename_axis("year")
    rows = bands.stack(["sex", "age_from"]).round().clip(lower=1).rename("population").reset_index()
    return rows.assign(area_id=code, age_to=(rows["age_from"] + 4).clip(upper=OLDEST))


def _in_years(table: pd.DataFrame, years: pd.Index) -> pd.DataFrame:
    return pd.DataFrame({c: np.interp(years, table.index, table[c]) for c in table}, years)

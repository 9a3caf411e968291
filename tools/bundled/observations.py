"""What the study gets to see of the simulated truth, a table indexed by (area_id, year)."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr, ndtri

from data.study.settings import ModelSettings
from engine.models.cohorts.model import WOMENS_ODDS_OF_ART

# The error in probit prevalence: smaller where more people live, as surveys sample more there.
ERROR_SD = 0.06
ERROR_SD_RANGE = (0.04, 0.09)
TYPICAL_POPULATION = 80_000
ERROR_EXPONENT = -0.15

NATIONAL_ART_SHARE = 1 / 3
FIRST_TARGET_YEAR = 2000
TARGET_BOUNDS = {"new_infections": 0.2, "deaths": 0.15, "plhiv": 0.06}

CASCADE_YEARS = range(2015, 2019)
# Logits in the first of those years: the mean, its rise in a year, and the SD between countries.
AWARE_OF_UNTREATED, SUPPRESSED = (-0.6, 0.12, 0.4), (1.6, 0.2, 0.5)
WOMEN_OVER_MEN, DISTRICT_SD, TESTED = 0.4, 0.35, 0.5


def observe_prevalence(truth: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Yearly series whose errors have the stated bounds and the model's default correlation."""
    population = truth["population"].unstack()
    probit = ndtri(truth["plhiv"].unstack() / population)
    size = population.iloc[:, -1:].to_numpy() / TYPICAL_POPULATION
    sd = np.clip(ERROR_SD * size**ERROR_EXPONENT, *ERROR_SD_RANGE)

    correlation = ModelSettings().prevalence_correlation
    error = rng.standard_normal(probit.shape)
    for year in range(1, error.shape[1]):
        error[:, year] *= np.sqrt(1 - correlation**2)
        error[:, year] += correlation * error[:, year - 1]

    centre = probit + sd * error
    ends = {"mean": 0.0, "lower": -1.96, "upper": 1.96}
    table = pd.DataFrame({name: ndtr(centre + z * sd).stack() for name, z in ends.items()})
    return _rounded(table, 3).reset_index()


def observe_art(truth: pd.DataFrame, national: pd.DataFrame, countries: pd.Series) -> pd.DataFrame:
    """National coverage for the countries of lowest prevalence, district counts for the rest."""
    latest = national.groupby("area_id").last()
    prevalence = latest["plhiv"] / latest["population"]
    national_only = prevalence.nsmallest(round(NATIONAL_ART_SHARE * len(latest))).index
    districts = countries.index[~countries.isin(national_only)]

    treated = national[national["on_art"] > 0].loc[national_only]
    coverage = _rounded((treated["on_art"] / treated["plhiv_year_end"]).to_frame("coverage"), 3)
    counts = truth[truth["on_art"] > 0].loc[districts, ["on_art"]].round()
    return pd.concat([counts, coverage]).reset_index()


def calibration_targets(national: pd.DataFrame) -> pd.DataFrame:
    """The true national counts, with assumed bounds."""
    targets = {
        quantity + end: national[quantity] * (1 + sign * width)
        for quantity, width in TARGET_BOUNDS.items()
        for end, sign in (("", 0), ("_lower", -1), ("_upper", 1))
    }
    table = _rounded(pd.DataFrame(targets), 4).reset_index()
    return table[table["year"] >= FIRST_TARGET_YEAR]


def observe_cascade(
    art: pd.DataFrame, targets: pd.DataFrame, countries: pd.Series, rng: np.random.Generator
) -> pd.DataFrame:
    """National shares by sex, and viral loads in the last two years where districts count ART."""
    art = art[art["year"].isin(CASCADE_YEARS)].sort_values(["area_id", "year"])
    art = art.assign(country=art["area_id"].map(countries).fillna(art["area_id"]))
    sums = art.groupby(["country", "year"])[["on_art", "coverage"]].sum()
    plhiv = targets.set_index(["area_id", "year"])["plhiv"].reindex(sums.index)
    coverage = sums["coverage"] + sums["on_art"] / plhiv
    of_country, ids = pd.factorize(sums.index.get_level_values("country"))
    since = sums.index.get_level_values("year") - CASCADE_YEARS[0]
    aware, suppressed = (
        pd.Series(mean + rise * since + rng.normal(0, sd, len(ids))[of_country], sums.index)
        for mean, rise, sd in (AWARE_OF_UNTREATED, SUPPRESSED)
    )
    tables = []
    for sex, side in (("female", 0.4), ("male", -0.6)):
        treated = expit(np.log(coverage / (1 - coverage)) + side * np.log(WOMENS_ODDS_OF_ART))
        shares = {
            "aware": treated + (1 - treated) * expit(aware + side * WOMEN_OVER_MEN),
            "suppressed": expit(suppressed + side * WOMEN_OVER_MEN),
        }
        table = _rounded(pd.DataFrame(shares), 3).rename_axis(["area_id", "year"])
        tables.append(table.reset_index().assign(sex=sex, age="15-49"))

    clinics = art[art["on_art"].notna() & (art["year"] >= CASCADE_YEARS[-2])]
    of_district, ids = pd.factorize(clinics["area_id"])
    national = suppressed.reindex(pd.MultiIndex.from_frame(clinics[["country", "year"]]))
    tested = np.ceil(TESTED * clinics["on_art"] + 1).astype(int)
    share = expit(national.to_numpy() + rng.normal(0, DISTRICT_SD, len(ids))[of_district])
    loads = clinics[["area_id", "year"]].assign(sex="both", age="15-49", vl_tested=tested)
    tables.append(loads.assign(vl_suppressed=rng.binomial(tested, share)))
    return pd.concat(tables, ignore_index=True)


def _rounded(table: pd.DataFrame, digits: int) -> pd.DataFrame:
    return table.map(lambda value: float(f"{value:.{digits}g}"))

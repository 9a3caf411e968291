"""A prevalence series, with its covariance over years, for every leaf."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.study.schema import Study
from data.study.settings import FIRST_FITTED_YEAR
from engine.inputs.hierarchy import COUNTRY, SOURCE_NAMES, Hierarchy
from engine.inputs.prevalence.observations import (
    ASSUMED_SAMPLE,
    correlation_over_years,
    mean_prevalence,
    read_observations,
)
from engine.inputs.prevalence.small_area import fit_small_area
from engine.inputs.yearly import YEARS


@dataclass(frozen=True)
class Prevalence:
    """One leaf's probit prevalence, which is multivariate normal over `years`."""

    years: np.ndarray
    mean: np.ndarray
    covariance: np.ndarray
    source: str
    warnings: tuple[str, ...] = ()

    def expected(self) -> np.ndarray:
        """Mean prevalence at mid-year over `YEARS`, flat outside its own."""
        return np.interp(YEARS, self.years, mean_prevalence(self.mean, np.diag(self.covariance)))


def complete_prevalence(country: Study, areas: Hierarchy, people: np.ndarray) -> list[Prevalence]:
    """A leaf's own series where it has one, else the small-area model's."""
    last_year = country.settings.last_year
    correlation = country.settings.model.for_country(areas.ids[areas.top]).prevalence_correlation
    rows = read_observations(country, areas, people)

    series = _direct(rows, areas, last_year, correlation)
    if len(series) < areas.leaf_count:
        series = _modelled(rows, areas, people, last_year, correlation) | series
    return [series[leaf] for leaf in range(areas.leaf_count)]


def _direct(
    rows: pd.DataFrame, areas: Hierarchy, last_year: int, correlation: float
) -> dict[int, Prevalence]:
    rows = rows[rows["direct"] & (rows["year"] <= last_year)]
    years, mean, sd = (rows[name].to_numpy() for name in ("year", "probit", "sd"))
    return {
        leaf: Prevalence(
            years[own],
            mean[own],
            np.outer(sd[own], sd[own]) * correlation_over_years(years[own], correlation),
            SOURCE_NAMES[areas.level[leaf]],
            _warn_if_ended(years[own].max(), last_year),
        )
        for leaf, own in rows.groupby("area").indices.items()
    }


def _modelled(
    rows: pd.DataFrame, areas: Hierarchy, people: np.ndarray, last_year: int, correlation: float
) -> dict[int, Prevalence]:
    fit = fit_small_area(areas, rows, people, last_year, correlation)
    years = np.arange(FIRST_FITTED_YEAR, last_year + 1)

    def finest_level(chosen: pd.DataFrame) -> np.ndarray:
        """For each leaf, that of the areas which hold it and have such rows; -1 if none do."""
        observed = np.isin(np.arange(areas.ids.size), chosen["area"])
        depth = areas.members * np.where(observed, areas.level + 1, 0)[:, None]
        return depth.max(axis=0).toarray().astype(int) - 1

    measured = rows[~rows["antenatal"]]
    level = np.maximum(finest_level(rows), COUNTRY)
    ended = _warn_if_ended(measured["year"].max(), last_year)
    everywhere = np.ones(areas.leaf_count, dtype=bool)
    cautions = {
        "This area has no prevalence data of its own. Its prevalence is inferred from larger "
        "areas and its neighbours.": finest_level(rows) < areas.level[: areas.leaf_count],
        "Its prevalence differs from the wider area's on the evidence of antenatal testing, "
        "not of a survey.": level > np.maximum(finest_level(measured), COUNTRY),
        "Some prevalence figures that it rests on have no bounds or sample size. Each is assumed "
        f"to be a sample of {ASSUMED_SAMPLE:,}.": finest_level(rows[rows["assumed"]]) >= 0,
        "Prevalence was observed in one year only, so its trend, and with it incidence, rests on "
        "the model's assumptions.": everywhere & (measured["year"].nunique() == 1),
        "The model of prevalence did not settle. Check the country's prevalence rows for figures "
        "that contradict each other.": everywhere & (not fit.settled),
    }
    return {
        leaf: Prevalence(
            years,
            fit.mean[leaf, : years.size],
            np.ascontiguousarray(fit.covariance[leaf, : years.size, : years.size]),
            SOURCE_NAMES[level[leaf]],
            (*(text for text, applies in cautions.items() if applies[leaf]), *ended),
        )
        for leaf in range(areas.leaf_count)
    }


def _warn_if_ended(last_observed: int, last_year: int) -> tuple[str, ...]:
    """Years up to `last_year` pass for estimates, though no figure may stand behind them."""
    if last_observed >= last_year:
        return ()
    return (
        f"The prevalence figures that it rests on end in {last_observed}. Its estimates for later "
        "years are extrapolated.",
    )

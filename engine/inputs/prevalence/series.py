"""A prevalence series, with its covariance over years, for every leaf."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from data.study.schema import Study
from data.study.settings import FIRST_FITTED_YEAR
from engine.inputs.cautions import Caution
from engine.inputs.hierarchy import COUNTRY, SOURCE_NAMES, Hierarchy
from engine.inputs.prevalence.observations import (
    ASSUMED_SAMPLE,
    mean_prevalence,
    normal_density,
    read_observations,
)
from engine.inputs.prevalence.small_area import fit_small_area
from engine.inputs.yearly import YEARS, correlation_over_years


@dataclass(frozen=True)
class Prevalence:
    """One leaf's probit prevalence, which is multivariate normal over `years`."""

    years: np.ndarray
    mean: np.ndarray
    covariance: np.ndarray
    source: str
    cautions: tuple[Caution, ...] = ()

    def expected(self) -> np.ndarray:
        """Mean prevalence at mid-year over `YEARS`, flat outside its own."""
        return np.interp(YEARS, self.years, mean_prevalence(self.mean, np.diag(self.covariance)))

    def relative_error(self) -> float:
        """The SD of its log prevalence, in a typical recent year."""
        sd = np.sqrt(np.diag(self.covariance)) * normal_density(self.mean) / ndtr(self.mean)
        return float(np.median(sd[-10:]))


def complete_prevalence(
    country: Study, areas: Hierarchy, people: np.ndarray, structure: np.ndarray
) -> list[Prevalence]:
    """A leaf's own series where it has one, else the small-area model's.

    `structure` is the country's, by [year, sex, band].
    """
    last_year = country.settings.last_year
    correlation = country.settings.model.for_country(areas.ids[areas.top]).prevalence_correlation
    rows = read_observations(country, areas, people, structure)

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
        return areas.finest_level(chosen["area"].to_numpy())

    surveyed = rows[~rows["antenatal"]]
    measured = surveyed[surveyed["group"] == ""]
    level = np.maximum(finest_level(rows), COUNTRY)
    ended = _warn_if_ended(measured["year"].max(), last_year)
    everywhere = np.ones(areas.leaf_count, dtype=bool)
    surveyed_level, measured_level = (
        np.maximum(finest_level(chosen), COUNTRY) for chosen in (surveyed, measured)
    )
    assumed = Caution.of("prevalence_sample_assumed", size=ASSUMED_SAMPLE)
    cautions = (
        (Caution.of("prevalence_inferred"), finest_level(rows) < areas.level[: areas.leaf_count]),
        (Caution.of("prevalence_antenatal"), level > surveyed_level),
        (Caution.of("prevalence_of_other_groups"), surveyed_level > measured_level),
        (assumed, finest_level(rows[rows["assumed"]]) >= 0),
        (Caution.of("prevalence_of_one_year"), everywhere & (measured["year"].nunique() == 1)),
        (Caution.of("prevalence_unsettled"), everywhere & (not fit.settled)),
    )
    return {
        leaf: Prevalence(
            years,
            fit.mean[leaf, : years.size],
            np.ascontiguousarray(fit.covariance[leaf, : years.size, : years.size]),
            SOURCE_NAMES[level[leaf]],
            (*(caution for caution, applies in cautions if applies[leaf]), *ended),
        )
        for leaf in range(areas.leaf_count)
    }


def _warn_if_ended(last_observed: int, last_year: int) -> tuple[Caution, ...]:
    """Years up to `last_year` pass for estimates, though no figure may stand behind them."""
    if last_observed >= last_year:
        return ()
    return (Caution.of("prevalence_ended", year=int(last_observed)),)
